"""Scenarios: their steps, their files, and how each step is put to the firm."""

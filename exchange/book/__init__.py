"""Resting orders, in priority order."""

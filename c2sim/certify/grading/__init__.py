"""Plays each kind of step, and decides whether it passed."""

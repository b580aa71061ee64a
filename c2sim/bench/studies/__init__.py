"""Measurements with set-ups and tables of their own: purges, recovery and complex orders."""

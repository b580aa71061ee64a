"""Risk controls (Rule 6.14(c))."""

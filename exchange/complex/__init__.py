"""Complex orders (Rule 6.13)."""

"""The life of an order in its book (Rule 6.12)."""

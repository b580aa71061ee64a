"""Bytes of any of the venue's wires, as named fields."""

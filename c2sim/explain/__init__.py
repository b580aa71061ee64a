"""Rejects and orders in plain words, for `c2sim explain`."""

"""Feed bytes as readable lines, for `c2sim watch`."""

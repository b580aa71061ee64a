"""Judges a client by its traffic, for `c2sim audit` and `c2sim certify`."""

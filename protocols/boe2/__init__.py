"""Cboe Binary Order Entry, version 2."""

"""Routing to the other exchanges (Rule 6.15)."""

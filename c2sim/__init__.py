"""A simulator of the Cboe C2 options exchange."""

__version__ = "0.1.0"

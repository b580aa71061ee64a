"""Market data feeds over TCP."""

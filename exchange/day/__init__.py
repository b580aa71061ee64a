"""The trading day (Rule 6.1)."""

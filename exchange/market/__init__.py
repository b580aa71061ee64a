"""The world outside: other exchanges and the underlying."""

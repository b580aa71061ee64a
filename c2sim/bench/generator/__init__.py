"""The load generator. It is compiled, and imports nothing else of the project."""

"""The `c2sim` command."""

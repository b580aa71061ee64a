"""One module for each protocol that the load generator speaks."""

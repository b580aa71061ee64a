"""A private venue in a process of its own, for the pytest plugin and for certification."""

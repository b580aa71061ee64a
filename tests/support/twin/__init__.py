"""A plain, slow twin of the exchange, written from the rules, and what a run against it needs."""

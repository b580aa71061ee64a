"""How orders at one price share a trade (Rule 6.12(a))."""

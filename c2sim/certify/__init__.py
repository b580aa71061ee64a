"""Takes a firm's client through scenarios, and grades its traffic."""

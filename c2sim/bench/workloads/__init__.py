"""What the load generator sends: seeded streams of requests, in no protocol."""

"""The rules: commands in, events out. No I/O, wall clock, randomness or wire format."""

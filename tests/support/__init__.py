"""What the tests share: venues to test, and clients to test them with."""

"""The venue's own latency: keeping it short, and measuring it."""

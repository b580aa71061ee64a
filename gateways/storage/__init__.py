"""What the venue keeps on disk."""

"""From a venue to a snapshot, and from a snapshot and the journal back to a venue."""

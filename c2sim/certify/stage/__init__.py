"""Where a scenario is played: the venue, the tap in front of it, and the record."""

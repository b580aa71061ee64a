"""Who trades here: EFIDs and logical ports (Rule 6.8)."""

"""What both versions of BOE share."""

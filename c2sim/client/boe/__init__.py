"""What the client's ends of BOE v2 and v3 share."""

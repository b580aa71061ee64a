"""BOE version 3."""

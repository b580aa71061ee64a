"""Order ports: a protocol session on one side, commands and events on the other."""

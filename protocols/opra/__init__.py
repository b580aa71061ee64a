"""The OPRA binary recipient interface, block version 5."""

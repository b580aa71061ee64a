"""Faults on demand. An endpoint with none set runs none of this code."""

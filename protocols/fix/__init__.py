"""Cboe US Options FIX 4.2."""

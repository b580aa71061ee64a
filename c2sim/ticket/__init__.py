"""Sends one request on BOE or FIX and reads the answers, for `c2sim order`."""

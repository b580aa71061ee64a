"""Reads a configuration file into valid settings, or says what is wrong with it."""

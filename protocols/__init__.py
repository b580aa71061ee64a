"""Codecs and session state machines: bytes in, messages out. No sockets."""

"""Cboe Multicast PITCH (depth) and Top, which share their framing."""

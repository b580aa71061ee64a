"""Splits a TCP stream into BOE v3 messages."""

from protocols.boe2.framing import Framer
from protocols.boe3.messages import HEADER_LENGTH, START_OF_MESSAGE


def new_framer() -> Framer:
    return Framer(START_OF_MESSAGE, HEADER_LENGTH)

"""Splits a TCP stream into BOE v3 messages."""

from librt.strings import read_u16_le
from mypy_extensions import i64

from protocols.boe2.framing import Framer
from protocols.boe3.messages import HEADER_LENGTH, NEW_ORDER, START_OF_MESSAGE


def new_framer() -> Framer:
    return Framer(START_OF_MESSAGE, HEADER_LENGTH)


def is_request(message: bytes) -> bool:
    """As opposed to a session message."""
    return i64(read_u16_le(message, 4)) >= NEW_ORDER


def requests_ahead(framer: Framer, first: bytes) -> i64:
    """The message in hand counts too."""
    return i64(is_request(first)) + framer.count_ahead(NEW_ORDER)

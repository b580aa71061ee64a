"""Reads the fields of an order's or a quote's echo, for a report in another protocol."""

from typing import Final

from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields

_QUOTE_UPDATES: Final = [messages.QUOTE_UPDATE, messages.QUOTE_UPDATE_SHORT]


def fields_of(echo: bytes) -> Fields:
    if not echo:
        return {}
    if echo[4] in _QUOTE_UPDATES:
        echo = echo[:-1] + b"\0"  # it ends at QuoteCnt
    return codec.decode(echo)

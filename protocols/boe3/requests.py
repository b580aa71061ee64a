"""Picks the decoder for a member's message. A length that does not fit its type raises."""

from typing import Final

from mypy_extensions import i64

from protocols.boe3 import codec, entries, forms, messages, quotes
from protocols.boe3.instruments import decode_instrument
from protocols.boe3.risk import decode_mass_cancel, decode_reset_risk
from protocols.entry import Entry, QuoteUpdate, RiskReset

_CANCEL_LENGTH: Final = 42
_MODIFY_LENGTH: Final = 129
_COMPLEX_ORDERS: Final = [
    *(messages.NEW_COMPLEX_ORDER, messages.NEW_COMPLEX_ORDER_SHORT, messages.NEW_COMPLEX_ORDER_V2)
]
_MASS_CANCELS: Final = [messages.MASS_CANCEL_ORDER, messages.PURGE_ORDERS, messages.PURGE_ORDERS_V2]


def decode_request(message_type: i64, message: bytes) -> Entry | QuoteUpdate | RiskReset | None:
    """None if it is not for the exchange."""
    length: i64 = len(message)
    if message_type == messages.NEW_ORDER_SHORT and length == forms.NEW_ORDER_SHORT.length:
        return entries.decode_order(message, forms.NEW_ORDER_SHORT)
    if message_type == messages.NEW_ORDER and length == forms.NEW_ORDER.length:
        return entries.decode_order(message, forms.NEW_ORDER)
    if message_type == messages.CANCEL_ORDER and length == _CANCEL_LENGTH:
        return entries.decode_cancel(message)
    if message_type == messages.MODIFY_ORDER and length == _MODIFY_LENGTH:
        return entries.decode_modify(message)
    if message_type == messages.QUOTE_UPDATE_SHORT:
        if _is_whole(message, quotes.SHORT_START, quotes.SHORT_STRIDE):
            return quotes.decode_quote_update(message, True)
    elif message_type == messages.QUOTE_UPDATE:
        if _is_whole(message, quotes.LONG_START, quotes.LONG_STRIDE):
            return quotes.decode_quote_update(message, False)
    elif message_type in messages.FOREIGN_REQUESTS:
        return None
    return _decode_rare(message_type, message)


def _is_whole(update: bytes, start: i64, stride: i64) -> bool:
    length: i64 = len(update)
    return length >= start and length == start + update[start - 1] * stride


def _decode_rare(message_type: int, message: bytes) -> Entry | RiskReset | None:
    codec.layout_of(message)
    if message_type in _COMPLEX_ORDERS:
        return entries.decode_complex_order(message)
    if message_type == messages.NEW_COMPLEX_INSTRUMENT:
        return decode_instrument(message)
    if message_type in _MASS_CANCELS:
        return decode_mass_cancel(message)
    return decode_reset_risk(message) if message_type == messages.RESET_RISK else None

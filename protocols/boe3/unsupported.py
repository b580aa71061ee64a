"""Other Cboe exchanges' requests, each with the reply that refuses it."""

from typing import Final

from protocols.boe2.codec import Fields
from protocols.boe2.entries import text_at
from protocols.boe3 import messages

_CROSSES: Final = [messages.NEW_ORDER_CROSS, messages.NEW_ORDER_CROSS_MULTILEG, 0x07D4]
_COMPLEX_QUOTES: Final = [0x07E1, 0x07E2]
ANSWERED: Final = _CROSSES + _COMPLEX_QUOTES


def refuse(message_type: int, message: bytes, time_ns: int) -> tuple[int, Fields]:
    """Every request opens with its ID."""
    request_id = text_at(message, messages.HEADER_LENGTH, 20).decode("latin-1")
    fields = {
        "TransactionTime": time_ns,
        "QuoteUpdateID": request_id[:16],
        "QuoteRejectReason": "F",
        "CrossID": request_id,
        "OrderRejectReason": "A",
        "Text": "Cross orders are for other Cboe exchanges (Rule 6.10)",
    }
    is_cross = message_type in _CROSSES
    return messages.CROSS_ORDER_REJECTED if is_cross else messages.QUOTE_UPDATE_REJECTED, fields


def why_not_taken(message_type: int) -> str:
    """Of a type that has no rejection, and so ends the session."""
    if message_type in messages.FOREIGN_REQUESTS:
        return f"{messages.FOREIGN_REQUESTS[message_type]} is for other Cboe exchanges"
    if message_type == messages.LOGIN_REQUEST:
        return "Login Request on a session that is logged in"
    return f"MessageType 0x{message_type:04X} is not a request"

"""Application messages that no port takes, each with the reply that refuses it."""

from typing import Final, NamedTuple

from protocols.boe2 import codec, messages
from protocols.boe2.entries import text_at
from protocols.boe2.fields import LENGTHS


class _Answer(NamedTuple):
    reply: int
    id_field: str  # repeated from the start of the request
    reason_field: str
    reason: str
    text: str


_QUOTES: Final = _Answer(
    messages.QUOTE_UPDATE_REJECTED,
    *("QuoteUpdateID", "QuoteRejectReason", "F", "C2 has no complex quotes"),
)
_CROSSES: Final = _Answer(
    messages.CROSS_ORDER_REJECTED,
    *("CrossID", "OrderRejectReason", "A", "Cross orders do not exist on C2 (Rule 6.10)"),
)
ANSWERS: Final = {
    messages.COMPLEX_QUOTE_UPDATE: _QUOTES,
    messages.COMPLEX_QUOTE_UPDATE_SHORT: _QUOTES,
    messages.NEW_ORDER_CROSS: _CROSSES,
    messages.NEW_ORDER_CROSS_MULTILEG: _CROSSES,
}


def refuse(message: bytes, return_bitfields: dict[int, bytes], time_ns: int) -> bytes:
    answer = ANSWERS[message[4]]
    request_id = text_at(message, messages.HEADER_LENGTH, LENGTHS.get(answer.id_field, 0))
    fields = {
        "TransactionTime": time_ns,
        answer.id_field: request_id.decode("latin-1"),
        answer.reason_field: answer.reason,
        "Text": answer.text,
        "ReturnBitfields": list(return_bitfields.get(answer.reply, b"")),
    }
    return codec.encode(answer.reply, fields)

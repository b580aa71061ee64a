"""Sequenced messages are stored as sent, but with InFlight 0.

After a fill come the order's fields that a Trade Cancel or Correct repeats and the fill lacks.
"""

from typing import Final, final

from librt.strings import BytesWriter, read_u16_le, write_i64_le, write_u16_le
from mypy_extensions import i64, u16

from protocols import report as kinds
from protocols.boe.replay import Gap, Replay
from protocols.boe2.codec import Fields
from protocols.boe3 import codec, messages
from protocols.boe3.echoes import fields_of

_REPLAY_COMPLETE: Final = codec.encode(messages.REPLAY_COMPLETE, {})
_FILL_HEAD: Final = codec.Part(["OrderID", "Capacity", "OpenClose"])  # the order's echo follows
_FILL_HEAD_LENGTH: Final[i64] = _FILL_HEAD.end
_FILLS: Final = [messages.ORDER_EXECUTION, messages.QUOTE_EXECUTION]


def length_after_fill(echo: bytes) -> i64:
    return _FILL_HEAD_LENGTH + len(echo)


def write_after_fill(
    out: BytesWriter, order_id: i64, capacity: i64, open_close: i64, echo: bytes
) -> None:
    write_i64_le(out, order_id)
    write_u16_le(out, u16(capacity | open_close << 8))
    out.write(echo)


def fill_in(record: bytes) -> Fields:
    """Empty if it is none. A package is none: its legs are changed one by one."""
    if codec.message_type_of(record) not in _FILLS:
        return {}
    message = _message_in(record)
    fill, rest = codec.decode(message), record[len(message) :]
    if fill.get("MultilegReportingType") == chr(kinds.PACKAGE):
        return {}
    order = fields_of(rest[_FILL_HEAD.end :])
    fields: Fields = {
        name: order[name] for name in ("ClearingAccount", "CMTANumber") if name in order
    }
    fields |= {"ClOrdID": fill.get("QuoteUpdateID"), "Symbol": fill.get("QuoteSymbol")}
    return fields | _FILL_HEAD.read(rest) | fill


def _message_in(record: bytes) -> bytes:
    return record[: i64(read_u16_le(record, 2)) + 2]


@final
class Boe3Replay(Replay):
    def __init__(self, gaps: list[Gap]) -> None:
        super().__init__(gaps, _REPLAY_COMPLETE)

    def write_record(self, out: BytesWriter, record: bytes, sequence: i64) -> None:
        out.write(_message_in(record))

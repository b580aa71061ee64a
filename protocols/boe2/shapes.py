"""Where the optional fields lie in an order, cancel or modify, worked out once for each set."""

from typing import Final, final

from librt.strings import read_i64_le
from librt.vecs import append, vec
from mypy_extensions import i64

from protocols.boe2 import messages
from protocols.boe2.fields import BITS, INPUT_MASKS, LENGTHS, forbidden_bit, set_bits

FIELD_NUMBERS: Final = {name: number for number, name in enumerate(LENGTHS)}

_MAX_SHAPES: Final = 1024


@final
class Slot:
    def __init__(self, name: str, offset: i64) -> None:
        self.name = name
        self.number: i64 = FIELD_NUMBERS[name]
        self.offset = offset
        self.length: i64 = LENGTHS[name]


@final
class Shape:
    def __init__(self, message_type: i64, bitfields: bytes, between: i64 = 0) -> None:
        """`between` is the length of what stands between the bitfields and the optional fields."""
        table = messages.LAYOUTS[message_type].split()[0]
        counted = bytes([len(bitfields)]) + bitfields
        is_short = len(counted) < 8
        self.word: i64 = int.from_bytes(counted, "little") if is_short else 0
        self.mask: i64 = (1 << 8 * len(counted)) - 1 if is_short else 0
        forbidden = forbidden_bit(bitfields, INPUT_MASKS[message_type], table)
        self.fault = f"Not allowed: {forbidden}" if forbidden else ""
        self.slots = vec[Slot]()
        self.offsets = vec[i64]([0] * len(FIELD_NUMBERS))  # by field number; 0 if absent
        length = _bitfields_offset(message_type) + 1 + len(bitfields) + between
        for bit in [] if forbidden else set_bits(bitfields):
            slot = Slot(BITS[table][bit], length)
            self.slots = append(self.slots, slot)
            self.offsets[slot.number] = slot.offset
            length += slot.length
        self.length = length

    def misfit(self, message: bytes) -> str:
        """Why the message does not have this shape; empty if it does."""
        length: i64 = len(message)
        if self.fault or length == self.length:
            return self.fault
        for slot in self.slots:
            if slot.offset + slot.length > length:
                return f"MessageLength is too short for {slot.name}"
        if length < self.length:
            return "MessageLength is too short for the legs"
        return f"MessageLength is {length - self.length} more than the bitfields select"


@final
class _Shapes:
    """Of one message type."""

    def __init__(self, message_type: i64) -> None:
        self._message_type = message_type
        self._start = _bitfields_offset(message_type) + 1
        self._known: dict[bytes, Shape] = {}
        self._latest = Shape(message_type, b"")  # a client mostly repeats itself

    def of(self, message: bytes) -> Shape | None:
        start, length = self._start, i64(len(message))
        if length < start or length < start + message[start - 1]:
            return None
        if not self._is_like_latest(message):
            bitfields = message[start : start + message[start - 1]]
            self._latest = self._look_up(bitfields, bitfields, 0)
        return self._latest

    def with_legs(self, message: bytes) -> Shape | None:
        """Of a New Complex Order, whose legs follow its bitfields."""
        start, length = self._start, i64(len(message))
        if length < start or length <= start + message[start - 1]:
            return None
        key = message[start : start + message[start - 1] + 1]
        return self._look_up(key, key[:-1], 1 + key[-1])

    def _is_like_latest(self, message: bytes) -> bool:
        """Most messages have at most six bitfields, which make one word with their count."""
        latest, start = self._latest, self._start - 1
        if latest.mask and start + 8 <= len(message):
            return read_i64_le(message, start) & latest.mask == latest.word
        return False

    def _look_up(self, key: bytes, bitfields: bytes, between: i64) -> Shape:
        if key not in self._known:
            if len(self._known) >= _MAX_SHAPES:
                self._known.clear()
            self._known[key] = Shape(self._message_type, bitfields, between)
        return self._known[key]


def _bitfields_offset(message_type: i64) -> i64:
    if message_type == messages.NEW_ORDER or message_type == messages.NEW_COMPLEX_ORDER:
        return 35
    return 30 if message_type == messages.CANCEL_ORDER else 50


_NEW_ORDERS: Final = _Shapes(messages.NEW_ORDER)
_COMPLEX_ORDERS: Final = _Shapes(messages.NEW_COMPLEX_ORDER)
_CANCELS: Final = _Shapes(messages.CANCEL_ORDER)
_MODIFIES: Final = _Shapes(messages.MODIFY_ORDER)


def shape_of(message: bytes) -> Shape | None:
    """None if the message ends before its bitfields do."""
    if message[4] == messages.NEW_ORDER:
        return _NEW_ORDERS.of(message)
    if message[4] == messages.NEW_COMPLEX_ORDER:
        return _COMPLEX_ORDERS.with_legs(message)
    return (_CANCELS if message[4] == messages.CANCEL_ORDER else _MODIFIES).of(message)

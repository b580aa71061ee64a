"""Where the optional fields lie in a New, Cancel or Modify, worked out once per bitfield set."""

from typing import Final, final

from librt.vecs import vec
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
    def __init__(self, message_type: i64, bitfields: bytes) -> None:
        table = "NewOrder"
        if message_type != messages.NEW_ORDER:
            table = "CancelOrder" if message_type == messages.CANCEL_ORDER else "ModifyOrder"
        forbidden = forbidden_bit(bitfields, INPUT_MASKS[message_type], table)
        self.fault = f"Bitfield {forbidden} not allowed" if forbidden else ""
        self.slots: list[Slot] = []
        self.offsets = vec[i64]([0] * len(FIELD_NUMBERS))  # by field number; 0 if absent
        length = _bitfields_offset(message_type) + 1 + len(bitfields)
        for bit in [] if forbidden else set_bits(bitfields):
            slot = Slot(BITS[table][bit], length)
            self.slots.append(slot)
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
        return f"MessageLength is {length - self.length} more than the bitfields select"


_SHAPES: Final[dict[int, dict[bytes, Shape]]] = {message_type: {} for message_type in INPUT_MASKS}


def shape_of(message: bytes) -> Shape | None:
    """None if the message ends before its bitfields do."""
    message_type: i64 = message[4]
    start = _bitfields_offset(message_type) + 1
    if len(message) < start or len(message) < start + message[start - 1]:
        return None
    bitfields = message[start : start + message[start - 1]]
    known = _SHAPES[message_type]
    shape = known.get(bitfields)
    if shape is None:
        if len(known) >= _MAX_SHAPES:
            known.clear()
        shape = Shape(message_type, bitfields)
        known[bitfields] = shape
    return shape


def _bitfields_offset(message_type: i64) -> i64:
    if message_type == messages.NEW_ORDER:
        return 35
    return 30 if message_type == messages.CANCEL_ORDER else 50

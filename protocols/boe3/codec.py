"""Any BOE v3 message to and from a dict of its fields, for clients and rare messages.

Values are as on the wire: integers unscaled, text without its padding.
"""

import struct
from typing import Any, Final, final

from protocols.boe.fields import encode_field
from protocols.boe2.codec import DecodeError, Fields
from protocols.boe3 import messages
from protocols.boe3.fields import LENGTHS, PRICES, TEXT

_HEADER: Final = struct.Struct("<HHHBxI")
_RESERVED: Final = "_"


@final
class Part:
    """Fields of fixed lengths: those of a message, or of one item of a group."""

    def __init__(self, tokens: list[str], start: int = 0) -> None:
        self.offsets: dict[str, int] = {}
        self.lengths: dict[str, int] = {}
        self.end = start
        for token in tokens:
            name, _, length = token.partition(":")
            self.offsets[name] = self.end
            self.lengths[name] = int(length) if length else LENGTHS[name]
            self.end += self.lengths[name]

    def read(self, message: bytes, base: int = 0) -> Fields:
        return {
            name: _value(name, message[base + offset : base + offset + self.lengths[name]])
            for name, offset in self.offsets.items()
            if name != _RESERVED
        }

    def write(self, fields: Fields) -> bytes:
        return b"".join([_raw(name, length, fields) for name, length in self.lengths.items()])


@final
class Group:
    def __init__(self, description: str) -> None:
        tokens = description.split()
        self.name, self.count, self.item = tokens[0], tokens[1], Part(tokens[2:])


@final
class Layout:
    def __init__(self, message_type: int, description: str) -> None:
        tokens = description.split()
        self.name: str = tokens[0]
        self.fixed = Part(tokens[1:], messages.HEADER_LENGTH)
        self.groups = [Group(each) for each in messages.GROUPS.get(message_type, [])]

    def length_of(self, message: bytes) -> int:
        """What it must be, by the counts in the message."""
        length = self.fixed.end
        for group in self.groups if len(message) >= length else []:
            length += message[self.fixed.offsets[group.count]] * group.item.end
        return length


LAYOUTS: Final[dict[int, Layout]] = {
    kind: Layout(kind, text) for kind, text in messages.LAYOUTS.items()
}
OLDER_LAYOUTS: Final[dict[int, Layout]] = {
    kind: Layout(kind, text) for kind, text in messages.OLDER_LAYOUTS.items()
}


def message_type_of(message: bytes) -> int:
    return message[4] | message[5] << 8


def message_name(message_type: int) -> str:
    return LAYOUTS[message_type].name


def layout_of(message: bytes) -> Layout:
    """Only the exchange's messages without groups may be longer than their layouts."""
    message_type = message_type_of(message)
    if message_type not in LAYOUTS:
        raise DecodeError(f"MessageType 0x{message_type:04X} is unknown")
    older, layout = OLDER_LAYOUTS.get(message_type), LAYOUTS[message_type]
    if older is not None and older.length_of(message) == len(message):
        return older
    length = layout.length_of(message)
    may_grow = is_from_exchange(message_type) and not layout.groups
    if len(message) < length or (len(message) > length and not may_grow):
        raise DecodeError(f"{layout.name}'s MessageLength is {len(message) - 2}, not {length - 2}")
    return layout


def is_from_exchange(message_type: int) -> bool:
    is_session = messages.LOGIN_RESPONSE <= message_type <= messages.SERVER_HEARTBEAT
    return is_session or message_type >= messages.ORDER_ACKNOWLEDGMENT


def decode(message: bytes) -> Fields:
    _, length, message_type, unit, sequence = _HEADER.unpack_from(message)
    layout = layout_of(message)
    fields, position = layout.fixed.read(message), layout.fixed.end
    for group in layout.groups:
        end = position + fields[group.count] * group.item.end
        fields[group.name] = [
            group.item.read(message, base) for base in range(position, end, group.item.end)
        ]
        position = end
    header = {"MessageLength": length, "MessageType": message_type, "MatchingUnit": unit}
    return header | {"SequenceNumber": sequence} | fields


def encode(message_type: int, fields: Fields, is_older: bool = False) -> bytes:
    """A field left out is zero, and a count left out follows from its group."""
    layout = (OLDER_LAYOUTS if is_older else LAYOUTS)[message_type]
    counts: Fields = {group.count: len(fields.get(group.name, [])) for group in layout.groups}
    parts = [layout.fixed.write(counts | fields)]
    for group in layout.groups:
        parts += [group.item.write(item) for item in fields.get(group.name, [])]
    body = b"".join(parts)
    length = messages.HEADER_LENGTH - 2 + len(body)
    unit, sequence = fields.get("MatchingUnit", 0), fields.get("SequenceNumber", 0)
    return _HEADER.pack(messages.START_OF_MESSAGE, length, message_type, unit, sequence) + body


def _value(name: str, raw: bytes) -> Any:
    if name in TEXT:
        return raw.rstrip(b"\0").decode("latin-1")
    return int.from_bytes(raw, "little", signed=name in PRICES)


def _raw(name: str, length: int, fields: Fields) -> bytes:
    return encode_field(name, length, fields, name in TEXT, name in PRICES)

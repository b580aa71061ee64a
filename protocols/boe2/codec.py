"""Any tabled BOE v2 message to and from a dict of its fields, for clients and rare messages.

Values are as on the wire: integers unscaled, text without its padding.
"""

import struct
from typing import Any, Final, final

from protocols.boe2 import messages
from protocols.boe2.fields import BITS, LENGTHS, PRICES, TEXT, set_bits

Fields = dict[str, Any]

_HEADER: Final = struct.Struct("<HHBBI")
_BITFIELDS: Final = "Bitfields"
_GROUP_PREFIX_LENGTH: Final = 3
_GROUPS: Final = {
    messages.UNIT_SEQUENCES: ["NoUnspecifiedUnitReplay", "Units"],
    messages.RETURN_BITFIELDS: ["MessageType", "ReturnBitfields"],
}
_LENGTHS: Final = {**LENGTHS, "MessageType": 1}


@final
class DecodeError(ValueError):
    """Its text names the field at fault."""


def message_name(message_type: int) -> str:
    return messages.LAYOUTS[message_type].split()[0]


def bitfields_for(table: str, names: list[str]) -> list[int]:
    """The bitfield bytes that select the named optional fields."""
    bits = sum(1 << BITS[table].index(name) for name in set(names))
    return list(bits.to_bytes((bits.bit_length() + 7) // 8, "little"))


def decode(message: bytes) -> Fields:
    _, length, message_type, unit, sequence = _HEADER.unpack_from(message)
    if message_type not in messages.LAYOUTS:
        raise DecodeError(f"MessageType 0x{message_type:02X} is unknown")
    return {
        "MessageLength": length,
        "MessageType": message_type,
        "MatchingUnit": unit,
        "SequenceNumber": sequence,
        **_Reader(message[messages.HEADER_LENGTH :]).whole(_layout(message_type), True),
    }


def encode(message_type: int, fields: Fields) -> bytes:
    """A field left out is zero. Bitfields left out select the optional fields that are given."""
    body = _encode_layout(_layout(message_type), fields, True)
    length = messages.HEADER_LENGTH - 2 + len(body)
    unit, sequence = fields.get("MatchingUnit", 0), fields.get("SequenceNumber", 0)
    return _HEADER.pack(messages.START_OF_MESSAGE, length, message_type, unit, sequence) + body


def _layout(message_type: int) -> list[str]:
    return messages.LAYOUTS[message_type].split()[1:]


def _selected(name: str, bitfields: bytes) -> list[str]:
    names = BITS[name.removesuffix(_BITFIELDS)]
    bits = set_bits(bitfields)
    if any(bit >= len(names) or names[bit] not in LENGTHS for bit in bits):
        raise DecodeError(f"{name} select a field that options do not have")
    return [names[bit] for bit in bits]


@final
class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._position = 0

    def whole(self, layout: list[str], has_optional_fields: bool) -> Fields:
        fields: Fields = {}
        for name in layout:
            fields[name] = self._value(name)
            if name == "Units":
                fields["NumberOfUnits"] = len(fields[name])
            elif name.endswith(_BITFIELDS) and has_optional_fields:
                for optional in _selected(name, bytes(fields[name])):
                    fields[optional] = self._value(optional)
        if self._position < len(self._data):
            last = layout[-1] if layout else "the header"
            raise DecodeError(f"{len(self._data) - self._position} stray bytes after {last}")
        return fields

    def _value(self, name: str) -> Any:
        if name.endswith(_BITFIELDS):
            return list(self._take(self._count(name), name))
        if name == "Units":
            return [self._unit() for _ in range(self._count("NumberOfUnits"))]
        if name == "ParamGroups":
            return [self._group() for _ in range(self._count("NumberOfParamGroups"))]
        raw = self._take(_LENGTHS[name], name)
        if name in TEXT:
            return raw.rstrip(b"\0").decode("latin-1")
        return int.from_bytes(raw, "little", signed=name in PRICES)

    def _unit(self) -> Fields:
        return {name: self._value(name) for name in ("UnitNumber", "UnitSequence")}

    def _group(self) -> Fields:
        length = int.from_bytes(self._take(2, "ParamGroupLength"), "little")
        group_type = self._count("ParamGroupType")
        if group_type not in _GROUPS:
            raise DecodeError(f"ParamGroupType 0x{group_type:02X} is unknown")
        if length < _GROUP_PREFIX_LENGTH:
            raise DecodeError(f"ParamGroupLength {length} is too small")
        body = _Reader(self._take(length - _GROUP_PREFIX_LENGTH, "ParamGroupLength's bytes"))
        prefix = {"ParamGroupLength": length, "ParamGroupType": group_type}
        return {**prefix, **body.whole(_GROUPS[group_type], False)}

    def _count(self, name: str) -> int:
        return self._take(1, name)[0]

    def _take(self, length: int, name: str) -> bytes:
        start = self._position
        self._position += length
        if self._position > len(self._data):
            raise DecodeError(f"Too short for {name}")
        return self._data[start : self._position]


def _encode_layout(layout: list[str], fields: Fields, has_optional_fields: bool) -> bytes:
    parts: list[bytes] = []
    for name in layout:
        if name.endswith(_BITFIELDS):
            table = name.removesuffix(_BITFIELDS)
            given = [each for each in fields if each in BITS[table] and each not in layout]
            bitfields = bytes(fields[name] if name in fields else bitfields_for(table, given))
            parts.append(bytes([len(bitfields)]) + bitfields)
            if has_optional_fields:
                parts += [_encode_field(each, fields) for each in _selected(name, bitfields)]
        elif name == "Units":
            units = fields.get(name, [])
            parts.append(bytes([len(units)]))
            parts += [struct.pack("<BI", u["UnitNumber"], u["UnitSequence"]) for u in units]
        elif name == "ParamGroups":
            groups = fields.get(name, [])
            parts.append(bytes([len(groups)]))
            parts += [_encode_group(group) for group in groups]
        else:
            parts.append(_encode_field(name, fields))
    return b"".join(parts)


def _encode_group(group: Fields) -> bytes:
    body = _encode_layout(_GROUPS[group["ParamGroupType"]], group, False)
    return struct.pack("<HB", _GROUP_PREFIX_LENGTH + len(body), group["ParamGroupType"]) + body


def _encode_field(name: str, fields: Fields) -> bytes:
    length = _LENGTHS[name]
    if name not in TEXT:
        number: int = fields.get(name, 0)
        try:
            return number.to_bytes(length, "little", signed=name in PRICES)
        except OverflowError:
            raise ValueError(f"{name} {number} does not fit in {length} bytes") from None
    text: bytes = fields.get(name, "").encode("latin-1")
    if len(text) > length:
        raise ValueError(f"{name} is longer than {length} characters")
    return text.ljust(length, b"\0")

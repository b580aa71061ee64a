"""A BOE v2 message as fields."""

import struct
from collections.abc import Iterator
from typing import Any

from c2sim.decode import boe
from c2sim.decode.boe2_codes import MEANINGS
from c2sim.decode.decoded import Decoded, Field
from c2sim.decode.unreadable import unreadable, view
from protocols.boe2 import codec, messages
from protocols.boe2.fields import BITS, LENGTHS, PRICES, TEXT, set_bits

_HEADER = struct.Struct("<2xHBBI")
_BITFIELDS = "Bitfields"
_PARAM_GROUPS = {
    messages.UNIT_SEQUENCES: "UnitSequences",
    messages.RETURN_BITFIELDS: "ReturnBitfields",
}
# The codec gives these counts after their groups, but the wire has them before.
_COUNTS = {"Units": "NumberOfUnits", "CustomGroups": "CustomGroupIDCnt"}


def describe(raw: bytes) -> Decoded:
    if problem := boe.wrong_header("boe2", raw):
        return unreadable(raw, problem)
    header: codec.Fields = dict(zip(boe.HEADER_NAMES, _HEADER.unpack_from(raw), strict=True))
    name = _name(header["MessageType"]) or "Unknown"
    problem = boe.wrong_length(header["MessageLength"], raw)
    try:
        return Decoded(name, list(_flattened(codec.decode(raw))), problem)
    except codec.DecodeError as error:
        problem = problem or str(error)
    leading, end = _leading(raw, header["MessageType"])
    rest = [view(raw, end)] if end < len(raw) else []
    return Decoded(name, [*_flattened(header), *_flattened(leading), *rest], problem)


def _name(message_type: int) -> str:
    return codec.message_name(message_type) if message_type in messages.LAYOUTS else ""


def _leading(raw: bytes, message_type: int) -> tuple[codec.Fields, int]:
    """The fields before the first fault or group, and where they end."""
    fields: codec.Fields = {}
    tokens, position = messages.LAYOUTS.get(message_type, "").split()[1:], messages.HEADER_LENGTH
    while tokens and position < len(raw):
        name, _, size = tokens.pop(0).partition(":")
        is_bitfields = name.endswith(_BITFIELDS)
        length = 1 + raw[position] if is_bitfields else int(size or LENGTHS.get(name, 0))
        data = raw[position : position + length]
        if not length or len(data) < length:
            break
        if is_bitfields:
            fields[name] = list(data[1:])
            tokens += _selected(name, data[1:])
        elif name in TEXT:
            fields[name] = data.rstrip(b"\0").decode("latin-1")
        elif name != "_":
            fields[name] = int.from_bytes(data, "little", signed=name in PRICES)
        position += length
    return fields, position


def _selected(name: str, bitfields: bytes) -> list[str]:
    names = BITS[name.removesuffix(_BITFIELDS)]
    known = [names[bit] if bit < len(names) else "-" for bit in set_bits(bitfields)]
    return ["reserved" if each == "-" else each for each in known]


def _flattened(fields: codec.Fields) -> Iterator[Field]:
    return boe.flattened(_in_wire_order(fields), _field)


def _in_wire_order(fields: codec.Fields) -> codec.Fields:
    ordered: codec.Fields = {}
    for name, value in fields.items():
        if name in _COUNTS:
            ordered[_COUNTS[name]] = len(value)
        if name == "ParamGroups":
            ordered[name] = [_in_wire_order(each) for each in value]
        elif name not in _COUNTS.values():
            ordered[name] = value
    return ordered


def _field(name: str, value: Any) -> Field:
    if name.endswith(_BITFIELDS):
        return Field(name, bytes(value).hex(" "), ", ".join(_selected(name, bytes(value))))
    if name in ("MessageType", "ParamGroupType"):
        meaning = _name(value) if name == "MessageType" else _PARAM_GROUPS[value]
        return Field(name, f"0x{value:02X}", meaning)
    return boe.plain_field(name, value, name in PRICES, MEANINGS.get(name, {}))

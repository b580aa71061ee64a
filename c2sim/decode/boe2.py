"""A BOE v2 message as fields."""

import struct
from collections.abc import Iterator
from typing import Any

from c2sim.decode.boe2_codes import MEANINGS
from c2sim.decode.decoded import Decoded, Field
from c2sim.decode.unreadable import MASK, unreadable, view
from c2sim.decode.values import counted, identifier, iso_time, safe
from exchange.prices import format_price
from protocols.boe2 import codec, messages
from protocols.boe2.fields import BITS, LENGTHS, PRICES, TEXT, set_bits

START = messages.START_OF_MESSAGE.to_bytes(2, "little")

_HEADER = struct.Struct("<2xHBBI")
_HEADER_NAMES = ("MessageLength", "MessageType", "MatchingUnit", "SequenceNumber")
_BITFIELDS = "Bitfields"
_PARAM_GROUPS = {
    messages.UNIT_SEQUENCES: "UnitSequences",
    messages.RETURN_BITFIELDS: "ReturnBitfields",
}
# The codec gives these counts after their groups, but the wire has them before.
_COUNTS = {"Units": "NumberOfUnits", "CustomGroups": "CustomGroupIDCnt"}


def describe(raw: bytes) -> Decoded:
    if not START.startswith(raw[:2]):
        return unreadable(raw, f"StartOfMessage is {raw[:2].hex()}, not baba")
    if len(raw) < messages.HEADER_LENGTH:
        return unreadable(raw, f"{counted(len(raw), 'byte')} of a 10-byte header")
    header: codec.Fields = dict(zip(_HEADER_NAMES, _HEADER.unpack_from(raw), strict=True))
    name, length = _name(header["MessageType"]) or "Unknown", header["MessageLength"]
    problem = ""
    if length != len(raw) - 2:
        problem = f"MessageLength is {length}, but {len(raw) - 2} bytes follow StartOfMessage"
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


def _flattened(fields: codec.Fields, prefix: str = "") -> Iterator[Field]:
    for name, value in fields.items():
        if isinstance(value, list) and not name.endswith(_BITFIELDS):
            if name in _COUNTS:
                yield Field(prefix + _COUNTS[name], str(len(value)))
            for place, entry in enumerate(value):
                yield from _flattened(entry, f"{prefix}{name}[{place}].")
        elif name not in _COUNTS.values():
            field = _field(name, value)
            yield field._replace(name=prefix + name) if prefix else field


def _field(name: str, value: Any) -> Field:
    if name == "Password":
        return Field(name, MASK if value else "")
    if isinstance(value, str):
        return Field(name, safe(value), MEANINGS.get(name, {}).get(value, ""))
    if name.endswith(_BITFIELDS):
        return Field(name, bytes(value).hex(" "), ", ".join(_selected(name, bytes(value))))
    if name in PRICES:
        return Field(name, format_price(value))
    if name in ("MessageType", "ParamGroupType"):
        meaning = _name(value) if name == "MessageType" else _PARAM_GROUPS[value]
        return Field(name, f"0x{value:02X}", meaning)
    if name.endswith(("OrderID", "ExecID", "AuctionId")):
        return identifier(name, value)
    if name.endswith("Time") and value:
        return Field(name, iso_time(value))
    if name.endswith("Date") and len(digits := str(value)) == len("YYYYMMDD"):
        return Field(name, f"{digits[:4]}-{digits[4:6]}-{digits[6:]}")
    return Field(name, str(value))

"""Any tabled BOE v2 message to and from a dict of its fields, for clients and rare messages.

Values are as on the wire: integers unscaled, text without its padding.
"""

import struct
from typing import Any, Final, final

from protocols.boe.fields import encode_field
from protocols.boe2 import messages
from protocols.boe2.fields import BITS, LENGTHS, PRICES, TEXT, set_bits

Fields = dict[str, Any]

_HEADER: Final = struct.Struct("<HHBBI")
_BITFIELDS: Final = "Bitfields"
_GROUP_PREFIX_LENGTH: Final = 3
_PARAM_GROUPS: Final = {
    messages.UNIT_SEQUENCES: ["NoUnspecifiedUnitReplay", "Units"],
    messages.RETURN_BITFIELDS: ["MessageType", "ReturnBitfields"],
}
_SWITCHED: Final = {"BulkOrderIDs": "OrderID", "BulkRejectReasons": "RejectReason"}
_RESERVED: Final = "_"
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


def return_groups(returns: dict[int, list[str]]) -> list[Fields]:
    """A login's parameter groups that ask for these optional fields, by message type."""
    return [
        {
            "ParamGroupType": messages.RETURN_BITFIELDS,
            "MessageType": message_type,
            "ReturnBitfields": bitfields_for("Return", names),
        }
        for message_type, names in returns.items()
    ]


def raw_text(fields: Fields, name: str) -> bytes:
    text: str = fields.get(name, "")
    return text.encode("latin-1")


def decode(message: bytes) -> Fields:
    _, length, message_type, unit, sequence = _HEADER.unpack_from(message)
    if message_type not in messages.LAYOUTS:
        raise DecodeError(f"MessageType 0x{message_type:02X} is unknown")
    reader = _Reader(message[messages.HEADER_LENGTH :])
    fields = reader.fields(_layout(message_type))
    fields |= reader.fields(_optional(message_type, fields))
    if message_type in messages.GROUPS:
        name, count, layout = _group(message_type, fields)
        fields[name] = [reader.fields(layout) for _ in range(fields[count])]
    reader.finish()
    header = {"MessageLength": length, "MessageType": message_type, "MatchingUnit": unit}
    return header | {"SequenceNumber": sequence} | fields


def encode(message_type: int, fields: Fields) -> bytes:
    """A field left out is zero. Bitfields and counts left out follow from what is given."""
    fields = _implied(message_type, fields) | fields
    body = _encode_layout(_layout(message_type) + _optional(message_type, fields), fields)
    if message_type in messages.GROUPS:
        name, _, layout = _group(message_type, fields)
        body += b"".join([_encode_layout(layout, entry) for entry in fields.get(name, [])])
    length = messages.HEADER_LENGTH - 2 + len(body)
    unit, sequence = fields.get("MatchingUnit", 0), fields.get("SequenceNumber", 0)
    return _HEADER.pack(messages.START_OF_MESSAGE, length, message_type, unit, sequence) + body


def _layout(message_type: int) -> list[str]:
    return messages.LAYOUTS[message_type].split()[1:]


def _optional(message_type: int, fields: Fields) -> list[str]:
    chosen = _chosen(_layout(message_type), fields)
    return [each for each in chosen if LENGTHS[each] and not each.startswith("Leg")]


def _chosen(layout: list[str], fields: Fields) -> list[str]:
    for name in layout:
        if name.endswith(_BITFIELDS):
            return _selected(name, bytes(fields[name]))
    return []


def _leg_layout(layout: list[str], fields: Fields) -> list[str]:
    if "NewComplexOrderBitfields" in layout:
        return ["LegPositionEffect"]
    chosen = [each for each in _chosen(layout, fields) if each.startswith("Leg")]
    return ["LegSymbol", *chosen, "LegRatioQty", "LegSide"]


def _group(message_type: int, fields: Fields) -> tuple[str, str, list[str]]:
    """Its name, the field that counts it, and its layout."""
    name, count, *layout = messages.GROUPS[message_type].split()
    if message_type == messages.BULK_ORDER:
        layout += _selected("BulkOrderBitfields", bytes(fields["BulkOrderBitfields"]))
    elif message_type == messages.BULK_ORDER_ACKNOWLEDGMENT:
        switches = _selected("ReturnBitfields", bytes(fields["ReturnBitfields"]))
        if not set(switches) <= _SWITCHED.keys():
            raise DecodeError("ReturnBitfields select a forbidden field")
        layout = [side + _SWITCHED[switch] for side in ("Bid", "Ask") for switch in switches]
    return name, count, layout


def _implied(message_type: int, fields: Fields) -> Fields:
    layout, given = _layout(message_type), list(fields)
    given += [name for leg in fields.get("Legs", []) for name in leg]
    implied: Fields = {}
    if message_type in messages.GROUPS:
        group, count = messages.GROUPS[message_type].split()[:2]
        implied[count] = len(fields.get(group, []))
        if message_type == messages.BULK_ORDER:
            given += [name for entry in fields.get(group, []) for name in entry if name != "Symbol"]
    for name in layout:
        if name.endswith(_BITFIELDS) and name not in fields:
            table = name.removesuffix(_BITFIELDS)
            chosen = [each for each in given if each in BITS[table] and each not in layout]
            implied[name] = bitfields_for(table, chosen)
    return implied


def _name_and_length(token: str) -> tuple[str, int]:
    name, _, length = token.partition(":")
    return name, int(length) if length else _LENGTHS[name]


def _selected(name: str, bitfields: bytes) -> list[str]:
    names = BITS[name.removesuffix(_BITFIELDS)]
    bits = set_bits(bitfields)
    if any(bit >= len(names) or names[bit] not in LENGTHS for bit in bits):
        raise DecodeError(f"{name} select a forbidden field")
    return [names[bit] for bit in bits]


@final
class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._position = 0
        self._last = "the header"

    def fields(self, layout: list[str]) -> Fields:
        fields: Fields = {}
        for token in layout:
            self._last = name = token.partition(":")[0]
            if token == "Legs":
                fields["NoLegs"] = count = self._count("NoLegs")
                fields[name] = [self.fields(_leg_layout(layout, fields)) for _ in range(count)]
                continue
            fields[name] = self._value(token)
            if token == "Units":
                fields["NumberOfUnits"] = len(fields[token])
            elif token == "CustomGroups":
                fields["CustomGroupIDCnt"] = len(fields[token])
        fields.pop(_RESERVED, None)
        return fields

    def finish(self) -> None:
        if self._position < len(self._data):
            raise DecodeError(f"{len(self._data) - self._position} stray bytes after {self._last}")

    def _value(self, name: str) -> Any:
        if name.endswith(_BITFIELDS):
            return list(self._take(self._count(name), name))
        if name == "Units":
            return [self._unit() for _ in range(self._count("NumberOfUnits"))]
        if name == "CustomGroups":
            return [self.fields(["CustomGroupID"]) for _ in range(self._count("CustomGroupIDCnt"))]
        if name == "ParamGroups":
            return [self._param_group() for _ in range(self._count("NumberOfParamGroups"))]
        name, length = _name_and_length(name)
        raw = self._take(length, name)
        if name in TEXT:
            return raw.rstrip(b"\0").decode("latin-1")
        return int.from_bytes(raw, "little", signed=name in PRICES)

    def _unit(self) -> Fields:
        return {name: self._value(name) for name in ("UnitNumber", "UnitSequence")}

    def _param_group(self) -> Fields:
        length = int.from_bytes(self._take(2, "ParamGroupLength"), "little")
        group_type = self._count("ParamGroupType")
        if group_type not in _PARAM_GROUPS:
            raise DecodeError(f"ParamGroupType 0x{group_type:02X} is unknown")
        if length < _GROUP_PREFIX_LENGTH:
            raise DecodeError(f"ParamGroupLength {length} is too small")
        body = _Reader(self._take(length - _GROUP_PREFIX_LENGTH, "ParamGroupLength's bytes"))
        fields = body.fields(_PARAM_GROUPS[group_type])
        body.finish()
        return {"ParamGroupLength": length, "ParamGroupType": group_type, **fields}

    def _count(self, name: str) -> int:
        return self._take(1, name)[0]

    def _take(self, length: int, name: str) -> bytes:
        start = self._position
        self._position += length
        if self._position > len(self._data):
            raise DecodeError(f"Too short for {name}")
        return self._data[start : self._position]


def _encode_layout(layout: list[str], fields: Fields) -> bytes:
    parts: list[bytes] = []
    for name in layout:
        if name.endswith(_BITFIELDS):
            parts.append(bytes([len(fields[name]), *fields[name]]))
        elif name == "Units":
            units = fields.get(name, [])
            parts.append(bytes([len(units)]))
            parts += [struct.pack("<BI", u["UnitNumber"], u["UnitSequence"]) for u in units]
        elif name == "CustomGroups":
            groups = fields.get(name, [])
            parts.append(bytes([len(groups)]))
            parts += [_encode_field("CustomGroupID", group) for group in groups]
        elif name == "Legs":
            legs = fields.get(name, [])
            parts.append(bytes([len(legs)]))
            parts += [_encode_layout(_leg_layout(layout, fields), leg) for leg in legs]
        elif name == "ParamGroups":
            groups = fields.get(name, [])
            parts.append(bytes([len(groups)]))
            parts += [_encode_param_group(group) for group in groups]
        else:
            parts.append(_encode_field(name, fields))
    return b"".join(parts)


def _encode_param_group(group: Fields) -> bytes:
    body = _encode_layout(_PARAM_GROUPS[group["ParamGroupType"]], group)
    return struct.pack("<HB", _GROUP_PREFIX_LENGTH + len(body), group["ParamGroupType"]) + body


def _encode_field(token: str, fields: Fields) -> bytes:
    name, length = _name_and_length(token)
    return encode_field(name, length, fields, name in TEXT, name in PRICES)

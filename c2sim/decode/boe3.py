"""A BOE v3 message as fields."""

import struct
from collections.abc import Iterator
from typing import Any

from c2sim.decode import boe
from c2sim.decode.boe3_codes import FOREIGN_TYPES, MEANINGS, letters_meaning
from c2sim.decode.decoded import UNSET, Decoded, Field
from c2sim.decode.unreadable import unreadable, view
from protocols.boe2.codec import DecodeError, Fields
from protocols.boe3 import codec, messages
from protocols.boe3.codec import Layout
from protocols.boe3.fields import PRICES

_HEADER = struct.Struct("<2xHHBxI")
# Zero is a value in these. In any other it means that the field is not in use.
_MAY_BE_ZERO = frozenset(
    (
        *("MatchingUnit", "SequenceNumber", "ClientSequence", "UnitNumber", "UnitSequence"),
        *("OrderQty", "Price", "LeavesQty", "CumQty", "CorrectedPrice", "CorrectedSize"),
        *("InFlight", "CancelledOrderCount", "NumberOfUnits", "LegCnt", "QuoteCnt"),
    )
)
_ALSO_IN = {
    messages.MODIFY_ORDER: "MaxFloor",  # it shows the whole order
    messages.ORDER_EXECUTION: "LastPx",  # a net price
    messages.TRADE_CANCEL_OR_CORRECT: "LastPx",
    messages.PURGE_ACKNOWLEDGMENT: "SourceMatchingUnit",  # the total
}


def describe(raw: bytes) -> Decoded:
    if problem := boe.wrong_header("boe3", raw):
        return unreadable(raw, problem)
    header: Fields = dict(zip(boe.HEADER_NAMES, _HEADER.unpack_from(raw), strict=True))
    kind, problem = header["MessageType"], boe.wrong_length(header["MessageLength"], raw)
    try:
        layout, fields = codec.layout_of(raw), codec.decode(raw)
        end, why = layout.length_of(raw), " that a later version may have added"
    except DecodeError as error:
        if kind not in codec.LAYOUTS:
            return _without_layout(raw, header, problem or str(error))
        layout, problem = codec.LAYOUTS[kind], problem or _misfit(kind, raw, str(error))
        fields, end = _leading(raw, layout)
        fields, why = header | fields, ""
    shown = list(_shown(fields, layout))
    if end < len(raw):
        rest = view(raw, end)
        shown.append(rest if problem else rest._replace(meaning=rest.meaning + why))
    return Decoded(layout.name, shown, problem)


def _without_layout(raw: bytes, header: Fields, problem: str) -> Decoded:
    name = FOREIGN_TYPES.get(header["MessageType"], "")
    fields = [_field(key, value, name, "") for key, value in header.items()]
    fields += [view(raw, messages.HEADER_LENGTH)] if len(raw) > messages.HEADER_LENGTH else []
    if name:
        problem = f"{name} is for other Cboe exchanges, and has no layout here"
    return Decoded(name.title().replace(" ", "") or "Unknown", fields, problem)


def _misfit(kind: int, raw: bytes, problem: str) -> str:
    if kind not in codec.OLDER_LAYOUTS:
        return problem
    return f"{problem} (or {codec.OLDER_LAYOUTS[kind].length_of(raw) - 2} in the layout of 1.0.10)"


def _leading(raw: bytes, layout: Layout) -> tuple[Fields, int]:
    """The fields that are there in full, up to any group, and where they end."""
    part = layout.fixed
    ends = {name: offset + part.lengths[name] for name, offset in part.offsets.items()}
    fields = {name: value for name, value in part.read(raw).items() if ends[name] <= len(raw)}
    return fields, max((ends[name] for name in fields), default=messages.HEADER_LENGTH)


def _shown(fields: Fields, layout: Layout) -> Iterator[Field]:
    kind = fields["MessageType"]
    title = layout.name if layout is codec.LAYOUTS[kind] else f"{layout.name}, as in 1.0.10"
    is_complex = "Legs" in fields

    def show(name: str, value: Any) -> Field:
        field = _field(name, value, title, _ALSO_IN.get(kind, ""))
        meaning = letters_meaning(name, value, is_complex) if isinstance(value, str) else ""
        return field._replace(meaning=meaning) if meaning else field

    return boe.flattened(fields, show)


def _field(name: str, value: Any, title: str, may_be_zero: str) -> Field:
    if name == "MessageType":
        return Field(name, f"0x{value:04X}", title)
    if value == 0 and name not in _MAY_BE_ZERO and name != may_be_zero:
        return Field(name, "0", UNSET)
    return boe.plain_field(name, value, name in PRICES, MEANINGS.get(name, {}))

"""The messages in a frame of the depth, Top or complex feeds, as fields."""

from collections.abc import Iterator
from typing import Any

from c2sim.decode.cboe_frames import HEADER, TABLES, is_bare, is_filled, messages_in
from c2sim.decode.decoded import Decoded, Field
from c2sim.decode.unreadable import MASK, unreadable, view
from c2sim.decode.values import camel_case, codes, counted, identifier, safe
from exchange.prices import format_price
from protocols.layout import Fields
from protocols.pitch.reader import decode_message, price_of

_HEADER_NAMES = ("HdrLength", "HdrCount", "HdrUnit", "HdrSequence")
_CONDITIONS = codes("S spread, X broken")
_MEANINGS = {
    "side": codes("B buy, S sell"),
    "trade_condition": _CONDITIONS,
    "last_trade_condition": _CONDITIONS,
    "trading_status": codes("H halted, Q queuing, S suspended, T trading"),
    "symbol_condition": codes("C closing only, N normal"),
    "customer_indicator": codes("C customer, N not a customer"),
    "auction_type": codes("C complex order auction, H reopening, O opening"),
}
_STATUSES = {
    "login_response": codes("A accepted, N not authorized, B session in use, S invalid session"),
    "gap_response": codes(
        "A accepted, O out of range, D daily allowance spent, M minute's allowance spent,"
        " S second's allowance spent, C count too large, I invalid unit, U unit unavailable"
    ),
    "spin_response": codes("A accepted, O out of range, S spin in progress"),
}


def describe_each(protocol: str, raw: bytes) -> list[Decoded]:
    """The first message bears the whole header."""
    if len(raw) >= 2 and is_bare(raw) and raw[0] == len(raw):
        return [_message(protocol, raw, [])]
    if len(raw) < HEADER.size or is_bare(raw):
        return [unreadable(raw, f"{counted(len(raw), 'byte')} make no frame")]
    length, count, unit, sequence = numbers = HEADER.unpack_from(raw)
    header = [Field(name, str(each)) for name, each in zip(_HEADER_NAMES, numbers, strict=True)]
    found, parts = messages_in(raw), []
    for place, message in enumerate(found):
        lead = [Field("HdrUnit", str(unit))] if place else header
        number = Field("Sequence", str(sequence + place if sequence else 0))
        parts.append(_message(protocol, message, [*lead, number]))
    if length == len(raw) and is_filled(raw):
        return parts or [Decoded("Heartbeat", [*header, Field("Sequence", str(sequence))])]
    end = HEADER.size + sum(map(len, found))
    problem = f"HdrLength {length} and HdrCount {count} do not fit the frame's {len(raw)} bytes"
    return [*parts, Decoded("Frame", [*header, view(raw, end)], problem)]


def _message(protocol: str, raw: bytes, lead: list[Field]) -> Decoded:
    table = TABLES[protocol]
    if raw[1] not in table:
        problem = f"MessageType 0x{raw[1]:02X} is unknown on the {protocol} feed"
        return Decoded("Unknown", [*lead, view(raw)], problem)
    name, layout = table[raw[1]]
    try:
        fields = decode_message(table, raw)[1]
    except ValueError:
        problem = f"Length {len(raw)} is too short for this message on the {protocol} feed"
        return Decoded(camel_case(name), [*lead, view(raw)], problem)
    # Later versions add fields at the end, which a reader is to pass over.
    extra = [view(raw, layout.length)] if len(raw) > layout.length and "legs" not in fields else []
    return Decoded(camel_case(name), [*lead, *_flattened(name, fields), *extra])


def _flattened(message: str, fields: Fields, prefix: str = "") -> Iterator[Field]:
    for key, value in fields.items():
        if isinstance(value, list):
            for place, leg in enumerate(value):
                yield from _flattened(message, leg, f"Legs[{place}].")
        else:
            yield _field(message, key, prefix + camel_case(key), value)


def _field(message: str, key: str, name: str, value: Any) -> Field:
    if key == "password":
        return Field(name, MASK)
    if isinstance(value, str):
        meanings = _STATUSES[message] if key == "status" else _MEANINGS.get(key, {})
        return Field(name, safe(value.rstrip(" \0")), meanings.get(value, ""))
    if key.endswith("price"):
        return Field(name, format_price(price_of(message, value)))
    if key.endswith("_id"):
        return identifier(name, value)
    if key == "message_type" or key.endswith(("_flags", "bit_fields")):
        return Field(name, f"0x{value:02X}")
    if key in ("time", "unit_timestamp"):
        clock = f"{value // 3600:02d}:{value // 60 % 60:02d}:{value % 60:02d}"
        return Field(name, str(value), f"{clock} Eastern")
    return Field(name, str(value))

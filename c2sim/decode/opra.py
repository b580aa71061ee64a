"""The messages in an OPRA block, as fields."""

import calendar
from bisect import bisect_left
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from c2sim.decode.decoded import Decoded, Field
from c2sim.decode.unreadable import unreadable, view
from c2sim.decode.values import camel_case, codes, counted, iso_time, safe
from protocols.away_markets import CONTRA_BROKERS
from protocols.layout import Fields
from protocols.opra.blocks import HEADER_LENGTH
from protocols.opra.reader import DECIMALS, DENOMINATORS, Block, BlockReader
from protocols.times import SECOND_NS

_SIZE, _COUNT, _CHECKSUM = slice(1, 3), 10, slice(19, 21)
_BEST = ("unchanged", "this quote", "appended", "none")
_QUOTE_TYPES = codes(
    "A automatic execution, B customer bid, C customer bid and offer, F not firm, I indicative,"
    " O customer offer, R rotation, T halted, X offer not firm, Y bid not firm"
)
_TYPES = {
    "a": codes(
        "A cancel, C cancel of the last, E cancel of the first, G cancel of the only, I electronic,"
        " J reopening, L spread, M straddle, Q combination, S sweep, B late and out of order,"
        " D late, F late opening and out of order, H late opening, K adjusted, N stopped,"
        " O cancel of a stopped trade, P option leg of a stock order,"
        " R stopped with no trade-through, T benchmark, X exempt from trade-through"
    ),
    "H": codes(
        "A start of test cycle, B end of test cycle, C start of day, D good morning,"
        " E start of summary, F end of summary, G early close, H end of reporting, I good night,"
        " J end of day, K sequence reset, L start of open interest, M end of open interest,"
        " N line integrity, P backup site active"
    ),
    "Y": codes("I bid and offer"),
    "k": _QUOTE_TYPES,
    "q": _QUOTE_TYPES,
}
_MEANINGS = {
    "participant_id": {letter: name.decode() for letter, name in CONTRA_BROKERS.items()}
    | codes("O OPRA, W C2"),
    "retransmission_indicator": codes("V resent"),
    "expiration_month": {
        chr(
            ord("A") + place
        ): f"{calendar.month_name[place % 12 + 1]} {('call', 'put')[place // 12]}"
        for place in range(24)
    },
    "message_indicator": {
        letter: f"best bid {bid}, best offer {offer}"
        for bid, letters in zip(_BEST, ("ABCD", "EFGH", "MNOP", "IJKL"), strict=True)
        for offer, letter in zip(_BEST, letters, strict=True)
    },
}


def describe_each(raw: bytes) -> list[Decoded]:
    """The first message bears the whole header."""
    if len(raw) < HEADER_LENGTH:
        return [unreadable(raw, f"{counted(len(raw), 'byte')} of a 21-byte header")]
    block, fault = _readable_part(raw[:0xFFFF])
    size, checksum = int.from_bytes(raw[_SIZE]), int.from_bytes(raw[_CHECKSUM])
    stated = {"block_size": size, "messages_in_block": raw[_COUNT], "block_checksum": checksum}
    header = list(_flattened(block.header | stated))
    number = [Field("BlockSequenceNumber", str(block.header["block_sequence_number"]))]
    parts = [
        Decoded(camel_case(name), [*(number if place else header), *_flattened(fields)])
        for place, (name, fields) in enumerate(block.messages)
    ]
    if size != len(raw):
        fault = f"BlockSize is {size}, but the block has {len(raw)} bytes"
    elif checksum != _checksum(raw):
        fault = f"BlockChecksum is {checksum}, not {_checksum(raw)}"
    if fault:
        return [*parts, Decoded("Block", [*header, view(raw, HEADER_LENGTH)], fault)]
    return parts or [Decoded("Block", header)]


def _checksum(block: bytes | bytearray) -> int:
    return (sum(block) - sum(block[_CHECKSUM])) & 0xFFFF


def _readable_part(raw: bytes) -> tuple[Block, str]:
    """The reader takes a block whole or not at all, so it is tried with fewer messages."""
    whole = _read(raw, raw[_COUNT])
    if isinstance(whole, Block):
        return whole, ""
    bad = bisect_left(
        range(raw[_COUNT]), True, key=lambda count: isinstance(_read(raw, count), str)
    )
    part = _read(raw, bad - 1)
    assert isinstance(part, Block)  # a header alone always is
    return part, f"message {bad}: {whole}"


def _read(raw: bytes, count: int) -> Block | str:
    mended = bytearray(raw)
    mended[_SIZE], mended[_COUNT] = len(raw).to_bytes(2), count
    mended[_CHECKSUM] = _checksum(mended).to_bytes(2)
    try:
        return BlockReader().feed(bytes(mended))[0]
    except ValueError as error:
        return str(error)


def _flattened(fields: Fields, prefix: str = "") -> Iterator[Field]:
    for key, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{camel_case(key)}.")
        elif key == "seconds":
            yield Field("BlockTimestamp", iso_time(value * SECOND_NS + fields["nanoseconds"]))
        elif key != "nanoseconds":
            yield Field(prefix + camel_case(key), *_value(fields, key, value))


def _value(fields: Fields, key: str, value: Any) -> tuple[str, str]:
    if isinstance(value, str):
        known = (
            _TYPES.get(fields["message_category"]) if key == "message_type" else _MEANINGS.get(key)
        )
        return safe(value.rstrip(" ")), (known or {}).get(value, "")
    if key not in DENOMINATORS:
        return str(value), ""
    code = fields.get(*DENOMINATORS[key])
    if code not in DECIMALS:
        return str(value), "unscaled, since its denominator is unknown"
    return f"{Decimal(value).scaleb(-DECIMALS[code]):f}", ""

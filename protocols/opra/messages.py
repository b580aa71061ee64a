"""Encodes OPRA quotes, last sales and index values. Prices come in 1/10,000 of a dollar."""

import struct
from datetime import date
from typing import Final, final

from librt.strings import BytesWriter, write_i64_be, write_u16_be, write_u32_be
from mypy_extensions import i64, mypyc_attr, u8, u16, u32

from protocols.opra.blocks import Blocks
from protocols.opra.nbbo import APPENDED, Montage, NationalBest

MAX_ROOT_LENGTH: Final = 5

# Participants.
C2: Final = ord("W")

# Quote types that are not firm.
ROTATION: Final = ord("R")
HALTED: Final = ord("T")

# Last sale types.
ELECTRONIC: Final = ord("I")
REOPENING: Final = ord("J")
SPREAD: Final = ord("L")
SWEEP: Final = ord("S")
# By a trade's place in its day: between others, last, first or alone.
CANCELS: Final = b"ACEG"
LATE_REPORTS: Final = b"BDFH"

CENTS: Final = ord("B")  # a denominator code
_INDICATORS: Final = b"ABCDEFGHMNOPIJKL"  # by the bid's state, then by the offer's
_APPENDAGE_LENGTH: Final = 10
_MAX_SHORT: Final = 65_535
_MAX_LONG: Final = 4_294_967_295
_MAX_VALUE: Final = 99_999_999


@final
@mypyc_attr(acyclic=True)
class Instrument:
    """A series' name in the long and, where it has one, the short form."""

    def __init__(self, root: str, expiry: date, is_call: bool, strike: int) -> None:
        month = ord("A" if is_call else "M") + expiry.month - 1
        expiration = bytes([month, expiry.day, expiry.year % 100])
        tenths, finer = divmod(strike, 1000)
        code, scaled = (b"C", strike // 10) if strike % 10_000 else (b"A", tenths)
        name = root.encode()
        self.long_form = name.ljust(5) + b"\0" + expiration + code + struct.pack(">i", scaled)
        self.short_form = b""
        if len(name) <= 4 and not finer and tenths <= _MAX_SHORT:
            self.short_form = name.ljust(4) + expiration + struct.pack(">H", tenths)


def quote(blocks: Blocks, time_ns: i64, instrument: Instrument, montage: Montage) -> None:
    """The montage's latest quote, with what it did to the national best bid and offer."""
    participant, best_bid, best_offer = montage.latest, montage.best_bid, montage.best_offer
    bid, offer = participant.bid.price // 100, participant.offer.price // 100
    bid_size, offer_size = participant.bid.quoted_size, participant.offer.quoted_size
    letter, quote_type = participant.letter, participant.quote_type
    indicator: i64 = _INDICATORS[4 * best_bid.state + best_offer.state]
    if not montage.took_part:
        indicator = ord(" ")
    appendages = i64(best_bid.state == APPENDED) + i64(best_offer.state == APPENDED)
    fits_short = appendages < 2 and bid | bid_size | offer | offer_size <= _MAX_SHORT
    if len(instrument.short_form) and fits_short:
        out = blocks.begin(29 + appendages * _APPENDAGE_LENGTH, time_ns)
        write_header(out, letter, ord("q"), quote_type, indicator)
        out.write(instrument.short_form)
        write_u16_be(out, u16(bid))
        write_u16_be(out, u16(bid_size))
        write_u16_be(out, u16(offer))
        write_u16_be(out, u16(offer_size))
    else:
        out = blocks.begin(43 + appendages * _APPENDAGE_LENGTH, time_ns)
        write_header(out, letter, ord("k"), quote_type, indicator)
        out.write(instrument.long_form)
        out.append(u8(CENTS))
        _write_price_and_size(out, bid, bid_size)
        _write_price_and_size(out, offer, offer_size)
    _write_appendage(out, best_bid)
    _write_appendage(out, best_offer)


def last_sale(
    blocks: Blocks,
    time_ns: i64,
    instrument: Instrument,
    participant: i64,
    sale_type: i64,
    size: i64,
    price: i64,
) -> None:
    out = blocks.begin(43, time_ns)
    write_header(out, participant, ord("a"), sale_type, ord(" "))
    out.write(instrument.long_form)
    write_u32_be(out, u32(size))
    out.append(u8(CENTS))
    write_u32_be(out, u32(price // 100))
    write_i64_be(out, 0)  # trade identifier and reserved


def underlying_value(blocks: Blocks, time_ns: i64, symbol: str, value: i64) -> None:
    _write_index(blocks.begin(27, time_ns), ord(" "), symbol, value, 0)


def underlying_quote(blocks: Blocks, time_ns: i64, symbol: str, bid: i64, offer: i64) -> None:
    _write_index(blocks.begin(27, time_ns), ord("I"), symbol, bid, offer)


def denominate(first: i64, second: i64) -> tuple[i64, i64]:
    """The code and the unit for two values: cents, or finer as they need and eight digits allow."""
    code: i64 = CENTS
    unit: i64 = 100
    while (first % unit or second % unit) and max(first, second) * 10 // unit <= _MAX_VALUE:
        code += 1
        unit //= 10
    return code, unit


def _write_index(out: BytesWriter, kind: i64, symbol: str, first: i64, second: i64) -> None:
    code, unit = denominate(first, second)
    write_header(out, C2, ord("Y"), kind, ord(" "))
    out.write(symbol.encode().ljust(MAX_ROOT_LENGTH) + b"\0")
    out.append(u8(code))
    write_u32_be(out, u32(first // unit))
    write_u32_be(out, u32(second // unit))


def _write_appendage(out: BytesWriter, best: NationalBest) -> None:
    side = best.holder
    if best.state == APPENDED and side is not None:
        out.append(u8(side.letter))
        out.append(u8(CENTS))
        _write_price_and_size(out, side.price // 100, side.quoted_size)


def _write_price_and_size(out: BytesWriter, cents: i64, size: i64) -> None:
    write_u32_be(out, u32(cents))
    write_u32_be(out, u32(min(size, _MAX_LONG)))


def write_header(
    out: BytesWriter, participant: i64, category: i64, message_type: i64, indicator: i64
) -> None:
    out.append(u8(participant))
    out.append(u8(category))
    out.append(u8(message_type))
    out.append(u8(indicator))
    write_i64_be(out, 0)  # the transaction ID is OPRA's own

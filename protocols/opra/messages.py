"""Encodes C2's OPRA quotes and last sales. Prices come in 1/10,000 of a dollar, in whole cents."""

import struct
from datetime import date
from typing import Final, final

from librt.strings import BytesWriter, write_i64_be, write_u16_be, write_u32_be
from mypy_extensions import i64, u8, u16, u32

from protocols.opra.blocks import Blocks

MAX_ROOT_LENGTH: Final = 5

# What a quote does to one side of the national best bid and offer.
UNCHANGED: Final = 0
THIS_QUOTE: Final = 1
NONE: Final = 2

REGULAR: Final = 0x20  # a quote type
_ELECTRONIC: Final = ord("I")  # a last sale type
_C2: Final = ord("W")
_CENTS: Final = ord("B")  # a denominator code
_INDICATORS: Final = b"ABDEFHIJL"  # by bid, then by offer
_MAX_SHORT: Final = 65_535
_MAX_LONG: Final = 4_294_967_295


def bbo_indicator(bid_state: i64, offer_state: i64) -> i64:
    return _INDICATORS[3 * bid_state + offer_state]


@final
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


def quote(
    blocks: Blocks,
    time_ns: i64,
    instrument: Instrument,
    quote_type: i64,
    indicator: i64,
    bid: i64,
    bid_size: i64,
    offer: i64,
    offer_size: i64,
) -> None:
    bid, offer = bid // 100, offer // 100
    if instrument.short_form and bid | bid_size | offer | offer_size <= _MAX_SHORT:
        out = _header(blocks.begin(29, time_ns), ord("q"), quote_type, indicator)
        out.write(instrument.short_form)
        write_u16_be(out, u16(bid))
        write_u16_be(out, u16(bid_size))
        write_u16_be(out, u16(offer))
        write_u16_be(out, u16(offer_size))
    else:
        out = _header(blocks.begin(43, time_ns), ord("k"), quote_type, indicator)
        out.write(instrument.long_form)
        out.append(u8(_CENTS))
        write_u32_be(out, u32(bid))
        write_u32_be(out, u32(min(bid_size, _MAX_LONG)))
        write_u32_be(out, u32(offer))
        write_u32_be(out, u32(min(offer_size, _MAX_LONG)))


def last_sale(blocks: Blocks, time_ns: i64, instrument: Instrument, size: i64, price: i64) -> None:
    out = _header(blocks.begin(43, time_ns), ord("a"), _ELECTRONIC, ord(" "))
    out.write(instrument.long_form)
    write_u32_be(out, u32(size))
    out.append(u8(_CENTS))
    write_u32_be(out, u32(price // 100))
    write_i64_be(out, 0)  # trade identifier and reserved


def _header(out: BytesWriter, category: i64, message_type: i64, indicator: i64) -> BytesWriter:
    out.append(u8(_C2))
    out.append(u8(category))
    out.append(u8(message_type))
    out.append(u8(indicator))
    write_i64_be(out, 0)  # the transaction ID is OPRA's own
    return out

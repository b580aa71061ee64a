"""Encodes the complex depth feed and the complex auction feed. Prices are signed.

Reduce Size and Delete are as on the simple feed.
"""

from typing import Final

from librt.strings import BytesWriter, write_i16_le, write_i32_le, write_i64_le, write_u32_le
from mypy_extensions import i16, i32, i64, u8, u32

from protocols.pitch.depth import write_order_size
from protocols.pitch.frames import Frames, write_size
from protocols.times import SECOND_NS

_RESERVED: Final = 0
_MAX_SHORT_PRICE: Final = 3_276_700
_MIN_SHORT_PRICE: Final = -3_276_800


def instrument_definition(
    frames: Frames, time_ns: i64, symbol: bytes, legs: list[tuple[int, bytes]]
) -> None:
    """Each leg is its signed ratio and its feed symbol."""
    out = frames.begin(14 + 10 * len(legs), 0x99, time_ns)
    out.write(symbol)
    out.append(u8(len(legs)))
    out.append(1)  # the legs follow at once
    for ratio, leg_symbol in legs:
        write_i32_le(out, i32(ratio))
        out.write(leg_symbol)


def add_order(
    frames: Frames, time_ns: i64, order_id: i64, is_buy: bool, size: i64, symbol: bytes, price: i64
) -> None:
    is_short = _fits_short(price, size)
    out = frames.begin(26, 0x22, time_ns) if is_short else frames.begin(34, 0x21, time_ns)
    _write_order(out, order_id, is_buy, size, symbol, price, is_short)
    out.append(_RESERVED)


def add_attributed_order(
    frames: Frames,
    time_ns: i64,
    order_id: i64,
    is_buy: bool,
    size: i64,
    symbol: bytes,
    price: i64,
    efid: bytes,
    is_customer: bool,
) -> None:
    """Add Order Expanded."""
    out = frames.begin(41, 0x2F, time_ns)
    _write_order(out, order_id, is_buy, size, symbol.ljust(8), price, False)
    out.append(_RESERVED)
    out.write(efid.ljust(4))
    out.write(b"C" if is_customer else b"N")


def trade(
    frames: Frames, time_ns: i64, order_id: i64, size: i64, symbol: bytes, price: i64, exec_id: i64
) -> None:
    """A fill of size that was not displayed. Its side is always B."""
    is_short = _fits_short(price, size)
    out = frames.begin(33, 0x2B, time_ns) if is_short else frames.begin(41, 0x2A, time_ns)
    _write_order(out, order_id, True, size, symbol, price, is_short)
    write_i64_le(out, exec_id)


def order_executed(frames: Frames, time_ns: i64, order_id: i64, size: i64, exec_id: i64) -> None:
    out = frames.begin(26, 0x23, time_ns)
    write_i64_le(out, order_id)
    write_size(out, size)
    write_i64_le(out, exec_id)


def order_executed_at_price(
    frames: Frames, time_ns: i64, order_id: i64, size: i64, left: i64, exec_id: i64, price: i64
) -> None:
    out = frames.begin(38, 0x24, time_ns)
    write_i64_le(out, order_id)
    write_size(out, size)
    write_size(out, left)
    write_i64_le(out, exec_id)
    write_i64_le(out, price)


def modify_order(frames: Frames, time_ns: i64, order_id: i64, size: i64, price: i64) -> None:
    """It always costs priority."""
    is_short = _fits_short(price, size)
    out = frames.begin(19, 0x28, time_ns) if is_short else frames.begin(27, 0x27, time_ns)
    write_i64_le(out, order_id)
    write_order_size(out, size, is_short)
    _write_price(out, price, is_short)
    out.append(_RESERVED)


def auction_update(
    frames: Frames,
    time_ns: i64,
    symbol: bytes,
    is_reopening: bool,
    reference: i64,
    buy_size: i64,
    sell_size: i64,
    indicative: i64,
    auction_only: i64,
) -> None:
    out = frames.begin(47, 0x95, time_ns)
    _write_opening(out, symbol, is_reopening, reference)
    write_size(out, buy_size)
    write_size(out, sell_size)
    write_i64_le(out, indicative)
    write_i64_le(out, auction_only)


def auction_summary(
    frames: Frames, time_ns: i64, symbol: bytes, is_reopening: bool, price: i64, size: i64
) -> None:
    out = frames.begin(27, 0x96, time_ns)
    _write_opening(out, symbol, is_reopening, price)
    write_size(out, size)


def auction_notification(
    frames: Frames,
    time_ns: i64,
    symbol: bytes,
    auction_id: i64,
    is_buy: bool,
    price: i64,
    size: i64,
    is_customer: bool,
    efid: bytes,
    end_ns: i64,
) -> None:
    out = frames.begin(43, 0xAD, time_ns)
    out.write(symbol)
    write_i64_le(out, auction_id)
    out.write(b"CB" if is_buy else b"CS")  # a COA, and its side
    write_i64_le(out, price)
    write_size(out, size)
    out.write(b"C" if is_customer else b"N")
    out.write(efid.ljust(4))
    write_u32_le(out, u32(end_ns - time_ns // SECOND_NS * SECOND_NS))


def auction_cancel(frames: Frames, time_ns: i64, auction_id: i64) -> None:
    write_i64_le(frames.begin(14, 0xAE, time_ns), auction_id)


def auction_trade(
    frames: Frames, time_ns: i64, auction_id: i64, exec_id: i64, price: i64, size: i64
) -> None:
    out = frames.begin(34, 0xAF, time_ns)
    write_i64_le(out, auction_id)
    write_i64_le(out, exec_id)
    write_i64_le(out, price)
    write_size(out, size)


def _fits_short(price: i64, size: i64) -> bool:
    return size <= 0xFFFF and price % 100 == 0 and _MIN_SHORT_PRICE <= price <= _MAX_SHORT_PRICE


def _write_order(
    out: BytesWriter,
    order_id: i64,
    is_buy: bool,
    size: i64,
    symbol: bytes,
    price: i64,
    is_short: bool,
) -> None:
    write_i64_le(out, order_id)
    out.write(b"B" if is_buy else b"S")
    write_order_size(out, size, is_short)
    out.write(symbol)
    _write_price(out, price, is_short)


def _write_price(out: BytesWriter, price: i64, is_short: bool) -> None:
    if is_short:
        write_i16_le(out, i16(price // 100))
    else:
        write_i64_le(out, price)


def _write_opening(out: BytesWriter, symbol: bytes, is_reopening: bool, price: i64) -> None:
    out.write(symbol.ljust(8))
    out.write(b"H" if is_reopening else b"O")
    write_i64_le(out, price)

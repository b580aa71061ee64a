"""Encodes the depth feed's order messages, in the short form wherever it fits."""

from typing import Final

from librt.strings import BytesWriter, write_i64_le, write_u16_le, write_u32_le
from mypy_extensions import i64, u8, u16, u32

from protocols.pitch.frames import SPACE, Frames, fits_short

_DISPLAYED: Final = 1  # counted in the quote sent to OPRA
_PRIORITY_KEPT: Final = 2


def add_order(
    frames: Frames, time_ns: i64, order_id: i64, is_buy: bool, size: i64, symbol: bytes, price: i64
) -> None:
    is_short = fits_short(price, size)
    out = frames.begin(26, 0x22, time_ns) if is_short else frames.begin(34, 0x21, time_ns)
    write_i64_le(out, order_id)
    out.append(u8(ord("B") if is_buy else ord("S")))
    write_order_size(out, size, is_short)
    out.write(symbol)
    _write_price(out, price, is_short)
    out.append(_DISPLAYED)


def add_attributed_order(
    frames: Frames,
    time_ns: i64,
    order_id: i64,
    is_buy: bool,
    size: i64,
    symbol: bytes,
    price: i64,
    efid: bytes,
) -> None:
    """Add Order Expanded."""
    out = frames.begin(41, 0x2F, time_ns)
    write_i64_le(out, order_id)
    out.append(u8(ord("B") if is_buy else ord("S")))
    write_order_size(out, size, False)
    out.write(symbol.ljust(8))
    _write_price(out, price, False)
    out.append(_DISPLAYED)
    out.write(efid.ljust(4))
    out.append(SPACE)  # C2 does not disclose customers


def trade(
    frames: Frames,
    time_ns: i64,
    order_id: i64,
    size: i64,
    symbol: bytes,
    price: i64,
    exec_id: i64,
    condition: u8 = SPACE,
) -> None:
    """A fill of size that was not displayed. Its side is always B."""
    is_short = fits_short(price, size)
    out = frames.begin(34, 0x2B, time_ns) if is_short else frames.begin(42, 0x2A, time_ns)
    write_i64_le(out, order_id)
    out.append(u8(ord("B")))
    write_order_size(out, size, is_short)
    out.write(symbol)
    _write_price(out, price, is_short)
    write_i64_le(out, exec_id)
    out.append(condition)


def order_executed(
    frames: Frames, time_ns: i64, order_id: i64, size: i64, exec_id: i64, condition: u8 = SPACE
) -> None:
    out = frames.begin(27, 0x23, time_ns)
    write_i64_le(out, order_id)
    write_u32_le(out, u32(size))
    write_i64_le(out, exec_id)
    out.append(condition)


def reduce_size(frames: Frames, time_ns: i64, order_id: i64, cut: i64) -> None:
    is_short = fits_short(0, cut)
    out = frames.begin(16, 0x26, time_ns) if is_short else frames.begin(18, 0x25, time_ns)
    write_i64_le(out, order_id)
    write_order_size(out, cut, is_short)


def modify_order(
    frames: Frames, time_ns: i64, order_id: i64, size: i64, price: i64, keeps_priority: bool
) -> None:
    is_short = fits_short(price, size)
    out = frames.begin(19, 0x28, time_ns) if is_short else frames.begin(27, 0x27, time_ns)
    write_i64_le(out, order_id)
    write_order_size(out, size, is_short)
    _write_price(out, price, is_short)
    out.append(u8(_DISPLAYED | _PRIORITY_KEPT if keeps_priority else _DISPLAYED))


def delete_order(frames: Frames, time_ns: i64, order_id: i64) -> None:
    write_i64_le(frames.begin(14, 0x29, time_ns), order_id)


def trade_break(frames: Frames, time_ns: i64, exec_id: i64) -> None:
    write_i64_le(frames.begin(14, 0x2C, time_ns), exec_id)


def write_order_size(out: BytesWriter, size: i64, is_short: bool) -> None:
    if is_short:
        write_u16_le(out, u16(size))
    else:
        write_u32_le(out, u32(size))


def _write_price(out: BytesWriter, price: i64, is_short: bool) -> None:
    if is_short:
        write_u16_le(out, u16(price // 100))
    else:
        write_i64_le(out, price)

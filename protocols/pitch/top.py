"""Encodes the Top feed's messages, in the short form wherever it fits."""

from typing import Final, NamedTuple

from librt.strings import BytesWriter, write_i64_le, write_u16_le, write_u32_le
from mypy_extensions import i64, u8, u16, u32

from protocols.pitch.frames import SPACE, Frames, fits_short, write_size
from protocols.times import SECOND_NS

BROKEN: Final = 0x58  # the trade condition X


class Snapshot(NamedTuple):
    symbol: bytes
    time_ns: int  # of the last event in the series
    bid: int
    bid_size: int
    ask: int
    ask_size: int
    last_price: int
    last_size: int
    volume: int
    status: bytes


def single_side_update(
    frames: Frames, time_ns: i64, symbol: bytes, is_bid: bool, price: i64, size: i64
) -> None:
    is_short = fits_short(price, size)
    out = frames.begin(18, 0xB4, time_ns) if is_short else frames.begin(26, 0xB5, time_ns)
    out.write(symbol)
    out.append(u8(ord("B") if is_bid else ord("S")))
    _write_price_and_size(out, price, size, is_short)
    out.append(0)  # the customer bits, never set on C2


def two_side_update(
    frames: Frames, time_ns: i64, symbol: bytes, bid: i64, bid_size: i64, ask: i64, ask_size: i64
) -> None:
    is_short = fits_short(bid, bid_size) and fits_short(ask, ask_size)
    out = frames.begin(21, 0xB6, time_ns) if is_short else frames.begin(37, 0xB7, time_ns)
    out.write(symbol)
    _write_price_and_size(out, bid, bid_size, is_short)
    _write_price_and_size(out, ask, ask_size, is_short)
    out.append(0)


def top_trade(
    frames: Frames,
    time_ns: i64,
    symbol: bytes,
    size: i64,
    price: i64,
    exec_id: i64,
    volume: i64,
    condition: u8 = SPACE,
) -> None:
    out = frames.begin(37, 0xB8, time_ns)
    out.write(symbol)
    write_u32_le(out, u32(size))
    write_i64_le(out, price)
    write_i64_le(out, exec_id)
    write_size(out, volume)
    out.append(condition)


def market_snapshot(frames: Frames, snapshot: Snapshot) -> None:
    pairs = [
        (snapshot.bid, snapshot.bid_size),
        (snapshot.ask, snapshot.ask_size),
        (snapshot.last_price, snapshot.last_size),
    ]
    is_short = all(fits_short(price, size) for price, size in pairs)
    out = frames.begin_untimed(38, 0xB2) if is_short else frames.begin_untimed(62, 0xB3)
    write_u32_le(out, u32(snapshot.time_ns % SECOND_NS))
    out.write(snapshot.symbol)
    write_u32_le(out, u32(snapshot.time_ns // SECOND_NS))
    for price, size in pairs:
        _write_price_and_size(out, price, size, is_short)
    out.append(SPACE)
    write_size(out, snapshot.volume)
    out.write(snapshot.status + b"1  \0")


def _write_price_and_size(out: BytesWriter, price: i64, size: i64, is_short: bool) -> None:
    if is_short:
        write_u16_le(out, u16(price // 100))
        write_u16_le(out, u16(size))
    else:
        write_i64_le(out, price)
        write_size(out, size)

"""Encodes what OPRA says once a day of a series: its open interest, and its summary."""

from typing import Final, final

from librt.strings import write_i32_be, write_i64_be, write_u32_be
from mypy_extensions import i32, i64, u8, u32

from protocols.opra.blocks import Blocks
from protocols.opra.messages import C2, CENTS, Instrument, denominate, write_header

_MAX_VOLUME: Final = 4_294_967_295


@final
class Summary:
    """Prices are in 1/10,000 of a dollar, and 0 where there is none."""

    def __init__(self) -> None:
        self.volume: i64 = 0
        self.open_interest: i64 = 0
        self.open: i64 = 0
        self.high: i64 = 0
        self.low: i64 = 0
        self.last: i64 = 0
        self.previous_close: i64 = 0
        self.underlying: i64 = 0
        self.bid: i64 = 0
        self.offer: i64 = 0

    def add_sale(self, price: i64, size: i64) -> None:
        if not self.volume:
            self.open = self.high = self.low = price
        self.high = max(self.high, price)
        self.low = min(self.low, price)
        self.last = price
        self.volume += size


def open_interest(blocks: Blocks, time_ns: i64, instrument: Instrument, contracts: i64) -> None:
    out = blocks.begin(30, time_ns)
    write_header(out, C2, ord("d"), ord(" "), ord(" "))
    out.write(instrument.long_form)
    write_u32_be(out, u32(contracts))


def end_of_day_summary(blocks: Blocks, time_ns: i64, instrument: Instrument, day: Summary) -> None:
    out = blocks.begin(72, time_ns)
    write_header(out, C2, ord("f"), ord(" "), ord(" "))
    out.write(instrument.long_form)
    write_u32_be(out, u32(min(day.volume, _MAX_VOLUME)))
    write_u32_be(out, u32(day.open_interest))
    out.append(u8(CENTS))
    net_change: i64 = day.last - day.previous_close if day.last and day.previous_close else 0
    for price in (day.open, day.high, day.low, day.last, net_change):
        write_i32_be(out, i32(price // 100))
    code, unit = denominate(day.underlying, 0)
    out.append(u8(code))
    write_i64_be(out, day.underlying // unit)
    write_u32_be(out, u32(day.bid // 100))
    write_u32_be(out, u32(day.offer // 100))

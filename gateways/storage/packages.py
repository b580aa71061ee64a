"""The day's complex packages, each with the place of its legs among the trades."""

import struct
from typing import Final, NamedTuple, final

from librt.strings import write_i64_le
from mypy_extensions import i64

from exchange.complex.events import PackageTraded
from exchange.complex.packages import number_of
from exchange.events import Event, TradeChanged
from exchange.listings.strategies import Strategy
from gateways.storage.history import Stream
from gateways.storage.sales import SaleLog
from gateways.storage.trades import Trade, TradeLog

_RECORD: Final = struct.Struct("<qqqqqqqq")
_RECORD_LENGTH: Final[i64] = _RECORD.size
_NUMBER: Final = 5  # places in a record
_FIRST_LEG: Final = 6


class Package(NamedTuple):
    exec_id: int
    time_ns: int
    strategy: int  # its index
    price: int
    size: int
    number: int  # its execution ID, less an auction's mark
    first_leg: int  # the number of a trade; the others follow it
    contracts: int  # in all its legs


@final
class PackageLog(SaleLog):
    def __init__(self, stream: Stream, trades: TradeLog) -> None:
        super().__init__(stream)
        self._trades = trades

    def deliver(self, event: Event) -> None:
        if isinstance(event, PackageTraded):
            out, strategy = self.stream.add(_RECORD_LENGTH), event.series
            assert isinstance(strategy, Strategy)
            contracts: i64 = 0
            for leg in strategy.legs:
                contracts += abs(leg.ratio)
            write_i64_le(out, event.exec_id)
            write_i64_le(out, event.time_ns)
            write_i64_le(out, strategy.index)
            write_i64_le(out, event.price)
            write_i64_le(out, event.size)
            write_i64_le(out, number_of(event.exec_id))
            write_i64_le(out, self._trades.next_number())
            write_i64_le(out, contracts * event.size)
        elif isinstance(event, TradeChanged):
            self.changes[event.now.exec_id] = event.now

    def keep(self, package: Package) -> None:
        """One that the journal's steps tell of."""
        self.stream.add(_RECORD_LENGTH).write(_RECORD.pack(*package))

    def start_day(self, time_ns: i64) -> None:
        self.stream.renumber(0)
        self.changes.clear()

    def find(self, exec_id: int) -> Package | None:
        package = self._at(self.first_reaching(_NUMBER, number_of(exec_id)))
        return package if package is not None and package.exec_id == exec_id else None

    def holding(self, trade: Trade) -> Package | None:
        package = self._at(self.first_reaching(_FIRST_LEG, number_of(trade.exec_id) + 1) - 1)
        return package if package is not None and trade in self.legs_of(package) else None

    def legs_of(self, package: Package) -> list[Trade]:
        legs: list[Trade] = []
        contracts = 0
        for trade in self._trades.each_from(package.first_leg):
            if contracts == package.contracts:
                break
            legs.append(trade)
            contracts += trade.size
        return legs

    def _at(self, number: i64) -> Package | None:
        if not 1 <= number <= self.count():
            return None
        return Package._make(_RECORD.unpack(self.stream.read(number)[0]))

"""Every trade, in order. A trade's execution ID gives its number in the stream."""

import struct
from collections.abc import Iterator
from typing import Final, NamedTuple, final

from librt.strings import BytesWriter, write_i64_le
from mypy_extensions import i64

from exchange.events import Event, TradeChanged, Traded
from exchange.market.sales import Sale
from gateways.storage.history import Stream
from gateways.storage.journal import TRADE_CHANGED, TRADED, Journal
from gateways.storage.sales import SaleLog
from protocols.text import write_padded

_RECORD: Final = struct.Struct("<qqqqqqq4s4s")
_RECORD_LENGTH: Final[i64] = _RECORD.size
_CHANGE: Final = struct.Struct("<qqq")


class Trade(NamedTuple):
    exec_id: int
    time_ns: int
    series: int  # index in the catalog
    price: int
    size: int
    buy_order_id: int
    sell_order_id: int
    buyer: bytes
    seller: bytes


@final
class TradeLog(SaleLog):
    def __init__(self, stream: Stream, journal: Journal) -> None:
        super().__init__(stream)
        self._journal = journal
        self._out = BytesWriter()

    def deliver(self, event: Event) -> None:
        if isinstance(event, Traded):
            out = self._out
            write_i64_le(out, event.exec_id)
            write_i64_le(out, event.time_ns)
            write_i64_le(out, event.series.index)
            write_i64_le(out, event.price)
            write_i64_le(out, event.size)
            write_i64_le(out, event.buy_order_id)
            write_i64_le(out, event.sell_order_id)
            write_padded(out, event.buyer.name, 4)
            write_padded(out, event.seller.name, 4)
        elif isinstance(event, TradeChanged):
            now = self.changes[event.now.exec_id] = event.now
            self._journal.add(TRADE_CHANGED, 0, 0, _CHANGE.pack(now.exec_id, now.price, now.size))

    def flush(self) -> None:
        if len(self._out):
            data = self._out.getvalue()
            self._out.truncate(0)
            self._journal.add(TRADED, 0, 0, data)
            self.keep(data)

    def keep(self, data: bytes) -> None:
        """The trades of a journal entry."""
        start: i64 = 0
        while start < len(data):
            self.stream.add(_RECORD_LENGTH).write(data[start : start + _RECORD_LENGTH])
            start += _RECORD_LENGTH

    def next_number(self) -> i64:
        return self.count() + i64(len(self._out)) // _RECORD_LENGTH + 1

    def each_from(self, number: i64) -> Iterator[Trade]:
        """As they were made."""
        self.flush()
        while number <= self.count():
            records = self.stream.read(number)
            number += len(records)
            for record in records:
                yield read_trades(record)[0]

    def after(self, exec_id: int, limit: int) -> list[Trade]:
        self.flush()
        records: list[bytes] = []
        while len(records) < limit and exec_id + len(records) < self.count():
            records += self.stream.read(exec_id + len(records) + 1)
        return read_trades(b"".join(records[:limit]))


def read_trades(data: bytes) -> list[Trade]:
    return [
        Trade._make([*numbers, buyer.rstrip(b"\0"), seller.rstrip(b"\0")])
        for *numbers, buyer, seller in _RECORD.iter_unpack(data)
    ]


def read_change(data: bytes) -> Sale:
    return Sale._make(_CHANGE.unpack(data))

"""Every trade, in order. A trade's execution ID is its number in the stream."""

import struct
from typing import Final, NamedTuple, final

from librt.strings import write_i64_le
from mypy_extensions import i64

from exchange.events import Event, Traded
from gateways.sequencer import Outlet
from protocols.session import Store
from protocols.text import write_padded

_RECORD: Final = struct.Struct("<qqqqq4s4s")
_RECORD_LENGTH: Final[i64] = _RECORD.size


class Trade(NamedTuple):
    exec_id: int
    time_ns: int
    series: int  # index in the catalog
    price: int
    size: int
    buyer: bytes
    seller: bytes


@final
class TradeLog(Outlet):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store

    def deliver(self, event: Event) -> None:
        if isinstance(event, Traded):
            out = self._store.add(_RECORD_LENGTH)
            write_i64_le(out, event.exec_id)
            write_i64_le(out, event.time_ns)
            write_i64_le(out, event.series.index)
            write_i64_le(out, event.price)
            write_i64_le(out, event.size)
            write_padded(out, event.buyer.name, 4)
            write_padded(out, event.seller.name, 4)

    def count(self) -> i64:
        return self._store.count()

    def after(self, exec_id: int, limit: int) -> list[Trade]:
        records: list[bytes] = []
        while len(records) < limit and exec_id + len(records) < self.count():
            records += self._store.read(exec_id + len(records) + 1)
        return [_trade(record) for record in records[:limit]]


def _trade(record: bytes) -> Trade:
    exec_id, time_ns, series, price, size, buyer, seller = _RECORD.unpack(record)
    return Trade(exec_id, time_ns, series, price, size, buyer.rstrip(b"\0"), seller.rstrip(b"\0"))

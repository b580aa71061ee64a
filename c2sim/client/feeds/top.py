"""Top: the best bid and offer, and the last trade."""

from dataclasses import dataclass, field

from c2sim.client.books import Book, Level, book_of
from c2sim.client.feeds.cboe import CboeReader, level_in, symbol_in
from protocols.layout import Fields
from protocols.pitch.reader import TOP

_BROKEN = "X"
_SALES_KEPT = 16
_SNAPSHOT = 0  # in place of an execution ID


@dataclass
class _Top:
    unit: int = 0
    bid: Level | None = None
    ask: Level | None = None
    volume: int = 0
    # By execution ID, oldest first, so that a break can bring back the one before.
    sales: dict[int, Level | None] = field(default_factory=dict)


class TopReader(CboeReader):
    messages = TOP

    def book(self, series: str) -> Book:
        """With at most one level a side."""
        top = self._top(series)
        return book_of([top.bid], [top.ask])

    def last(self, series: str) -> Level | None:
        return next(filter(None, reversed(self._top(series).sales.values())), None)

    def volume(self, series: str) -> int:
        return self._top(series).volume

    def _top(self, series: str) -> _Top:
        return self._tops.get(self.symbol(series), _Top())

    def _start_afresh(self) -> None:
        super()._start_afresh()
        self._tops: dict[str, _Top] = {}

    def _apply(self, unit: int, name: str, fields: Fields) -> None:
        if name == "unit_clear":
            self._tops = {symbol: top for symbol, top in self._tops.items() if top.unit != unit}
        if "symbol" not in fields:
            return
        top = self._tops.setdefault(symbol_in(fields), _Top(unit))
        top.volume = fields.get("total_volume", top.volume)
        if "bid_price" in fields:
            top.bid = level_in(name, fields, "bid_price", "bid_quantity")
            top.ask = level_in(name, fields, "ask_price", "ask_quantity")
        if "last_trade_price" in fields:
            top.sales = {_SNAPSHOT: level_in(name, fields, "last_trade_price", "last_trade_size")}
        elif name == "top_trade":
            _note_trade(top, name, fields)
        elif fields.get("side") == "B":
            top.bid = level_in(name, fields, "price", "quantity")
        elif fields.get("side") == "S":
            top.ask = level_in(name, fields, "price", "quantity")


def _note_trade(top: _Top, name: str, fields: Fields) -> None:
    """A correction is a break, and then the same ID again. It keeps its place in time."""
    exec_id, sale = fields["execution_id"], level_in(name, fields, "price", "quantity")
    is_broken = fields["trade_condition"] == _BROKEN
    if is_broken and exec_id not in top.sales:  # it was before the snapshot, or long ago
        if top.sales.get(_SNAPSHOT) == sale:
            del top.sales[_SNAPSHOT]
        top.sales = {exec_id: None} | top.sales
    elif exec_id not in top.sales and len(top.sales) >= _SALES_KEPT:
        del top.sales[next(iter(top.sales))]
    top.sales[exec_id] = None if is_broken else sale

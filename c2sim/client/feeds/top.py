"""Top: the best bid and offer, and the last trade."""

from dataclasses import dataclass, field

from c2sim.client.books import Book, Level, book_of
from c2sim.client.feeds.cboe import CboeReader, level_in, symbol_in
from protocols.layout import Fields
from protocols.pitch.reader import TOP

_BROKEN = "X"
_SALES_KEPT = 16


@dataclass
class _Top:
    unit: int = 0
    bid: Level | None = None
    ask: Level | None = None
    volume: int = 0
    # With their execution IDs, so that a break can bring back the one before.
    sales: list[tuple[int, Level | None]] = field(default_factory=list)


class TopReader(CboeReader):
    messages = TOP

    def book(self, series: str) -> Book:
        """With at most one level a side."""
        top = self._top(series)
        return book_of([top.bid], [top.ask])

    def last(self, series: str) -> Level | None:
        sales = self._top(series).sales
        return sales[-1][1] if sales else None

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
            top.sales.append((0, level_in(name, fields, "last_trade_price", "last_trade_size")))
        elif name == "top_trade":
            _note_trade(top, name, fields)
        elif fields.get("side") == "B":
            top.bid = level_in(name, fields, "price", "quantity")
        elif fields.get("side") == "S":
            top.ask = level_in(name, fields, "price", "quantity")


def _note_trade(top: _Top, name: str, fields: Fields) -> None:
    sale = fields["execution_id"], level_in(name, fields, "price", "quantity")
    if fields["trade_condition"] != _BROKEN:
        top.sales = [*top.sales[1 - _SALES_KEPT :], sale]
    elif sale in top.sales:
        top.sales.remove(sale)

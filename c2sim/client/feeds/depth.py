"""PITCH and Complex PITCH: every displayed order."""

from collections.abc import Callable
from typing import NamedTuple

from c2sim.client.books import Book, Level, book_of
from c2sim.client.feeds.cboe import CboeReader, price_in, symbol_in
from c2sim.client.udp_feed import UdpFeed
from protocols.layout import Fields
from protocols.pitch.reader import COMPLEX_DEPTH, DEPTH


class _Shown(NamedTuple):
    unit: int
    is_bid: bool
    level: Level


class DepthReader(CboeReader):
    def __init__(
        self,
        address: str | UdpFeed,
        *,
        is_complex: bool = False,
        timeout: float | None = 10.0,
        on_message: Callable[[str, Fields], None] | None = None,
    ) -> None:
        self.messages = COMPLEX_DEPTH if is_complex else DEPTH
        super().__init__(address, timeout=timeout, on_message=on_message)

    def book(self, series: str) -> Book:
        """Of an OSI symbol, a feed symbol or a strategy's symbol."""
        orders = self._books.get(self.symbol(series), {}).values()
        bids = [each.level for each in orders if each.is_bid]
        return book_of(bids, [each.level for each in orders if not each.is_bid])

    def _start_afresh(self) -> None:
        super()._start_afresh()
        self._books: dict[str, dict[int, _Shown]] = {}
        self._book_of: dict[int, dict[int, _Shown]] = {}  # by order ID

    def _apply(self, unit: int, name: str, fields: Fields) -> None:
        order_id = fields.get("order_id", 0)
        if name.startswith("add_order"):
            book = self._book_of[order_id] = self._books.setdefault(symbol_in(fields), {})
            level = Level(price_in(name, fields), fields["quantity"])
            book[order_id] = _Shown(unit, fields["side"] == "B", level)
        elif name == "unit_clear":
            self._clear(unit)
        elif order_id in self._book_of and not name.startswith("trade"):
            book = self._book_of[order_id]
            level = _changed(book[order_id].level, name, fields)
            book[order_id] = book[order_id]._replace(level=level)
            if level.size <= 0:
                del book[order_id], self._book_of[order_id]

    def _clear(self, unit: int) -> None:
        """Book by book, since an ID may be in two just after a reset."""
        for book in self._books.values():
            for order_id in [key for key, each in book.items() if each.unit == unit]:
                del book[order_id]
        self._book_of = {key: book for key, book in self._book_of.items() if key in book}


def _changed(level: Level, name: str, fields: Fields) -> Level:
    if name.startswith("modify_order"):
        return Level(price_in(name, fields), fields["quantity"])
    if "remaining_quantity" in fields:
        return level._replace(size=fields["remaining_quantity"])
    cut = fields.get("executed_quantity") or fields.get("canceled_quantity") or level.size
    return level._replace(size=level.size - cut)

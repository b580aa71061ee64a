"""One series' book, with what the market knows about it."""

from typing import Final

from mypy_extensions import i64

from exchange.allocation.allocator import Allocator
from exchange.book.contingent import Contingent
from exchange.book.side import Side
from exchange.events import TopChanged
from exchange.listings.series import Series
from exchange.orders import Order

# States of a series.
CLOSED: Final = "closed"
QUEUING: Final = "queuing"
OPEN: Final = "open"
HALTED: Final = "halted"


class Book:
    def __init__(self, series: Series, allocator: Allocator, time_ns: i64) -> None:
        self.series = series
        self.bids = Side(True)
        self.asks = Side(False)
        self.top = TopChanged(time_ns, series, 0, 0, 0, 0)  # as last announced
        self.contingent: Contingent | None = None  # None while it would be empty
        self.is_complex = False
        self.is_watched = False  # the complex market wants to hear of its changes
        self.is_stirred = False  # and has yet to
        self.is_auctioned = False  # a strategy that holds it has an auction running
        self.is_open = False
        self.takes_orders = False
        self.state = CLOSED
        self.allocator = allocator
        self.queue: dict[int, Order] = {}  # for the opening, by order ID
        self.routed: dict[int, Order] = {}  # those that are away
        self.volume: i64 = 0  # today's trades here
        self.last_price: i64 = 0
        self.last_size: i64 = 0
        self.last_print: i64 = 0  # consolidated, since 09:30
        self.previous_close: i64 = 0
        self.previous_midpoint: i64 = 0  # of the NBBO at the last close, until the next opening

    def side_of(self, order: Order) -> Side:
        return self.bids if order.is_buy else self.asks

    def side_against(self, order: Order) -> Side:
        return self.asks if order.is_buy else self.bids

    def nbb(self) -> i64:
        """Our own bid counts only while it can trade."""
        return self.bids.national_price() if self.is_open else self.bids.away_price

    def nbo(self) -> i64:
        return self.asks.national_price() if self.is_open else self.asks.away_price

    def is_marketable(self, is_buy: bool, price: i64) -> bool:
        """Whether the price reaches the other side of the NBBO."""
        return 0 < self.nbo() <= price if is_buy else self.nbb() >= price

    def is_within_nbbo(self, price: i64) -> bool:
        return self.nbb() <= price and not 0 < self.nbo() < price

    def midpoint(self) -> i64:
        """Of the NBBO; 0 if a side is missing."""
        nbb, nbo = self.nbb(), self.nbo()
        return (nbb + nbo) // 2 if nbb and nbo else 0

    def orders(self) -> list[Order]:
        """The displayed ones, in priority order."""
        return self.bids.orders() + self.asks.orders()

    def every_order(self) -> list[Order]:
        """Displayed, queued, stop and routed orders, oldest first."""
        return in_time_order(self.orders_by_place())

    def orders_by_place(self) -> list[Order]:
        stops = [] if self.contingent is None else self.contingent.stops()
        return [*self.orders(), *self.queue.values(), *stops, *self.routed.values()]

    def contingent_orders(self) -> Contingent:
        contingent = self.contingent or Contingent()
        self.contingent = contingent
        return contingent

    def set_state(self, state: str, takes_orders: bool) -> None:
        self.state = state
        self.is_open = state == OPEN
        self.takes_orders = takes_orders
        if self.is_open:
            self.previous_midpoint = 0
        if self.contingent is not None:
            self.contingent.forget_sales()

    def record_sale(self, price: i64, size: i64) -> None:
        self.count_sale(price, size)
        self.record_print(price)

    def count_sale(self, price: i64, size: i64) -> None:
        self.volume += size
        self.last_price = price
        self.last_size = size

    def record_print(self, price: i64) -> None:
        self.last_print = price
        if self.contingent is not None and self.is_open:
            self.contingent.note_sale(price)

    def clear_sales(self) -> None:
        self.volume = 0
        self.last_price = 0
        self.last_size = 0

    def refresh_top(self, time_ns: i64) -> TopChanged | None:
        """Rule 6.9(d): the new best bid and offer, if they differ from the last announced."""
        bids, asks = self.bids, self.asks
        bid_changed, ask_changed = bids.announce_best(), asks.announce_best()
        if not (bid_changed or ask_changed):
            return None
        top = TopChanged(
            time_ns, self.series, bids.best_price, bids.best_size, asks.best_price, asks.best_size
        )
        top.bid_changed = bid_changed
        top.ask_changed = ask_changed
        self.top = top
        return top


def in_time_order(orders: list[Order]) -> list[Order]:
    return sorted(orders, key=_stamp)


def _stamp(order: Order) -> int:
    return order.stamp

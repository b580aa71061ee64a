"""One series' book, with what the market knows about it."""

from typing import Final, final

from mypy_extensions import i64

from exchange.book.side import Side
from exchange.events import TopChanged
from exchange.listings.series import Series
from exchange.orders import Order

# States of a series.
OPEN: Final = "open"
CLOSED: Final = "closed"


@final
class Book:
    def __init__(self, series: Series, state: str, time_ns: i64) -> None:
        self.series = series
        self.state = state
        self.bids = Side(True)
        self.asks = Side(False)
        self.top = TopChanged(time_ns, series, 0, 0, 0, 0)  # as last announced
        self.volume: i64 = 0
        self.last_price: i64 = 0
        self.last_size: i64 = 0

    def side_of(self, order: Order) -> Side:
        return self.bids if order.is_buy else self.asks

    def side_against(self, order: Order) -> Side:
        return self.asks if order.is_buy else self.bids

    def orders(self) -> list[Order]:
        return self.bids.orders() + self.asks.orders()

    def record_sale(self, price: i64, size: i64) -> None:
        self.volume += size
        self.last_price = price
        self.last_size = size

    def clear_sales(self) -> None:
        self.volume = 0
        self.last_price = 0
        self.last_size = 0

    def refresh_top(self, time_ns: i64) -> TopChanged | None:
        """Rule 6.9(d): the new best bid and offer, if they differ from the last announced."""
        bids, asks, old = self.bids, self.asks, self.top
        bid_changed = bids.best_price != old.bid or bids.best_size != old.bid_size
        ask_changed = asks.best_price != old.ask or asks.best_size != old.ask_size
        if not (bid_changed or ask_changed):
            return None
        top = TopChanged(
            time_ns, self.series, bids.best_price, bids.best_size, asks.best_price, asks.best_size
        )
        top.bid_changed = bid_changed
        top.ask_changed = ask_changed
        self.top = top
        return top

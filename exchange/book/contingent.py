"""A series' orders that wait for the market to move: stops, and price-adjusted orders."""

from typing import final

from mypy_extensions import i64

from exchange.book.ranking import Ranking
from exchange.orders import Order
from exchange.prices import better


@final
class Adjustment:
    def __init__(self, order: Order, target: i64) -> None:
        self.order = order
        self.target = target  # the most aggressive price that it will ever move to


@final
class Contingent:
    def __init__(self) -> None:
        self.adjusted: dict[int, Adjustment] = {}  # by order ID, in order of arrival
        self.seen_bid: i64 = -1  # the protected prices when they were last repriced
        self.seen_ask: i64 = -1
        self.high_sale: i64 = 0  # since the stops were last looked at
        self.low_sale: i64 = 0
        self.held_sale: i64 = 0  # the last one in a limit state
        self.held_stamp: i64 = 0  # it counts for the stops stamped before this
        self._buy_stops = Ranking()
        self._sell_stops = Ranking()

    def is_empty(self) -> bool:
        return not self.adjusted and self._buy_stops.is_empty() and self._sell_stops.is_empty()

    def add_adjusted(self, order: Order, target: i64) -> None:
        self.adjusted[order.order_id] = Adjustment(order, target)
        self.seen_bid = -1

    def add_stop(self, order: Order) -> None:
        (self._buy_stops if order.is_buy else self._sell_stops).add(_key(order), order)

    def remove_stop(self, order: Order) -> None:
        (self._buy_stops if order.is_buy else self._sell_stops).remove(_key(order), order)

    def stops(self) -> list[Order]:
        return self._buy_stops.orders() + self._sell_stops.orders()

    def note_sale(self, price: i64) -> None:
        self.high_sale = max(self.high_sale, price)
        self.low_sale = better(False, self.low_sale, price)

    def hold_last_sale(self, last_print: i64, next_stamp: i64) -> None:
        if self.high_sale:
            self.forget_sales()
            self.held_sale = last_print
            self.held_stamp = next_stamp

    def forget_sales(self) -> None:
        self.high_sale = 0
        self.low_sale = 0
        self.held_sale = 0

    def stops_reached(self, nbb: i64, nbo: i64) -> list[Order]:
        reached = self._reached(max(nbb, self.high_sale), better(False, nbo, self.low_sale))
        if not self.held_sale:
            return reached
        held = self._reached(self.held_sale, self.held_sale)
        return list(dict.fromkeys(reached + [o for o in held if o.stamp < self.held_stamp]))

    def _reached(self, high: i64, low: i64) -> list[Order]:
        reached = self._buy_stops.up_to(high)
        return reached + self._sell_stops.up_to(-low) if low else reached


def _key(order: Order) -> i64:
    stop_price = order.instructions.stop_price
    return stop_price if order.is_buy else -stop_price

"""A series' orders that wait for the market to move: stops, and price-adjusted orders."""

from typing import final

from mypy_extensions import i64

from exchange.book.ranking import Ranking
from exchange.instructions import ADJUST_ONCE
from exchange.orders import Order
from exchange.prices import MAX_PRICE, better


@final
class Adjustment:
    def __init__(self, order: Order, target: i64, arrival: i64) -> None:
        self.order = order
        self.target = target  # the most aggressive price that it will ever move to
        self.arrival = arrival
        self.next_price: i64 = 0  # it moves once this would no longer lock


@final
class Contingent:
    def __init__(self) -> None:
        self.adjusted: dict[int, Adjustment] = {}  # by order ID
        self.high_sale: i64 = 0  # since the stops were last looked at
        self.low_sale: i64 = 0
        self.held_sale: i64 = 0  # the last one in a limit state
        self.held_stamp: i64 = 0  # it counts for the stops stamped before this
        self._buy_stops = Ranking()
        self._sell_stops = Ranking()
        self._adjusted_buys = Ranking()
        self._adjusted_sells = Ranking()

    def is_empty(self) -> bool:
        return not self.adjusted and self._buy_stops.is_empty() and self._sell_stops.is_empty()

    def add_adjusted(self, adjustment: Adjustment) -> None:
        order = adjustment.order
        adjustment.next_price = _next_price(adjustment)
        self.adjusted[order.order_id] = adjustment
        ranking = self._adjusted_buys if order.is_buy else self._adjusted_sells
        ranking.add(_key(order, adjustment.next_price), order)

    def forget_adjusted(self, order: Order) -> None:
        adjustment = self.adjusted.pop(order.order_id, None)
        if adjustment is not None:
            ranking = self._adjusted_buys if order.is_buy else self._adjusted_sells
            ranking.remove(_key(order, adjustment.next_price), order)

    def free_to_move(self, protected_bid: i64, protected_ask: i64) -> list[Adjustment]:
        """In order of arrival. Those that must stay cost nothing."""
        ceiling: i64 = protected_ask - 1 if protected_ask else MAX_PRICE
        free = self._adjusted_buys.up_to(ceiling) + self._adjusted_sells.up_to(-protected_bid - 1)
        return sorted([self.adjusted[order.order_id] for order in free], key=_arrival)

    def add_stop(self, order: Order) -> None:
        (self._buy_stops if order.is_buy else self._sell_stops).add(_stop_key(order), order)

    def remove_stop(self, order: Order) -> None:
        (self._buy_stops if order.is_buy else self._sell_stops).remove(_stop_key(order), order)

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


def _next_price(adjustment: Adjustment) -> i64:
    order = adjustment.order
    if order.instructions.repricing == ADJUST_ONCE:
        return adjustment.target
    ticks = order.series.option_class.ticks
    return ticks.ceiling(order.price + 1) if order.is_buy else ticks.floor(order.price - 1)


def _key(order: Order, price: i64) -> i64:
    """Lowest for the price that a moving market reaches first."""
    return price if order.is_buy else -price


def _stop_key(order: Order) -> i64:
    return _key(order, order.instructions.stop_price)


def _arrival(adjustment: Adjustment) -> int:
    return adjustment.arrival

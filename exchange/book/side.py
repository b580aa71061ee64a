"""The bids or the offers of one series."""

from typing import final

from mypy_extensions import i64

from exchange.book.level import Level
from exchange.orders import Order


@final
class Side:
    def __init__(self, is_buy: bool) -> None:
        self.is_buy = is_buy
        self.levels: list[Level] = []  # best last, where a list changes cheaply

    def best(self) -> Level | None:
        return self.levels[-1] if self.levels else None

    def add(self, order: Order) -> bool:
        """Put the order last at its price. True if that is a new best price."""
        position = self._position(order.price)
        is_best = position == len(self.levels)
        if is_best or self.levels[position].price != order.price:
            self.levels.insert(position, Level(order.price))
        self.levels[position].append(order)
        return is_best

    def remove(self, order: Order) -> None:
        position = self._position(order.price)
        level = self.levels[position]
        level.unlink(order)
        if level.first is None:
            self.levels.pop(position)

    def reduce(self, order: Order, cut: i64) -> None:
        """Take size off an order, which keeps its place while any is left."""
        self.levels[self._position(order.price)].size -= cut
        order.leaves -= cut
        if order.leaves == 0:
            self.remove(order)

    def can_fill(self, order: Order) -> bool:
        """Whether an incoming order would trade whole against this side."""
        available: i64 = 0
        for level in reversed(self.levels):
            if available >= order.leaves or not order.reaches(level.price):
                break
            available += level.size
        return available >= order.leaves

    def orders(self) -> list[Order]:
        """In priority order."""
        return [order for level in reversed(self.levels) for order in level.orders()]

    def _position(self, price: i64) -> i64:
        """The index of the worst level at this price or better."""
        low: i64 = 0
        high: i64 = len(self.levels)
        while low < high:
            middle = (low + high) >> 1
            there = self.levels[middle].price
            if there < price if self.is_buy else there > price:
                low = middle + 1
            else:
                high = middle
        return low

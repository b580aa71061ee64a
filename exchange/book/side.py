"""The bids or the offers of one series.

Cache misses, not instructions, are what a large book costs. So the prices are searched in one
flat array, and the best price and size are kept here rather than read from their level.
"""

from typing import final

from librt.vecs import append, pop, vec
from mypy_extensions import i64, mypyc_attr

from exchange.book.level import Level
from exchange.orders import Order
from exchange.prices import better


@final
@mypyc_attr(acyclic=True)
class Side:
    def __init__(self, is_buy: bool) -> None:
        self.is_buy = is_buy
        self._levels = vec[Level]()  # best last, where an array changes cheaply
        self.best_price: i64 = 0  # 0 while the side is empty
        self.best_size: i64 = 0
        self.away_price: i64 = 0  # this side of the ABBO
        self.protected_price: i64 = 0  # the same, but 0 while the away market is crossed
        self.rerouting: i64 = 0  # how many of its orders have a re-route instruction
        self._prices = vec[i64]()  # of the levels
        self._announced_price: i64 = 0
        self._announced_size: i64 = 0

    def depth(self) -> i64:
        return len(self._levels)

    def level(self, rank: i64) -> Level:
        """The best is 0."""
        return self._levels[len(self._levels) - 1 - rank]

    def levels(self) -> list[Level]:
        """Best first."""
        return list(self._levels)[::-1]

    def national_price(self) -> i64:
        return better(self.is_buy, self.best_price, self.away_price)

    def best_protected_price(self) -> i64:
        """Here or away: the price that an order of the other side may not lock."""
        return better(self.is_buy, self.best_price, self.protected_price)

    def announce_best(self) -> bool:
        """True if the best price or its size has changed since the last call."""
        if self.best_price == self._announced_price and self.best_size == self._announced_size:
            return False
        self._announced_price = self.best_price
        self._announced_size = self.best_size
        return True

    def add(self, order: Order) -> bool:
        """Put the order last at its price. True if that betters the NBBO."""
        position = self._position(order.price)
        is_best = position == len(self._prices)
        if is_best or self._prices[position] != order.price:
            self._insert_level(position, order.price)
        self._levels[position].append(order)
        self.rerouting += i64(order.instructions.reroute != 0)
        if is_best or order.price == self.best_price:
            self._read_best()
        away = self.away_price
        return is_best and better(self.is_buy, order.price, away) != away

    def remove(self, order: Order) -> None:
        position = self._position(order.price)
        level = self._levels[position]
        level.unlink(order)
        self.rerouting -= i64(order.instructions.reroute != 0)
        if level.first is None:
            self._delete_level(position)
        if order.price == self.best_price:
            self._read_best()

    def show(self, order: Order, shown: i64) -> None:
        """Change an order's displayed size. It keeps its place."""
        self._levels[self._position(order.price)].size += shown - order.shown
        order.shown = shown
        self._read_best()

    def orders(self) -> list[Order]:
        """In priority order."""
        return [order for level in self.levels() for order in level.orders()]

    def _read_best(self) -> None:
        self.best_price = self.best_size = 0
        if len(self._levels):
            best = self._levels[-1]
            self.best_price, self.best_size = best.price, best.size

    def _position(self, price: i64) -> i64:
        """The index of the worst level at this price or better."""
        prices = self._prices
        low: i64 = 0
        high: i64 = len(prices)
        while low < high:
            middle = (low + high) >> 1
            if prices[middle] < price if self.is_buy else prices[middle] > price:
                low = middle + 1
            else:
                high = middle
        return low

    def _insert_level(self, position: i64, price: i64) -> None:
        levels = append(self._levels, Level(price))
        prices = append(self._prices, price)
        index = len(prices) - 1
        level = levels[index]
        while index > position:
            levels[index] = levels[index - 1]
            prices[index] = prices[index - 1]
            index -= 1
        levels[position] = level
        prices[position] = price
        self._levels = levels
        self._prices = prices

    def _delete_level(self, position: i64) -> None:
        self._levels = pop(self._levels, position)[0]
        self._prices = pop(self._prices, position)[0]

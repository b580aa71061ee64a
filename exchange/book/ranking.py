"""Orders sorted by a number of the caller's choice, such as a stop price or an expiry."""

from typing import Final, final

from mypy_extensions import i64
from sortedcontainers import SortedDict

from exchange.orders import Order

NO_KEY: Final = (1 << 63) - 1


@final
class Ranking:
    def __init__(self) -> None:
        self.lowest_key: i64 = NO_KEY
        self._orders = SortedDict()  # by key, then by order ID

    def is_empty(self) -> bool:
        return not self._orders

    def add(self, key: i64, order: Order) -> None:
        self._orders[key, order.order_id] = order
        self.lowest_key = min(self.lowest_key, key)

    def remove(self, key: i64, order: Order) -> None:
        """If it is there."""
        self._orders.pop((key, order.order_id), None)
        self.lowest_key = self._orders.peekitem(0)[0][0] if self._orders else NO_KEY

    def up_to(self, key: i64) -> list[Order]:
        if key < self.lowest_key:
            return []
        return [self._orders[each] for each in self._orders.irange(maximum=(key, NO_KEY))]

    def orders(self) -> list[Order]:
        return list(self._orders.values())

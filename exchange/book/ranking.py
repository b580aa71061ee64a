"""Orders sorted by a number of the caller's choice, such as a stop price or an expiry."""

from bisect import bisect_left, insort
from typing import Any, final

from exchange.orders import Order


@final
class Ranking:
    def __init__(self) -> None:
        self._entries: list[Any] = []  # negated, so that the lowest key leaves from the end

    def is_empty(self) -> bool:
        return not self._entries

    def add(self, key: int, order: Order) -> None:
        insort(self._entries, (-key, -int(order.order_id), order))

    def remove(self, key: int, order: Order) -> None:
        del self._entries[bisect_left(self._entries, (-key, -int(order.order_id)))]

    def lowest_key(self) -> int:
        return -int(self._entries[-1][0])

    def up_to(self, key: int) -> list[Order]:
        """Lowest key first, then lowest order ID."""
        first = bisect_left(self._entries, (-key,))
        return [entry[2] for entry in self._entries[first:][::-1]]

    def orders(self) -> list[Order]:
        return [entry[2] for entry in self._entries[::-1]]

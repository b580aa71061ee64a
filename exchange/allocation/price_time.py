"""Rule 6.12(a)(2): at one price, the oldest order trades first."""

from typing import final

from mypy_extensions import i64

from exchange.allocation.allocator import Allocator, Share
from exchange.book.level import Level


@final
class PriceTime(Allocator):
    def allocate(self, level: Level, quantity: i64) -> list[Share]:
        shares: list[Share] = []
        order = level.first
        while order is not None and quantity > 0:
            size = min(quantity, order.leaves)
            shares.append(Share(order, size))
            quantity -= size
            order = order.behind
        return shares

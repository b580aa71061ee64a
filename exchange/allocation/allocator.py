"""What every allocation algorithm provides."""

from typing import final

from mypy_extensions import i64, mypyc_attr

from exchange.book.level import Level
from exchange.orders import Order


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Share:
    def __init__(self, order: Order, size: i64) -> None:
        self.order = order
        self.size = size


class Allocator:
    def allocate(self, level: Level, quantity: i64) -> list[Share]:
        """Share out at most the level's size. Shares are positive and in time order."""
        raise NotImplementedError

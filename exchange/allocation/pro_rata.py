"""Rule 6.12(a)(2): at one price, orders share a trade in proportion to their size."""

from typing import Final, final

from mypy_extensions import i64

from exchange.allocation.allocator import Allocator, Share
from exchange.book.level import Level
from exchange.orders import MAX_SIZE

_POSITION_BITS: Final = 32
_UNRANKED: Final = 1 << 60
_SORT_BATCH: Final = 32


@final
class ProRata(Allocator):
    def allocate(self, level: Level, quantity: i64) -> list[Share]:
        """Everyone gets the whole part of its share; the contracts left go one each, by rank."""
        last_rank = _last_rank_served(level, quantity, _left_over(level, quantity))
        shares: list[Share] = []
        order = level.first
        position: i64 = 0
        while order is not None:
            size = quantity * order.leaves // level.size
            if _rank(level, quantity, order.leaves, position) <= last_rank:
                size += 1
            if size:
                shares.append(Share(order, size))
            order = order.behind
            position += 1
        return shares


def _left_over(level: Level, quantity: i64) -> i64:
    left = quantity
    order = level.first
    while order is not None:
        left -= quantity * order.leaves // level.size
        order = order.behind
    return left


def _last_rank_served(level: Level, quantity: i64, left: i64) -> i64:
    """Only the best ranks so far are kept, so that a deep level is never sorted whole."""
    if left == 0:
        return -1
    best: list[int] = []
    bar: i64 = _UNRANKED
    order = level.first
    position: i64 = 0
    while order is not None:
        rank = _rank(level, quantity, order.leaves, position)
        if rank < bar:
            best.append(rank)
            if len(best) == 2 * left + _SORT_BATCH:
                best = sorted(best)[:left]
                bar = best[-1]
        order = order.behind
        position += 1
    best.sort()
    return best[left - 1]


def _rank(level: Level, quantity: i64, size: i64, position: i64) -> i64:
    """Fractions of a half or more come first, then larger orders, then older ones."""
    fraction = quantity * size % level.size
    if fraction == 0:
        return _UNRANKED
    by_size = MAX_SIZE - size
    if 2 * fraction < level.size:
        by_size += MAX_SIZE
    return by_size << _POSITION_BITS | position

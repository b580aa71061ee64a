"""Rule 6.12(a)(2): at one price, orders share a trade in proportion to their size."""

from typing import Final, final

from mypy_extensions import i64

from exchange.allocation.allocator import Allocator, Share
from exchange.book.level import Level
from exchange.orders import MAX_SIZE

_POSITION_BITS: Final = 32
_POSITION_MASK: Final = (1 << _POSITION_BITS) - 1


@final
class ProRata(Allocator):
    def allocate(self, level: Level, quantity: i64) -> list[Share]:
        """Everyone gets the whole part of its share; the contracts left go one each, by rank."""
        shares: list[Share] = []
        ranks: list[int] = []
        left = quantity
        order = level.first
        while order is not None:
            weighted = quantity * order.leaves
            fraction = weighted % level.size
            if fraction:
                ranks.append(_rank(2 * fraction >= level.size, order.leaves, len(shares)))
            share = Share(order, weighted // level.size)
            shares.append(share)
            left -= share.size
            order = order.behind
        ranks.sort()
        for place in range(left):
            shares[ranks[place] & _POSITION_MASK].size += 1
        return [share for share in shares if share.size > 0]


def _rank(is_half_or_more: bool, size: i64, position: i64) -> i64:
    """Sorts fractions of a half or more first, then larger orders, then older ones."""
    by_size = MAX_SIZE - size if is_half_or_more else 2 * MAX_SIZE - size
    return by_size << _POSITION_BITS | position

"""Rule 6.12(a)(2): at one price, orders share a trade in proportion to their size."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from exchange.allocation.allocator import Allocator
from exchange.orders import MAX_SIZE

_POSITION_BITS: Final = 32
_POSITION_MASK: Final = (1 << _POSITION_BITS) - 1
_UNRANKED: Final = 1 << 60
_SORT_BATCH: Final = 32


@final
class ProRata(Allocator):
    def __init__(self) -> None:
        super().__init__(takes_turns=False)

    def allocate(self, sizes: vec[i64], quantity: i64) -> vec[i64]:
        """Everyone gets the whole part of its share; the contracts left go one each, by rank."""
        total: i64 = 0
        for size in sizes:
            total += size
        if quantity >= total:
            return sizes
        shares = vec[i64](capacity=len(sizes))
        left = quantity
        for size in sizes:
            shares = append(shares, quantity * size // total)
            left -= shares[-1]
        if left:
            for rank in _best_ranks(sizes, total, quantity, left):
                shares[rank & _POSITION_MASK] += 1
        return shares


def _best_ranks(sizes: vec[i64], total: i64, quantity: i64, count: i64) -> list[int]:
    """Only the best so far are kept, so that a deep level is never sorted whole."""
    best: list[int] = []
    bar: i64 = _UNRANKED
    for position in range(i64(len(sizes))):
        rank = _rank(total, quantity, sizes[position], position)
        if rank < bar:
            best.append(rank)
            if len(best) == 2 * count + _SORT_BATCH:
                best = sorted(best)[:count]
                bar = best[-1]
    best.sort()
    return best[:count]


def _rank(total: i64, quantity: i64, size: i64, position: i64) -> i64:
    """Fractions of a half or more come first, then larger orders, then older ones."""
    fraction = quantity * size % total
    if fraction == 0:
        return _UNRANKED
    by_size = MAX_SIZE - size
    if 2 * fraction < total:
        by_size += MAX_SIZE
    return by_size << _POSITION_BITS | position

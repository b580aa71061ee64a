"""A book's displayed size by price, from a feed or from the control API."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple


class Level(NamedTuple):
    price: Decimal
    size: int


class Book(NamedTuple):
    """Best first."""

    bids: list[Level]
    asks: list[Level]


def book_of(bids: Iterable[Level | None], asks: Iterable[Level | None]) -> Book:
    return Book(_summed(bids)[::-1], _summed(asks))


def _summed(levels: Iterable[Level | None]) -> list[Level]:
    sizes: Counter[Decimal] = Counter()
    for level in filter(None, levels):
        sizes[level.price] += level.size
    return sorted(Level(price, size) for price, size in sizes.items() if size)

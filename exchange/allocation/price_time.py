"""Rule 6.12(a)(2): at one price, the oldest order trades first."""

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from exchange.allocation.allocator import Allocator


@final
class PriceTime(Allocator):
    def __init__(self) -> None:
        super().__init__(takes_turns=True)

    def allocate(self, sizes: vec[i64], quantity: i64) -> vec[i64]:
        shares = vec[i64]()
        for size in sizes:
            share = min(quantity, size)
            shares = append(shares, share)
            quantity -= share
        return shares

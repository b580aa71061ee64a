"""The generator's own copy of its resting orders, so that it never names one that has filled."""

from typing import final

from mypy_extensions import i64

from c2sim.bench.generator.requests import Request


@final
class Resting:
    def __init__(self, request: Request, side: i64, ticks: i64) -> None:
        self.request = request  # the latest, whose ClOrdID it has
        self.side = side  # twice its series' index, and 1 more for an offer
        self.ticks = ticks  # from the middle
        self.leaves = request.size
        self.place: i64 = 0  # among the live orders


@final
class Books:
    def __init__(self) -> None:
        self.live: list[Resting] = []
        self._sides: dict[int, list[Resting]] = {}  # each in time priority

    def add(self, order: Resting) -> None:
        order.place = len(self.live)
        self.live.append(order)
        self._sides.setdefault(order.side, []).append(order)

    def remove(self, order: Resting) -> None:
        last = self.live.pop()
        if last is not order:
            last.place = order.place
            self.live[order.place] = last
        self._sides[order.side].remove(order)

    def take(self, side: i64, wanted: i64) -> i64:
        """Trades against the best prices, and returns how much was there."""
        orders, left = self._sides[side], wanted
        while left and orders:
            best = min([order.ticks for order in orders])
            level = [order for order in orders if order.ticks == best]
            shares = share_out([order.leaves for order in level], left)
            for order, share in zip(level, shares):  # noqa: B905 - mypyc inlines only a plain zip
                order.leaves -= share
                left -= share
                if not order.leaves:
                    self.remove(order)
        return wanted - left


def share_out(sizes: list[int], quantity: int) -> list[int]:
    """Rule 6.12(a)(2). Odd contracts go to fractions of a half or more, then by size and age."""
    total = sum(sizes)
    if quantity >= total:
        return sizes
    shares = [quantity * size // total for size in sizes]
    ranked = sorted(
        [
            (2 * (quantity * size % total) < total, -size, age)
            for age, size in enumerate(sizes)
            if quantity * size % total
        ]
    )
    for _, _, age in ranked[: quantity - sum(shares)]:
        shares[age] += 1
    return shares

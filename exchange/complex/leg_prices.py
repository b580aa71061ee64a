"""Finds leg prices that add up to a net price exactly (Rule 6.13(f)(2)).

Each leg moves in cents from its side of the synthetic bid, and together they must move the net
price a given distance. That is a knapsack. Ranges and common divisors prune it to a step or so a
leg, but not for every input. A search that runs long starts again with a table of the distances
that can be made, which leaves it no dead ends; if that table would be too large, it gives up.
"""

from collections.abc import Iterator
from math import gcd
from typing import Final, NamedTuple, final

from exchange.prices import CENT

MAX_STEPS: Final = 20_000
MAX_TABLE: Final = 4_000_000  # the SBBO's width in cents, at a bit each


class LegMarket(NamedTuple):
    ratio: int
    bid: int
    ask: int


def find_leg_prices(markets: list[LegMarket], net: int) -> list[int] | None:
    """Each lies about as far across its market as the net price does across the synthetic one.

    If any prices would put a leg strictly inside its market, these do.
    """
    if markets[0].ratio < 0:  # a strategy and its mirror get the same prices
        markets, net = [LegMarket(-each.ratio, each.bid, each.ask) for each in markets], -net
    prices = _search(markets, net)
    if prices is None or any(m.bid < p < m.ask for m, p in zip(markets, prices, strict=True)):
        return prices
    for place, market in enumerate(markets):
        inner = LegMarket(market.ratio, market.bid + CENT, market.ask - CENT)
        improved = _search([*markets[:place], inner, *markets[place + 1 :]], net)
        if improved is not None:
            return improved
    return prices


def _search(markets: list[LegMarket], net: int) -> list[int] | None:
    widths = [(each.ask - each.bid) // CENT for each in markets]
    if min(widths) < 0:
        return None
    prices = [each.bid if each.ratio > 0 else each.ask for each in markets]
    lowest = sum([each.ratio * price for each, price in zip(markets, prices, strict=True)])
    # The widest go last, where they can make up for whatever the others leave.
    places = [
        place for width, place in sorted(zip(widths, range(len(widths)), strict=True)) if width
    ]
    knapsack = _Knapsack([abs(markets[each].ratio) for each in places], [widths[p] for p in places])
    if not knapsack.solve((net - lowest) // CENT):
        return None
    for place, cents in zip(places, knapsack.moves, strict=True):
        prices[place] += cents * CENT if markets[place].ratio > 0 else -cents * CENT
    return prices


@final
class _Knapsack:
    def __init__(self, ratios: list[int], widths: list[int]) -> None:
        self.moves = [0] * len(ratios)
        self._ratios = ratios
        self._widths = widths
        self._spans = [0]  # how far the legs from each one on can move the net price
        self._divisors = [0]  # and in steps of what
        for ratio, width in zip(ratios[::-1], widths[::-1], strict=True):
            self._spans.insert(0, self._spans[0] + ratio * width)
            self._divisors.insert(0, gcd(self._divisors[0], ratio))
        self._dead_ends: set[tuple[int, int]] = set()
        self._steps = 0
        self._table: list[bytes] = []  # the distances that the legs from each one on can make

    def solve(self, distance: int) -> bool:
        if self._fill(0, distance):
            return True
        if self._steps <= MAX_STEPS or self._spans[0] > MAX_TABLE:
            return False
        self._dead_ends.clear()
        self._make_table()
        return self._fill(0, distance)

    def _make_table(self) -> None:
        bits = 1
        for leg in reversed(range(len(self._ratios))):
            moves = 1  # that the bits allow for so far, none included
            while moves <= self._widths[leg]:
                more = min(moves, self._widths[leg] + 1 - moves)
                bits |= bits << more * self._ratios[leg]
                moves += more
            self._table.insert(0, bits.to_bytes(self._spans[leg] // 8 + 1, "little"))

    def _fill(self, leg: int, distance: int) -> bool:
        if leg == len(self._ratios):
            return distance == 0
        if distance % self._divisors[leg] or (leg, distance) in self._dead_ends:
            return False
        if self._table and not self._table[leg][distance // 8] >> distance % 8 & 1:
            return False
        for move in self._possible_moves(leg, distance):
            self._steps += 1
            if self._steps > MAX_STEPS and not self._table:
                return False
            self.moves[leg] = move
            if self._fill(leg + 1, distance - move * self._ratios[leg]):
                return True
        self._dead_ends.add((leg, distance))
        return False

    def _possible_moves(self, leg: int, distance: int) -> Iterator[int]:
        """Those that leave a distance within the later legs' span and steps, fairest first."""
        ratio, width, span = self._ratios[leg], self._widths[leg], self._spans[leg]
        low = max(0, -((self._spans[leg + 1] - distance) // ratio))
        high = min(width, distance // ratio)
        common = self._divisors[leg]
        stride = self._divisors[leg + 1] // common or 1
        residue = distance // common * pow(ratio // common, -1, stride) % stride
        fair = min(max((2 * distance * width + span) // (2 * span), low), high)
        below = fair - (fair - residue) % stride
        above = below + stride
        while below >= low or above <= high:
            if above > high or (below >= low and fair - below <= above - fair):
                yield below
                below -= stride
            else:
                yield above
                above += stride

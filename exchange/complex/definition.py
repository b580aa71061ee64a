"""From the legs that a user sends to the strategy that they make (Rule 6.13(a))."""

from math import gcd
from typing import NamedTuple

from exchange import refusals
from exchange.complex.rules import MAX_RATIO
from exchange.listings.series import Series
from exchange.listings.strategies import Leg, Strategies, Strategy, in_leg_order
from exchange.refusals import Refusal


class Definition(NamedTuple):
    strategy: Strategy  # not yet listed, if it is new
    places: list[int]  # of each of its legs, among those sent
    is_mirrored: bool
    scale: int  # what the ratios were divided by

    def is_as_sent(self) -> bool:
        return self.places == sorted(self.places) and not self.is_mirrored and self.scale == 1


def check_leg_count(count: int, most: int) -> Refusal | None:
    if 2 <= count <= most:
        return None
    return _bad(f"A strategy has 2 to {most} legs, not {count}")


def check_legs(legs: list[Leg]) -> Refusal | None:
    """Of two or more."""
    first, seen = legs[0].series, set[int]()
    for number, leg in enumerate(legs, start=1):
        series = leg.series
        if series.index in seen:
            return _bad(f"Leg {number} repeats {series.name}")
        if series.option_class is not first.option_class:
            names = f"{first.option_class.symbol} and {series.option_class.symbol}"
            return _bad(f"Legs are of two classes, {names}")
        if _unit_of_trading(series) != _unit_of_trading(first):
            return _bad("Legs are of two units of trading")
        if not 0 < abs(int(leg.ratio)) <= MAX_RATIO:
            return _bad(f"Leg {number}'s ratio must be 1 to {MAX_RATIO:,}")
        seen.add(series.index)
    sizes = [abs(int(leg.ratio)) for leg in legs]
    if max(sizes) > 3 * min(sizes):
        return _bad(f"Ratio {min(sizes)}:{max(sizes)} is beyond 1:3")
    return check_leg_count(len(legs), first.option_class.complex_rules.max_legs)


def define(legs: list[Leg], strategies: Strategies) -> Definition:
    """Of legs that have passed the checks. A new strategy keeps the sides that were sent."""
    scale, ordered = gcd(*[int(leg.ratio) for leg in legs]), in_leg_order(legs)
    reduced = [Leg(leg.series, int(leg.ratio) // scale) for leg in ordered]
    strategy = strategies.find(reduced) or Strategy(strategies.next_index, reduced)
    is_mirrored = strategy.legs[0].ratio != reduced[0].ratio
    return Definition(strategy, [legs.index(leg) for leg in ordered], is_mirrored, scale)


def _unit_of_trading(series: Series) -> tuple[int, str]:
    """Each adjusted root delivers something else."""
    return series.multiplier, series.osi.root if series.is_adjusted else ""


def _bad(text: str) -> Refusal:
    return Refusal(refusals.BAD_STRATEGY, text)

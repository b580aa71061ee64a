"""Complex strategies, and the list of today's (Rule 6.13(a))."""

from datetime import date
from typing import Final, final

from mypy_extensions import i64

from exchange.listings.series import Series, index_of

# The index of symbol 0C0001. Strategies count on from it, far beyond any series.
FIRST_STRATEGY: Final = 12 * 62**4

Key = tuple[tuple[int, int], ...]


@final
class Leg:
    def __init__(self, series: Series, ratio: i64) -> None:
        self.series = series
        self.ratio = ratio  # above 0 if the strategy's buyer buys it


@final
class Strategy(Series):
    """It stands where a series does in orders, books and events, and expires with its first leg."""

    def __init__(self, index: i64, legs: list[Leg]) -> None:
        first = min([leg.series for leg in legs], key=_last_day)
        super().__init__(index, first.option_class, first.osi)
        self.is_complex = True
        self.is_listed = False
        self.is_adjusted = first.is_adjusted
        self.expires = first.expires
        self.multiplier = first.multiplier
        self.legs = legs
        self.largest_ratio: i64 = max([abs(int(leg.ratio)) for leg in legs])
        self.name = ", ".join([_describe(leg) for leg in legs])


@final
class Strategies:
    def __init__(self) -> None:
        self.by_index: dict[int, Strategy] = {}
        self.next_index: i64 = FIRST_STRATEGY  # no symbol is used twice
        self.created: dict[bytes, int] = {}  # today, by EFID
        self._by_key: dict[Key, Strategy] = {}

    def by_symbol(self, symbol: bytes) -> Strategy | None:
        return self.by_index.get(index_of(symbol))

    def find(self, legs: list[Leg]) -> Strategy | None:
        """From legs in order and in lowest terms, or from their mirror."""
        return self._by_key.get(_key(legs))

    def add(self, strategy: Strategy) -> None:
        strategy.is_listed = True
        self.by_index[strategy.index] = self._by_key[_key(strategy.legs)] = strategy
        self.next_index = max(self.next_index, strategy.index + 1)

    def remove(self, strategy: Strategy) -> None:
        strategy.is_listed = False
        del self.by_index[strategy.index]
        del self._by_key[_key(strategy.legs)]


def in_leg_order(legs: list[Leg]) -> list[Leg]:
    """Calls first, then by expiry, then by strike."""
    return sorted(legs, key=_place)


def _place(leg: Leg) -> tuple[bool, int, int, str]:
    osi = leg.series.osi
    return not osi.is_call, leg.series.yyyymmdd, osi.strike, osi.root


def _key(legs: list[Leg]) -> Key:
    sign = 1 if legs[0].ratio > 0 else -1
    return tuple([(int(leg.series.index), sign * int(leg.ratio)) for leg in legs])


def _last_day(series: Series) -> date:
    return series.osi.expiry if series.expires else date.max


def _describe(leg: Leg) -> str:
    return f"{'buy' if leg.ratio > 0 else 'sell'} {abs(int(leg.ratio))} {leg.series.name}"

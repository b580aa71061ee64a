"""Minimum increments (Rule 6.4)."""

from typing import Final, final

from mypy_extensions import i64

from exchange.prices import CENT, DOLLAR

_BREAK: Final = 3 * DOLLAR


@final
class Ticks:
    def __init__(self, below_three: i64, from_three: i64) -> None:
        self.below_three = below_three
        self.from_three = from_three

    def at(self, price: i64) -> i64:
        return self.below_three if price < _BREAK else self.from_three

    def floor(self, price: i64) -> i64:
        return price - price % self.at(price)

    def ceiling(self, price: i64) -> i64:
        tick = self.at(price)
        return (price + tick - 1) // tick * tick


TICKS: Final = {
    "standard": Ticks(5 * CENT, 10 * CENT),
    "penny": Ticks(CENT, 5 * CENT),
    "all-penny": Ticks(CENT, CENT),
}

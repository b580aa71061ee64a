"""Amounts that depend on a price's band."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Final, final

from mypy_extensions import i64

from exchange.prices import CENT, DOLLAR, MAX_PRICE, parse_price

# Below $2; up to $5, $10, $20, $50 and $100; and above.
_TOPS: Final = [2 * DOLLAR - 1, *[dollars * DOLLAR for dollars in (5, 10, 20, 50, 100)]]
_PERCENTAGE: Final = re.compile(r"[0-9]{1,3}(\.[0-9]{1,2})?%")


@final
class Bands:
    def __init__(self, amounts: list[str]) -> None:
        """Each is dollars, or a percentage of the price such as "4%"."""
        if len(amounts) != len(_TOPS) + 1:
            raise ValueError(f"expected {len(_TOPS) + 1} amounts, one for each price band")
        self._amounts = [_parse(text) for text in amounts]

    def at(self, price: i64) -> i64:
        band = 0
        while band < len(_TOPS) and price > _TOPS[band]:
            band += 1
        dollars, basis_points = self._amounts[band]
        return dollars + price * basis_points // 10_000

    def is_ever_below(self, other: Bands) -> bool:
        ends = [CENT, *_TOPS, *[top + 1 for top in _TOPS], MAX_PRICE]
        return any(self.at(price) < other.at(price) for price in ends)


def _parse(text: str) -> tuple[int, int]:
    if _PERCENTAGE.fullmatch(text):
        return 0, int(Decimal(text[:-1]) * 100)
    return parse_price(text), 0

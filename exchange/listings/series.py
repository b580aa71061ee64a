"""Classes and their series (Rule 1.1)."""

from typing import Final, final

from mypy_extensions import i64

from exchange.listings.osi import Osi, format_osi
from exchange.listings.ticks import Ticks

_SYMBOL_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
_SYMBOL_LENGTH: Final = 6


@final
class OptionClass:
    """All series with one underlying and one unit of trading."""

    def __init__(self, symbol: str, ticks: Ticks, allocation: str, unit: i64 = 1) -> None:
        self.symbol = symbol
        self.ticks = ticks
        self.allocation = allocation
        self.unit = unit  # the matching unit


@final
class Series:
    def __init__(self, index: i64, option_class: OptionClass, osi: Osi) -> None:
        self.index = index
        self.option_class = option_class
        self.osi = osi
        self.yyyymmdd = osi.expiry.year * 10_000 + osi.expiry.month * 100 + osi.expiry.day
        self.name = format_osi(osi)
        self.symbol = _feed_symbol(index + 1)


def _feed_symbol(number: int) -> bytes:
    digits = ""
    for _ in range(_SYMBOL_LENGTH):
        number, digit = divmod(number, len(_SYMBOL_DIGITS))
        digits = _SYMBOL_DIGITS[digit] + digits
    return digits.encode()

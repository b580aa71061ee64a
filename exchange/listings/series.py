"""Classes and their series (Rule 1.1)."""

from typing import Final, final

from mypy_extensions import i64

from exchange.listings.osi import Osi, format_osi
from exchange.listings.ticks import Ticks

_SYMBOL_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
_SYMBOL_BASE: Final = 62
_SYMBOL_LENGTH: Final = 6
_NO_DIGIT: Final = 255
_DIGIT_VALUES: Final = bytes([_SYMBOL_DIGITS.find(chr(byte)) & _NO_DIGIT for byte in range(256)])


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


def index_of(symbol: bytes) -> i64:
    """The index that a feed symbol spells, or a negative number."""
    if len(symbol) != _SYMBOL_LENGTH:
        return -1
    number: i64 = 0
    for position in range(i64(_SYMBOL_LENGTH)):
        digit: i64 = _DIGIT_VALUES[symbol[position]]
        if digit == _NO_DIGIT:
            return -1
        number = number * _SYMBOL_BASE + digit
    return number - 1


def _feed_symbol(number: int) -> bytes:
    digits = ""
    for _ in range(_SYMBOL_LENGTH):
        number, digit = divmod(number, _SYMBOL_BASE)
        digits = _SYMBOL_DIGITS[digit] + digits
    return digits.encode()

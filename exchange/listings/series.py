"""Classes and their series (Rule 1.1)."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from exchange.complex.rules import ClassRules
from exchange.listings.osi import Osi, format_osi
from exchange.listings.ticks import Ticks
from exchange.protections.parameters import STANDARD

# Halts. When two apply, the greater does.
NO_HALT: Final = 0
REGULATORY_HALT: Final = 1
OTHER_HALT: Final = 2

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
        self.multiplier: i64 = 100
        self.is_index = False
        self.closes_late = False
        self.switched_off: i64 = 0  # bits; see `switches`
        self.standing_protections = STANDARD
        self.protections = STANDARD  # today's, with the desk's relief
        self.complex_rules = ClassRules()
        self.series: list[Series] = []  # those now listed
        self.underlying_price: i64 = 0
        self.is_limit_state = False  # the underlying is in a limit up-limit down state
        self.halt: i64 = NO_HALT
        self.is_due_to_open = False  # today's trigger has come
        self.is_reopening = False  # it was open when it was halted today
        self.is_held = False  # the trade desk delays its opening


class Series:
    def __init__(self, index: i64, option_class: OptionClass, osi: Osi) -> None:
        self.index = index
        self.option_class = option_class
        self.unit = option_class.unit
        self.symbol = _feed_symbol(index + 1)
        self.is_complex = False
        self.is_listed = True
        self.is_adjusted = osi.root != option_class.symbol and osi.root[-1].isdigit()
        self.expires = True
        self.multiplier = option_class.multiplier
        self.open_interest: i64 = 0  # the clearing house's figure, as the operator gives it
        self.osi = osi
        self.put_strike: i64 = 0 if osi.is_call else osi.strike
        self.yyyymmdd = _yyyymmdd(osi)
        self.name = format_osi(osi)

    def set_terms(self, osi: Osi) -> None:
        self.osi = osi
        self.put_strike = 0 if osi.is_call else osi.strike
        self.yyyymmdd = _yyyymmdd(osi)
        self.name = format_osi(osi)


def _yyyymmdd(osi: Osi) -> int:
    return osi.expiry.year * 10_000 + osi.expiry.month * 100 + osi.expiry.day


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

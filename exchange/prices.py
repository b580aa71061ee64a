"""Prices are integers in 1/10,000 of a dollar."""

import re
from typing import Final

from mypy_extensions import i64

CENT: Final = 100
DOLLAR: Final = 10_000
# OPRA carries eight digits. The bound also keeps price x size inside 64 bits.
MAX_PRICE: Final = 999_999 * DOLLAR + 99 * CENT

_DOLLARS_AND_CENTS: Final = re.compile(r"[0-9]{1,6}(\.[0-9]{1,2}0*)?")


def format_price(price: int) -> str:
    """Dollars with two decimals, or as many more as the price needs."""
    dollars, fraction = divmod(abs(price), DOLLAR)
    decimals = f"{fraction:04d}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{dollars}.{decimals}"


def format_amount(amount: int) -> str:
    """As a price, but whole dollars have no decimals."""
    return format_price(amount).removesuffix(".00")


def average_price(notional: i64, size: i64) -> i64:
    """The size-weighted price, with a half rounded away from zero; 0 with no fills."""
    if notional < 0:
        return -average_price(-notional, size)
    return (notional + size // 2) // max(size, i64(1))


def parse_price(text: str) -> int:
    """Dollars and whole cents."""
    if _DOLLARS_AND_CENTS.fullmatch(text) is None:
        raise ValueError('expected dollars and whole cents, such as "1.25", up to "999999.99"')
    dollars, _, cents = text.partition(".")
    return int(dollars) * DOLLAR + int(cents[:2].ljust(2, "0")) * CENT


def better(is_buy: bool, first: i64, second: i64) -> i64:
    """The higher bid or the lower offer. 0 is no price."""
    if is_buy or first == 0 or second == 0:
        return max(first, second)
    return min(first, second)

"""Prices are integers in 1/10,000 of a dollar."""

from typing import Final

from mypy_extensions import i64

CENT: Final = 100
DOLLAR: Final = 10_000
# OPRA carries eight digits. The bound also keeps price x size inside 64 bits.
MAX_PRICE: Final = 999_999 * DOLLAR + 99 * CENT


def format_price(price: int) -> str:
    """Dollars with two decimals, or as many more as the price needs."""
    dollars, fraction = divmod(abs(price), DOLLAR)
    decimals = f"{fraction:04d}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{dollars}.{decimals}"


def average_price(notional: i64, size: i64) -> i64:
    """The size-weighted price, rounded half up; 0 with no fills."""
    return (notional + size // 2) // max(size, i64(1))

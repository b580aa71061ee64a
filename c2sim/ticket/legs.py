"""A series, or a strategy's legs, as the command line writes them."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from c2sim.errors import UsageError
from exchange.complex.rules import MAX_LEGS, MAX_RATIO
from exchange.listings.osi import Osi, format_osi, parse_osi
from exchange.listings.series import index_of
from exchange.listings.strategies import FIRST_STRATEGY

_LEG = re.compile(r"([+-]?)(?:([0-9]{1,9}):)?([^:+-]+)")


class Leg(NamedTuple):
    ratio: int  # above 0 if it is bought
    series: str | Osi  # a string is a feed symbol


def is_complex(text: str) -> bool:
    return is_strategy_symbol(text) or any(mark in text for mark in "+-:,")


def is_strategy_symbol(text: str) -> bool:
    return _is_symbol(text) and index_of(text.encode()) >= FIRST_STRATEGY


def parse_series(text: str) -> str | Osi:
    if _is_symbol(text):
        return text
    try:
        return parse_osi(text.upper())
    except ValueError as error:
        hint = "or a feed symbol such as 000001; `c2sim check` lists both"
        raise UsageError(f"series {text!r}: {error}, {hint}") from None


def parse_legs(text: str) -> list[Leg]:
    """In lowest terms only: the venue would reduce them, and so change the order's unit."""
    legs = [_parse_leg(each.strip()) for each in text.split(",")]
    if not 2 <= len(legs) <= MAX_LEGS:
        raise UsageError(f"legs {text!r}: expected 2 to {MAX_LEGS}, such as +000001,-000003")
    if (factor := math.gcd(*(leg.ratio for leg in legs))) > 1:
        reduced = format_legs(leg._replace(ratio=leg.ratio // factor) for leg in legs)
        raise UsageError(
            f"legs {text!r}: the ratios share the factor {factor}; write {reduced},"
            f" multiply the size by {factor} and divide the price by {factor}"
        )
    return legs


def format_series(series: str | Osi) -> str:
    return series if isinstance(series, str) else format_osi(series)


def format_legs(legs: Iterable[Leg]) -> str:
    return ",".join(_format_leg(leg) for leg in legs)


def _is_symbol(text: str) -> bool:
    return re.fullmatch(r"[0-9A-Za-z]{6}", text) is not None


def _parse_leg(text: str) -> Leg:
    match = _LEG.fullmatch(text)
    if match is None:
        raise UsageError(f"leg {text!r}: expected a sign, a ratio and a series, such as -2:000003")
    sign, ratio, series = match[1], int(match[2] or 1), match[3]
    if not 1 <= ratio <= MAX_RATIO:
        raise UsageError(f"leg {text!r}: expected a ratio of 1 to {MAX_RATIO:,}")
    return Leg(-ratio if sign == "-" else ratio, parse_series(series))


def _format_leg(leg: Leg) -> str:
    ratio = "" if abs(leg.ratio) == 1 else f"{abs(leg.ratio)}:"
    return f"{'+' if leg.ratio > 0 else '-'}{ratio}{format_series(leg.series)}"

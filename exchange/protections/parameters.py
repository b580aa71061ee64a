"""The numbers behind a class's price protections, which the rule leaves to the Exchange."""

from __future__ import annotations

from typing import Any, Final, NamedTuple, final

from mypy_extensions import i64

from exchange.listings.bands import Bands
from exchange.prices import parse_price

Terms = dict[str, Any]  # as a user writes them

PROTECTIONS: Final = [
    *("no-bid", "no-offer", "width", "put", "drill-through"),
    *("fat-finger", "pre-open-fat-finger", "bulk-fat-finger"),
    *("credit-to-debit", "debit-credit", "buy-strategy", "maximum-value"),
]
_FAT_FINGER: Final = ["0.50", "0.75", "1.00", "1.50", "2.00", "3.00", "4%"]
# The bands are those that Cboe published in October 2019. It gave none for bulk messages.
DEFAULTS: Final[Terms] = {
    "off": [],
    "no_bid_ceiling": "0.50",
    "width_percent": 100,
    "width_min": "5.00",
    "width_max": "10.00",
    "drill_through": ["0.15", "0.30", "0.40", "0.50", "0.70", "0.80", "1.00"],
    "drill_through_rest_ms": 1000,
    "fat_finger": _FAT_FINGER,
    "pre_open_fat_finger": ["1.00", "1.50", "2.00", "3.00", "4.00", "6.00", "8%"],
    "bulk_fat_finger": _FAT_FINGER,
    "debit_credit_buffer": "0.10",
    "buy_strategy_buffer": "0.00",
    "maximum_value_buffer": "0.10",
    "complex_drill_percent": 3,
    "complex_drill_min": "0.02",
    "complex_drill_max": "0.10",
}


@final
class TermError(ValueError):
    """Its text opens with the term's name."""


class Relief(NamedTuple):
    """The record of a decision by the trade desk (Rule 6.14.01). No changes end a relief."""

    time_ns: int
    symbols: list[str]
    changes: Terms
    note: str


@final
class Protections:
    """Never changed: the desk's relief replaces it."""

    def __init__(self, changes: Terms) -> None:
        terms = DEFAULTS | changes
        off = terms["off"]
        for name in off:
            if name not in PROTECTIONS:
                raise TermError(f"off: {name!r} is not one of {', '.join(PROTECTIONS)}")
        self.terms = terms
        self.checks_no_bid = "no-bid" not in off
        self.checks_no_offer = "no-offer" not in off
        self.checks_width = "width" not in off
        self.checks_put = "put" not in off
        self.checks_drill_through = "drill-through" not in off
        self.checks_fat_finger = "fat-finger" not in off
        self.checks_pre_open = "fat-finger" not in off and "pre-open-fat-finger" not in off
        self.checks_bulk = "bulk-fat-finger" not in off
        self.checks_credit_to_debit = "credit-to-debit" not in off
        self.checks_debit_credit = "debit-credit" not in off
        self.checks_buy_strategy = "buy-strategy" not in off
        self.checks_maximum_value = "maximum-value" not in off
        self.no_bid_ceiling: i64 = _price(terms, "no_bid_ceiling")
        self.width_percent: i64 = terms["width_percent"]
        self.width_min: i64 = _price(terms, "width_min")
        self.width_max: i64 = _price(terms, "width_max")
        self.drill_through = _bands(terms, "drill_through")
        self.rest_ns: i64 = terms["drill_through_rest_ms"] * 1_000_000
        self.fat_finger = _bands(terms, "fat_finger")
        self.pre_open_fat_finger = _bands(terms, "pre_open_fat_finger")
        self.bulk_fat_finger = _bands(terms, "bulk_fat_finger")
        self.debit_credit_buffer: i64 = _price(terms, "debit_credit_buffer")
        self.buy_strategy_buffer: i64 = _price(terms, "buy_strategy_buffer")
        self.maximum_value_buffer: i64 = _price(terms, "maximum_value_buffer")
        self.complex_drill_percent: i64 = terms["complex_drill_percent"]
        self.complex_drill_min: i64 = _price(terms, "complex_drill_min")
        self.complex_drill_max: i64 = _price(terms, "complex_drill_max")
        for least, most in (("width_min", "width_max"), ("complex_drill_min", "complex_drill_max")):
            if _price(terms, least) > _price(terms, most):
                raise TermError(f"{least}: {terms[least]} is over {most}, {terms[most]}")

    def widened(self, changes: Terms) -> Protections:
        """What is off stays off, and nothing may become tighter."""
        off = [name for name in self.terms["off"] if name not in changes.get("off", [])]
        wider = Protections(self.terms | changes | {"off": off + changes.get("off", [])})
        for name in changes:
            if name != "off" and _is_tighter(wider.terms[name], self.terms[name]):
                raise TermError(f"{name}: {changes[name]} is tighter than {self.terms[name]}")
        return wider


def _is_tighter(new: Any, old: Any) -> bool:
    if isinstance(new, list):
        return Bands(new).is_ever_below(Bands(old))
    return bool(parse_price(new) < parse_price(old) if isinstance(new, str) else new < old)


def _price(terms: Terms, name: str) -> int:
    try:
        return parse_price(terms[name])
    except ValueError as error:
        raise TermError(f"{name}: {error}") from None


def _bands(terms: Terms, name: str) -> Bands:
    try:
        return Bands(terms[name])
    except ValueError as error:
        raise TermError(f"{name}: {error}") from None


STANDARD: Final = Protections({})

"""What a handler knows of one instrument, as it says so and as it should be."""

from decimal import Decimal
from typing import Any, Literal

import msgspec

from c2sim.certify.feeds import steps
from c2sim.certify.feeds.stage import FeedStage
from c2sim.certify.stage.driver import Line
from c2sim.client import Strategy

_PLACES = 8  # the most that any feed gives a price

_Levels = list[tuple[int, Decimal]]
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("bids", "asks", "last", "best_bid", "best_offer"), _Levels),
    "definition": list[tuple[int, str]],
    "auctions": list[tuple[int, Literal["buy", "sell"]]],
    "status": str,
    "quote_type": str,
    "volume": int,
}
EXAMPLES = {
    **dict.fromkeys(("bids", "asks"), "10@1.25 5@1.20, best first"),
    **dict.fromkeys(("last", "best_bid", "best_offer"), "10@1.25"),
    "definition": "1@000001 -2@000002",
    "auctions": "10@buy 5@sell, oldest first",
    "status": "T",
    "quote_type": "T",
    "volume": "15",
}

Facts = dict[str, Any]


def expected(stage: FeedStage, step: steps.Ask, instrument: str | Strategy) -> Facts:
    """The book is the venue's own, from its control API. The rest is the scenario's word."""
    facts: Facts = {
        name: getattr(step, name, None) for name in steps.facts_of(step, stage.protocol)
    }
    for name, value in facts.items():
        if isinstance(value, list):
            facts[name] = [msgspec.structs.astuple(each) for each in value]
    if "bids" in facts:
        book = stage.control.book(symbol_of(stage, instrument))
        depth = 1 if stage.protocol in ("top", "opra") else None
        for name, levels in book._asdict().items():
            facts[name] = [(each.size, each.price) for each in levels[:depth]]
    if isinstance(instrument, Strategy) and step.definition:
        facts["definition"] = [
            (leg.ratio if leg.side == "buy" else -leg.ratio, symbol_of(stage, leg.series))
            for leg in instrument.legs
        ]
    return {name: _read(name, value) for name, value in facts.items()}


def symbol_of(stage: FeedStage, instrument: str | Strategy) -> str:
    if isinstance(instrument, Strategy):
        return instrument.symbol
    return stage.symbols.get(instrument, instrument)


def difference(answer: Line, wanted: Facts) -> str:
    if not answer.keys() & wanted.keys():
        return "it was not ready to answer"
    for name, value in wanted.items():
        if name not in answer:
            return f"its answer has no {name}"
        try:
            given = _read(name, answer[name])
        except (msgspec.ValidationError, UnicodeError, ArithmeticError) as error:
            return f"its {name} cannot be read: {error}"
        if given != value:
            return f"its {name}: {_shown(given)}; the right answer: {_shown(value)}"
    return ""


def typed(name: str, text: str) -> object:
    """From a person."""
    if _TYPES[name] in (str, int):
        return text
    return [each.split("@") for each in text.replace(",", " ").split()]


def _read(name: str, value: object) -> Any:
    read = msgspec.convert(value, _TYPES[name], strict=False)
    if _TYPES[name] == _Levels:
        return [(size, _price(price)) for size, price in read]
    return read.strip() if isinstance(read, str) else read


def _price(price: Decimal) -> Decimal:
    """In binary floating point, 95 cents may well be 0.9500000000000001."""
    if not price.is_finite():
        raise ArithmeticError("a price is not a number")
    is_long = int(price.as_tuple().exponent) < -_PLACES
    return Decimal(f"{price:.{_PLACES}f}") if is_long else price


def _shown(value: object) -> str:
    if isinstance(value, list):
        return " ".join(f"{size}@{what}" for size, what in value)[:200] or "none"
    return str(value)[:200] or "a space"

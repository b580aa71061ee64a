"""What the exchange says, alike for BOE and FIX."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from c2sim.client.requests import Leg
from c2sim.client.values import Contract, Side

ReportKind = Literal[
    "accepted",
    "rejected",
    "filled",
    "leg-filled",
    "busted",
    "corrected",
    "restated",
    "modified",
    "modify-rejected",
    "cancelled",
    "cancel-rejected",
    "mass-cancelled",
    "mass-cancel-rejected",
    "purged",
    "defined",
    "define-rejected",
    "quoted",
    "quote-rejected",
    "risk-reset",
    "risk-reset-rejected",
]

SIDES: dict[str | None, Side] = {"1": "buy", "2": "sell"}


@dataclass(frozen=True, slots=True)
class Report:
    """What the message does not say is None or empty."""

    kind: ReportKind
    cl_ord_id: str  # or the MassCancelID, QuoteUpdateID or RiskStatusID; for a cancel, the order's
    orig_cl_ord_id: str = ""
    order_id: str = ""  # in base 36, as is exec_id
    exec_id: str = ""  # for a bust or a correction, the fill's
    efid: str = ""
    unit: int = 0  # for a purge, the one that did the cancelling
    symbol: str = ""
    side: Side | None = None
    size: int | None = None
    price: Decimal | None = None
    stop_price: Decimal | None = None
    max_floor: int | None = None
    leaves: int | None = None
    filled: int | None = None  # in all, with any earlier day's
    working_price: Decimal | None = None
    last_size: int = 0
    last_price: Decimal | None = None
    corrected_size: int = 0
    corrected_price: Decimal | None = None
    code: str = ""  # of a reject, a cancel or a restatement
    text: str = ""
    count: int = 0  # of orders in a mass cancel
    legs: Sequence[Leg] = ()
    results: Sequence[tuple[str, str]] = ()  # each quote's QuoteResult and OrderID
    is_quote: bool = False
    fields: Mapping[Any, Any] = field(default_factory=dict, repr=False)  # by BOE name or FIX tag

    @property
    def is_rejection(self) -> bool:
        return self.kind.endswith("rejected")


def series_of(symbol: str, maturity: int, is_call: bool, strike: Decimal | None) -> str:
    """An OSI symbol if the fields make one, and else the symbol alone."""
    with suppress(ValueError, ArithmeticError):
        if maturity and strike and len(symbol) < 6:  # a feed symbol has six characters
            return Contract(symbol, date.fromisoformat(str(maturity)), is_call, strike).osi()
    return symbol


def leg_of(terms: Mapping[str, Any]) -> Leg:
    series = series_of(
        terms.get("LegSymbol", ""),
        terms.get("LegMaturityDate", 0),
        terms.get("LegCFICode") == "OC",
        terms.get("LegStrikePrice"),
    )
    return Leg(SIDES.get(terms.get("LegSide"), "buy"), series, terms.get("LegRatioQty", 0))

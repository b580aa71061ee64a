"""Orders, as their reports tell of them."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from c2sim.client.reports import series_of
from c2sim.client.terms import Terms
from c2sim.client.values import Side

Status = Literal["pending", "open", "filled", "cancelled", "rejected"]


class Fill(NamedTuple):
    exec_id: str
    symbol: str
    side: Side | None
    size: int
    price: Decimal


@dataclass(eq=False)
class Order:
    """Or a quote. The client keeps it current."""

    cl_ord_id: str  # the latest that was accepted
    side: Side | None
    size: int
    symbol: str
    price: Decimal | None
    status: Status = "pending"
    stop_price: Decimal | None = None
    max_floor: int | None = None  # None if no report has said, of an order from a replay
    order_id: str = ""
    efid: str = ""  # if the venue has said, as is unit
    unit: int = 0
    leaves: int = 0
    filled: int = 0
    working_price: Decimal | None = None  # where it rests, if the venue has said
    code: str = ""  # why it was rejected or cancelled
    text: str = ""
    is_quote: bool = False
    fills: list[Fill] = field(default_factory=list)
    leg_fills: list[Fill] = field(default_factory=list)
    terms: Terms = field(default_factory=dict, repr=False)  # as first sent

    @property
    def is_finished(self) -> bool:
        return self.status not in ("pending", "open")


def series_in(terms: Terms) -> str:
    is_call, strike = terms.get("PutOrCall") == "1", terms.get("StrikePrice")
    return series_of(terms.get("Symbol", ""), terms.get("MaturityDate", 0), is_call, strike)

"""What a user asks of the exchange, in the rulebook's words."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple, TypedDict

from c2sim.client.values import Price, Side

TimeInForce = Literal["day", "gtc", "opg", "ioc", "fok", "gtd"]
Routing = Literal[
    "book-only", "post-only", "routable", "aggressive", "super-aggressive", "complex-only"
]
PriceAdjust = Literal["single", "multiple", "cancel-back"]


class Leg(NamedTuple):
    side: Side
    series: str  # a feed symbol or an OSI symbol
    ratio: int = 1


class Strategy(NamedTuple):
    symbol: str
    legs: Sequence[Leg]  # as the exchange lists them
    is_flipped: bool = False  # buying it sells the legs that were asked for


class Quote(NamedTuple):
    """Size 0 removes it."""

    side: Side
    size: int
    symbol: str  # a feed symbol
    price: Price = "0"


class Instructions(TypedDict, total=False):
    """The keyword arguments of NewOrder."""

    cl_ord_id: str
    stop_price: Price | None
    time_in_force: TimeInForce
    expire_time: datetime | None
    capacity: str
    open_close: Literal["open", "close"]
    routing: Routing | None
    price_adjust: PriceAdjust | None
    iso: bool
    min_qty: int
    max_floor: int
    prevent_match: str
    efid: str
    account: str
    custom_group: int
    risk_reset: str
    auction: bool | None
    auction_id: str
    extra: Mapping[Any, Any]


@dataclass(frozen=True)
class NewOrder:
    """With no price it is a market order. What is left out is the port's to choose."""

    side: Side
    size: int
    instrument: str | Strategy  # a feed symbol, an OSI symbol or a strategy
    price: Price | None = None
    _: KW_ONLY
    cl_ord_id: str = ""
    stop_price: Price | None = None
    time_in_force: TimeInForce = "day"
    expire_time: datetime | None = None
    capacity: str = "C"
    open_close: Literal["open", "close"] = "open"
    routing: Routing | None = None
    price_adjust: PriceAdjust | None = None
    iso: bool = False
    min_qty: int = 0
    max_floor: int = 0
    prevent_match: str = ""
    efid: str = ""
    account: str = ""
    custom_group: int = 0
    risk_reset: str = ""
    auction: bool | None = None
    auction_id: str = ""  # in base 36; it makes a complex order a response
    extra: Mapping[Any, Any] = field(default_factory=dict)  # by BOE field name or by FIX tag

"""What a ticket can send, read from the command line's words."""

import re
import time
from decimal import Decimal
from typing import NamedTuple

from c2sim.errors import UsageError
from c2sim.ticket.legs import (
    Leg,
    format_legs,
    format_series,
    is_strategy_symbol,
    parse_legs,
    parse_series,
)
from exchange.listings.osi import Osi
from exchange.orders import CAPACITIES
from exchange.prices import DOLLAR, format_price
from protocols.text import ORDER_ID_DIGITS, base36


class Order(NamedTuple):
    cl_ord_id: str
    is_buy: bool
    size: int
    series: str | Osi  # a string is a feed symbol
    price: int | None  # None for a market order
    time_in_force: str
    capacity: str

    def terms(self, instrument: str) -> str:
        price = "market" if self.price is None else format_price(self.price)
        return f"{'buy' if self.is_buy else 'sell'} {self.size} {instrument} at {price}"

    def __str__(self) -> str:
        return f"{self.terms(format_series(self.series))}, {self.time_in_force}"


class Handling(NamedTuple):
    """The instructions that only a complex order has."""

    wants_auction: bool | None = None  # None leaves it to the venue
    is_complex_only: bool = False
    auction_id: int = 0  # of the auction that it responds to

    def routing_inst(self) -> str:
        auction = {None: "", True: "S", False: "L"}[self.wants_auction]
        return ("D" if self.is_complex_only else "B") + auction


class ComplexOrder(NamedTuple):
    order: Order  # its series is the strategy's symbol, or empty until the venue gives one
    handling: Handling
    legs: list[Leg]  # as typed; none if the symbol was
    leg_count: int

    @property
    def cl_ord_id(self) -> str:
        return self.order.cl_ord_id

    def __str__(self) -> str:
        terms = self.order.terms(format_legs(self.legs) or format_series(self.order.series))
        return f"{terms}, {self.order.time_in_force}"


class Define(NamedTuple):
    cl_ord_id: str
    legs: list[Leg]


class Cancel(NamedTuple):
    cl_ord_id: str

    def __str__(self) -> str:
        return f"cancel {self.cl_ord_id}"


Request = Order | ComplexOrder | Cancel


def new_order(
    side: str, size: int, series: str, price: str, tif: str, capacity: str, cl_ord_id: str | None
) -> Order:
    if price.startswith("-"):
        raise UsageError(f"price {price!r}: only a complex order's may be negative")
    order = _order(side, size, price, tif, capacity, cl_ord_id)
    return order._replace(series=parse_series(series))


def new_complex_order(
    side: str,
    size: int,
    strategy: str,
    price: str,
    tif: str,
    capacity: str,
    cl_ord_id: str | None,
    handling: Handling,
) -> ComplexOrder:
    """Given a symbol, it has two legs until the caller learns better."""
    order = _order(side, size, price, tif, capacity, cl_ord_id)
    if is_strategy_symbol(strategy):
        return ComplexOrder(order._replace(series=strategy), handling, [], 2)
    legs = parse_legs(strategy)
    return ComplexOrder(order, handling, legs, len(legs))


def new_handling(
    auction: bool, no_auction: bool, complex_only: bool, respond: str | None
) -> Handling:
    if auction + no_auction + (respond is not None) > 1:
        raise UsageError("give only one of --auction, --no-auction and --respond")
    wants_auction = auction if auction or no_auction else None
    return Handling(wants_auction, complex_only, 0 if respond is None else _auction_id(respond))


def cancel_order(cl_ord_id: str) -> Cancel:
    return Cancel(_cl_ord_id(cl_ord_id))


def fresh_id() -> str:
    return "T" + base36(time.time_ns() // 1000, 8)


def _order(
    side: str, size: int, price: str, tif: str, capacity: str, cl_ord_id: str | None
) -> Order:
    if capacity not in list(CAPACITIES.decode()):
        raise UsageError(f"capacity {capacity!r}: expected one of {' '.join(CAPACITIES.decode())}")
    checked_id = fresh_id() if cl_ord_id is None else _cl_ord_id(cl_ord_id)
    return Order(checked_id, side == "buy", size, "", _price(price), tif, capacity)


def _cl_ord_id(text: str) -> str:
    if not re.fullmatch(r"[!-~]{1,20}", text):
        raise UsageError(f"ID {text!r}: expected 1 to 20 ASCII characters without spaces")
    return text


def _auction_id(text: str) -> int:
    if not re.fullmatch(rf"[0-9A-Za-z]{{1,{ORDER_ID_DIGITS}}}", text) or not int(text, 36):
        raise UsageError(f"auction {text!r}: expected an ID in base 36, such as 100000000002")
    return int(text, 36)


def _price(text: str) -> int | None:
    if text.lower() == "market":
        return None
    if not re.fullmatch(r"-?([0-9]{1,9}(\.[0-9]{0,4})?|\.[0-9]{1,4})", text):
        raise UsageError(f'price {text!r}: expected dollars such as 1.25, or "market"')
    return int(Decimal(text) * DOLLAR)

"""What a ticket can send, read from the command line's words."""

import re
import time
from decimal import Decimal
from typing import NamedTuple

from c2sim.errors import UsageError
from exchange.listings.osi import Osi, format_osi, parse_osi
from exchange.orders import CAPACITIES
from exchange.prices import DOLLAR, format_price
from protocols.text import base36

TIME_IN_FORCE_LETTERS = {"day": "0", "ioc": "3", "fok": "4", "gtc": "1", "opg": "2"}


class Order(NamedTuple):
    cl_ord_id: str
    is_buy: bool
    size: int
    series: str | Osi  # a string is a feed symbol
    price: int | None  # None for a market order
    time_in_force: str
    capacity: str

    def __str__(self) -> str:
        series = self.series if isinstance(self.series, str) else format_osi(self.series)
        price = "market" if self.price is None else format_price(self.price)
        side = "buy" if self.is_buy else "sell"
        return f"{side} {self.size} {series} at {price}, {self.time_in_force}"


class Cancel(NamedTuple):
    cl_ord_id: str

    def __str__(self) -> str:
        return f"cancel {self.cl_ord_id}"


def new_order(
    side: str, size: int, series: str, price: str, tif: str, capacity: str, cl_ord_id: str | None
) -> Order:
    if capacity not in list(CAPACITIES.decode()):
        raise UsageError(f"capacity {capacity!r}: expected one of {' '.join(CAPACITIES.decode())}")
    checked_id = fresh_id() if cl_ord_id is None else _cl_ord_id(cl_ord_id)
    return Order(checked_id, side == "buy", size, _series(series), _price(price), tif, capacity)


def cancel_order(cl_ord_id: str) -> Cancel:
    return Cancel(_cl_ord_id(cl_ord_id))


def fresh_id() -> str:
    return "T" + base36(time.time_ns() // 1000, 8)


def _cl_ord_id(text: str) -> str:
    if not re.fullmatch(r"[!-~]{1,20}", text):
        raise UsageError(f"ID {text!r}: expected 1 to 20 ASCII characters without spaces")
    return text


def _series(text: str) -> str | Osi:
    if re.fullmatch(r"[0-9A-Za-z]{6}", text):
        return text
    try:
        return parse_osi(text.upper())
    except ValueError as error:
        hint = "or a feed symbol such as 000001; `c2sim check` lists both"
        raise UsageError(f"series {text!r}: {error}, {hint}") from None


def _price(text: str) -> int | None:
    if text.lower() == "market":
        return None
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{0,4})?|\.[0-9]{1,4}", text):
        raise UsageError(f'price {text!r}: expected dollars such as 1.25, or "market"')
    return int(Decimal(text) * DOLLAR)

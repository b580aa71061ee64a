"""Orders and their terms (Rule 6.10)."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from exchange.access.efids import Efid
from exchange.complex.terms import ComplexTerms
from exchange.instructions import BOOK_ONLY, Instructions
from exchange.listings.series import Series
from exchange.risk.categories import Category

MAX_MODIFIES: Final = 36**4 - 1
MAX_SIZE: Final = 999_999

# Times in force.
DAY: Final = 0
IOC: Final = 1
FOK: Final = 2
GTC: Final = 3
GTD: Final = 4
OPG: Final = 5

# Where an order is.
NOWHERE: Final = 0  # being worked, or finished
BOOKED: Final = 1
QUEUED: Final = 2  # for the opening
STOPPED: Final = 3  # until its stop price is reached
AWAY: Final = 4  # routed
AUCTIONED: Final = 5  # a complex order, during its auction
RESPONDING: Final = 6  # to an auction

NO_SLOT: Final = -1

# Capacities go by the rulebook's letters.
CAPACITIES: Final = b"BCFJLMNU"
CUSTOMER: Final = ord("C")
MARKET_MAKER: Final = ord("M")
MARKET_MAKER_CAPACITIES: Final = b"MN"


def outlasts_day(time_in_force: i64) -> bool:
    return time_in_force == GTC or time_in_force == GTD


def is_immediate(time_in_force: i64) -> bool:
    return time_in_force == IOC or time_in_force == FOK


def minimum_quantity(time_in_force: i64, instructions: Instructions) -> i64:
    """It counts only on a Book Only IOC."""
    if time_in_force == IOC and instructions.routing == BOOK_ONLY:
        return instructions.min_qty
    return 0


@final
@mypyc_attr(acyclic=True)
class Carry:
    """How a GTC or GTD order stood at the start of today."""

    def __init__(self, leaves: i64, filled: i64, notional: i64) -> None:
        self.leaves = leaves
        self.filled = filled
        self.notional = notional
        self.modifies: i64 = 0  # only if its port limits them


@final
@mypyc_attr(acyclic=True)  # spares the collector; a finished order is unlinked, so none leaks
class Order:
    def __init__(
        self, order_id: i64, port: i64, efid: Efid, series: Series, instructions: Instructions
    ) -> None:
        self.ahead: Order | None = None  # neighbours in its price level
        self.behind: Order | None = None
        self.shown: i64 = 0  # the displayed part of `leaves`
        self.leaves: i64 = 0
        self.price: i64 = 0  # where it is ranked: the limit, unless it was adjusted
        self.order_id = order_id
        self.feed_id = order_id  # a reserve order gets a new one at each refill
        self.port = port
        self.efid = efid
        self.series = series
        self.instructions = instructions
        self.cl_ord_id = b""
        self.is_buy = True
        self.is_market = False
        self.is_iso = False  # true only while it is worked on receipt
        self.is_quote = False  # a bulk message, as opposed to an order
        self.set_nbbo = False  # it improved the NBBO when it came to rest
        self.limit: i64 = 0  # 0 on a market order
        self.cap: i64 = 0  # where a price protection stops it short of that; 0 if none does
        self.deadline_ns: i64 = 0  # of its rest at the drill-through price
        self.size: i64 = 0
        self.time_in_force: i64 = DAY
        self.capacity: i64 = 0
        self.open_close: i64 = 0
        self.echo = b""  # opaque: what the port repeats in its reports
        self.filled: i64 = 0
        self.notional: i64 = 0  # sum of price x size over the fills
        self.place: i64 = NOWHERE
        self.stamp: i64 = 0  # its rank in time
        self.slot: i64 = NO_SLOT  # of a bid or offer that was sent in bulk
        self.modifies: i64 = 0
        self.carry: Carry | None = None
        self.complex: ComplexTerms | None = None
        self.category: Category | None = None
        self.position: i64 = 0  # in its category
        self.counted: i64 = 0  # the open size and notional value that the risk accounts hold
        self.booked = 0  # below 0 for a complex order at a credit

    def working_limit(self) -> i64:
        return self.cap or self.limit

    def reaches(self, price: i64) -> bool:
        """Whether it may trade at this price. Nothing reaches 0, which is no price."""
        limit = self.working_limit()
        if not limit:
            return price > 0
        return 0 < price <= limit if self.is_buy else price >= limit

    def may_rest(self) -> bool:
        return not self.is_market and not is_immediate(self.time_in_force)

    def first_display(self) -> i64:
        floor = self.instructions.max_floor
        return min(floor, self.leaves) if floor else self.leaves


def by_order_id(orders: list[Order]) -> list[Order]:
    return sorted(orders, key=_order_id)


def _order_id(order: Order) -> int:
    return order.order_id

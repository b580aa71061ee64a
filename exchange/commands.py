"""What users can ask of the exchange. The operator's commands are in `operations`."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from exchange.complex.terms import ComplexTerms
from exchange.instructions import PLAIN
from exchange.listings.strategies import Strategy
from exchange.orders import DAY
from exchange.refusals import Refusal

NO_SERIES: Final = -1
UNCHANGED: Final = -1

# The levels of a risk reset, as bits.
RESET_CLASS: Final = 1
RESET_EFID: Final = 2
RESET_CUSTOM_GROUP: Final = 4
RESET_EFID_GROUP: Final = 8
# These two lift only a block, and keep the counts.
UNBLOCK_CLASS: Final = 16
UNBLOCK_EFID: Final = 32

EVERY_UNIT: Final = 0


@mypyc_attr(acyclic=True)
class Command:
    pass


@final
@mypyc_attr(acyclic=True)
class PassTime(Command):
    """Only the clock moves. Every other command also fires what has fallen due."""


@final
@mypyc_attr(acyclic=True)
class Disconnect(Command):
    def __init__(self, port: i64) -> None:
        self.port = port


@final
@mypyc_attr(acyclic=True)
class LoseDropCopy(Command):
    """The port's drop copies have been down for too long, so orders in the scope are cancelled."""

    def __init__(self, port: i64, scope: str) -> None:
        self.port = port
        self.scope = scope


@mypyc_attr(acyclic=True)
class Request(Command):
    """A user's message on a logical port."""

    def __init__(self, port: i64, cl_ord_id: bytes) -> None:
        self.port = port
        self.cl_ord_id = cl_ord_id
        self.efid = b""  # empty: the port's default
        self.echo = b""  # opaque: what the port repeats in its answers
        # Set when the port has already found fault, so that all refusals leave the same way.
        self.refusal: Refusal | None = None


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class NewOrder(Request):
    def __init__(self, port: i64, cl_ord_id: bytes) -> None:
        super().__init__(port, cl_ord_id)
        self.series: i64 = NO_SERIES  # index in the catalog
        self.is_buy = True
        self.is_market = False
        self.price: i64 = 0
        self.size: i64 = 0
        self.time_in_force: i64 = DAY
        self.capacity: i64 = 0
        self.open_close: i64 = 0
        self.instructions = PLAIN
        self.resets: i64 = 0  # made before the order is checked
        self.complex: ComplexTerms | None = None

    def limit(self) -> i64:
        if self.is_market:
            return 0
        return self.price


@final
@mypyc_attr(acyclic=True)
class CreateStrategy(Request):
    def __init__(self, port: i64, cl_ord_id: bytes) -> None:
        super().__init__(port, cl_ord_id)
        self.strategy: Strategy | None = None  # not yet listed, if it is new


@final
@mypyc_attr(acyclic=True)
class BulkUpdate(Request):
    """Bids and offers in one class. Each replaces the last, and a size of zero removes it."""

    def __init__(self, port: i64, cl_ord_id: bytes, is_quotes: bool) -> None:
        super().__init__(port, cl_ord_id)
        self.is_quotes = is_quotes  # bulk messages, rather than the earlier bulk orders
        self.entries: list[NewOrder] = []
        # The terms of BOE v3, in place of the rulebook's: only a pure size cut keeps priority, an
        # appointment is needed only to take, and an entry may cross the NBBO only by a little.
        self.has_later_terms = False
        self.subtracts = False  # each size comes off the resting one


@mypyc_attr(acyclic=True)
class Amendment(Request):
    """A request about a live order, named by its ClOrdID or, failing that, its order ID."""

    def __init__(self, port: i64, cl_ord_id: bytes, orig_cl_ord_id: bytes) -> None:
        super().__init__(port, cl_ord_id)
        self.orig_cl_ord_id = orig_cl_ord_id
        self.order_id: i64 = 0
        self.cancel_on_reject = False  # Rule 6.14(c)(6)


@final
@mypyc_attr(acyclic=True)
class CancelOrder(Amendment):
    pass


@final
@mypyc_attr(acyclic=True)
class ModifyOrder(Amendment):
    def __init__(self, port: i64, cl_ord_id: bytes, orig_cl_ord_id: bytes) -> None:
        super().__init__(port, cl_ord_id, orig_cl_ord_id)
        self.keeps_type = False  # the next two are then taken from the order
        self.is_market = False
        self.is_stop = False
        self.is_iso = False
        self.has_price = True
        self.price: i64 = 0
        self.size: i64 = 0
        self.max_floor: i64 = UNCHANGED
        self.stop_price: i64 = UNCHANGED
        self.over_rate_limit = False  # it then cancels the order instead


@final
@mypyc_attr(acyclic=True)
class MassCancel(Request):
    """Of the port's own orders or, on a purge port, of all its firm's."""

    def __init__(self, port: i64, cl_ord_id: bytes) -> None:
        super().__init__(port, cl_ord_id)
        self.is_for_efid = False  # or else for all of the port's
        self.symbol = ""  # of a class
        self.custom_groups: list[int] = []
        self.routing_firm = b""
        self.takes_simple = True
        self.takes_complex = True
        self.keeps_gtc = False
        self.locks_out = False
        self.reports_each = True
        self.notifies_ports = False  # each that lost orders is told how many
        self.unit: i64 = EVERY_UNIT


@final
@mypyc_attr(acyclic=True)
class ResetRisk(Request):
    def __init__(self, port: i64, cl_ord_id: bytes) -> None:
        super().__init__(port, cl_ord_id)
        self.resets: i64 = 0
        self.symbol = ""
        self.custom_group: i64 = 0
        self.unit: i64 = EVERY_UNIT

"""Logical ports as the rules see them (Rule 6.8(c)): limits, EFIDs and live orders."""

from collections import deque
from typing import Final, final

from mypy_extensions import i64

from exchange.access.efids import Efid
from exchange.instructions import BOOK_ONLY, MCN, MCS, NOT_APPLICABLE, Instructions
from exchange.listings.bands import Bands
from exchange.orders import NO_SLOT, Order, outlasts_day
from exchange.risk.duplicates import Duplicates
from exchange.risk.exposure import Exposure
from exchange.routing.routes import REPEAT_THEN_POST

FINISHED_ORDERS_KEPT: Final = 256
# The limits that are notional values. 0 is none.
NOTIONAL_LIMITS: Final = [
    *("max_notional", "gross_limit_cutoff", "gross_market_cutoff"),
    *("net_limit_cutoff", "net_market_cutoff"),
]


def is_in_scope(order: Order, scope: str) -> bool:
    """A standing instruction cancels "all" orders, "day" ones (all but GTC and GTD) or "none"."""
    return scope == "all" or (scope == "day" and not outlasts_day(order.time_in_force))


@final
class LogicalPort:
    def __init__(
        self,
        efids: list[Efid],
        cancel_on_disconnect: str,
        max_order_size: i64,
        max_open_orders: i64,
    ) -> None:
        self.efids = efids  # the first is the default
        self.cancel_on_disconnect = cancel_on_disconnect
        self.max_order_size = max_order_size
        self.max_open_orders = max_open_orders
        self.cancel_on_halt = ""  # empty: by the kind of halt
        self.cancels_on_reject = False
        self.max_notional = 0
        self.gross_limit_cutoff = 0  # past it, limit orders are refused
        self.gross_market_cutoff = 0
        self.net_limit_cutoff = 0
        self.net_market_cutoff = 0
        self.exposure = Exposure()  # shared with its user's other ports
        self.fat_finger: Bands | None = None  # in place of the class's
        self.pre_open_fat_finger: Bands | None = None
        self.duplicates: Duplicates | None = None
        self.resets_efid = False  # by message
        self.max_modifies: i64 = 0  # of an order in a day; 0 is no limit
        self.route_remainder = REPEAT_THEN_POST
        self.is_bulk = False
        self.is_purge = False
        self.appointments: set[str] = set()  # classes in which its user is a market-maker
        self.sponsored_user = ""  # Rule 3.15
        self.defaults = Instructions()
        self.allows_iso = True
        self.allows_directed_iso = True
        self.allows_attribution = False
        self.allows_own_mtp = True  # orders may depart from the port's default modifier
        self.always_decrements = False  # opted out of MDC's exception
        self.orders: dict[bytes, Order] = {}  # live, by ClOrdID
        self.quotes: dict[int, Order] = {}  # live bids and offers sent in bulk, by slot
        # Lets a request that crossed a fill be told "too late" rather than "unknown".
        self.finished: deque[Order] = deque(maxlen=FINISHED_ORDERS_KEPT)
        # Few clients name an order by its ID, so this index starts with the first that does.
        self._by_order_id: dict[int, Order] | None = None

    def efid(self, name: bytes) -> Efid | None:
        """The EFID that a request names, if this port may use it. No name means the default."""
        if not len(name):
            return self.efids[0]
        for efid in self.efids:
            if efid.name == name:
                return efid
        return None

    def complex_defaults(self) -> Instructions:
        """Rule 6.13(b): always Book Only. A modifier that it does not have becomes MCN."""
        instructions = Instructions()
        instructions.routing = BOOK_ONLY
        instructions.repricing = NOT_APPLICABLE
        instructions.is_attributable = self.defaults.is_attributable
        instructions.mtp_level = self.defaults.mtp_level
        instructions.mtp_group = self.defaults.mtp_group
        is_cancel = self.defaults.mtp != MCS and not self.defaults.decrements()
        instructions.mtp = self.defaults.mtp if is_cancel else MCN
        return instructions

    def user(self) -> tuple[str, str]:
        """Its firm and, if it has one, its sponsored user."""
        return self.efids[0].firm, self.sponsored_user

    def has_daily_limits(self) -> bool:
        gross = self.gross_limit_cutoff or self.gross_market_cutoff
        return bool(gross or self.net_limit_cutoff or self.net_market_cutoff)

    def slot(self, efid: Efid, series: i64, is_buy: bool) -> i64:
        """Rule 6.9(a): one bid and one offer for each series and EFID."""
        place: i64 = 0
        while self.efids[place] is not efid:
            place += 1
        return (series * len(self.efids) + place) * 2 + i64(is_buy)

    def add(self, order: Order) -> None:
        if order.slot != NO_SLOT:
            self.quotes[order.slot] = order
            return
        self.orders[order.cl_ord_id] = order
        if self._by_order_id is not None:
            self._by_order_id[order.order_id] = order

    def remove(self, order: Order) -> None:
        if order.slot != NO_SLOT:
            del self.quotes[order.slot]
            return
        del self.orders[order.cl_ord_id]
        self.finished.append(order)
        if self._by_order_id is not None:
            del self._by_order_id[order.order_id]

    def rename(self, order: Order, cl_ord_id: bytes) -> None:
        del self.orders[order.cl_ord_id]
        order.cl_ord_id = cl_ord_id
        self.orders[cl_ord_id] = order

    def live(self, cl_ord_id: bytes, order_id: i64) -> Order | None:
        if cl_ord_id or not order_id:
            return self.orders.get(cl_ord_id)
        if self._by_order_id is None:
            self._by_order_id = {int(order.order_id): order for order in self.orders.values()}
        return self._by_order_id.get(order_id)

    def recently_filled(self, cl_ord_id: bytes, order_id: i64) -> Order | None:
        for order in reversed(self.finished):
            if order.cl_ord_id == cl_ord_id if cl_ord_id else order.order_id == order_id:
                return order if 0 < order.size <= order.filled else None
        return None

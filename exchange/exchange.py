"""The exchange's one door: `apply` takes a command and returns its events."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.book.book import CLOSED, OPEN, Book
from exchange.checks import check_efid, check_modify, check_new_order, efid_not_allowed
from exchange.commands import (
    NO_SERIES,
    Amendment,
    CancelOrder,
    Command,
    Disconnect,
    ModifyOrder,
    NewOrder,
    Request,
)
from exchange.day.schedule import Schedule
from exchange.events import Event, Refused, StateChanged
from exchange.listings.catalog import Catalog
from exchange.matching import Matcher
from exchange.orders import Order
from exchange.refusals import Refusal
from exchange.rulebook import Rulebook


@final
class Exchange:
    def __init__(
        self,
        rulebook: Rulebook,
        catalog: Catalog,
        ports: list[LogicalPort],
        schedule: Schedule,
        now_ns: i64,
    ) -> None:
        state = OPEN if schedule.is_open(now_ns) else CLOSED
        self.catalog = catalog
        self.ports = ports
        self.schedule = schedule
        self.books = vec[Book]([Book(series, state, now_ns) for series in catalog.series])
        allocators = [rulebook.allocators[each.option_class.allocation] for each in catalog.series]
        self.matcher = Matcher(self.books, allocators, ports, now_ns)
        self.next_due_ns: i64 = schedule.next_bell(now_ns)

    def apply(self, command: Command, now_ns: i64) -> vec[Event]:
        """Fire what is due by `now_ns`, which never goes back, and then carry out the command."""
        matcher = self.matcher
        matcher.events = vec[Event](capacity=8)
        while self.next_due_ns <= now_ns:
            matcher.now_ns = self.next_due_ns
            self._ring_bell(self.next_due_ns)
        matcher.now_ns = now_ns
        if isinstance(command, NewOrder):
            self._new_order(command)
        elif isinstance(command, CancelOrder):
            self._cancel_order(command)
        elif isinstance(command, ModifyOrder):
            self._modify_order(command)
        elif isinstance(command, Disconnect):
            self._disconnect(self.ports[command.port])
        return matcher.events

    def _new_order(self, request: NewOrder) -> None:
        port = self.ports[request.port]
        efid = port.efid(request.efid)
        refusal = request.refusal
        if refusal is None and request.series == NO_SERIES:
            refusal = Refusal(refusals.UNKNOWN_SERIES)
        refusal = refusal or check_new_order(request, port, self.books[request.series])
        if refusal is not None or efid is None:
            self._refuse(request, refusal or efid_not_allowed(request.efid), None)
            return
        series = self.books[request.series].series
        order = Order(self.matcher.next_order_id, request.port, efid, series)
        self.matcher.next_order_id += 1
        order.cl_ord_id = request.cl_ord_id
        order.is_buy = request.is_buy
        order.is_market = request.is_market
        order.price = 0 if request.is_market else request.price
        order.size = request.size
        order.leaves = request.size
        order.time_in_force = request.time_in_force
        order.capacity = request.capacity
        order.open_close = request.open_close
        order.echo = request.echo
        self.matcher.enter(order)

    def _cancel_order(self, request: CancelOrder) -> None:
        order = self._live_order(request)
        refusal = self._check_sender(request, order)
        if order is None:
            self._refuse_unknown(request, refusal)
        elif refusal is not None:
            self._refuse(request, refusal, order)
        else:
            self.matcher.cancel(order, refusals.USER_REQUESTED, request)

    def _modify_order(self, request: ModifyOrder) -> None:
        order = self._live_order(request)
        refusal = self._check_sender(request, order)
        if order is None:
            self._refuse_unknown(request, refusal)
            return
        if refusal is None and request.over_rate_limit:
            self.matcher.cancel(order, refusals.RATE_LIMIT, request)
            return
        refusal = refusal or check_modify(request, self.ports[request.port], order)
        if refusal is None:
            self.matcher.modify(order, request)
            return
        self._refuse(request, refusal, order)
        if request.cancel_on_reject:
            self.matcher.cancel(order, refusals.MODIFY_REFUSED)

    def _disconnect(self, port: LogicalPort) -> None:
        """Rule 6.14(c)(8). Only Day orders rest, so "all" and "day" cancel the same ones."""
        if port.cancel_on_disconnect != "none":
            for order in sorted(port.orders.values(), key=_order_id):
                self.matcher.cancel(order, refusals.DISCONNECTED)

    def _ring_bell(self, now_ns: i64) -> None:
        state = OPEN if self.schedule.is_open(now_ns) else CLOSED
        for book in self.books:
            for order in book.orders():
                self.matcher.cancel(order, refusals.EXPIRED)
            if state == OPEN:
                book.clear_sales()
            if state != book.state:
                book.state = state
                self.matcher.emit(StateChanged(now_ns, book.series, state))
        self.next_due_ns = self.schedule.next_bell(now_ns)

    def _live_order(self, request: Amendment) -> Order | None:
        return self.ports[request.port].live(request.orig_cl_ord_id, request.order_id)

    def _check_sender(self, request: Amendment, order: Order | None) -> Refusal | None:
        return request.refusal or check_efid(request, self.ports[request.port], order)

    def _refuse_unknown(self, request: Amendment, refusal: Refusal | None) -> None:
        filled = self.ports[request.port].recently_filled(request.orig_cl_ord_id, request.order_id)
        reason = refusals.UNKNOWN_ORDER if filled is None else refusals.TOO_LATE
        self._refuse(request, refusal or Refusal(reason), filled)

    def _refuse(self, request: Request, refusal: Refusal, order: Order | None) -> None:
        self.matcher.emit(Refused(self.matcher.now_ns, request, refusal, order))


def _order_id(order: Order) -> int:
    return order.order_id

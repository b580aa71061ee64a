"""Single orders: new, cancel and modify (Rule 6.9)."""

from typing import final

from exchange import refusals
from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort, is_in_scope
from exchange.book.book import CLOSED, Book
from exchange.checks import check_efid, check_new_order, check_room, efid_not_allowed
from exchange.commands import NO_SERIES, Amendment, CancelOrder, ModifyOrder, NewOrder
from exchange.complex.book import ComplexBook
from exchange.complex.entry import ComplexEntry
from exchange.events import Accepted, Modified
from exchange.orders import AUCTIONED, AWAY, STOPPED, Order, by_order_id
from exchange.refusals import Reason, Refusal
from exchange.risk.admission import admit, check_lockout
from exchange.risk.resets import reset_for_order
from exchange.trading.matcher import Matcher, record_outcome
from exchange.trading.modification import Modification


@final
class OrderEntry:
    def __init__(self, matcher: Matcher, complex_entry: ComplexEntry) -> None:
        self._complex = complex_entry
        self._matcher = matcher
        self._ledger = matcher.ledger

    def new_order(self, request: NewOrder) -> None:
        ledger, matcher = self._ledger, self._matcher
        if request.complex is not None:
            self._complex.new_order(request, request.complex)
            return
        if request.series == NO_SERIES:
            ledger.refuse_blind(request, request.refusal or Refusal(refusals.UNKNOWN_SERIES), None)
            return
        port, book = ledger.ports[request.port], ledger.books[request.series]
        ledger.consult(book)
        efid = port.efid(request.efid)
        refusal = request.refusal
        if refusal is None and efid is not None:
            refusal = self._check_new(request, efid, port, book)
        if refusal is not None or efid is None:
            ledger.emit(ledger.refused(request, refusal or efid_not_allowed(request.efid), None))
            return
        order = ledger.create(request, efid, book)
        ledger.register(order)
        accepted = Accepted(ledger.now_ns, order)
        ledger.tell(accepted)
        if order.instructions.stop_price:
            ledger.stamp(order)
            ledger.hide_stop(order, book)
            record_outcome(accepted, order)
        else:
            matcher.receive(order, book, accepted, None)
        matcher.settle(book)

    def cancel_order(self, request: CancelOrder, is_in_session: bool) -> None:
        order = self._find(request)
        if order is None:
            return
        refusal = self._check_sender(request, order)
        if refusal is None and not is_in_session:  # Rule 6.9(e)
            refusal = Refusal(refusals.SERIES_CLOSED)
        refusal = refusal or self._check_pending(order)
        if refusal is None:
            self._cancel(order, refusals.USER_REQUESTED, request)
        else:
            self._refuse(request, refusal, order, is_in_session)

    def modify_order(self, request: ModifyOrder, is_in_session: bool) -> None:
        ledger, order = self._ledger, self._find(request)
        if order is None:
            return
        refusal = self._check_sender(request, order) or self._check_pending(order)
        if refusal is None and request.over_rate_limit and is_in_session:
            self._cancel(order, refusals.RATE_LIMIT, request)
            return
        change, book = Modification(request, order), ledger.book_of(order)
        refusal = refusal or change.check(ledger.ports[order.port], book, self._matcher.rulebook)
        if refusal is None:
            self._modify(change, book)
            self._matcher.settle(book)
        else:
            self._refuse(request, refusal, order, is_in_session)

    def cancel_for_port(self, port: LogicalPort, scope: str, reason: Reason) -> None:
        """Rule 6.14(c)(8). Orders in a series that has closed are spared."""
        orders = [
            order
            for order in [*port.orders.values(), *port.quotes.values()]
            if is_in_scope(order, scope) and self._ledger.book_of(order).state != CLOSED
        ]
        self._matcher.cancel_all(by_order_id(orders), reason)

    def _check_new(
        self, request: NewOrder, efid: Efid, port: LogicalPort, book: Book
    ) -> Refusal | None:
        series, instructions = book.series, request.instructions
        rulebook, now_ns = self._matcher.rulebook, self._ledger.now_ns
        return (
            reset_for_order(request, efid, series, port)
            or check_room(request, port)
            or check_new_order(request, port, book, rulebook, now_ns)
            or check_lockout(efid, series, instructions)
            or admit(request, efid, port, book, rulebook, now_ns)
        )

    def _check_pending(self, order: Order) -> Refusal | None:
        if order.place == AWAY and self._ledger.routes[order.order_id].request is not None:
            return Refusal(refusals.CANCEL_PENDING)
        return None

    def _refuse(
        self, request: Amendment, refusal: Refusal, order: Order, is_in_session: bool
    ) -> None:
        self._ledger.emit(self._ledger.refused(request, refusal, order))
        if request.cancel_on_reject and is_in_session:
            self._cancel(order, refusals.CANCEL_ON_REJECT, None)

    def _cancel(self, order: Order, reason: Reason, request: Amendment | None) -> None:
        book = self._ledger.book_of(order)
        self._ledger.cancel_for(order, book, Refusal(reason), request)
        self._matcher.settle(book)

    def _modify(self, change: Modification, book: Book) -> None:
        ledger, order = self._ledger, change.order
        keeps_priority, old_floor = change.keeps_priority(), order.instructions.max_floor
        if change.leaves <= 0:
            ledger.withdraw(order, book)
            self._amend(change, False)
            ledger.finish(order)
        elif order.place == STOPPED:
            ledger.lift(order, book)
            modified = self._amend(change, keeps_priority)
            if not keeps_priority:
                ledger.stamp(order)
            ledger.hide_stop(order, book)
            record_outcome(modified, order)
        elif keeps_priority:
            record_outcome(self._amend(change, True), order)
            # A lower Max Floor, or none, shows at once. A higher one waits for the next refill.
            is_lower = old_floor == 0 or order.instructions.max_floor < old_floor
            ledger.show_at_most(order, book, order.first_display() if is_lower else order.leaves)
            if old_floor and not order.instructions.max_floor:
                ledger.reveal(order, book)
        elif isinstance(book, ComplexBook):  # a resting order starts no auction
            was_auctioned, removed = order.place == AUCTIONED, ledger.lift(order, book)
            self._complex.receive(order, book, self._amend(change, False), removed, was_auctioned)
        else:
            removed = ledger.lift(order, book)
            self._matcher.receive(order, book, self._amend(change, False), removed)

    def _amend(self, change: Modification, keeps_priority: bool) -> Modified:
        order, orig_cl_ord_id = change.order, change.order.cl_ord_id
        self._ledger.ports[order.port].rename(order, change.request.cl_ord_id)
        order.is_market = change.is_market
        order.limit = change.limit
        order.size = change.request.size
        order.leaves = max(change.leaves, 0)
        order.instructions = change.instructions
        order.modifies += 1
        self._ledger.accounts.recount(order)
        modified = Modified(self._ledger.now_ns, order, orig_cl_ord_id)
        modified.kept_priority = keeps_priority
        self._ledger.tell(modified)
        return modified

    def _find(self, request: Amendment) -> Order | None:
        """The live order that the request names. If there is none, the request is refused."""
        port = self._ledger.ports[request.port]
        order = port.live(request.orig_cl_ord_id, request.order_id)
        if order is not None:
            self._ledger.consult(self._ledger.book_of(order))
            return order
        filled = port.recently_filled(request.orig_cl_ord_id, request.order_id)
        reason = refusals.UNKNOWN_ORDER if filled is None else refusals.TOO_LATE
        refusal = self._check_sender(request, None) or Refusal(reason)
        self._ledger.refuse_blind(request, refusal, filled)
        return None

    def _check_sender(self, request: Amendment, order: Order | None) -> Refusal | None:
        return request.refusal or check_efid(request, self._ledger.ports[request.port], order)

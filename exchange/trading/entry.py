"""Single orders: new, cancel and modify (Rule 6.9)."""

from typing import final

from exchange import refusals
from exchange.access.ports import LogicalPort, is_in_scope
from exchange.book.book import CLOSED, Book
from exchange.checks import check_efid, check_new_order, check_room, efid_not_allowed
from exchange.commands import NO_SERIES, Amendment, CancelOrder, ModifyOrder, NewOrder, Request
from exchange.events import Accepted, Modified
from exchange.orders import STOPPED, Order
from exchange.refusals import Reason, Refusal
from exchange.trading.matcher import Matcher, record_outcome
from exchange.trading.modification import Modification


@final
class OrderEntry:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._ledger = matcher.ledger

    def new_order(self, request: NewOrder) -> None:
        ledger, matcher = self._ledger, self._matcher
        if request.series == NO_SERIES:
            self._refuse_blind(request, request.refusal or Refusal(refusals.UNKNOWN_SERIES), None)
            return
        port, book = ledger.ports[request.port], ledger.books[request.series]
        ledger.consult(book)
        efid = port.efid(request.efid)
        refusal = (
            request.refusal
            or check_room(request, port)
            or check_new_order(request, port, book, matcher.rulebook, ledger.now_ns)
        )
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
        if refusal is None:
            self._cancel(order, refusals.USER_REQUESTED, request)
        else:
            self._ledger.emit(self._ledger.refused(request, refusal, order))

    def modify_order(self, request: ModifyOrder, is_in_session: bool) -> None:
        ledger, order = self._ledger, self._find(request)
        if order is None:
            return
        refusal = self._check_sender(request, order)
        if refusal is None and request.over_rate_limit and is_in_session:
            self._cancel(order, refusals.RATE_LIMIT, request)
            return
        change, book = Modification(request, order), ledger.books[order.series.index]
        refusal = refusal or change.check(ledger.ports[order.port], book, self._matcher.rulebook)
        if refusal is None:
            self._modify(change, book)
            self._matcher.settle(book)
            return
        ledger.emit(ledger.refused(request, refusal, order))
        if request.cancel_on_reject and is_in_session:
            self._cancel(order, refusals.MODIFY_REFUSED, None)

    def cancel_for_port(self, port: LogicalPort, scope: str, reason: Reason) -> None:
        """Rule 6.14(c)(8). Orders in a series that has closed are spared."""
        books = self._ledger.books
        orders = [
            order
            for order in [*port.orders.values(), *port.quotes.values()]
            if is_in_scope(order, scope) and books[order.series.index].state != CLOSED
        ]
        self._matcher.cancel_all(sorted(orders, key=_order_id), reason)

    def _cancel(self, order: Order, reason: Reason, request: Amendment | None) -> None:
        book = self._ledger.books[order.series.index]
        self._ledger.emit(self._ledger.end(order, book, reason, request))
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
            # A lower Max Floor shows at once. A higher one waits for the next refill.
            is_lower = old_floor == 0 or order.instructions.max_floor < old_floor
            ledger.show_at_most(order, book, order.first_display() if is_lower else order.leaves)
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
        modified = Modified(self._ledger.now_ns, order, orig_cl_ord_id)
        modified.kept_priority = keeps_priority
        self._ledger.tell(modified)
        return modified

    def _find(self, request: Amendment) -> Order | None:
        """The live order that the request names. If there is none, the request is refused."""
        port = self._ledger.ports[request.port]
        order = port.live(request.orig_cl_ord_id, request.order_id)
        if order is not None:
            self._ledger.consult(self._ledger.books[order.series.index])
            return order
        filled = port.recently_filled(request.orig_cl_ord_id, request.order_id)
        reason = refusals.UNKNOWN_ORDER if filled is None else refusals.TOO_LATE
        self._refuse_blind(request, self._check_sender(request, None) or Refusal(reason), filled)
        return None

    def _check_sender(self, request: Amendment, order: Order | None) -> Refusal | None:
        return request.refusal or check_efid(request, self._ledger.ports[request.port], order)

    def _refuse_blind(self, request: Request, refusal: Refusal, order: Order | None) -> None:
        """No book had a say."""
        self._ledger.nbb = self._ledger.nbo = 0
        self._ledger.emit(self._ledger.refused(request, refusal, order))


def _order_id(order: Order) -> int:
    return order.order_id

"""Bids and offers sent in bulk (Rules 6.8(c)(3), 6.9(a), 6.12(c)(6) and 6.14(c)(6)(B))."""

from typing import final

from mypy_extensions import i64

from exchange import events, refusals
from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.book.book import Book
from exchange.checks import check_marking, check_new_order, efid_not_allowed
from exchange.commands import NO_SERIES, BulkUpdate, NewOrder
from exchange.events import Accepted, BulkAnswered, Entered, Modified, Outcome, Removed
from exchange.instructions import POST_ONLY
from exchange.orders import BOOKED, IOC, MAX_MODIFIES, MAX_SIZE, NOWHERE, Order, outlasts_day
from exchange.protections.prices import check_bulk_price, check_crossing
from exchange.refusals import Refusal
from exchange.risk.admission import admit, check_lockout, check_notional
from exchange.trading.matcher import Matcher, record_outcome
from exchange.trading.plan import make_plan
from exchange.trading.remainder import can_adjust


@final
class BulkEntry:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._ledger = matcher.ledger
        self._outcome = Outcome(0, 0)  # of the entry in hand

    def update(self, request: BulkUpdate) -> None:
        """One transaction: no book settles, and no top is announced, until every entry is in."""
        ledger = self._ledger
        port, answer = ledger.ports[request.port], BulkAnswered(ledger.now_ns, request)
        ledger.emit(answer)
        ledger.nbb = ledger.nbo = 0
        efid = port.efid(request.efid)
        refusal = self._check_message(request, port) or request.refusal
        if refusal is not None or efid is None:
            answer.refused = ledger.refused(
                request, refusal or efid_not_allowed(request.efid), None
            )
            return
        refusal = None if request.has_later_terms else self._check_marking(request, port)
        if refusal is not None:
            answer.refused = ledger.refused(request, refusal, None)
        for place in range(i64(len(request.entries))):
            if refusal is None:
                self._outcome = Outcome(ledger.now_ns, request.port)
                ledger.emit(self._outcome)
                answer.outcomes.append(self._outcome)
                self._update_one(request, place, port, efid)
            else:
                self._cancel_replaced(request.entries[place], port, efid)
        for entry in request.entries:
            if entry.series != NO_SERIES:
                self._matcher.settle(ledger.books[entry.series])

    def _check_message(self, request: BulkUpdate, port: LogicalPort) -> Refusal | None:
        rulebook = self._matcher.rulebook
        is_known = request.has_later_terms or request.is_quotes == rulebook.has_bulk_messages
        if port.is_bulk and is_known:
            return None
        name = "Quote Update" if request.is_quotes else "Bulk Order"
        if not port.is_bulk:
            return Refusal(refusals.NOT_ON_PORT, f"This port does not allow {name}")
        return Refusal(refusals.NOT_IN_RULEBOOK, f"Rulebook {rulebook.name} has no {name}")

    def _check_marking(self, request: BulkUpdate, port: LogicalPort) -> Refusal | None:
        for entry in request.entries:
            if request.is_quotes and entry.series != NO_SERIES:
                option_class = self._ledger.books[entry.series].series.option_class
                return check_marking(entry.instructions.routing, port, option_class)
        return None

    def _update_one(self, request: BulkUpdate, place: i64, port: LogicalPort, efid: Efid) -> None:
        ledger, entry = self._ledger, request.entries[place]
        if entry.series == NO_SERIES:
            ledger.nbb = ledger.nbo = 0
            self._refuse(entry, entry.refusal or Refusal(refusals.UNKNOWN_SERIES))
            return
        book, slot = ledger.books[entry.series], port.slot(efid, entry.series, entry.is_buy)
        old = port.quotes.get(slot)
        ledger.consult(book)
        if entry.refusal is None and entry.size and request.subtracts:
            _subtract(entry, old)
        if entry.refusal is None and entry.size == 0:
            self._remove(old, book, request.is_quotes or entry.price == 0)
            return
        rulebook, is_later = self._matcher.rulebook, request.has_later_terms
        refusal = (
            entry.refusal
            or check_new_order(entry, port, book, None if is_later else rulebook, ledger.now_ns)
            or check_lockout(efid, book.series, entry.instructions)
        )
        if refusal is None and old is not None:
            if old.capacity != entry.capacity:
                refusal = Refusal(refusals.CAPACITY_CHANGED)
            elif _is_pure_size_cut(entry, old) if is_later else _keeps_priority(entry, old):
                self._reduce(entry, old, book)
                return
        if refusal is None and request.is_quotes:
            refusal = check_notional(entry.price, entry.size, port, book.series)
        elif refusal is None:
            refusal = admit(entry, efid, port, book, rulebook, ledger.now_ns)
        may_trade = book.is_open and book.is_marketable(entry.is_buy, entry.price)
        if refusal is None and request.is_quotes and may_trade:
            self._clear_own_way(request, place, port.quotes.get(slot ^ 1), book)
            refusal = check_bulk_price(entry, book)
            if refusal is None and is_later:
                refusal = check_crossing(entry, book)
            refusal = refusal or self._check_lock(entry, efid, book)
        if refusal is None:
            self._enter(entry, efid, book, slot, request)
            return
        self._refuse(entry, refusal)
        if request.is_quotes:
            self._cancel_replaced(entry, port, efid)

    def _remove(self, old: Order | None, book: Book, is_meant: bool) -> None:
        """In a Bulk Order, a price with no size leaves the side alone."""
        outcome = self._outcome
        outcome.result = events.REMOVED if is_meant else events.SAME
        if old is not None:
            outcome.order_id = old.order_id
            if is_meant:
                outcome.event = self._ledger.end(old, book, refusals.USER_REQUESTED)

    def _clear_own_way(
        self, request: BulkUpdate, place: i64, own: Order | None, book: Book
    ) -> None:
        """An entry must not run into a side that this same message moves out of its way."""
        entry = request.entries[place]
        if own is None or own.place != BOOKED or not own.reaches(entry.price):
            return
        for later in request.entries[place + 1 :]:
            if later.series == entry.series and later.is_buy != entry.is_buy:
                is_clear = later.price > entry.price if entry.is_buy else later.price < entry.price
                if is_clear or later.size == 0:
                    self._ledger.withdraw(own, book)
                    self._ledger.consult(book)
                return

    def _check_lock(self, entry: NewOrder, efid: Efid, book: Book) -> Refusal | None:
        """A bulk message is refused if it could neither trade nor rest, nor be adjusted."""
        probe = Order(0, entry.port, efid, book.series, entry.instructions)
        probe.is_buy, probe.limit, probe.leaves = entry.is_buy, entry.price, entry.size
        against = book.side_against(probe)
        may_adjust = can_adjust(probe, against.best_protected_price())
        if probe.reaches(against.best_price):
            if entry.instructions.routing == POST_ONLY:
                return None if may_adjust else Refusal(refusals.WOULD_REMOVE)
            plan = make_plan(probe, book, against.protected_price, self._ledger.ports)
            if len(plan.steps):
                port = self._ledger.ports[entry.port]
                return check_marking(entry.instructions.routing, port, book.series.option_class)
            if plan.is_blocked():
                return Refusal(refusals.MET_MARKET_MAKER)
        if may_adjust or entry.time_in_force == IOC:
            return None
        return Refusal(refusals.WOULD_LOCK) if probe.reaches(against.protected_price) else None

    def _reduce(self, entry: NewOrder, order: Order, book: Book) -> None:
        result: i64 = events.SAME if entry.size == order.leaves else events.REDUCED
        modified = self._amend(order, entry)
        modified.kept_priority = True
        self._ledger.show_at_most(order, book, order.leaves)
        record_outcome(modified, order)
        self._conclude(result, modified, book)

    def _enter(
        self, entry: NewOrder, efid: Efid, book: Book, slot: i64, request: BulkUpdate
    ) -> None:
        ledger, is_quote = self._ledger, request.is_quotes
        order = ledger.ports[entry.port].quotes.get(slot)
        is_new = order is None
        removed: Removed | None = None
        if order is not None and _keeps_id(entry, order, request.has_later_terms):
            removed = ledger.lift(order, book)
            entered: Entered = self._amend(order, entry)
        else:
            if order is not None:  # it starts afresh
                self._outcome.replaced = ledger.end(order, book, refusals.RENEWED)
            order = ledger.create(entry, efid, book)
            order.slot, order.is_quote = slot, is_quote
            ledger.register(order)
            entered = Accepted(ledger.now_ns, order)
            ledger.mark(entered)
        takes = is_quote and book.is_open and order.reaches(book.side_against(order).best_price)
        takes = takes and order.instructions.routing != POST_ONLY
        self._matcher.receive(order, book, entered, removed)
        result: i64 = events.ADDED if is_new else events.REQUEUED
        if takes:
            result = events.ADDED_TO_TAKE if is_new else events.CHANGED_TO_TAKE
        self._conclude(result, entered, book)

    def _conclude(self, result: i64, entered: Entered, book: Book) -> None:
        outcome, order = self._outcome, entered.order
        outcome.result = result
        outcome.order_id = order.order_id
        outcome.event = entered
        outcome.joined_nbbo = entered.resting_price == book.side_of(order).national_price()

    def _amend(self, order: Order, entry: NewOrder) -> Modified:
        orig_cl_ord_id = order.cl_ord_id
        order.cl_ord_id = entry.cl_ord_id
        order.echo = entry.echo
        old, new = order.instructions, entry.instructions
        order.instructions = new
        if new.custom_group != old.custom_group or new.routing_firm != old.routing_firm:
            order.efid.categories.remove(order)
            order.efid.categories.add(order, outlasts_day(order.time_in_force))
        order.open_close = entry.open_close
        order.limit = entry.price
        order.leaves = entry.size
        order.size = order.filled + entry.size
        order.modifies += 1
        self._ledger.accounts.recount(order)
        modified = Modified(self._ledger.now_ns, order, orig_cl_ord_id)
        self._ledger.mark(modified)
        return modified

    def _refuse(self, entry: NewOrder, refusal: Refusal) -> None:
        self._outcome.event = self._ledger.refused(entry, refusal, None)

    def _cancel_replaced(self, entry: NewOrder, port: LogicalPort, efid: Efid) -> None:
        if entry.series == NO_SERIES:
            return
        old = port.quotes.get(port.slot(efid, entry.series, entry.is_buy))
        if old is not None:
            book = self._ledger.books[entry.series]
            self._ledger.consult(book)
            self._ledger.cancel(old, book, refusals.UPDATE_REFUSED)


def _keeps_priority(entry: NewOrder, old: Order) -> bool:
    if old.is_quote and old.filled and entry.size != old.leaves:  # it gets a new ID
        return False
    is_no_more = entry.price == old.limit and entry.size <= old.leaves
    return is_no_more and old.place != NOWHERE and _has_same_terms(entry, old)


def _is_pure_size_cut(entry: NewOrder, old: Order) -> bool:
    new, kept = entry.instructions, old.instructions
    if entry.price != old.limit or entry.size >= old.leaves or old.place == NOWHERE:
        return False
    is_alike = entry.open_close == old.open_close and new.custom_group == kept.custom_group
    return is_alike and new.routing == kept.routing and _has_same_terms(entry, old)


def _keeps_id(entry: NewOrder, old: Order, has_later_terms: bool) -> bool:
    if not has_later_terms:
        return old.filled == 0 and _has_same_terms(entry, old)
    is_worn = old.filled + entry.size > MAX_SIZE or old.modifies >= MAX_MODIFIES
    is_marked_alike = entry.instructions.routing == old.instructions.routing
    return is_marked_alike and not is_worn and _has_same_terms(entry, old)


def _subtract(entry: NewOrder, old: Order | None) -> None:
    if old is None:
        entry.refusal = Refusal(refusals.NO_SUCH_QUOTE)
    else:
        entry.size = max(old.leaves - entry.size, 0)


def _has_same_terms(entry: NewOrder, old: Order) -> bool:
    """Those that the book or the feed hold for as long as the order lives."""
    new, kept = entry.instructions, old.instructions
    if entry.time_in_force != old.time_in_force or new.expire_ns != kept.expire_ns:
        return False
    if new.max_floor != kept.max_floor:
        return False
    return new.is_attributable == kept.is_attributable and new.repricing == kept.repricing

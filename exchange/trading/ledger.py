"""The books, and the elementary changes to an order. Each change records its events."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.book.book import Book
from exchange.book.ranking import Ranking
from exchange.commands import Amendment, NewOrder, Request
from exchange.complex.book import ComplexBook
from exchange.dice import Dice
from exchange.events import (
    CANCEL_HELD,
    Cancelled,
    Event,
    Filled,
    PortEvent,
    Posted,
    Reduced,
    Refused,
    Removed,
    Requeued,
    Restated,
    Revealed,
    StateChanged,
    Traded,
)
from exchange.listings.strategies import FIRST_STRATEGY
from exchange.orders import AWAY, BOOKED, GTD, NOWHERE, QUEUED, STOPPED, Order, outlasts_day
from exchange.refusals import Reason, Refusal
from exchange.risk.accounts import Accounts
from exchange.routing.routes import Route

# Order IDs fill all twelve of their base-36 digits, as the exchange's do.
FIRST_ORDER_ID: Final = 36**11 + 1


class Onlooker:
    """The complex order auctions, as the simple books know them."""

    def before_posting(self, order: Order, book: Book, price: i64, removed: Removed | None) -> bool:
        """Rule 6.13(d)(3)(B). True if an auction has ended, and `removed` has been announced."""
        return False


@final
class Ledger:
    def __init__(self, ports: list[LogicalPort], seed: int, now_ns: i64) -> None:
        self.books = vec[Book]()  # by series
        self.complex_books: dict[int, ComplexBook] = {}  # by strategy
        self.ports = ports
        self.dice = Dice(seed)
        self.now_ns = now_ns
        self.events = vec[Event]()
        self.nbb: i64 = 0  # the NBBO that the current decision goes by
        self.nbo: i64 = 0
        self.next_order_id: i64 = FIRST_ORDER_ID
        self.next_exec_id: i64 = 1
        self.next_stamp: i64 = 1
        self.packages: i64 = 0  # complex trades so far
        self.expiries = Ranking()  # of GTD orders
        self.deadlines = Ranking()  # of orders that rest at their drill-through price
        self.routes: dict[int, Route] = {}  # by order ID
        self.accounts = Accounts(ports)
        self.unsettled: list[Book] = []  # changed on the way; the next to settle is last
        self.stirred: list[Book] = []  # changes that the complex market has yet to take in
        self.onlooker = Onlooker()

    def emit(self, event: Event) -> None:
        self.events = append(self.events, event)

    def book_of(self, order: Order) -> Book:
        return self.book_at(order.series.index)

    def book_at(self, index: i64) -> Book:
        """A series' or a strategy's."""
        return self.books[index] if index < FIRST_STRATEGY else self.complex_books[index]

    def consult(self, book: Book) -> None:
        if isinstance(book, ComplexBook):
            self.nbb, self.nbo = book.national(True), book.national(False)
        else:
            self.nbb, self.nbo = book.nbb(), book.nbo()

    def stir(self, book: Book) -> None:
        if book.is_watched and not book.is_stirred:
            book.is_stirred = True
            self.stirred.append(book)

    def unsettle(self, book: Book) -> None:
        if book not in self.unsettled:
            self.unsettled.insert(0, book)

    def mark(self, event: PortEvent) -> None:
        event.nbb = self.nbb
        event.nbo = self.nbo

    def tell(self, event: PortEvent) -> None:
        self.mark(event)
        self.emit(event)

    def refused(self, request: Request, refusal: Refusal, order: Order | None) -> Refused:
        event = Refused(self.now_ns, request, refusal, order)
        self.mark(event)
        return event

    def refuse_blind(self, request: Request, refusal: Refusal, order: Order | None) -> None:
        """No book had a say."""
        self.nbb = self.nbo = 0
        self.emit(self.refused(request, refusal, order))

    def restate(self, order: Order, cause: i64) -> Restated:
        event = Restated(self.now_ns, order, cause)
        self.tell(event)
        return event

    def take_order_id(self) -> i64:
        self.next_order_id += 1
        return self.next_order_id - 1

    def stamp(self, order: Order) -> None:
        order.stamp = self.next_stamp
        self.next_stamp += 1

    def create(self, request: NewOrder, efid: Efid, book: Book) -> Order:
        order = Order(self.take_order_id(), request.port, efid, book.series, request.instructions)
        order.cl_ord_id = request.cl_ord_id
        order.is_buy = request.is_buy
        order.is_market = request.is_market
        order.limit = request.limit()
        order.size = request.size
        order.leaves = request.size
        order.time_in_force = request.time_in_force
        order.capacity = request.capacity
        order.open_close = request.open_close
        order.echo = request.echo
        return order

    def register(self, order: Order) -> None:
        self.ports[order.port].add(order)
        order.efid.categories.add(order, outlasts_day(order.time_in_force))
        self.accounts.recount(order)
        if order.time_in_force == GTD:
            self.expiries.add(order.instructions.expire_ns, order)

    def finish(self, order: Order) -> None:
        self.ports[order.port].remove(order)
        order.efid.categories.remove(order)
        self.accounts.recount(order)
        self.stop_timers(order)

    def set_deadline(self, order: Order, deadline_ns: i64) -> None:
        """0 is none."""
        if order.deadline_ns:
            self.deadlines.remove(order.deadline_ns, order)
        order.deadline_ns = deadline_ns
        if deadline_ns:
            self.deadlines.add(deadline_ns, order)

    def stop_timers(self, order: Order) -> None:
        self.set_deadline(order, 0)
        if order.time_in_force == GTD:
            self.expiries.remove(order.instructions.expire_ns, order)

    def make_limit_order(self, order: Order, limit: i64) -> None:
        order.is_market = False
        order.limit = limit
        self.accounts.recount(order)

    def display(self, order: Order, book: Book, price: i64, shown: i64) -> None:
        """At the back of its price. The caller tells the market."""
        order.price = price
        order.shown = shown
        order.place = BOOKED
        self.stamp(order)
        order.set_nbbo = book.side_of(order).add(order) and not book.is_complex

    def post(self, order: Order, book: Book, price: i64, removed: Removed | None) -> None:
        """If the market has not heard that it was removed, it hears that it has moved."""
        self.display(order, book, price, order.first_display())
        if removed is None:
            self.emit(Posted(self.now_ns, order))
        else:
            self.emit(Requeued(self.now_ns, order))

    def enqueue(self, order: Order, book: Book) -> None:
        order.place = QUEUED
        book.queue[order.order_id] = order

    def enqueue_as_new(self, order: Order, book: Book) -> None:
        order.price = 0
        self.stamp(order)
        self.enqueue(order, book)

    def send_away(self, route: Route, book: Book) -> None:
        order = route.order
        order.place = AWAY
        self.stamp(order)
        book.routed[order.order_id] = order
        self.routes[order.order_id] = route

    def hide_stop(self, order: Order, book: Book) -> None:
        order.place = STOPPED
        book.contingent_orders().add_stop(order)

    def lift(self, order: Order, book: Book) -> Removed | None:
        """Take an order from wherever it is. The caller tells the market, if it must."""
        place, order.place = order.place, NOWHERE
        if isinstance(book, ComplexBook):
            book.let_go(order, place)
        if place == BOOKED:
            self._unbook(order, book)
            return Removed(self.now_ns, order)
        if place == QUEUED:
            del book.queue[order.order_id]
        elif place == STOPPED:
            book.contingent_orders().remove_stop(order)
        elif place == AWAY:
            del book.routed[order.order_id]
        return None

    def withdraw(self, order: Order, book: Book) -> None:
        self.announce(self.lift(order, book))

    def announce(self, removed: Removed | None) -> None:
        if removed is not None:
            self.emit(removed)

    def show_at_most(self, order: Order, book: Book, size: i64) -> None:
        """The order keeps its place."""
        cut = order.shown - size
        if order.place == BOOKED and cut > 0:
            book.side_of(order).show(order, size)
            self.emit(Reduced(self.now_ns, order, cut))

    def reveal(self, order: Order, book: Book) -> None:
        """Not in a strategy, whose feed cannot enlarge an order that keeps its place."""
        if order.place == BOOKED and order.shown < order.leaves and not book.is_complex:
            book.side_of(order).show(order, order.leaves)
            self.emit(Revealed(self.now_ns, order))

    def end(
        self, order: Order, book: Book, reason: Reason, request: Amendment | None = None
    ) -> Cancelled:
        """Cancel an order that is not away. The caller tells its owner."""
        self.withdraw(order, book)
        order.leaves = 0
        self.finish(order)
        event = Cancelled(self.now_ns, order, reason, request)
        self.mark(event)
        return event

    def cancel(self, order: Order, book: Book, reason: Reason, detail: str = "") -> None:
        if detail or order.place == AWAY:
            self.cancel_for(order, book, Refusal(reason, detail))
        else:
            self.emit(self.end(order, book, reason))

    def cancel_against(self, order: Order, book: Book, reason: Reason, other: Order) -> None:
        cancelled = self.end(order, book, reason)
        cancelled.other_id = other.order_id
        self.emit(cancelled)

    def cancel_for(
        self, order: Order, book: Book, cause: Refusal, request: Amendment | None = None
    ) -> None:
        """Rule 6.15(b): while an order is away, a cancel waits for what returns."""
        if order.place != AWAY:
            event = self.end(order, book, cause.reason, request)
            event.text = cause.text
            self.emit(event)
            return
        route = self.routes[order.order_id]
        route.request = route.request or request
        if route.cancel is None:
            route.cancel = cause
            self.stop_timers(order)
            self.restate(order, CANCEL_HELD)

    def book_fill(self, order: Order, price: i64, size: i64) -> None:
        order.leaves -= size
        order.filled += size
        order.notional += size * price
        self.accounts.count_fill(order, price, size, self.now_ns)

    def trade(self, first: Order, second: Order, book: Book, price: i64, size: i64) -> Traded:
        """If either order is resting, it is the first."""
        buy, sell = (first, second) if first.is_buy else (second, first)
        trade = Traded(self.now_ns, book.series, self.next_exec_id, buy, sell, price, size)
        self.next_exec_id += 1
        book.record_sale(price, size)
        trade.volume = book.volume
        self.fill(first, second, trade, book)
        self.fill(second, first, trade, book)
        self.emit(trade)
        return trade

    def announce_top(self, book: Book) -> None:
        self.stir(book)
        top = None if book.is_complex else book.refresh_top(self.now_ns)
        if top is not None:
            self.emit(top)

    def set_state(self, book: Book, state: str, takes_orders: bool) -> None:
        if state != book.state:
            self.emit(StateChanged(self.now_ns, book.series, state))
        book.set_state(state, takes_orders)
        self.stir(book)

    def fill(self, order: Order, contra: Order, trade: Traded, book: Book) -> None:
        self.book_fill(order, trade.price, trade.size)
        self.tell(Filled(order, contra, trade, order.place == BOOKED))
        if order.leaves == 0:
            if order.place == BOOKED:
                order.place = NOWHERE
                self._unbook(order, book)
            self.finish(order)

    def _unbook(self, order: Order, book: Book) -> None:
        book.side_of(order).remove(order)
        if book.contingent is not None:
            book.contingent.forget_adjusted(order)

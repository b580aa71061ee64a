"""An accepted order trades, routes, rests or ends, and then the book settles (Rule 6.12)."""

from collections import deque
from typing import final

from mypy_extensions import i64

from exchange import refusals
from exchange.book.book import Book, in_time_order
from exchange.book.contingent import Contingent
from exchange.events import CONVERTED, ELECTED, ENTERED_BOOK, REPRICED, Entered, Removed
from exchange.instructions import POST_ONLY, ROUTABLE
from exchange.market.away import AwayMarkets
from exchange.orders import AWAY, BOOKED, FOK, Order, minimum_quantity
from exchange.prices import format_price
from exchange.protections.caps import cap_on_arrival
from exchange.protections.prices import check_market_order, has_no_bid
from exchange.refusals import Reason
from exchange.risk.trips import enforce_trips
from exchange.routing.router import Router
from exchange.rulebook import Rulebook
from exchange.trading.execution import execute
from exchange.trading.ledger import Ledger
from exchange.trading.plan import make_plan
from exchange.trading.price_adjust import reprice
from exchange.trading.remainder import dispose


@final
class Matcher:
    def __init__(self, ledger: Ledger, rulebook: Rulebook, away: AwayMarkets) -> None:
        self.ledger = ledger
        self.rulebook = rulebook
        self.router = Router(ledger, away)

    def receive(self, order: Order, book: Book, entered: Entered, removed: Removed | None) -> None:
        """A new order, or one that a modify has lifted. `removed` is not yet announced."""
        ledger = self.ledger
        order.cap = 0
        ledger.set_deadline(order, 0)
        if book.is_open:
            order.is_iso = order.instructions.is_iso
            self._work(order, book, removed)
            order.is_iso = False
        else:
            ledger.announce(removed)
            ledger.enqueue_as_new(order, book)
        record_outcome(entered, order)

    def release(self, order: Order, book: Book) -> None:
        """An order that has waited, for the opening or for its stop price, enters as if new."""
        ledger = self.ledger
        ledger.consult(book)
        refusal = check_market_order(order.is_buy, book, self.rulebook) if order.is_market else None
        if refusal is not None:
            ledger.cancel_for(order, book, refusal)
            return
        last_shown = order.price  # 0 if it has not been displayed on its present terms
        self._work(order, book, None)
        if order.place == BOOKED:
            is_expected = order.price == (last_shown or order.limit)
            ledger.restate(order, ENTERED_BOOK if is_expected else REPRICED)

    def proceed(self, order: Order, book: Book, removed: Removed | None, may_rest: bool) -> None:
        """Rule 6.15(a)(1): the book first, and then the other exchanges."""
        ledger, against, instructions = self.ledger, book.side_against(order), order.instructions
        away_price: i64 = 0 if order.is_iso else against.protected_price
        is_routable = instructions.routing == ROUTABLE and order.time_in_force != FOK
        is_directed = is_routable and instructions.destination != ""
        takes = instructions.routing != POST_ONLY and not (is_directed and order.is_iso)
        if takes and order.reaches(against.best_price):
            ledger.announce(removed)
            removed = None
            self._take(order, book, away_price)
            if order.leaves == 0:
                return
        if is_directed or (is_routable and order.reaches(away_price)):
            ledger.announce(removed)
            removed = None
            if self.router.dispatch(order, book):
                return
        if may_rest:
            dispose(order, book, away_price, removed, ledger)
        else:
            ledger.cancel(order, book, refusals.NOT_FILLED)

    def cancel_all(self, orders: list[Order], reason: Reason, is_silent: bool = False) -> int:
        """All go before any book settles, so that none of them trades on the way.

        It returns how many went now. Those that are away go later, and never in silence.
        """
        ledger, count = self.ledger, 0
        books: dict[int, Book] = {}
        for order in orders:
            book = books[order.series.index] = ledger.book_of(order)
            ledger.consult(book)
            if order.place == AWAY:
                ledger.cancel(order, book, reason)
                continue
            cancelled = ledger.end(order, book, reason)
            cancelled.is_silent = is_silent
            ledger.emit(cancelled)
            count += 1
        for book in books.values():
            self.settle(book)
        return count

    def end_drill_through_rests(self) -> None:
        """Rule 6.14(a)(4)."""
        ledger = self.ledger
        orders = ledger.deadlines.up_to(ledger.now_ns)
        for order in orders:
            book = ledger.book_of(order)
            ledger.consult(book)
            reason = refusals.COMPLEX_DRILL_THROUGH if book.is_complex else refusals.DRILL_THROUGH
            detail = f"Its time at drill-through price {format_price(order.cap)} is up"
            ledger.cancel(order, book, reason, detail)
        for order in orders:
            self.settle(ledger.book_of(order))

    def settle(self, book: Book) -> None:
        """After any change to the book or its NBBO."""
        self._settle(book)
        while len(self.ledger.unsettled):
            self._settle(self.ledger.unsettled.pop())

    def _settle(self, book: Book) -> None:
        contingent = book.contingent
        if contingent is not None:
            if book.is_open:
                self._work_contingent(book, contingent)
            if contingent.is_empty():
                book.contingent = None
        self.ledger.announce_top(book)

    def _work_contingent(self, book: Book, contingent: Contingent) -> None:
        """It ends: an order reprices only toward its limit, and a stop is elected only once."""
        elected: deque[Order] = deque()
        while True:
            reprice(book, contingent, self.ledger)
            elected.extend(self._elect(book, contingent))
            if not elected:
                return
            order = elected.popleft()
            if order.leaves:  # a risk trip may have cancelled it meanwhile
                self.release(order, book)

    def _elect(self, book: Book, contingent: Contingent) -> list[Order]:
        ledger = self.ledger
        if book.series.option_class.is_limit_state:  # Rule 6.12(c)(5)
            contingent.hold_last_sale(book.last_print, ledger.next_stamp)
            return []
        ledger.consult(book)
        reached = in_time_order(contingent.stops_reached(ledger.nbb, ledger.nbo))
        contingent.forget_sales()
        for order in reached:
            ledger.lift(order, book)
            ledger.restate(order, ELECTED)
        return reached

    def _work(self, order: Order, book: Book, removed: Removed | None) -> None:
        if order.is_market and not order.is_buy and has_no_bid(book):  # Rule 6.14(a)(1)
            self.ledger.make_limit_order(order, order.series.option_class.ticks.below_three)
            self.ledger.restate(order, CONVERTED)
        if not order.deadline_ns:  # a reopening does not free an order from its cap
            order.cap = cap_on_arrival(order, book)
        self.proceed(order, book, removed, True)

    def _take(self, order: Order, book: Book, away_price: i64) -> None:
        """A risk trip changes the book, so what is left is planned again."""
        ledger, minimum = self.ledger, _minimum(order)
        while order.leaves:
            plan = make_plan(order, book, away_price, ledger.ports)
            if plan.traded < minimum:
                ledger.cancel(order, book, refusals.NO_LIQUIDITY)
                return
            is_complete = execute(plan, order, book, ledger, minimum > 0)
            if is_complete and plan.is_blocked():
                ledger.cancel(order, book, refusals.MET_MARKET_MAKER)
            enforce_trips(ledger)
            if is_complete:
                return


def record_outcome(entered: Entered, order: Order) -> None:
    entered.traded = order.filled > entered.filled
    entered.place = order.place
    if order.place == BOOKED:
        entered.resting_price = order.price
        entered.set_nbbo = order.set_nbbo
        entered.is_drilled = order.cap != 0


def _minimum(order: Order) -> i64:
    if order.time_in_force == FOK:
        return order.leaves
    return minimum_quantity(order.time_in_force, order.instructions)

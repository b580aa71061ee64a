"""An accepted order trades, rests or is cancelled, and then the book settles (Rule 6.12)."""

from collections import deque
from typing import final

from mypy_extensions import i64

from exchange import refusals
from exchange.book.book import Book, in_time_order
from exchange.book.contingent import Contingent
from exchange.events import (
    CONVERTED,
    ELECTED,
    ENTERED_BOOK,
    REPRICED,
    Entered,
    Posted,
    Removed,
    Requeued,
)
from exchange.instructions import CANCEL_BACK, POST_ONLY
from exchange.orders import BOOKED, FOK, Order, minimum_quantity
from exchange.prices import better
from exchange.protections import check_no_bid, has_no_bid
from exchange.refusals import Reason
from exchange.rulebook import Rulebook
from exchange.trading.execution import execute
from exchange.trading.ledger import Ledger
from exchange.trading.plan import make_plan
from exchange.trading.price_adjust import await_room, one_tick_from, reprice


@final
class Matcher:
    def __init__(self, ledger: Ledger, rulebook: Rulebook) -> None:
        self.ledger = ledger
        self.rulebook = rulebook

    def receive(self, order: Order, book: Book, entered: Entered, removed: Removed | None) -> None:
        """A new order, or one that a modify has lifted. `removed` is not yet announced."""
        ledger = self.ledger
        if book.is_open:
            order.is_iso = order.instructions.is_iso
            self._work(order, book, removed)
            order.is_iso = False
        else:
            self._announce(removed)
            order.price = 0
            ledger.stamp(order)
            ledger.enqueue(order, book)
        record_outcome(entered, order)

    def release(self, order: Order, book: Book) -> None:
        """An order that has waited, for the opening or for its stop price, enters as if new."""
        ledger = self.ledger
        ledger.consult(book)
        if has_no_bid(order.is_market, order.is_buy, book) and check_no_bid(book, self.rulebook):
            ledger.cancel(order, book, refusals.NO_BID)
            return
        last_shown = order.price  # 0 if it has not been displayed on its present terms
        self._work(order, book, None)
        if order.place == BOOKED:
            is_expected = order.price == (last_shown or order.limit)
            ledger.restate(order, ENTERED_BOOK if is_expected else REPRICED)

    def cancel_all(self, orders: list[Order], reason: Reason) -> None:
        """All go before any book settles, so that none of them trades on the way."""
        books: dict[int, Book] = {}
        for order in orders:
            book = books[order.series.index] = self.ledger.books[order.series.index]
            self.ledger.consult(book)
            self.ledger.cancel(order, book, reason)
        for book in books.values():
            self.settle(book)

    def settle(self, book: Book) -> None:
        """After any change to the book or its NBBO."""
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
            self.release(elected.popleft(), book)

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
        if has_no_bid(order.is_market, order.is_buy, book):
            self._convert(order)
        against = book.side_against(order)
        away_price: i64 = 0 if order.is_iso else against.protected_price
        if order.reaches(against.best_price) and order.instructions.routing != POST_ONLY:
            self._announce(removed)
            removed = None
            self._take(order, book, away_price)
            if order.leaves == 0:
                return
        barrier = better(against.is_buy, against.best_price, away_price)
        if order.may_rest() and not order.reaches(barrier):
            self._rest(order, book, order.limit, removed)
        elif order.may_rest() and _can_adjust(order, barrier):
            self._rest(order, book, one_tick_from(barrier, order), removed)
            await_room(order, barrier, book)
        else:
            self._announce(removed)
            self.ledger.cancel(order, book, _why_cancelled(order, against.best_price))

    def _take(self, order: Order, book: Book, away_price: i64) -> None:
        plan = make_plan(order, book, away_price, self.ledger.ports)
        if plan.traded < _minimum(order):
            self.ledger.cancel(order, book, refusals.NO_LIQUIDITY)
            return
        execute(plan, order, book, self.ledger)
        if plan.is_blocked():
            self.ledger.cancel(order, book, refusals.MET_MARKET_MAKER)

    def _rest(self, order: Order, book: Book, price: i64, removed: Removed | None) -> None:
        ledger = self.ledger
        ledger.display(order, book, price, order.first_display())
        if removed is None:
            ledger.emit(Posted(ledger.now_ns, order))
        else:
            ledger.emit(Requeued(ledger.now_ns, order))

    def _convert(self, order: Order) -> None:
        """Rule 6.14(a)(1): it becomes a limit order at the smallest tick."""
        order.is_market = False
        order.limit = order.series.option_class.ticks.below_three
        self.ledger.restate(order, CONVERTED)

    def _announce(self, removed: Removed | None) -> None:
        if removed is not None:
            self.ledger.emit(removed)


def record_outcome(entered: Entered, order: Order) -> None:
    entered.traded = order.filled > entered.filled
    entered.place = order.place
    if order.place == BOOKED:
        entered.resting_price = order.price
        entered.set_nbbo = order.set_nbbo


def _minimum(order: Order) -> i64:
    if order.time_in_force == FOK:
        return order.leaves
    return minimum_quantity(order.time_in_force, order.instructions)


def _can_adjust(order: Order, barrier: i64) -> bool:
    """Rule 6.12(b): never a bulk message, whatever its port's default."""
    if order.is_quote or order.instructions.repricing == CANCEL_BACK:
        return False
    return one_tick_from(barrier, order) > 0


def _why_cancelled(order: Order, best_against: i64) -> Reason:
    if order.reaches(best_against) and order.instructions.routing == POST_ONLY:
        return refusals.WOULD_REMOVE
    if order.may_rest():
        return refusals.WOULD_LOCK
    return refusals.TRADE_THROUGH if order.reaches(best_against) else refusals.NO_LIQUIDITY

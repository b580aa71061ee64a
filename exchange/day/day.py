"""The course of the day: bells, halts, and the state that they leave each series in."""

from datetime import date, timedelta
from typing import final

from librt.vecs import append
from mypy_extensions import i64

from exchange import events, refusals
from exchange.access.ports import is_in_scope
from exchange.book.book import CLOSED, HALTED, OPEN, QUEUING, Book
from exchange.complex.book import ComplexBook
from exchange.complex.market import ComplexMarket
from exchange.day.opening import Opening
from exchange.day.schedule import (
    CLOSE,
    LATE_CLOSE,
    NEW_DAY,
    OPENING,
    ORDER_ENTRY,
    SESSION_END,
    Schedule,
    eastern_date,
)
from exchange.events import DayStarted, SessionEnded
from exchange.listings.catalog import Catalog
from exchange.listings.series import NO_HALT, OTHER_HALT, REGULATORY_HALT, OptionClass, Series
from exchange.notices import ClassClosing, ClosedEarly, RotationStarted, SessionStarted
from exchange.orders import AWAY, Carry, Order, outlasts_day
from exchange.risk.controls import RiskControls
from exchange.routing.returns import Returns
from exchange.trading.matcher import Matcher


@final
class Day:
    def __init__(
        self,
        schedule: Schedule,
        catalog: Catalog,
        matcher: Matcher,
        opening: Opening,
        returns: Returns,
        risk: RiskControls,
        complex_market: ComplexMarket,
    ) -> None:
        """A venue that starts inside trading hours has every series open."""
        self.market_halt: i64 = NO_HALT
        self._schedule = schedule
        self._catalog = catalog
        self._matcher = matcher
        self._ledger = matcher.ledger
        self._opening = opening
        self._returns = returns
        self._risk = risk
        self._complex = complex_market
        self.date = eastern_date(matcher.ledger.now_ns)
        self.phase: i64 = NEW_DAY
        self.next_bell_ns: i64 = 0
        self._bells: list[int] = []
        rung = [bell for bell in schedule.bells(self.date) if bell <= matcher.ledger.now_ns]
        self.set_phase(self.date, len(rung) - 1)
        for option_class in catalog.classes.values():
            option_class.is_due_to_open = self.is_trading_time(option_class)
        for series in catalog.series:
            self.add_book(series)

    def set_phase(self, day: date, phase: i64) -> None:
        self.date, self.phase = day, phase
        self._bells = self._schedule.bells(day)
        is_last = phase + 1 == len(self._bells)
        tomorrow = day + timedelta(days=1)
        self.next_bell_ns = self._schedule.bells(tomorrow)[0] if is_last else self._bells[phase + 1]

    def is_in_session(self) -> bool:
        return ORDER_ENTRY <= self.phase < SESSION_END

    def is_trading_time(self, option_class: OptionClass) -> bool:
        return OPENING <= self.phase < _closing_bell(option_class)

    def halt_of(self, option_class: OptionClass) -> i64:
        return max(option_class.halt, self.market_halt)

    def add_closed_book(self, series: Series) -> Book:
        allocator = self._matcher.rulebook.allocators[series.option_class.allocation]
        book = Book(series, allocator, self._ledger.now_ns)
        self._ledger.books = append(self._ledger.books, book)
        return book

    def add_book(self, series: Series) -> None:
        ledger, option_class, book = self._ledger, series.option_class, self.add_closed_book(series)
        if series.is_listed and self._takes_orders(option_class):
            self._await_opening(book)
            if self._may_open(option_class):
                ledger.set_state(book, OPEN, True)

    def delist(self, series: Series) -> None:
        book = self._ledger.books[series.index]
        self._complex.lose_leg(series, refusals.SERIES_GONE)
        self._shut(book, book.every_order(), refusals.SERIES_GONE)
        self._catalog.remove(series)

    def ring_bell(self) -> None:
        if self.phase + 1 == len(self._bells):
            self.set_phase(self.date + timedelta(days=1), NEW_DAY)
            self._start_day()
            return
        self.set_phase(self.date, self.phase + 1)
        if self.phase == ORDER_ENTRY:
            self._ledger.emit(SessionStarted(self._ledger.now_ns))
            self.expire_orders()
        for option_class in self._catalog.classes.values():
            if self.phase == ORDER_ENTRY:
                self._start_queuing(option_class)
            elif self.phase == OPENING and self._opens_on_bell(option_class):
                self.trigger(option_class)
            elif self.phase == _closing_bell(option_class):
                self._close(option_class)
        if self.phase == SESSION_END:
            self._end_session()
        elif self._schedule.closes_early(self.date) and self.phase == self._last_close():
            self._ledger.emit(ClosedEarly(self._ledger.now_ns))

    def expire_orders(self) -> None:
        self._matcher.cancel_all(self._ledger.expiries.up_to(self._ledger.now_ns), refusals.EXPIRED)

    def trigger(self, option_class: OptionClass) -> None:
        """Rule 6.11(a)(1): 09:30, or the underlying's first trade after it."""
        if self.is_trading_time(option_class) and not option_class.is_due_to_open:
            option_class.is_due_to_open = True
            if self._may_open(option_class) and self._schedule.opens_at_once:
                self._opening.start(option_class, True)
            elif self._may_open(option_class):
                self._rotate(option_class, False)

    def direct_opening(self, option_class: OptionClass, action: str) -> None:
        """Rule 6.11(c). Force opens no class that is halted or outside its hours."""
        is_halted = self.halt_of(option_class) != NO_HALT
        if action == "force" and (is_halted or not self.is_trading_time(option_class)):
            return
        was_held, option_class.is_held = option_class.is_held, action == "hold"
        if action == "release":
            if was_held and self._may_open(option_class):
                self._rotate(option_class, False)
            return
        option_class.is_due_to_open = option_class.is_due_to_open or action == "force"
        for book in self._books(option_class):
            if action == "hold":
                self._opening.call_off(book)
            elif not book.is_open:
                self._opening.force(book)

    def set_halt(self, halted_class: OptionClass | None, halt: i64) -> None:
        """Rules 6.32 and 6.11(b)."""
        classes = list(self._catalog.classes.values())
        before = [self.halt_of(option_class) for option_class in classes]
        if halted_class is None:
            self.market_halt = halt
        else:
            halted_class.halt = halt
        for option_class, old in zip(classes, before, strict=True):
            if self.halt_of(option_class) != old and self._takes_orders(option_class):
                for book in self._every_book(option_class):
                    self._await_opening(book)
                self._resume(option_class, old)

    def _resume(self, option_class: OptionClass, lifted: i64) -> None:
        """Only a regulatory halt has a queuing period."""
        if self.halt_of(option_class) == NO_HALT and self.is_trading_time(option_class):
            option_class.is_due_to_open = True
            if self._may_open(option_class):
                self._rotate(option_class, lifted == OTHER_HALT)

    def _rotate(self, option_class: OptionClass, at_once: bool) -> None:
        waiting = [book.series for book in self._books(option_class) if not book.is_open]
        self._ledger.emit(RotationStarted(self._ledger.now_ns, waiting))
        self._opening.start(option_class, at_once)

    def _await_opening(self, book: Book) -> None:
        ledger, halt = self._ledger, self.halt_of(book.series.option_class)
        self._call_off(book, refusals.HALTED)
        if book.is_open:
            book.series.option_class.is_reopening = True
        takes_orders = halt != OTHER_HALT or book.is_complex  # Rule 6.13(k)
        ledger.set_state(book, QUEUING if halt == NO_HALT else HALTED, takes_orders)
        if halt != NO_HALT:
            by_default = "none" if halt == REGULATORY_HALT else "all"
            orders = [
                order
                for order in book.every_order()
                if is_in_scope(order, ledger.ports[order.port].cancel_on_halt or by_default)
            ]
            self._matcher.cancel_all(orders, refusals.HALTED)

    def _start_day(self) -> None:
        self._ledger.emit(DayStarted(self._ledger.now_ns))
        self._risk.start_day()
        for option_class in self._catalog.classes.values():  # the desk's relief is over
            option_class.protections = option_class.standing_protections
        for series in list(self._catalog.by_name.values()):
            self._ledger.books[series.index].clear_sales()
            if series.expires and series.osi.expiry < self.date:
                self.delist(series)
        self._complex.start_day()

    def _start_queuing(self, option_class: OptionClass) -> None:
        for book in self._every_book(option_class):
            self._ledger.consult(book)
            for order in book.every_order():
                order.feed_id = order.order_id  # a refill's ID was yesterday's news
                order.carry = Carry(order.leaves, order.filled, order.notional)
                if self._ledger.ports[order.port].max_modifies:
                    order.carry.modifies = order.modifies
                self._ledger.restate(order, events.CARRIED)
            self._await_opening(book)

    def _close(self, option_class: OptionClass) -> None:
        option_class.is_due_to_open = option_class.is_reopening = option_class.is_held = False
        books = self._books(option_class)
        closes = {int(book.series.index): int(book.previous_close) for book in books}
        self._ledger.emit(ClassClosing(self._ledger.now_ns, closes))
        for book in self._every_book(option_class):
            self._call_off(book, refusals.EXPIRED)
            orders, series = book.every_order(), book.series
            day_orders = [order for order in orders if not outlasts_day(order.time_in_force)]
            lasting = [order for order in orders if outlasts_day(order.time_in_force)]
            book.previous_midpoint = book.midpoint()
            self._shut(book, day_orders, refusals.EXPIRED)
            book.previous_close, book.last_print = book.last_print, 0
            if lasting and self._expires_today(series):
                self._matcher.cancel_all(lasting, refusals.SERIES_GONE)
            for order in lasting:
                if order.leaves and order.place != AWAY:
                    self._ledger.restate(order, events.DONE_FOR_DAY)

    def _shut(self, book: Book, orders: list[Order], reason: refusals.Reason) -> None:
        """No stop is elected, and nothing reprices, as these orders go."""
        ledger = self._ledger
        self._opening.call_off(book)
        ledger.consult(book)
        for order in orders:
            ledger.cancel(order, book, reason)
        ledger.set_state(book, CLOSED, False)
        self._matcher.settle(book)

    def _end_session(self) -> None:
        """What is carried over leaves the feeds, and keeps its timestamp for the next opening."""
        ledger = self._ledger
        self._returns.recall()
        books = [ledger.books[series.index] for series in self._catalog.by_name.values()]
        for book in [*books, *ledger.complex_books.values()]:
            for order in book.orders():
                ledger.withdraw(order, book)
                ledger.enqueue(order, book)
            self._matcher.settle(book)
        ledger.emit(SessionEnded(ledger.now_ns))

    def _call_off(self, book: Book, reason: refusals.Reason) -> None:
        if isinstance(book, ComplexBook):
            self._complex.suspend(book, reason)
        else:
            self._opening.call_off(book)

    def _last_close(self) -> i64:
        closes_late = any(each.closes_late for each in self._catalog.classes.values())
        return LATE_CLOSE if closes_late else CLOSE

    def _expires_today(self, series: Series) -> bool:
        return series.expires and self._schedule.last_trading_day(series.osi.expiry) <= self.date

    def _opens_on_bell(self, option_class: OptionClass) -> bool:
        waits = self._opening.rules.waits_for_underlying and not self._schedule.opens_at_once
        return option_class.is_index or not waits

    def _takes_orders(self, option_class: OptionClass) -> bool:
        return ORDER_ENTRY <= self.phase < _closing_bell(option_class)

    def _may_open(self, option_class: OptionClass) -> bool:
        is_free = self.halt_of(option_class) == NO_HALT and not option_class.is_held
        return option_class.is_due_to_open and is_free

    def _books(self, option_class: OptionClass) -> list[Book]:
        return [self._ledger.books[series.index] for series in option_class.series]

    def _every_book(self, option_class: OptionClass) -> list[Book]:
        """Its strategies' too."""
        return [*self._books(option_class), *self._complex.listing.books_of(option_class)]


def _closing_bell(option_class: OptionClass) -> i64:
    return LATE_CLOSE if option_class.closes_late else CLOSE

"""The COB opening process, each day and after a halt (Rule 6.13(c))."""

from heapq import heappop, heappush
from typing import Final, final

from mypy_extensions import i64

from exchange import events, refusals
from exchange.book.book import CLOSED, OPEN, QUEUING
from exchange.book.ranking import NO_KEY
from exchange.complex.book import ComplexBook
from exchange.complex.events import OpeningIndicated, StrategyOpened
from exchange.complex.matching import stop_short, take
from exchange.complex.opening_price import (
    has_match,
    national_midpoint,
    opening_cost,
    opening_price,
    reaching,
    size_at,
)
from exchange.complex.packages import new_package, trade_package
from exchange.complex.resting import rest_after_wait
from exchange.complex.rules import ComplexRules
from exchange.day.cross import pair_off
from exchange.orders import BOOKED, OPG, Order
from exchange.protections.net_prices import set_drill_through
from exchange.risk.trips import enforce_trips
from exchange.trading.ledger import Ledger

INDICATION_NS: Final = 5_000_000_000


@final
class ComplexOpening:
    def __init__(self, ledger: Ledger, rules: ComplexRules, has_delay: bool) -> None:
        self.next_due_ns: i64 = NO_KEY
        self._ledger = ledger
        self._rules = rules
        self._has_delay = has_delay
        self._timers: list[tuple[int, int]] = []  # a heap of times and strategies
        self._indicated: set[int] = set()
        self._indication_ns: i64 = NO_KEY

    def look_at(self, book: ComplexBook) -> None:
        """After any change to a strategy that is not open, or to one of its legs."""
        now_ns = self._ledger.now_ns
        if book.state == QUEUING and not book.opening_ns and book.are_legs_open():
            book.opening_ns = now_ns + (self._rules.opening_delay_ns if self._has_delay else 0)
            self.set_timers(book)
        if 0 < book.opening_ns <= now_ns:
            self._try_to_open(book)
        if not book.is_open and book.state != CLOSED and book.has_orders():
            self.indicate(book)

    def set_timers(self, book: ComplexBook) -> None:
        """For its first attempt and its last, or at once if both are past."""
        now_ns, last_ns = self._ledger.now_ns, book.opening_ns + self._rules.opening_wait_ns
        if book.opening_ns > now_ns:
            heappush(self._timers, (book.opening_ns, book.series.index))
        heappush(self._timers, (max(last_ns, now_ns), book.series.index))
        self._note_due()

    def indicate(self, book: ComplexBook) -> None:
        """From the next multiple of five seconds on."""
        self._indicated.add(book.series.index)
        due_ns = (self._ledger.now_ns // INDICATION_NS + 1) * INDICATION_NS
        self._indication_ns = min(self._indication_ns, due_ns)
        self._note_due()

    def is_indicated(self, book: ComplexBook) -> bool:
        """Whether its indicative price goes out."""
        return book.series.index in self._indicated

    def fire_timer(self) -> None:
        ledger = self._ledger
        if self._timers and self._timers[0][0] == self.next_due_ns:
            book = ledger.complex_books.get(heappop(self._timers)[1])
            if book is not None and 0 < book.opening_ns <= ledger.now_ns:
                self._try_to_open(book)
        else:
            self._send_indications()
        self._note_due()

    def _note_due(self) -> None:
        first_ns: i64 = self._timers[0][0] if self._timers else NO_KEY
        self.next_due_ns = min(first_ns, self._indication_ns)

    def _send_indications(self) -> None:
        """A strategy whose orders have all gone says so once."""
        ledger, indexes = self._ledger, sorted(self._indicated)
        self._indicated, self._indication_ns = set(), NO_KEY
        for book in [ledger.complex_books[i] for i in indexes if i in ledger.complex_books]:
            if not book.is_open and book.state != CLOSED:
                ledger.emit(indication(book, ledger.now_ns))
                if book.has_orders():
                    self.indicate(book)

    def _try_to_open(self, book: ComplexBook) -> None:
        ledger, waiting = self._ledger, book.every_order()
        orders = [order for order in waiting if not _is_barred(order)]
        price = opening_price(orders, book)
        if price is not None and not _is_valid(price, book):
            price = None
        is_early = ledger.now_ns < book.opening_ns + self._rules.opening_wait_ns
        if price is None and is_early and has_match(orders):
            return
        ledger.consult(book)
        shown = [int(order.price if order.place == BOOKED else order.limit) for order in orders]
        for order in waiting:
            if _is_barred(order):
                ledger.cancel(order, book, refusals.LIMIT_STATE)
            else:
                ledger.withdraw(order, book)
        book.opening_ns = 0
        ledger.set_state(book, OPEN, True)
        size = 0 if price is None else self._cross(orders, book, price)
        ledger.emit(StrategyOpened(ledger.now_ns, book.strategy, (size and price) or 0, size))
        for order, expected in zip(orders, shown, strict=True):
            self._release(order, book, expected)

    def _cross(self, orders: list[Order], book: ComplexBook, price: int) -> int:
        """Nothing legs in it, and it is one trade to the risk monitor. It returns its size."""
        ledger, leg_prices = self._ledger, book.leg_prices(price) or []
        stop_short(
            ledger, book, reaching(orders, True, price) + reaching(orders, False, price), price
        )
        live = [order for order in orders if order.leaves]
        buys, sells = reaching(live, True, price), reaching(live, False, price)
        kind = events.REOPENING if book.series.option_class.is_reopening else events.OPENING
        trades = pair_off(buys, sells, book.allocator, _rank)
        for buy, sell, size in trades:
            package = new_package(ledger, book, price, size, kind, 0)
            trade_package(ledger, book, package, leg_prices, buy, sell)
        enforce_trips(ledger)
        return sum([size for _, _, size in trades])

    def _release(self, order: Order, book: ComplexBook, expected: i64) -> None:
        ledger = self._ledger
        ledger.consult(book)
        if order.leaves and order.time_in_force == OPG:
            ledger.cancel(order, book, refusals.OPENING_OVER)
        elif order.leaves:
            if not order.deadline_ns:  # a reopening does not free an order from its cap
                set_drill_through(order, book)
            ledger.stamp(order)
            take(ledger, book, order, None)
            rest_after_wait(ledger, book, order, expected)


def indication(book: ComplexBook, now_ns: i64) -> OpeningIndicated:
    event = OpeningIndicated(now_ns, book.strategy)
    orders = [order for order in book.every_order() if not _is_barred(order)]
    price = event.price = opening_price(orders, book)
    if price is None:
        event.reference = national_midpoint(book)
    elif book.has_snbbo():
        event.reference = min(max(i64(price), book.national(True)), book.national(False))
    else:
        event.reference = price
    event.buy_size = size_at(orders, True, event.reference)
    event.sell_size = size_at(orders, False, event.reference)
    return event


def _is_barred(order: Order) -> bool:
    """Rule 6.13(j)."""
    return order.is_market and order.series.option_class.is_limit_state


def _is_valid(price: i64, book: ComplexBook) -> bool:
    if book.has_snbbo() and not book.national(True) <= price <= book.national(False):
        return False
    is_inside = book.synthetic(True) < price < book.synthetic(False)
    return is_inside and book.leg_prices(price) is not None


def _rank(order: Order) -> int:
    return -opening_cost(order)

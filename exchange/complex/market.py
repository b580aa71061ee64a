"""The complex market as a whole: it follows its legs, its timers and the day."""

from heapq import heappop, heappush
from typing import final

from mypy_extensions import i64

from exchange import refusals
from exchange.book.book import CLOSED, Book
from exchange.complex.auctions import Auctions
from exchange.complex.book import ComplexBook
from exchange.complex.entry import ComplexEntry
from exchange.complex.evaluation import evaluate, first_stamp
from exchange.complex.events import StrategyListed
from exchange.complex.listing import Listing
from exchange.complex.opening import ComplexOpening
from exchange.complex.rules import ComplexRules
from exchange.complex.watch import Watch
from exchange.listings.series import OptionClass, Series
from exchange.listings.strategies import Strategies
from exchange.refusals import Reason
from exchange.trading.matcher import Matcher


@final
class ComplexMarket:
    def __init__(self, matcher: Matcher, strategies: Strategies, opens_at_once: bool) -> None:
        ledger, rules = matcher.ledger, ComplexRules()
        self.rules = rules
        self.listing = Listing(ledger, strategies, rules)
        self.auctions = Auctions(ledger, rules)
        self.opening = ComplexOpening(ledger, rules, not opens_at_once)
        self.entry = ComplexEntry(ledger, self.listing, self.auctions)
        self.watch = Watch()
        self.keeps_strategies = False  # for a restart that holds their orders outside the books
        self._matcher = matcher
        self._ledger = ledger
        self._turns: list[tuple[int, int]] = []  # a heap of stamps and strategies
        self._stamps: dict[int, int] = {}  # of the turn that counts, by strategy
        ledger.onlooker = self.auctions

    def next_due_ns(self) -> i64:
        return min(self.auctions.next_due_ns, self.opening.next_due_ns)

    def fire_timer(self) -> None:
        if self.auctions.next_due_ns <= self.opening.next_due_ns:
            self.auctions.fire_timer()
        else:
            self.opening.fire_timer()

    def settle(self) -> None:
        """Rule 6.13(i), once a command's or a timer's changes to the simple books are all in.

        Where strategies want the same leg, the one with the oldest order goes first.
        """
        ledger = self._ledger
        while True:
            if len(ledger.unsettled):
                self._matcher.settle(ledger.unsettled.pop())
            elif len(ledger.stirred):
                self._take_in(ledger.stirred.pop())
            elif len(self._turns):
                stamp, index = heappop(self._turns)
                if self._stamps.get(index) == stamp:
                    del self._stamps[index]
                    self._work(ledger.complex_books[index])
            else:
                return

    def suspend(self, book: ComplexBook, reason: Reason) -> None:
        """Rule 6.13(k): its auctions end with no trade, and its opening is called off."""
        book.opening_ns = 0
        for auction in list(book.auctions.values()):
            self.auctions.suspend(auction, book, reason, True)

    def follow_limit_state(self, option_class: OptionClass) -> None:
        """Rule 6.13(j), as one begins or ends. No market order starts an auction during one."""
        for book in self.listing.books_of(option_class):
            if book.opening_ns:  # other orders now take part in it
                self._ledger.stir(book)
            for auction in [each for each in book.auctions.values() if each.order.is_market]:
                self.auctions.suspend(auction, book, refusals.LIMIT_STATE, False)

    def lose_leg(self, series: Series, reason: Reason) -> None:
        """It is delisted, or adjusted: so no longer what its strategies were made of."""
        ledger = self._ledger
        books = self.listing.books_holding(series)
        for book in books:
            self.suspend(book, reason)
            ledger.consult(book)
            for order in book.every_order():
                ledger.cancel(order, book, reason)
            ledger.set_state(book, CLOSED, False)
        self.listing.remove(books)

    def start_day(self) -> None:
        """A strategy lasts a day, unless it carries an order into the next."""
        ledger, books = self._ledger, self._ledger.complex_books
        self.listing.strategies.created.clear()
        if not self.keeps_strategies:
            self.listing.remove([book for book in books.values() if not book.has_orders()])
        for book in books.values():
            book.clear_sales()
            ledger.emit(StrategyListed(ledger.now_ns, book.strategy, b""))

    def _take_in(self, changed: Book) -> None:
        changed.is_stirred = False
        if isinstance(changed, ComplexBook):
            self.auctions.clear_abandoned(changed)
            self._wake(changed)
        else:
            for book in self.watch.ring(changed):
                if book.series.index not in self._stamps:
                    self._wake(book)

    def _wake(self, book: ComplexBook) -> None:
        is_awake, index = self.watch.set_alarms(book), int(book.series.index)
        if is_awake or (book.takes_orders and not book.is_open):
            bid, offer = first_stamp(book.bids), first_stamp(book.asks)
            stamp = self._stamps[index] = int(min(bid, offer) or max(bid, offer))
            heappush(self._turns, (stamp, index))
        elif len(self._stamps):
            self._stamps.pop(index, None)

    def _work(self, book: ComplexBook) -> None:
        if book.is_open:
            evaluate(self._ledger, book)
        else:
            self.opening.look_at(book)
        self.watch.set_alarms(book)

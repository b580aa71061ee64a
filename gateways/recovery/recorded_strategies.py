"""Strategies, and what complex orders have beyond simple ones, as the journal has them."""

from collections import Counter
from typing import Any

from exchange import events
from exchange.book.book import CLOSED, QUEUING
from exchange.complex.book import Auction, ComplexBook
from exchange.complex.events import BETTER_ORDER, SUSPENDED
from exchange.complex.packages import PACKAGE_EXEC_IDS, book_package, number_of
from exchange.complex.prices import terms_of
from exchange.complex.resting import is_through_cap
from exchange.complex.state import resume, strategy_of
from exchange.complex.terms import ComplexTerms
from exchange.exchange import Exchange
from exchange.listings.strategies import Strategy
from exchange.orders import AUCTIONED, NOWHERE, QUEUED, Order
from gateways.storage import steps
from gateways.storage.packages import Package
from gateways.storage.steps import Step


class RecordedStrategies:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._ledger = exchange.ledger
        self._market = exchange.complex
        self._auctions: dict[int, Auction] = {}  # by their orders' IDs
        self._date = exchange.day.date
        # Of the batch in hand.
        self._made: dict[int, bytes] = {}  # each new strategy's maker
        self._carried: Counter[int] = Counter()  # over so many midnights
        self.packages: dict[int, Package] = {}  # by execution ID
        self._filled: dict[int, int] = {}  # each order's latest package
        self._newest: dict[int, Order] = {}  # by strategy
        self._ended_by: dict[int, Order] = {}  # what cut an order's auction short

    def take_out(self) -> None:
        """Once the orders have left the books."""
        self._market.keeps_strategies = True
        for book in self._ledger.complex_books.values():
            for auction in list(book.auctions.values()):
                self._auctions[auction.order.order_id] = auction
                self._market.auctions.forget(auction, book)

    def note_listing(self, listing: dict[str, Any]) -> None:
        """Before its batch runs, so that the batch's orders find it."""
        listings, index = self._market.listing, listing["index"]
        if index < listings.strategies.next_index:
            self._carried[index] += 1
            return
        strategy = strategy_of(self._exchange, index, listing["legs"])
        if (yesterdays := listings.strategies.find(strategy.legs)) is not None:
            self._remove([listings.book_for(yesterdays)])
        self._made[index] = listing["efid"].encode()
        listings.create(listings.book_for(strategy), self._made[index])

    def end_batch(self) -> None:
        """A batch's timers come before its requests, so what it made is the new day's."""
        listings, books = self._market.listing, self._ledger.complex_books
        if midnights := (self._exchange.day.date - self._date).days:
            old = [index for index in books if index not in self._made]
            self._remove([books[index] for index in old if self._carried[index] < midnights])
            listings.strategies.created = dict(Counter(filter(None, self._made.values())))
        self._date = self._exchange.day.date
        self._made.clear()
        self._carried.clear()
        self.packages.clear()
        self._filled.clear()
        self._newest.clear()
        self._ended_by.clear()

    def enter(
        self, order: Order, strategy: Strategy, given: ComplexTerms | None, step: Step
    ) -> None:
        """After a step that accepted it, or that modified it out of its priority."""
        if order.complex is None:
            order.complex = given or ComplexTerms()
            order.complex.strategy = strategy
            order.complex.position_effects = order.complex.position_effects.ljust(
                len(strategy.legs), b"O"
            )
        order.complex.is_untimed = False
        _take_cap(order, step)
        self._newest[strategy.index] = order

    def fill(self, order: Order, step: Step) -> None:
        ledger = self._ledger
        if step.kind == steps.LEG_FILLED:
            ledger.accounts.count_leg(order, step.price, step.size, step.time_ns)
            package = self.packages[self._filled[order.order_id]]
            first = min(package.first_leg or number_of(step.other), number_of(step.other))
            self.packages[package.exec_id] = package._replace(first_leg=first)
            return
        book_package(ledger, order, step.price, step.size)
        order.shown -= min(order.shown, step.size) if step.detail & steps.WAS_RESTING else 0
        order.shown = min(order.shown, order.leaves)
        ledger.packages = max(ledger.packages, number_of(step.other) - PACKAGE_EXEC_IDS)
        self._filled[order.order_id] = step.other
        if step.other not in self.packages:
            self.packages[step.other] = _package(terms_of(order).strategy, step)
            if (book := ledger.complex_books.get(order.series.index)) is not None:
                book.count_sale(step.price, step.size)

    def restate(self, order: Order, step: Step) -> None:
        """Before it moves."""
        terms, cause = terms_of(order), step.detail
        _take_cap(order, step)
        if cause == events.AUCTION_STARTED:
            end_ns = step.time_ns + self._market.rules.auction_ns
            self._auctions[order.order_id] = Auction(step.other, order, step.price, end_ns)
            self._ledger.next_order_id = max(self._ledger.next_order_id, step.other + 1)
            terms.auction_id = step.other
        elif cause == events.AUCTION_ENDED:
            self._end_auction(order, step.other)
        elif cause == events.REPRICED and order.deadline_ns and is_through_cap(order, step.price):
            order.deadline_ns, terms.is_untimed = 0, True

    def note_move(self, order: Order) -> None:
        """An order that ends an auction is accepted first, but rests behind that auction's."""
        if (later := self._ended_by.pop(order.order_id, None)) is not None:
            self._ledger.stamp(later)

    def put_back(self, book: ComplexBook, orders: list[Order]) -> None:
        """Once its orders, and its legs' orders, are back."""
        now_ns = self._ledger.now_ns
        auctions = [self._auctions[order.order_id] for order in orders if order.place == AUCTIONED]
        for auction in auctions:
            auction.end_ns = max(auction.end_ns, now_ns)
        # With no orders, it or a leg may have opened while the real one waited for a price.
        if book.is_open and (book.queue or not book.are_legs_open()):
            book.set_state(QUEUING, True)
        is_due = book.state == QUEUING and book.are_legs_open()
        book.opening_ns = (book.opening_ns or now_ns) if is_due else 0
        resume(self._market, book, orders, auctions)
        if book.takes_orders and not book.is_open and orders:
            self._market.opening.indicate(book)

    def stop_watching(self) -> None:
        """So that the venue goes on just as one that is restored from its snapshot does."""
        self._market.keeps_strategies = False
        for book in self._ledger.complex_books.values():
            self._market.watch.forget(book)
        for changed in self._ledger.stirred:
            changed.is_stirred = False
        self._ledger.stirred.clear()

    def _end_auction(self, order: Order, cause: int) -> None:
        order.place = QUEUED if cause == SUSPENDED else NOWHERE
        del self._auctions[order.order_id]
        if cause == SUSPENDED:
            self._ledger.stamp(order)
        elif cause == BETTER_ORDER and order.series.index in self._newest:
            self._ended_by[order.order_id] = self._newest[order.series.index]

    def _remove(self, books: list[ComplexBook]) -> None:
        """Each was kept past its midnight, so it may be queuing or open again."""
        for book in books:
            book.set_state(CLOSED, False)
            self._market.watch.forget(book)
        self._market.listing.remove(books)


def _package(strategy: Strategy | None, step: Step) -> Package:
    """Its legs' steps give its first leg."""
    assert strategy is not None
    contracts = step.size * sum(abs(leg.ratio) for leg in strategy.legs)
    terms = step.other, step.time_ns, strategy.index, step.price, step.size
    return Package(*terms, number_of(step.other), 0, contracts)


def _take_cap(order: Order, step: Step) -> None:
    order.cap, terms_of(order).is_capped = step.cap or 0, step.cap is not None

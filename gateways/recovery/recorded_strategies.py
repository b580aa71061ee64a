"""Strategies, and what complex orders have beyond simple ones, as the journal has them."""

from typing import Any

from exchange import events
from exchange.book.book import QUEUING
from exchange.complex.book import Auction, ComplexBook
from exchange.complex.packages import PACKAGE_EXEC_IDS, book_package, number_of
from exchange.complex.prices import terms_of
from exchange.complex.state import resume, strategy_of
from exchange.complex.terms import ComplexTerms
from exchange.exchange import Exchange
from exchange.listings.strategies import Strategy
from exchange.orders import AUCTIONED, NOWHERE, QUEUED, Order
from exchange.protections.net_prices import cap_from
from gateways.storage import steps
from gateways.storage.steps import Step


class RecordedStrategies:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._ledger = exchange.ledger
        self._market = exchange.complex
        self._auctions: dict[int, Auction] = {}  # by their orders' IDs
        self._date = exchange.day.date
        # Of the batch in hand.
        self._listed: set[int] = set()
        self._packages: set[int] = set()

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
        self._listed.add(index)
        if index not in self._ledger.complex_books:
            strategy = strategy_of(self._exchange, index, listing["legs"])
            if (yesterdays := listings.strategies.find(strategy.legs)) is not None:
                listings.remove([listings.book_for(yesterdays)])
            listings.create(listings.book_for(strategy), listing["efid"].encode())

    def end_batch(self) -> None:
        if self._exchange.day.date != self._date:
            books = self._ledger.complex_books.items()
            self._market.listing.remove(
                [book for index, book in books if index not in self._listed]
            )
        self._date = self._exchange.day.date
        self._listed.clear()
        self._packages.clear()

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
        self._cap(order, step)

    def fill(self, order: Order, step: Step) -> None:
        ledger = self._ledger
        if step.kind == steps.LEG_FILLED:
            ledger.accounts.count_leg(order, step.price, step.size, step.time_ns)
            return
        book_package(ledger, order, step.price, step.size)
        order.shown -= min(order.shown, step.size) if step.detail & steps.WAS_RESTING else 0
        order.shown = min(order.shown, order.leaves)
        ledger.packages = max(ledger.packages, number_of(step.other) - PACKAGE_EXEC_IDS)
        book = ledger.complex_books.get(order.series.index)
        if book is not None and step.other not in self._packages:
            self._packages.add(step.other)
            book.count_sale(step.price, step.size)

    def restate(self, order: Order, step: Step) -> None:
        """Before it moves."""
        terms, cause = terms_of(order), step.detail
        if cause == events.AUCTION_STARTED:
            end_ns = step.time_ns + self._market.rules.auction_ns
            self._auctions[order.order_id] = Auction(step.other, order, step.price, end_ns)
            self._ledger.next_order_id = max(self._ledger.next_order_id, step.other + 1)
            terms.auction_id = step.other
        elif cause == events.AUCTION_ENDED:
            order.place = NOWHERE
            del self._auctions[order.order_id]
        elif cause == events.DRILLED:
            terms.is_capped = True
        elif cause == events.REPRICED and order.deadline_ns and step.price != order.cap:
            order.deadline_ns, terms.is_untimed = 0, True
        elif cause in (events.REPRICED, events.ENTERED_BOOK) and order.place == QUEUED:
            self._cap(order, step)

    def put_back(self, book: ComplexBook, orders: list[Order]) -> None:
        """Once its orders, and its legs' orders, are back."""
        now_ns = self._ledger.now_ns
        auctions = [self._auctions[order.order_id] for order in orders if order.place == AUCTIONED]
        for auction in auctions:
            auction.end_ns = max(auction.end_ns, now_ns)
        if book.is_open and book.queue:  # it was still waiting for an opening price
            book.set_state(QUEUING, True)
        if book.state == QUEUING and book.are_legs_open():
            book.opening_ns = book.opening_ns or now_ns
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

    def _cap(self, order: Order, step: Step) -> None:
        """The step has the SNBBO that it met."""
        book = self._ledger.complex_books.get(order.series.index)
        if book is not None and not terms_of(order).is_response:
            cap_from(order, book, step.nbo if order.is_buy else step.nbb)

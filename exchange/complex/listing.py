"""Strategies come by request or with a first order, and go with the day or with a leg."""

from typing import final

from exchange import refusals
from exchange.book.book import CLOSED, HALTED, OPEN, QUEUING
from exchange.checks import check_switches, not_taking_orders
from exchange.complex.book import ComplexBook
from exchange.complex.events import StrategyListed
from exchange.complex.rules import ComplexRules
from exchange.listings.series import OptionClass, Series
from exchange.listings.strategies import Strategies, Strategy
from exchange.refusals import Refusal
from exchange.switches import COMPLEX
from exchange.trading.ledger import Ledger


@final
class Listing:
    def __init__(self, ledger: Ledger, strategies: Strategies, rules: ComplexRules) -> None:
        self.strategies = strategies
        self._ledger = ledger
        self._rules = rules
        self._by_class: dict[OptionClass, dict[int, ComplexBook]] = {}
        self._by_leg: dict[Series, dict[int, ComplexBook]] = {}

    def books_holding(self, series: Series) -> list[ComplexBook]:
        return list(self._by_leg.get(series, {}).values())

    def books_of(self, option_class: OptionClass) -> list[ComplexBook]:
        return list(self._by_class.get(option_class, {}).values())

    def book_for(self, strategy: Strategy) -> ComplexBook:
        """If it is not listed, the book that it would have: open at once, if its legs are."""
        ledger = self._ledger
        if strategy.is_listed:
            return ledger.complex_books[strategy.index]
        leg_books = [ledger.books[leg.series.index] for leg in strategy.legs]
        book, states = ComplexBook(strategy, leg_books, ledger.now_ns), {b.state for b in leg_books}
        state = next(each for each in (CLOSED, HALTED, QUEUING, OPEN) if each in states)
        book.set_state(state, state != CLOSED)
        return book

    def check_new(self, book: ComplexBook, creator: bytes) -> Refusal | None:
        """Of a request for its strategy."""
        if not book.takes_orders:
            return not_taking_orders(book)
        refusal = check_switches(COMPLEX, book.series.option_class)
        return refusal or self.check_room(book.strategy, creator)

    def check_room(self, strategy: Strategy, creator: bytes) -> Refusal | None:
        """The creator is an EFID, or none for the operator."""
        if strategy.is_listed:
            return None
        listed, created = len(self.strategies.by_index), self.strategies.created.get(creator, 0)
        if listed >= self._rules.max_strategies:
            return Refusal(refusals.TOO_MANY_STRATEGIES, f"The venue has {listed} strategies")
        if created >= self._rules.max_strategies_per_efid:
            detail = f"{creator.decode()} has made {created} strategies today"
            return Refusal(refusals.TOO_MANY_STRATEGIES, detail)
        return None

    def create(self, book: ComplexBook, creator: bytes) -> None:
        """Unless it is listed."""
        if not book.strategy.is_listed:
            state, created = book.state, self.strategies.created
            if creator:
                created[creator] = created.get(creator, 0) + 1
            self.add(book)
            self._ledger.emit(StrategyListed(self._ledger.now_ns, book.strategy, creator))
            book.set_state(CLOSED, False)
            self._ledger.set_state(book, state, state != CLOSED)

    def add(self, book: ComplexBook) -> None:
        """Nobody is told."""
        strategy = book.strategy
        self.strategies.add(strategy)
        self._ledger.complex_books[strategy.index] = book
        self._by_class.setdefault(strategy.option_class, {})[strategy.index] = book
        for leg in strategy.legs:
            self._by_leg.setdefault(leg.series, {})[strategy.index] = book

    def remove(self, books: list[ComplexBook]) -> None:
        """They are closed and empty. Their finished orders are forgotten with them."""
        for book in books:
            self.strategies.remove(book.strategy)
            del self._ledger.complex_books[book.series.index]
            del self._by_class[book.series.option_class][book.series.index]
            for leg in book.strategy.legs:
                del self._by_leg[leg.series][book.series.index]
        for port in self._ledger.ports if books else []:
            kept = [o for o in port.finished if o.series.is_listed or not o.series.is_complex]
            port.finished.clear()
            port.finished.extend(kept)

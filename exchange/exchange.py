"""The exchange's one door: `apply` takes a command and returns its events."""

from collections.abc import Iterator
from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.book.book import Book
from exchange.commands import (
    BulkUpdate,
    CancelOrder,
    Command,
    CreateStrategy,
    Disconnect,
    LoseDropCopy,
    MassCancel,
    ModifyOrder,
    NewOrder,
    ResetRisk,
)
from exchange.complex.market import ComplexMarket
from exchange.day.day import Day
from exchange.day.opening import Opening, OpeningRules
from exchange.day.schedule import Schedule
from exchange.desk import Desk
from exchange.events import Event
from exchange.listings.catalog import Catalog
from exchange.listings.series import Series
from exchange.market.away import AwayMarkets
from exchange.risk.controls import RiskControls
from exchange.routing.returns import Returns
from exchange.rulebook import Rulebook
from exchange.trading.bulk import BulkEntry
from exchange.trading.entry import OrderEntry
from exchange.trading.ledger import Ledger
from exchange.trading.matcher import Matcher


@final
class Exchange:
    def __init__(
        self,
        rulebook: Rulebook,
        catalog: Catalog,
        ports: list[LogicalPort],
        schedule: Schedule,
        opening_rules: OpeningRules,
        seed: int,
        now_ns: i64,
    ) -> None:
        self.rulebook = rulebook
        self.catalog = catalog
        self.ports = ports
        self.away = AwayMarkets()
        self.ledger = Ledger(ports, seed, now_ns)
        matcher = Matcher(self.ledger, rulebook, self.away)
        self.router = matcher.router
        self.opening = Opening(matcher, opening_rules)
        self.returns = Returns(matcher, self.opening)
        self.risk = RiskControls(catalog, matcher)
        self.complex = market = ComplexMarket(matcher, catalog.strategies, schedule.opens_at_once)
        self.day = Day(schedule, catalog, matcher, self.opening, self.returns, self.risk, market)
        self.desk = Desk(catalog, matcher, self.day, self.returns, self.risk, market)
        self._matcher = matcher
        self._orders = OrderEntry(matcher, market.entry)
        self._bulk = BulkEntry(matcher)

    def book_of(self, series: Series) -> Book:
        return self.ledger.books[series.index]

    def listed_books(self) -> list[Book]:
        return list(self.each_listed_book())

    def each_listed_book(self) -> Iterator[Book]:
        """Commands may be applied between one and the next."""
        for book in self.ledger.books:
            if book.series.is_listed:
                yield book

    def next_due_ns(self) -> i64:
        """A GTD order that runs out between sessions goes when the next one starts."""
        due_ns = min(self.day.next_bell_ns, self.opening.next_due_ns)
        due_ns = min(due_ns, min(self.router.next_due_ns, self.ledger.deadlines.lowest_key))
        due_ns = min(due_ns, self.complex.next_due_ns())
        return min(due_ns, self.ledger.expiries.lowest_key) if self.day.is_in_session() else due_ns

    def next_prompt_ns(self) -> i64:
        """The next timer that is too short to be left to a coarse tick."""
        return min(self.router.next_due_ns, self.complex.auctions.next_due_ns)

    def apply(self, command: Command, now_ns: i64) -> vec[Event]:
        """Fire what is due by `now_ns`, which never goes back, and then carry out the command."""
        ledger = self.ledger
        ledger.events = vec[Event](capacity=8)
        while self.next_due_ns() <= now_ns:
            self._fire_timer()
            self.complex.settle()
        ledger.now_ns = now_ns
        if isinstance(command, NewOrder):
            self._orders.new_order(command)
        elif isinstance(command, BulkUpdate):
            self._bulk.update(command)
        elif isinstance(command, CancelOrder):
            self._orders.cancel_order(command, self.day.is_in_session())
        elif isinstance(command, ModifyOrder):
            self._orders.modify_order(command, self.day.is_in_session())
        elif isinstance(command, MassCancel):
            self.risk.mass_cancel(command, self.day.is_in_session())
        elif isinstance(command, ResetRisk):
            self.risk.reset_risk(command)
        elif isinstance(command, CreateStrategy):
            self.complex.entry.create_strategy(command)
        elif isinstance(command, Disconnect):
            port = self.ports[command.port]
            self._orders.cancel_for_port(port, port.cancel_on_disconnect, refusals.DISCONNECTED)
        elif isinstance(command, LoseDropCopy):
            port = self.ports[command.port]
            self._orders.cancel_for_port(port, command.scope, refusals.DROP_COPY_DOWN)
        else:
            self.desk.carry_out(command)
        if len(ledger.stirred):
            self.complex.settle()
        return ledger.events

    def _fire_timer(self) -> None:
        ledger = self.ledger
        ledger.now_ns = due_ns = self.next_due_ns()
        if self.day.is_in_session() and ledger.expiries.lowest_key == due_ns:
            self.day.expire_orders()
        elif ledger.deadlines.lowest_key == due_ns:
            self._matcher.end_drill_through_rests()
        elif self.day.next_bell_ns == due_ns:
            self.day.ring_bell()
        elif self.router.next_due_ns == due_ns:
            self.returns.fire_timer()
        elif self.opening.next_due_ns == due_ns:
            self.opening.fire_timer()
        else:
            self.complex.fire_timer()

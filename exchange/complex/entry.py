"""Requests for strategies, new complex orders and auction responses."""

from typing import final

from exchange import refusals
from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.checks import check_room, efid_not_allowed, not_taking_orders
from exchange.commands import CreateStrategy, NewOrder
from exchange.complex.auctions import Auctions, is_eligible
from exchange.complex.book import ComplexBook
from exchange.complex.checks import check_new_order, check_terms
from exchange.complex.events import StrategyGiven
from exchange.complex.listing import Listing
from exchange.complex.matching import reaches_other_side, take
from exchange.complex.prices import ANY_COST, highest_cost, terms_of
from exchange.complex.resting import rest
from exchange.complex.terms import ComplexTerms
from exchange.events import Accepted, Entered, Removed
from exchange.orders import BOOKED, Order
from exchange.protections.net_prices import clear_drill_through, set_drill_through
from exchange.refusals import Refusal
from exchange.risk.admission import check_lockout
from exchange.risk.resets import reset_for_order
from exchange.trading.ledger import Ledger
from exchange.trading.matcher import record_outcome


@final
class ComplexEntry:
    def __init__(self, ledger: Ledger, listing: Listing, auctions: Auctions) -> None:
        self._ledger = ledger
        self._listing = listing
        self._auctions = auctions

    def create_strategy(self, request: CreateStrategy) -> None:
        ledger, listing, strategy = self._ledger, self._listing, request.strategy
        port = ledger.ports[request.port]
        efid = port.efid(request.efid)
        if request.refusal is not None or strategy is None or efid is None:
            ledger.refuse_blind(request, request.refusal or efid_not_allowed(request.efid), None)
            return
        book = listing.book_for(strategy)
        refusal = listing.check_new(book, efid.name)
        if request.cl_ord_id in port.orders:
            refusal = Refusal(refusals.DUPLICATE_ID)
        if port.is_bulk:
            refusal = Refusal(refusals.NOT_ON_PORT, "A bulk port makes no strategies")
        if refusal is not None:
            ledger.refuse_blind(request, refusal, None)
            return
        listing.create(book, efid.name)
        created = listing.strategies.created.get(efid.name, 0)
        ledger.emit(StrategyGiven(ledger.now_ns, request, created))

    def new_order(self, request: NewOrder, terms: ComplexTerms) -> None:
        """One that is refused makes no strategy."""
        ledger = self._ledger
        if terms.strategy is None:
            ledger.refuse_blind(
                request, request.refusal or Refusal(refusals.UNKNOWN_STRATEGY), None
            )
            return
        port, book = ledger.ports[request.port], self._listing.book_for(terms.strategy)
        ledger.consult(book)
        efid, refusal = port.efid(request.efid), request.refusal
        if refusal is None and efid is not None:
            refusal = self._check_new(request, terms, efid, port, book)
        if refusal is not None or efid is None:
            ledger.emit(ledger.refused(request, refusal or efid_not_allowed(request.efid), None))
            return
        self._listing.create(book, efid.name)
        order = ledger.create(request, efid, book)
        order.complex = terms
        ledger.register(order)
        accepted = Accepted(ledger.now_ns, order)
        ledger.tell(accepted)
        self.receive(order, book, accepted, None, True)

    def receive(
        self,
        order: Order,
        book: ComplexBook,
        entered: Entered,
        removed: Removed | None,
        may_auction: bool,
    ) -> None:
        """A new order, or one that a modify has lifted. `removed` is not yet announced."""
        ledger = self._ledger
        self._auctions.clear_abandoned(book)
        ledger.set_deadline(order, 0)
        clear_drill_through(order)
        ledger.stamp(order)
        if terms_of(order).is_response:
            self._auctions.respond(order, book)
        elif not book.is_open:
            ledger.announce(removed)
            ledger.enqueue_as_new(order, book)
        else:
            set_drill_through(order, book)
            if may_auction and is_eligible(order, book):
                self._auctions.start(order, book)
            else:
                self._work(order, book, removed)
        record_outcome(entered, order)
        entered.is_drilled = order.place == BOOKED and order.deadline_ns != 0
        ledger.stir(book)

    def _work(self, order: Order, book: ComplexBook, removed: Removed | None) -> None:
        ledger = self._ledger
        is_marketable = highest_cost(order) >= book.synthetic_cost(order.is_buy)
        if is_marketable or book.auctions or reaches_other_side(order, book):
            ledger.announce(removed)
            removed = None
            self._auctions.make_way_for(order, book)
            take(ledger, book, order, None)
        rest(ledger, book, order, removed)

    def _check_new(
        self,
        request: NewOrder,
        terms: ComplexTerms,
        efid: Efid,
        port: LogicalPort,
        book: ComplexBook,
    ) -> Refusal | None:
        now_ns, limit = self._ledger.now_ns, request.limit()
        refusal = (
            reset_for_order(request, efid, book.series, port)
            or check_room(request, port)
            or (None if book.takes_orders else not_taking_orders(book))
            or check_new_order(request, terms, port, book, now_ns)
            or check_lockout(efid, book.series, request.instructions)
            or check_terms(
                request.is_buy, request.is_market, limit, request.size, terms, port, book
            )
            or self._listing.check_room(book.strategy, efid.name)
        )
        if refusal is not None or port.duplicates is None or terms.is_response:
            return refusal
        price = ANY_COST if request.is_market else int(limit)
        return port.duplicates.check(efid.name, request, book.series.index, price, now_ns)

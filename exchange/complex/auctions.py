"""The complex order auction, COA (Rule 6.13(d))."""

from heapq import heappop, heappush
from typing import final

from mypy_extensions import i64

from exchange import refusals
from exchange.book.book import Book
from exchange.book.ranking import NO_KEY
from exchange.complex import events as causes
from exchange.complex.book import Auction, ComplexBook
from exchange.complex.events import AuctionCancelled, AuctionStarted
from exchange.complex.matching import take
from exchange.complex.prices import cost, highest_cost, limit_cost, terms_of
from exchange.complex.resting import rest_after_wait, why_not_rest
from exchange.complex.rules import ComplexRules
from exchange.complex.synthetic import leg_price
from exchange.events import AUCTION_ENDED, AUCTION_STARTED, Removed
from exchange.orders import AUCTIONED, RESPONDING, Order
from exchange.refusals import Reason
from exchange.trading.ledger import Ledger, Onlooker


def is_eligible(order: Order, book: ComplexBook) -> bool:
    """A buy must be priced above both the SBB and the best bid in the COB."""
    is_buy, side = order.is_buy, book.side_of(order)
    if not terms_of(order).wants_auction:
        return False
    if side.depth() and limit_cost(order) <= cost(is_buy, side.best_price):
        return False
    return limit_cost(order) > cost(is_buy, book.synthetic(is_buy))


@final
class Auctions(Onlooker):
    def __init__(self, ledger: Ledger, rules: ComplexRules) -> None:
        self.next_due_ns: i64 = NO_KEY
        self._ledger = ledger
        self._rules = rules
        self._timers: list[tuple[int, int, int]] = []  # a heap of ends, IDs and strategies
        self._by_leg: dict[Book, dict[Auction, ComplexBook]] = {}

    def start(self, order: Order, book: ComplexBook) -> None:
        ledger, highest = self._ledger, highest_cost(order)
        if order.is_market:
            highest = min(highest, book.synthetic_cost(order.is_buy))
        end_ns = ledger.now_ns + self._rules.auction_ns
        auction = Auction(ledger.take_order_id(), order, cost(order.is_buy, highest), end_ns)
        self.run(auction, book)
        restated = ledger.restate(order, AUCTION_STARTED)
        restated.other_id, restated.limit = auction.auction_id, auction.price
        started = AuctionStarted(ledger.now_ns, book.strategy, auction.auction_id, order, end_ns)
        if self._rules.announces_price:
            started.price = auction.price
        ledger.emit(started)

    def run(self, auction: Auction, book: ComplexBook) -> None:
        """Nobody is told."""
        auction.order.place = AUCTIONED
        terms_of(auction.order).auction_id = auction.auction_id
        book.auctions[auction.auction_id] = auction
        for leg in book.legs:
            leg.book.is_auctioned = True
            self._by_leg.setdefault(leg.book, {})[auction] = book
        heappush(self._timers, (auction.end_ns, auction.auction_id, book.series.index))
        self.next_due_ns = self._timers[0][0]

    def respond(self, response: Order, book: ComplexBook) -> None:
        response.place = RESPONDING
        book.auctions[terms_of(response).auction_id].responses[response.order_id] = response

    def fire_timer(self) -> None:
        _, auction_id, index = heappop(self._timers)
        self.next_due_ns = self._timers[0][0] if self._timers else NO_KEY
        book = self._ledger.complex_books.get(index)
        if book is not None and auction_id in book.auctions:
            self._conclude(book.auctions[auction_id], book, causes.TIME_UP)

    def make_way_for(self, order: Order, book: ComplexBook) -> None:
        """An order that does not auction ends those on its side that have a worse price."""
        for auction in list(book.auctions.values()):
            is_better = limit_cost(order) > cost(order.is_buy, auction.price)
            if auction.order.is_buy == order.is_buy and is_better:
                self._conclude(auction, book, causes.BETTER_ORDER)

    def before_posting(self, order: Order, book: Book, price: i64, removed: Removed | None) -> bool:
        ledger, gain = self._ledger, cost(order.is_buy, price - leg_price(book, order.is_buy))
        if gain <= 0:
            return False
        running = self._by_leg[book].items()
        ending = [(a, its) for a, its in running if _is_reached(a, its, order, book, gain)]
        if not ending:
            return False
        ledger.announce(removed)
        for auction, its_book in sorted(ending, key=_auction_id):
            self._conclude(auction, its_book, causes.BETTER_LEG)
        ledger.consult(book)
        return True

    def clear_abandoned(self, book: ComplexBook) -> None:
        abandoned, book.abandoned = book.abandoned, []
        for auction_id in sorted(abandoned):
            auction = book.auctions.get(auction_id)
            if auction is not None and auction.is_abandoned():
                self._close(auction, book, refusals.AUCTION_OVER)

    def suspend(self, auction: Auction, book: ComplexBook, reason: Reason, may_queue: bool) -> None:
        """Rule 6.13(j) and (k): it ends with no trade."""
        ledger, order = self._ledger, auction.order
        ledger.consult(book)
        if not auction.is_abandoned():
            self._end(auction, book, causes.SUSPENDED)
            if may_queue and why_not_rest(order) is None:
                ledger.enqueue_as_new(order, book)
            else:
                ledger.cancel(order, book, reason)
        self._close(auction, book, reason)

    def forget(self, auction: Auction, book: ComplexBook) -> None:
        """Nobody is told."""
        del book.auctions[auction.auction_id]
        for leg in book.legs:
            del self._by_leg[leg.book][auction]
            if not self._by_leg[leg.book]:
                leg.book.is_auctioned = False
                del self._by_leg[leg.book]

    def _conclude(self, auction: Auction, book: ComplexBook, cause: i64) -> None:
        ledger, order = self._ledger, auction.order
        if auction.is_abandoned():  # by a risk trip in the auction before it
            return
        self._end(auction, book, cause)
        take(ledger, book, order, auction)
        self._close(auction, book, refusals.AUCTION_OVER, order.filled == order.size)
        rest_after_wait(ledger, book, order, order.limit)

    def _end(self, auction: Auction, book: ComplexBook, cause: i64) -> None:
        ledger, order = self._ledger, auction.order
        auction.end()
        ledger.consult(book)
        ledger.lift(order, book)
        ledger.restate(order, AUCTION_ENDED).other_id = cause

    def _close(
        self, auction: Auction, book: ComplexBook, reason: Reason, is_filled: bool = False
    ) -> None:
        ledger = self._ledger
        ledger.consult(book)
        if not is_filled:
            ledger.emit(AuctionCancelled(ledger.now_ns, book.strategy, auction.auction_id))
        for response in list(auction.responses.values()):
            ledger.cancel(response, book, reason)
        self.forget(auction, book)
        ledger.stir(book)


def _auction_id(running: tuple[Auction, ComplexBook]) -> int:
    return running[0].auction_id


def _is_reached(auction: Auction, its: ComplexBook, order: Order, book: Book, gain: i64) -> bool:
    """Whether an order that betters a leg so much lifts the auction's side of the SBBO to it."""
    is_buy = auction.order.is_buy
    for leg in its.legs:
        if leg.book is book and leg.is_bought(is_buy) == order.is_buy:
            lifted = cost(is_buy, its.synthetic(is_buy)) + gain * leg.contracts
            return lifted >= cost(is_buy, auction.price)
    return False

"""The away exchanges' answers, and what becomes of an order that comes back (Rule 6.15)."""

from typing import Final, final

from exchange import events, refusals
from exchange.book.book import CLOSED, Book
from exchange.day.opening import Opening
from exchange.events import AwayQuoted, AwayTraded, FilledAway, Routed
from exchange.market.quotes import AwaySale
from exchange.orders import AWAY, BOOKED, Order, is_immediate
from exchange.prices import better
from exchange.refusals import Refusal
from exchange.risk.trips import enforce_trips
from exchange.routing.destinations import FADE, PARTIAL, REJECT, SILENT
from exchange.routing.router import Flight
from exchange.routing.routes import CANCEL, REPEAT, Leg, Route
from exchange.trading.matcher import Matcher

# In base 36, a routed fill's execution ID starts with R.
FIRST_EXEC_ID: Final = int("R00000001", 36)


@final
class Returns:
    def __init__(self, matcher: Matcher, opening: Opening) -> None:
        self.next_exec_id = FIRST_EXEC_ID
        self._matcher = matcher
        self._ledger = matcher.ledger
        self._router = matcher.router
        self._away = matcher.router.away
        self._opening = opening

    def follow_away(self, book: Book) -> None:
        """After an away quote or sale."""
        self._opening.retry(book)
        if book.is_open:
            self._router.reroute(book)
        self._matcher.settle(book)

    def fire_timer(self) -> None:
        """The market first takes in what the answer did to it, and then the order returns."""
        ledger, flight = self._ledger, self._router.land()
        route = ledger.routes[flight.order_id]
        book = ledger.books[route.order.series.index]
        ledger.consult(book)
        if self._answer(flight, route, book):
            enforce_trips(ledger)
            self.follow_away(book)
        self._count_in(route, book)

    def recall(self) -> None:
        """No order stays away beyond its session."""
        while self._router.flights:
            flight = self._router.land()
            route = self._ledger.routes[flight.order_id]
            book = self._ledger.books[route.order.series.index]
            self._ledger.consult(book)
            self._tell(route.order, events.UNANSWERED, flight.leg)
            self._count_in(route, book)

    def _answer(self, flight: Flight, route: Route, book: Book) -> bool:
        """True if it changed that exchange's quote."""
        order, leg, behaviour = route.order, flight.leg, flight.destination.behaviour
        if behaviour == REJECT or behaviour == SILENT:
            route.failed.add(leg.exchange)
            self._tell(order, events.REJECTED if behaviour == REJECT else events.UNANSWERED, leg)
            return False
        price, quoted = self._away.side(book, leg.exchange, not order.is_buy)
        if not _may_trade(order, leg, price, book):
            self._tell(order, events.MISSED, leg)
            return False
        size = min(
            leg.size, quoted, flight.destination.fill_size if behaviour == PARTIAL else quoted
        )
        if behaviour == FADE:
            self._tell(order, events.MISSED, leg)
        else:
            self._fill(order, leg, price, size, book)
            route.was_filled_as_directed |= leg.exchange == order.instructions.destination
        left = 0 if behaviour == FADE else quoted - size
        quote = self._away.set_size(book, leg.exchange, not order.is_buy, left)
        self._ledger.emit(AwayQuoted(self._ledger.now_ns, book.series, quote))
        return True

    def _fill(self, order: Order, leg: Leg, price: int, size: int, book: Book) -> None:
        ledger = self._ledger
        trade = AwayTraded(ledger.now_ns, book.series, AwaySale(leg.exchange, price, size, False))
        trade.exec_id = self.next_exec_id
        trade.is_sweep = leg.is_iso
        self.next_exec_id += 1
        ledger.book_fill(order, price, size)
        ledger.tell(FilledAway(order, trade))
        ledger.emit(trade)
        if book.state != CLOSED:
            book.record_print(price)
        if order.leaves == 0:
            ledger.lift(order, book)
            ledger.finish(order)

    def _tell(self, order: Order, stage: int, leg: Leg) -> None:
        ledger = self._ledger
        ledger.tell(Routed(ledger.now_ns, order, stage, leg.exchange, leg.price, leg.size))

    def _count_in(self, route: Route, book: Book) -> None:
        """The order stays away until its last leg is in."""
        ledger, order = self._ledger, route.order
        route.legs_out -= 1
        if route.legs_out:
            return
        ledger.consult(book)
        if order.leaves:
            ledger.lift(order, book)
            self._come_back(route, book)
        elif route.request is not None:
            ledger.emit(ledger.refused(route.request, Refusal(refusals.TOO_LATE), order))
        if order.place != AWAY:
            del ledger.routes[order.order_id]
        self._matcher.settle(book)

    def _come_back(self, route: Route, book: Book) -> None:
        ledger, order = self._ledger, route.order
        treatment = ledger.ports[order.port].route_remainder
        if route.cancel is not None:
            ledger.cancel_for(order, book, route.cancel, route.request)
        elif route.is_directed_iso or treatment == CANCEL:
            ledger.cancel(order, book, refusals.NO_ROUTE if route.failed else refusals.NOT_FILLED)
        elif book.is_open:
            self._matcher.proceed(order, book, None, treatment != REPEAT)
            if order.place == BOOKED:
                ledger.restate(order, events.RETURNED)
        elif is_immediate(order.time_in_force) or treatment == REPEAT:
            ledger.cancel(order, book, refusals.NOT_FILLED)
        else:
            self._queue(order, book)

    def _queue(self, order: Order, book: Book) -> None:
        ledger = self._ledger
        if not order.deadline_ns:  # it will meet another market
            order.cap = 0
        ledger.enqueue_as_new(order, book)
        ledger.restate(order, events.RETURNED)
        if book.state == CLOSED:
            ledger.restate(order, events.DONE_FOR_DAY)


def _may_trade(order: Order, leg: Leg, price: int, book: Book) -> bool:
    """At the away exchange's present price. There too, only an ISO trades through."""
    is_bid = not order.is_buy
    if not price or better(is_bid, price, leg.price) != price:
        return False
    against = book.side_against(order)
    best = against.best_protected_price() if book.is_open else against.protected_price
    return leg.is_iso or better(is_bid, price, best) == price

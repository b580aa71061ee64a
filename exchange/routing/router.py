"""Sends orders away (Rule 6.15(a)). `returns` deals with the answers."""

from heapq import heappop, heappush
from typing import Final, NamedTuple, final

from mypy_extensions import i64

from exchange import events, refusals
from exchange.book.book import Book
from exchange.book.ranking import NO_KEY
from exchange.book.side import Side
from exchange.events import Routed
from exchange.instructions import AGGRESSIVE, ROUTABLE, SUPER_AGGRESSIVE
from exchange.market.away import AwayMarkets
from exchange.orders import Order
from exchange.prices import better, format_price
from exchange.routing.destinations import SILENT, Destination, Destinations
from exchange.routing.routes import REPEAT, REPEAT_THEN_POST, Leg, Route
from exchange.routing.strategies import directed, sweep
from exchange.trading.ledger import Ledger

MAX_ROUNDS: Final = 1000


class Flight(NamedTuple):
    """A leg that is out. Flights sort in the order of their answers."""

    due_ns: int
    number: int
    order_id: int
    leg: Leg
    destination: Destination


@final
class Router:
    def __init__(self, ledger: Ledger, away: AwayMarkets) -> None:
        self.away = away
        self.destinations = Destinations()
        self.flights: list[Flight] = []  # a heap
        self.next_due_ns: i64 = NO_KEY
        self.legs_sent = 0
        self._ledger = ledger

    def dispatch(self, order: Order, book: Book) -> bool:
        """A routable order that is done with the book. False if it is to rest, or else to end."""
        route = self._ledger.routes.get(order.order_id)
        is_directed = order.instructions.destination != ""
        if route is not None and self._is_cut_off(route, book):
            self._give_up(order, book)
            return True
        if route is not None and not self._goes_again(route, book):
            return False
        legs = directed(order) if is_directed else self._sweep(order, book, route)
        if legs:
            self._send(route or Route(order), book, legs)
        else:
            self._give_up(order, book)
        return True

    def reroute(self, book: Book) -> None:
        """Rule 6.15(a)(3): after an away quote has changed."""
        for side, against in ((book.bids, book.asks), (book.asks, book.bids)):
            for order in _to_reroute(side, against.protected_price):
                legs = self._sweep(order, book, None)
                if legs:
                    self._ledger.consult(book)
                    self._ledger.withdraw(order, book)
                    self._send(Route(order), book, legs)

    def launch(self, flight: Flight) -> None:
        heappush(self.flights, flight)
        self.next_due_ns = self.flights[0].due_ns

    def land(self) -> Flight:
        flight = heappop(self.flights)
        self.next_due_ns = self.flights[0].due_ns if self.flights else NO_KEY
        return flight

    def _sweep(self, order: Order, book: Book, route: Route | None) -> list[Leg]:
        return sweep(order, book, self.away, self.destinations, route.failed if route else set())

    def _is_cut_off(self, route: Route, book: Book) -> bool:
        """Every exchange at the best protected price has failed it."""
        order = route.order
        best = book.side_against(order).protected_price
        quotes = self.away.protected(book, not order.is_buy)
        at_best = {exchange for exchange, price, _ in quotes if price == best}
        return order.reaches(best) and at_best <= route.failed

    def _goes_again(self, route: Route, book: Book) -> bool:
        order = route.order
        treatment = self._ledger.ports[order.port].route_remainder
        if treatment not in (REPEAT, REPEAT_THEN_POST) or route.rounds >= MAX_ROUNDS:
            return False
        if destination := order.instructions.destination:
            price, _ = self.away.side(book, destination, not order.is_buy)
            return route.was_filled_as_directed and order.reaches(price)
        return True

    def _give_up(self, order: Order, book: Book) -> None:
        price = format_price(book.side_against(order).protected_price)
        self._ledger.cancel(order, book, refusals.NO_ROUTE, f"No route to the ABBO at {price}")

    def _send(self, route: Route, book: Book, legs: list[Leg]) -> None:
        ledger, order = self._ledger, route.order
        route.rounds += 1
        route.legs_out = len(legs)
        route.was_filled_as_directed = False
        route.is_directed_iso = order.is_iso
        ledger.send_away(route, book)
        for leg in legs:
            destination = self.destinations.take(leg.exchange)
            is_silent = destination.behaviour == SILENT
            wait_ns = self.destinations.timeout_ns if is_silent else destination.delay_ns
            self.legs_sent += 1
            due_ns = int(ledger.now_ns) + wait_ns
            self.launch(Flight(due_ns, self.legs_sent, order.order_id, leg, destination))
            ledger.tell(
                Routed(ledger.now_ns, order, events.SENT, leg.exchange, leg.price, leg.size)
            )


def _to_reroute(side: Side, away_price: i64) -> list[Order]:
    """In priority order."""
    orders: list[Order] = []
    rank: i64 = 0
    while away_price and side.rerouting and rank < side.depth():
        level = side.level(rank)
        if better(side.is_buy, level.price, away_price) != level.price:
            break
        orders += [order for order in level.orders() if _reroutes(order, level.price == away_price)]
        rank += 1
    return orders


def _reroutes(order: Order, is_only_locked: bool) -> bool:
    reroute = order.instructions.reroute
    is_wanted = reroute == SUPER_AGGRESSIVE or (reroute == AGGRESSIVE and not is_only_locked)
    return is_wanted and order.instructions.routing == ROUTABLE

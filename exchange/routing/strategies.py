"""Where an order is sent (Rule 6.15(a)(2))."""

from itertools import groupby

from exchange.book.book import Book
from exchange.instructions import ROUT_RTI, SWPA
from exchange.market.away import AwayMarkets
from exchange.orders import Order
from exchange.prices import better
from exchange.routing.destinations import Destinations
from exchange.routing.routes import Leg


def sweep(
    order: Order, book: Book, away: AwayMarkets, destinations: Destinations, failed: set[str]
) -> list[Leg]:
    """SWPA and ROUT: to each protected quote for its size, best first.

    It goes past no price that it cannot clear, be that here or at an exchange out of reach.
    """
    strategy = SWPA if order.instructions.destination else order.instructions.strategy
    sign = 1 if order.is_buy else -1
    quotes = sorted(
        [
            (sign * price, destinations.rank(exchange), exchange, size)
            for exchange, price, size in away.protected(book, not order.is_buy)
            if order.reaches(price)
        ]
    )
    legs: list[Leg] = []
    left, here = int(order.leaves), book.side_against(order).best_price
    for signed_price, level in groupby(quotes, key=_price):
        price, is_clear = sign * signed_price, True
        if better(not order.is_buy, price, here) == here:
            break
        for _, _, exchange, size in level:
            if exchange in failed or not (strategy == SWPA or destinations.is_in_table(exchange)):
                is_clear = False
            elif left:
                legs.append(Leg(exchange, price, min(left, size), strategy != ROUT_RTI))
                left -= legs[-1].size
        if not is_clear or strategy == ROUT_RTI:
            break
    return legs


def directed(order: Order) -> list[Leg]:
    """Destination-specific and Directed ISO: all of it, whatever that exchange quotes."""
    limit = order.working_limit()
    price = order.series.option_class.ticks.floor(limit) or limit  # a put's cap is off the tick
    return [Leg(order.instructions.destination, price, order.leaves, order.is_iso)]


def _price(quote: tuple[int, int, str, int]) -> int:
    return quote[0]

"""The venue, strategies and orders of the complex benchmark."""

import random
from itertools import islice, product
from typing import NamedTuple

from c2sim.bench.workload import (
    LEVELS,
    MIDDLE,
    TRADING_SHARE,
    VENUE,
    feed_tables,
    make_orders,
    port_table,
)
from c2sim.ticket.legs import Leg
from c2sim.ticket.requests import ComplexOrder, Define, Handling, Order
from exchange.prices import CENT

SHARING = 100  # strategies that hold the shared leg
LEG_SERIES = 200  # the last ones: half calls and half puts
SPREAD_VENUE = (
    VENUE
    + port_table("holder", "maker")
    + 'cancel_on_disconnect = "none"\n'
    + feed_tables("complex-pitch", "complex-auction")
)

_LEG_WIDTH = 2 * LEVELS * CENT  # from the middle to a leg's standing bid and offer
_SBO = 2 * _LEG_WIDTH  # of every strategy; its SBB is as far below zero
_AWAY = _SBO - LEVELS * CENT
_SWEEP = 1000  # contracts: more than ever rest


class Held(NamedTuple):
    """An order of the set-up, and where it must come to rest."""

    request: Order | ComplexOrder
    price: int


def make_leg_markets(symbols: list[str]) -> list[Held]:
    """Outside all that a workload trades."""
    return [
        Held(Order(f"L{symbol}-{price}", is_buy, 10, symbol, price, "day", "M"), price)
        for symbol in symbols[-LEG_SERIES:]
        for is_buy, price in ((True, MIDDLE - _LEG_WIDTH), (False, MIDDLE + _LEG_WIDTH))
    ]


def make_definitions(count: int, symbols: list[str]) -> list[Define]:
    """A call against a put may have a price of either sign. The first hundred share their call."""
    legs = symbols[-LEG_SERIES:]
    return [
        Define(f"S{number}", [Leg(1, call), Leg(-1, put)])
        for number, (call, put) in enumerate(islice(product(legs[::2], legs[1::2]), count))
    ]


def make_held(strategies: list[str], is_following: bool) -> list[Held]:
    """Bids and offers in turn. One that follows is Complex Only, and reaches the SBBO."""
    held = []
    for number, symbol in enumerate(strategies):
        sign = -1 if number % 2 else 1
        limit, price = (_SBO, _SBO - CENT) if is_following else (-_AWAY, -_AWAY)
        order = Order(f"H{number}", sign > 0, 10, symbol, sign * limit, "day", "M")
        held.append(Held(ComplexOrder(order, Handling(False, is_following), [], 2), sign * price))
    return held


def make_other_series_orders(count: int, symbols: list[str]) -> list[Order]:
    return make_orders(count, symbols[:-LEG_SERIES])


def make_shared_leg_orders(count: int, symbols: list[str]) -> list[Order]:
    """Each IOC clears its side, so the book stays small and its best prices keep moving."""
    generator, leg = random.Random(1), symbols[-LEG_SERIES]
    orders = []
    for number in range(count):
        is_buy, sweeps = generator.random() < 0.5, generator.random() < TRADING_SHARE
        ticks = -LEVELS if sweeps else generator.randint(1, LEVELS)
        price = MIDDLE - ticks * CENT if is_buy else MIDDLE + ticks * CENT
        size, time_in_force = (_SWEEP, "ioc") if sweeps else (generator.randint(1, 5), "day")
        orders.append(Order(f"B{number}", is_buy, size, leg, price, time_in_force, "F"))
    return orders


def make_complex_orders(count: int, strategies: list[str]) -> list[ComplexOrder]:
    """The simple workload, about a net price of zero. None auctions, and none reaches the SBBO."""
    return [
        ComplexOrder(order._replace(price=(order.price or 0) - MIDDLE), Handling(False), [], 2)
        for order in make_orders(count, strategies)
    ]

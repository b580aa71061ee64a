"""The strategies and resting orders of the complex benchmark."""

from itertools import islice, product
from typing import NamedTuple

from c2sim.bench.workloads.orders import MIDDLE
from c2sim.ticket.legs import Leg
from c2sim.ticket.requests import ComplexOrder, Define, Handling, Order
from exchange.prices import CENT

SHARING = 100  # strategies that hold the shared leg
LEG_SERIES = 200  # the last ones: half calls and half puts
LEVELS = 10  # on each side of the middle, in which the timed orders rest

_LEG_WIDTH = 2 * LEVELS * CENT  # from the middle to a leg's standing bid and offer
_SBO = 2 * _LEG_WIDTH  # of every strategy; its SBB is as far below zero
_AWAY = _SBO - LEVELS * CENT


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

"""What follows each incoming order: repricing, and then the election of stops."""

from exchange import events
from exchange.orders import BOOKED, NOWHERE, STOPPED
from support.twin.matching import reprice, work
from support.twin.world import CENT


def settle(world, series):
    waiting = []
    while world.series[series].is_open:
        reprice(world, series)
        waiting += _elect(world, series)
        if not waiting:
            return
        release(world, waiting.pop(0))


def release(world, order):
    """Into the book, from the stops or the opening's queue."""
    if has_no_bid(world, order):
        if not converts(world, order):
            world.cancel(order, "no-bid")
            return
        order.limit = CENT
        world.restate(order, events.CONVERTED)
    expected = order.price or order.limit
    work(world, order)
    if order.place == BOOKED:
        world.restate(order, events.ENTERED_BOOK if order.price == expected else events.REPRICED)


def has_no_bid(world, order):
    return not (order.limit or order.is_buy or world.national(order.series, True))


def converts(world, order):
    return 0 < world.national(order.series, False) <= 50 * CENT


def is_reached(order, prices):
    return any(price and order.sign * (price - order.stop_price) >= 0 for price in prices)


def _elect(world, series):
    elected = []
    for order in [] if world.is_limit_state else world.in_time_order(series, STOPPED):
        if is_reached(order, [world.national(series, order.is_buy), *order.sales]):
            order.place, order.stop_price, order.was_stop = NOWHERE, 0, True
            world.restate(order, events.ELECTED)
            elected.append(order)
        order.sales = ()
    return elected

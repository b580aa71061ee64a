"""What follows each incoming order: repricing, and then the election of stops."""

from exchange import events
from exchange.orders import BOOKED, NOWHERE, STOPPED
from support.twin.matching import reprice, work
from support.twin.protections import has_no_bid, market_faults, set_caps
from support.twin.world import CENT


def settle(world, series):
    """And then any other series in which a risk trip cancelled orders."""
    waiting = []
    while world.series[series].is_open:
        reprice(world, series)
        waiting += _elect(world, series)
        if not waiting:
            break
        if (order := waiting.pop(0)) in world.orders:
            release(world, order)
    if world.unsettled:
        settle(world, world.unsettled.pop(0))


def cancel_together(world, orders, reason):
    for order in orders:
        world.cancel(order, reason)
    for index in dict.fromkeys(order.series for order in orders):
        settle(world, index)


def release(world, order):
    """Into the book, from the stops or the opening's queue."""
    if not order.limit and (faults := market_faults(world, order)):
        world.cancel(order, faults[0])
        return
    expected = order.price
    arrive(world, order)
    if order.place == BOOKED:
        cause = events.ENTERED_BOOK if order.price == (expected or order.limit) else events.REPRICED
        world.restate(order, cause)


def arrive(world, order, is_iso=False):
    if has_no_bid(world, order):
        order.limit = CENT
        world.restate(order, events.CONVERTED)
    if not order.deadline_ns:
        set_caps(world, order)
    work(world, order, is_iso)


def is_reached(order, prices):
    return any(price and order.sign * (price - order.stop_price) >= 0 for price in prices)


def _elect(world, series):
    elected = []
    is_limit_state = world.class_of(series).is_limit_state
    for order in [] if is_limit_state else world.in_time_order(series, STOPPED):
        if is_reached(order, [world.national(series, order.is_buy), *order.sales]):
            order.place, order.stop_price, order.was_stop = NOWHERE, 0, True
            world.restate(order, events.ELECTED)
            elected.append(order)
        order.sales = ()
    return elected

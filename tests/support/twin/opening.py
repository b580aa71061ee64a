"""The opening process, at the exchange's default timings."""

from exchange import events
from exchange.orders import BOOKED, NOWHERE, OPG, QUEUED
from support.twin.allocation import allocate
from support.twin.matching import first_display, trade
from support.twin.stops import release, settle
from support.twin.world import CENT, is_on_tick

SECOND = 10**9


def trigger(world, is_staggered):
    world.is_triggered = True
    indexes = [index for index, series in enumerate(world.series) if not series.is_open]
    if is_staggered:
        world.dice.shuffle(indexes)
    for position, index in enumerate(indexes):
        turn_ns = SECOND + position * 4 // len(indexes) * SECOND // 2 if is_staggered else 0
        series = world.series[index]
        series.attempts = [world.now_ns + each for each in (turn_ns, 30 * SECOND, 60 * SECOND)]
        series.has_tried, series.turn = False, position
        if not is_staggered:
            take_turn(world, index)


def take_turn(world, index):
    series = world.series[index]
    del series.attempts[0]
    series.has_tried = True
    try_to_open(world, index)


def try_to_open(world, index):
    series = world.series[index]
    orders = world.in_time_order(index, BOOKED, QUEUED)
    barred = [order for order in orders if world.is_limit_state and not order.limit]
    buys = [order for order in orders if order.is_buy and order not in barred]
    sells = [order for order in orders if not order.is_buy and order not in barred]
    price = 0
    if any(not sell.limit or buy.reaches(sell.limit) for buy in buys for sell in sells):
        price = _opening_price(world, index)
        if not price and series.attempts:
            return
    for order in barred:
        world.cancel(order, "limit-state")
    for order in buys + sells:
        order.place, order.shown = NOWHERE, first_display(order)
    _cross(world, buys, sells, price, events.REOPENING if world.is_reopening else events.OPENING)
    series.is_open, series.attempts = True, []
    for order in orders:
        if order in world.orders and order.tif == OPG:
            world.cancel(order, "opening-over")
        elif order in world.orders:
            release(world, order)
    settle(world, index)


def _opening_price(world, index):
    series = world.series[index]
    bid, ask = world.best_away(index, True), world.best_away(index, False)
    midpoint = (bid + ask) // 2 // CENT * CENT if bid and ask else 0
    while not is_on_tick(midpoint):
        midpoint -= CENT
    amount = (25 if bid < 200 * CENT else 40) * CENT  # the run's prices stay under $5
    for price in filter(None, (midpoint, series.last_print, series.previous_close)):
        is_inside = bid <= price <= (ask or price)
        if is_inside and (not (bid and ask) or min(price - bid, ask - price) <= amount):
            return price
    return 0


def _cross(world, buys, sells, price, kind):
    sides = [[order for order in side if order.reaches(price)] for side in (buys, sells)]
    volume = min(sum(order.leaves for order in side) for side in sides)
    bought, sold = (_contracts(world, side, volume) for side in sides)
    pairs = list(zip(bought, sold, strict=True))
    for buy, sell in dict.fromkeys(pairs):
        trade(world, buy, sell, price, pairs.count((buy, sell)), kind)


def _contracts(world, side, volume):
    """The order behind each contract that the side trades."""
    contracts = []
    limits = {order.limit for order in side}
    for limit in sorted(limits, key=lambda limit: (limit != 0, -side[0].sign * limit)):
        level = [order for order in side if order.limit == limit]
        fills = allocate(world.allocation, level, volume - len(contracts))
        contracts += sorted((order for order, size in fills for _ in range(size)), key=level.index)
    return contracts

"""The opening process, at the exchange's default timings."""

from exchange import events
from exchange.orders import BOOKED, NOWHERE, OPG, QUEUED
from support.twin.allocation import allocate
from support.twin.matching import first_display, trade
from support.twin.monitor import enforce_trips
from support.twin.protections import is_at_strike
from support.twin.routing import reroute
from support.twin.stops import release, settle
from support.twin.world import CENT, SECOND, is_on_tick


def trigger(world, symbol, is_staggered):
    world.classes[symbol].is_triggered = True
    indexes = [index for index in world.series_of(symbol) if not world.series[index].is_open]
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
    if any(each.has_tried and each.attempts[:1] == [world.now_ns] for each in world.series):
        world.notes.append(("opening", "two waits end together"))
    series.has_tried = True
    try_to_open(world, index)


def react(world, index):
    """To news from the other exchanges."""
    series = world.series[index]
    if series.attempts and series.has_tried:
        try_to_open(world, index)
    if series.is_open:
        reroute(world, index)
    settle(world, index)


def try_to_open(world, index):
    series, option_class = world.series[index], world.class_of(index)
    orders = world.in_time_order(index, BOOKED, QUEUED)
    barred = [order for order in orders if option_class.is_limit_state and not order.limit]
    buys = [order for order in orders if order.is_buy and order not in barred]
    sells = [order for order in orders if not order.is_buy and order not in barred]
    price = 0
    if any(not sell.limit or buy.reaches(sell.working_limit) for buy in buys for sell in sells):
        price = _opening_price(world, index)
        if not price and series.attempts:
            return
    for order in barred:
        world.cancel(order, "limit-state")
    for order in [o for o in buys if not o.limit and is_at_strike(world, o, price)]:
        world.notes.append(("opening", "a market buy of a put"))
        world.cancel(order, "put-at-strike")
        buys.remove(order)
    for order in buys + sells:
        order.place, order.shown = NOWHERE, first_display(order)
    kind = events.REOPENING if option_class.is_reopening else events.OPENING
    _cross(world, buys, sells, price, kind)
    enforce_trips(world)
    series.is_open, series.attempts, series.closing_midpoint = True, [], 0
    waiting = list(orders)
    for turn, order in enumerate(waiting):
        is_unmatched = not order.limit and not world.national(index, not order.is_buy)
        if order in world.orders and order.tif == OPG:
            world.cancel(order, "opening-over")
        elif is_unmatched and turn < len(orders):
            waiting.append(order)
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
    limits = {order.working_limit for order in side}
    for limit in sorted(limits, key=lambda limit: (limit != 0, -side[0].sign * limit)):
        level = [order for order in side if order.working_limit == limit]
        fills = allocate(world.allocation, level, volume - len(contracts))
        contracts += sorted((order for order, size in fills for _ in range(size)), key=level.index)
    return contracts

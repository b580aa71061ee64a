"""An incoming order in an open series: what it trades, and what becomes of its rest."""

from copy import copy
from dataclasses import replace

from exchange import events
from exchange.instructions import (
    ADJUST_MULTIPLE,
    BOOK_ONLY,
    BY_EFID,
    BY_FIRM,
    CANCEL_BACK,
    MCB,
    MCN,
    MCO,
    MCS,
    MDC,
    MDC_LEAVES_ONLY,
    POST_ONLY,
    ROUTABLE,
)
from exchange.orders import BOOKED, FOK, IOC, MARKET_MAKER, NOWHERE, STOPPED
from support.twin.allocation import allocate
from support.twin.monitor import enforce_trips, record_fill
from support.twin.protections import is_at_strike, term
from support.twin.routing import route
from support.twin.world import best, tick_behind


def work(world, order, is_iso=False, may_rest=True):
    order.place, order.first_locked = NOWHERE, 0
    is_directed_iso = is_iso and order.destination and order.routing == ROUTABLE
    is_marketable = order.reaches(world.best_here(order.series, not order.is_buy))
    if is_marketable and order.routing != POST_ONLY and not is_directed_iso:
        if _falls_short(world, order, is_iso):
            world.cancel(order, "no-liquidity")
            return
        met, is_blocked = _sweep(world, order, is_iso)
        _refill(world, met)
        if is_blocked:
            world.cancel(order, "met-market-maker")
        enforce_trips(world)
    if order not in world.orders or route(world, order, is_iso):
        return
    if may_rest:
        _rest(world, order, is_iso)
    else:
        world.cancel(order, "not-filled")


def try_out(world, order, is_iso=False):
    """The reports of its sweep through a copy of the world, and whether capacity M blocked it."""
    trial = replace(world, reports=[], fills=[], limits={}, trips=[], unsettled=[])
    trial.orders, trial.series = list(map(copy, world.orders)), list(map(copy, world.series))
    _, is_blocked = _sweep(trial, trial.orders[world.orders.index(order)], is_iso)
    return trial.reports, is_blocked


def trade(world, first, second, price, size, kind):
    for order in (first, second):
        order.leaves -= size
        order.shown = max(0, order.shown - size)
        world.report("filled", order.key, price, size, order.leaves)
        record_fill(world, order, price, size)
        if not order.leaves:
            world.finish(order)
    world.report("traded", first.series, price, size, kind)
    world.series[first.series].last_print = price
    note_sale(world, first.series, price)


def note_sale(world, series, price):
    for stop in world.in_time_order(series, STOPPED):
        stop.sales = (price,) if world.class_of(series).is_limit_state else (*stop.sales, price)


def first_display(order):
    return min(order.max_floor or order.leaves, order.leaves)


def _needed(order):
    if order.tif == IOC and order.routing == BOOK_ONLY:
        return order.min_qty
    return order.size if order.tif == FOK else 0


def _falls_short(world, order, is_iso):
    if not (needed := _needed(order)):
        return False
    reports, _ = try_out(world, order, is_iso)
    return sum(report[3] for report in reports if report[0] == "traded") < needed


def _sweep(world, order, is_iso):
    """Returns the resting orders that it traded with, and whether capacity M blocked it."""
    away = 0 if is_iso else world.protected_away(order.series, not order.is_buy)
    met, last_price = [], 0
    while order in world.orders:
        others = world.ranked(order.series, not order.is_buy)
        price = others[0].price if others else 0
        if world.trips and price != last_price and not _needed(order):
            world.notes.append(("tripped", "midway" if order.reaches(price) else "at the end"))
            _refill(world, met)
            enforce_trips(world)
            continue
        last_price = price
        if not order.reaches(price) or (away and order.sign * (price - away) > 0):
            break
        level = [other for other in others if other.price == price]
        makers = [other for other in level if _is_barred(world, order, other)]
        conflicts = [other for other in level if _conflicts(world, order, other)]
        if world.allocation == "pro-rata":
            if conflicts:
                _prevent(world, order, conflicts[0])
                continue
            fills = allocate("pro-rata", [o for o in level if o not in makers], order.leaves)
        else:
            other = next((each for each in level if each.shown), level[0])
            if other in conflicts:
                _prevent(world, order, other)
                continue
            fills = [] if other in makers else [(other, other.shown or other.leaves)]
        if not fills:
            return met, True
        for other, size in fills:
            kind = events.SWEEP if is_iso else events.REGULAR
            trade(world, other, order, price, min(size, order.leaves), kind)
            met.append(other)
    return met, False


def _is_barred(world, order, other):
    return world.ports[order.port].is_bulk and other.capacity == MARKET_MAKER


def _conflicts(world, order, other):
    if not (order.mtp and other.mtp and order.mtp_level == other.mtp_level):
        return False
    if order.mtp_group and other.mtp_group and order.mtp_group != other.mtp_group:
        return False
    mine, theirs = world.ports[order.port], world.ports[other.port]
    if order.mtp_level == BY_FIRM:
        return mine.firm == theirs.firm
    if order.mtp_level == BY_EFID:
        return order.efid == other.efid
    return bool(mine.sponsored_user) and mine.sponsored_user == theirs.sponsored_user


def _prevent(world, order, other):
    decrements = (MDC, MDC_LEAVES_ONLY)
    smaller = min(order.leaves, other.leaves)
    losers = {MCN: [order], MCO: [other], MCB: [other, order]}.get(order.mtp)
    losers = losers or [each for each in (other, order) if each.leaves == smaller]
    if order.mtp in decrements and losers == [order] and other.mtp not in decrements:
        opted_out = any(world.ports[each.port].always_decrements for each in (order, other))
        losers = losers if opted_out else [other, order]
    for each in (other, order):
        if each in losers:
            world.cancel(each, "prevented")
        elif order.mtp not in (MCN, MCO, MCS):
            each.leaves -= smaller
            each.shown = min(each.shown, each.leaves)
            each.size -= smaller if order.mtp == MDC else 0
            world.restate(each, events.DECREMENTED)


def _refill(world, met):
    for order in dict.fromkeys(met):
        if order.place == BOOKED and not order.shown:
            floor, spread = order.max_floor or order.leaves, order.display_range
            size = world.dice.between(floor - spread, floor + spread) if spread else floor
            order.shown, order.stamp = min(size, order.leaves), world.next_stamp()
            world.restate(order, events.REFILLED)


def _rest(world, order, is_iso):
    here = world.best_here(order.series, not order.is_buy)
    away = 0 if is_iso else world.protected_away(order.series, not order.is_buy)
    beyond = best(not order.is_buy, [here, away])
    if not order.limit and beyond and not order.reaches(beyond):
        if is_at_strike(world, order, beyond):
            world.cancel(order, "put-at-strike")
            return
        if order.drill_price:
            world.notes.append(("drilled", "market"))
            order.limit, order.put_price = order.drill_price, 0
    if order.is_immediate or not order.limit:
        obstacle = "would-remove" if order.routing == POST_ONLY else "trade-through"
        world.cancel(order, obstacle if order.reaches(here) else "no-liquidity")
        return
    order.price, quote = order.working_limit, best(not order.is_buy, [here, away])
    if order.reaches(quote):
        order.price, order.first_locked = tick_behind(order.is_buy, quote), quote
        if order.repricing == CANCEL_BACK or order.is_quote or not order.price:
            removes = order.routing == POST_ONLY and order.reaches(here)
            world.cancel(order, "would-remove" if removes else "would-lock")
            return
    order.place, order.shown = BOOKED, first_display(order)
    order.stamp = order.arrival = world.next_stamp()
    order.rounds, order.failed = 0, frozenset()
    if order.drill_price and not order.deadline_ns:
        order.deadline_ns = world.now_ns + term(world, order, "drill_through_rest_ms") * 10**6
        world.restate(order, events.DRILLED)


def reprice(world, series):
    """Move adjusted orders, in their order of arrival, until none can."""
    while True:
        adjusted = [order for order in world.in_time_order(series, BOOKED) if order.first_locked]
        adjusted.sort(key=lambda order: order.arrival)
        if not [order for order in adjusted if _move(world, order)]:
            return


def _move(world, order):
    quote = world.protected(order.series, not order.is_buy)
    goal = order.working_limit if order.repricing == ADJUST_MULTIPLE else order.first_locked
    price = goal
    if quote and order.sign * (goal - quote) >= 0:
        price = tick_behind(order.is_buy, quote) if order.repricing == ADJUST_MULTIPLE else 0
    if not price or order.sign * (price - order.price) <= 0:
        return False
    order.price, order.stamp = price, world.next_stamp()
    if price == goal:
        order.first_locked = 0
    world.restate(order, events.REPRICED)
    return True

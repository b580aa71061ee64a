"""The risk monitor. Every count is made afresh from the day's list of fills."""

from collections import namedtuple
from fractions import Fraction

from support.twin.venue import EFID_GROUP
from support.twin.world import DOLLAR, MULTIPLIER

# `left` is what its EFID still had open on that side of the series.
Fill = namedtuple("Fill", "stamp time_ns efid user is_quote series is_buy price size left")

_TRIPS = {"class": "class-tripped", "firm": "firm-tripped", "efid-group": "group-tripped"}


def level(scope, efid, subject=None):
    """What a limit counts for, a lockout covers and a reset clears."""
    if scope == "efid-group":
        return scope, tuple(EFID_GROUP) if efid in EFID_GROUP else (efid,), None
    return scope, (efid,), None if scope == "firm" else subject


def levels_of(world, order):
    symbol = world.series[order.series].symbol
    levels = [level(scope, order.efid, symbol) for scope in _TRIPS]
    return [*levels, level("custom-group", order.efid, order.custom_group)]


def set_limits(world, command):
    """Each with the stamp from which it counts. One that only changes its amount keeps that."""
    old = {limit[:-1]: since for limit, since in world.limits.get(command.efid.name, [])}
    world.limits[command.efid.name] = [
        (limit, old.get(limit[:-1]) or world.next_stamp()) for limit in command.limits
    ]


def record_fill(world, order, price, size):
    side = (order.efid, order.series, order.is_buy)
    left = sum(o.leaves for o in world.orders if (o.efid, o.series, o.is_buy) == side)
    world.fills.append(
        Fill(
            *(world.next_stamp(), world.now_ns, order.efid, world.ports[order.port].user),
            *(order.is_quote, order.series, order.is_buy, price, size, left),
        )
    )
    symbol = world.series[order.series].symbol
    for limit, since in _limits_on(world, order.efid, symbol):
        place = level(limit.scope, order.efid, symbol)
        if _used(world, place, limit, since) >= limit.amount:
            world.notes.append(("tripped", (limit.scope, limit.measure)))
            world.notes.append(("tripped", "rolling" if limit.interval_ns else "whole day"))
            world.lockouts.append((place, _TRIPS[limit.scope]))
            world.trips.append((place, _TRIPS[limit.scope]))


def enforce_trips(world):
    """Returns the series that lost an order."""
    trips, world.trips, touched = world.trips, [], []
    for place, reason in trips:
        for order in [o for o in world.orders if place in levels_of(world, o)]:
            world.cancel(order, reason)
            touched.append(order.series)
    world.unsettled += touched


def _limits_on(world, efid, symbol):
    own = [each for each in world.limits.get(efid, []) if each[0].scope != "efid-group"]
    shared = [
        each for member in level("efid-group", efid)[1] for each in world.limits.get(member, [])
    ]
    limits = own + [each for each in shared if each[0].scope == "efid-group"]
    return [(limit, since) for limit, since in limits if limit.symbol in ("", symbol)]


def _used(world, place, limit, since):
    _, efids, symbol = place
    since = max(since, world.resets.get(place, 0))
    fills = [
        fill
        for fill in world.fills
        if fill.stamp > since
        and fill.efid in efids
        and symbol in (None, world.series[fill.series].symbol)
        and not 0 < limit.interval_ns <= world.now_ns - fill.time_ns
    ]
    if limit.measure == "count":
        return len(fills)
    if limit.measure == "volume":
        return sum(fill.size for fill in fills)
    if limit.measure == "notional":
        return Fraction(sum(fill.size * fill.price for fill in fills) * MULTIPLIER, DOLLAR)
    total = 0
    for side, last in {(f.efid, f.series, f.is_buy): f for f in fills}.items():
        traded = sum(f.size for f in fills if (f.efid, f.series, f.is_buy) == side)
        total += Fraction(100 * traded, traded + last.left)
    return total

"""The away exchanges' answers, and what becomes of an order that returns."""

from exchange import events
from exchange.orders import BOOKED, NOWHERE, QUEUED
from support.twin.matching import note_sale, work
from support.twin.monitor import enforce_trips, record_fill
from support.twin.opening import react
from support.twin.routing import against
from support.twin.stops import settle

_FAILURES = {"reject": events.REJECTED, "silent": events.UNANSWERED}


def answer(world, leg):
    order, behaviour = leg.order, leg.told.behaviour
    world.legs.remove(leg)
    price, quoted = against(order, world.series[order.series].away.get(leg.exchange))
    is_within = price and (not leg.price or order.sign * (leg.price - price) >= 0)
    is_bettered = is_within and not leg.is_iso and _is_bettered(world, order, price)
    would_fill = is_within and not is_bettered
    world.notes.append(("answered", "bettered" if is_bettered else (behaviour, bool(would_fill))))
    if behaviour in _FAILURES:
        order.failed |= {leg.exchange}
        _report(world, leg, _FAILURES[behaviour])
    elif not would_fill or behaviour == "fade":
        _report(world, leg, events.MISSED)
        if would_fill:
            _shrink(world, leg, quoted)
    else:
        size = min(leg.size, quoted, leg.told.fill_size if behaviour == "partial" else quoted)
        _fill(world, leg, price, size)
        _shrink(world, leg, size)
    if order in world.orders and not any(other.order is order for other in world.legs):
        _come_back(world, order)
    settle(world, order.series)


def recall_all(world):
    """At the end of the session."""
    legs, world.legs = sorted(world.legs, key=lambda leg: leg.due_ns), []
    for position, leg in enumerate(legs):
        world.notes.append(("race", "session end"))
        _report(world, leg, events.UNANSWERED)
        if not any(other.order is leg.order for other in legs[position + 1 :]):
            _come_back(world, leg.order)


def _is_bettered(world, order, price):
    best = world.protected(order.series, not order.is_buy)
    return best and order.sign * (price - best) > 0


def _report(world, leg, stage):
    world.report("routed", leg.order.key, stage, leg.exchange, leg.price, leg.size)


def _fill(world, leg, price, size):
    order = leg.order
    order.leaves -= size
    order.was_filled_there |= leg.exchange == order.destination
    world.report("filled away", order.key, leg.exchange, price, size, order.leaves)
    record_fill(world, order, price, size)
    if not order.leaves:
        world.finish(order)
        if order.has_cancel_waiting:
            world.notes.append(("race", "too-late"))
            world.report("refused", {"too-late"})
    if world.phase == "trading":
        world.series[order.series].last_print = price
        if world.series[order.series].is_open:
            note_sale(world, order.series, price)
    enforce_trips(world)


def _shrink(world, leg, size):
    order, quotes = leg.order, world.series[leg.order.series].away
    price, quoted = against(order, quotes[leg.exchange])
    side = "ask" if order.is_buy else "bid"
    changes = {side: price if size < quoted else 0, f"{side}_size": quoted - size}
    quotes[leg.exchange] = quotes[leg.exchange]._replace(**changes)
    react(world, order.series)


def _come_back(world, order):
    order.place, treatment = NOWHERE, world.ports[order.port].route_remainder
    posts = treatment in ("post", "repeat-then-post") and not order.is_directed_iso
    is_open = world.series[order.series].is_open
    if order.doom:
        is_close = order.doom == "expired" and not order.outlasts_day
        world.notes.append(("race", "close" if is_close else order.doom))
        world.cancel(order, order.doom)
    elif not is_open and posts and not order.is_immediate:
        world.notes.append(("race", "queued"))
        order.place, order.price, order.stamp = QUEUED, 0, world.next_stamp()
        order.rounds, order.failed = 0, frozenset()
        order.put_price, order.drill_price = 0, order.drill_price if order.deadline_ns else 0
        world.restate(order, events.RETURNED)
        if world.phase != "trading":
            world.restate(order, events.DONE_FOR_DAY)
    elif treatment == "cancel" or order.is_directed_iso:
        world.notes.append(("returned", "cancel"))
        world.cancel(order, "no-route" if order.failed else "not-filled")
    elif not is_open:
        world.notes.append(("race", "not-filled"))
        world.cancel(order, "not-filled")
    else:
        world.notes.append(("returned", treatment))
        work(world, order, may_rest=posts)
        if order.place == BOOKED:
            world.restate(order, events.RETURNED)

"""A port's controls on what it takes: size, notional value, daily limits and duplicates."""

from support.twin.monitor import level, levels_of
from support.twin.world import MULTIPLIER


def set_port_limits(world, command):
    vars(world.ports[command.port]).update(command.limits)


def lockout_faults(world, order):
    return {reason for place, reason in world.lockouts if place in levels_of(world, order)}


def size_faults(world, order):
    return {"over-max-size"} if order.size > world.ports[order.port].max_order_size else set()


def notional_faults(world, order):
    price = order.limit or order.stop_price or world.national(order.series, not order.is_buy)
    is_over = 0 < world.ports[order.port].max_notional < order.size * price * MULTIPLIER
    return {"over-max-notional"} if is_over else set()


def exposure(world, user):
    """Of its bids, and of its offers."""
    amounts = [
        (order.is_buy, order.leaves * order.limit)
        for order in world.orders
        if world.ports[order.port].user == user and not order.is_quote
    ]
    amounts += [
        (f.is_buy, f.size * f.price) for f in world.fills if f.user == user and not f.is_quote
    ]
    return [
        MULTIPLIER * sum(a for is_buy, a in amounts if is_buy == side) for side in (True, False)
    ]


def daily_faults(world, order):
    port, kind = world.ports[order.port], "limit" if order.limit else "market"
    if not port.has_daily_limits:
        return set()
    bids, offers = exposure(world, port.user)
    amounts = {f"gross_{kind}_cutoff": bids + offers, f"net_{kind}_cutoff": abs(bids - offers)}
    passed = [name for name, amount in amounts.items() if 0 < getattr(port, name) < amount]
    world.notes += [("past", name) for name in passed]
    return {"daily-limit"} if passed else set()


def duplicate_faults(world, order):
    """Of a new order that has passed every other check."""
    if not world.ports[order.port].duplicate_rule:
        return set()
    allowed, window_ns, disables = world.ports[order.port].duplicate_rule
    if (order.port, order.efid) in world.disabled:
        return {"efid-disabled"}
    terms = (order.efid, order.series, window_ns or order.is_buy, order.limit, order.size)
    world.seen.append((order.port, terms, world.now_ns, world.next_stamp()))
    run, first_ns = [], 0  # the stamps of the like orders
    for _, other, time_ns, stamp in (each for each in world.seen if each[0] == order.port):
        if other == terms and run and not 0 < window_ns <= time_ns - first_ns:
            run.append(stamp)
        elif other == terms:
            run, first_ns = [stamp], time_ns
        elif not window_ns:
            run = []
    if (
        sum(stamp > world.resets.get(level("duplicates", order.efid), 0) for stamp in run)
        <= allowed
    ):
        return set()
    world.notes.append(("duplicate", "in a window" if window_ns else "consecutive"))
    if disables:
        world.disabled.add((order.port, order.efid))
    return {"duplicate-order"}

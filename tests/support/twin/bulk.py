"""Bulk messages."""

from exchange.instructions import POST_ONLY
from exchange.orders import BOOKED, NOWHERE
from support.twin.controls import lockout_faults, notional_faults, size_faults
from support.twin.entry import closed, enter, order_from, port_faults
from support.twin.matching import try_out
from support.twin.protections import bulk_faults
from support.twin.stops import settle
from support.twin.world import is_on_tick


def update(world, request):
    entries = [order_from(world, entry, request.efid) for entry in request.entries]
    if faults := port_faults(world, entries[0]):
        world.report("refused", faults)
    for position, entry in enumerate(entries):
        entry.is_quote = True
        if not faults:
            _apply(world, entry, entries[position + 1 :])
        elif old := _quote(world, entry, entry.is_buy):
            world.cancel(old, "update-refused")
    for series in dict.fromkeys(entry.series for entry in entries):
        settle(world, series)


def _apply(world, entry, later):
    old = _quote(world, entry, entry.is_buy)
    if not entry.size:
        if old:
            world.finish(old)
        return
    faults = closed(world, entry) | (set() if is_on_tick(entry.limit) else {"off-tick"})
    faults |= lockout_faults(world, entry) | size_faults(world, entry)
    if old and old.capacity != entry.capacity:
        faults.add("capacity-changed")
    is_no_more = old and entry.limit == old.limit and entry.size <= old.leaves
    is_renewed = old and old.leaves < old.size and entry.size != old.leaves
    if is_no_more and not is_renewed and old.place != NOWHERE and not faults:
        old.size += entry.size - old.leaves
        old.name, old.leaves, old.shown = entry.name, entry.size, entry.size
        old.routing, old.custom_group = entry.routing, entry.custom_group
        return
    faults |= notional_faults(world, entry)
    if not faults and world.series[entry.series].is_open:
        _clear_own_way(world, entry, later)
        faults = _price_faults(world, entry)
    if faults:
        world.report("refused", faults)
        if old:
            world.cancel(old, "update-refused")
        return
    if old and old.leaves == old.size:  # it keeps its order ID, and so its place in the list
        vars(old).update(vars(entry))
        entry = old
    else:
        world.orders = [order for order in world.orders if order is not old] + [entry]
    enter(world, entry)


def _clear_own_way(world, entry, later):
    own = _quote(world, entry, not entry.is_buy)
    new = next((o for o in later if o.series == entry.series and o.is_buy != entry.is_buy), None)
    is_replaced = new and not (new.size and entry.reaches(new.limit))
    if own and own.place == BOOKED and is_replaced and entry.reaches(own.price):
        own.place = NOWHERE


def _price_faults(world, entry):
    faults, against = bulk_faults(world, entry), (entry.series, not entry.is_buy)
    if entry.routing == POST_ONLY and entry.reaches(world.best_here(*against)):
        faults.add("would-remove")
    if entry.routing == POST_ONLY and entry.reaches(world.protected_away(*against)):
        faults.add("would-lock")
    if entry.routing != POST_ONLY and entry.reaches(world.protected(*against)):
        world.orders.append(entry)
        reports, is_blocked = try_out(world, entry)
        world.orders.remove(entry)
        if not reports:
            faults.add("met-market-maker" if is_blocked else "would-lock")
    return faults


def _quote(world, entry, is_buy):
    slot = (entry.port, entry.efid, entry.series, is_buy)
    found = (o for o in world.orders if o.is_quote and (o.port, o.efid, o.series, o.is_buy) == slot)
    return next(found, None)

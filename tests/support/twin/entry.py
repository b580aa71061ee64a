"""New orders, modifies and cancels. The rules rank no faults, so a refusal lists all it has."""

from dataclasses import replace

from exchange.commands import UNCHANGED
from exchange.instructions import BOOK_ONLY, POST_ONLY, ROUTABLE
from exchange.listings.series import OTHER_HALT
from exchange.orders import AWAY, FOK, GTD, NOWHERE, OPG, QUEUED, STOPPED
from support.twin import controls, resets
from support.twin.protections import limit_faults, market_faults
from support.twin.stops import arrive, is_reached, settle
from support.twin.world import Order, is_on_tick

_INSTRUCTIONS = (
    *("routing", "repricing", "min_qty", "max_floor", "display_range", "stop_price"),
    *("expire_ns", "mtp", "mtp_level", "mtp_group"),
    *("strategy", "destination", "reroute", "custom_group", "routing_firm"),
)


def order_from(world, request, efid):
    return Order(
        *(request.port, request.cl_ord_id, request.series, request.is_buy),
        efid or world.ports[request.port].efids[0],
        *(request.price, request.size, request.size, request.time_in_force, request.capacity),
        **{name: getattr(request.instructions, name) for name in _INSTRUCTIONS},
    )


def new_order(world, request):
    order, is_iso = order_from(world, request, request.efid), request.instructions.is_iso
    symbol = world.series[order.series].symbol
    faults = resets.by_message(world, request, order.efid, symbol, order.custom_group)
    faults |= closed(world, order) | _faults(world, order, is_iso) | port_faults(world, order)
    faults |= controls.lockout_faults(world, order) | controls.size_faults(world, order)
    faults |= _entry_faults(world, order)
    if _find(world, order.port, order.name):
        faults.add("duplicate-id")
    if faults := faults or controls.duplicate_faults(world, order):
        world.report("refused", faults)
        return
    world.orders.append(order)
    world.report("accepted", order.key, order.leaves)
    enter(world, order, is_iso)
    settle(world, order.series)


def enter(world, order, is_iso=False):
    order.drill_price = order.deadline_ns = order.put_price = 0
    if order.stop_price or not world.series[order.series].is_open:
        order.place, order.price = STOPPED if order.stop_price else QUEUED, 0
        order.stamp, order.sales, order.first_locked = world.next_stamp(), (), 0
        return
    arrive(world, order, is_iso)


def cancel(world, request):
    order = _find(world, request.port, request.orig_cl_ord_id)
    faults = set() if order else {"unknown-order", "too-late"}
    if world.phase == "night":
        faults.add("series-closed")
    if order and request.efid not in (b"", order.efid):
        faults.add("efid-not-allowed")
    if order and order.has_cancel_waiting:
        faults.add("cancel-pending")
    if faults:
        _refuse(world, request, order, faults)
        return
    order.has_cancel_waiting = order.place == AWAY
    world.cancel(order, "user-requested")
    settle(world, order.series)


def modify(world, request):
    order = _find(world, request.port, request.orig_cl_ord_id)
    if order is None:
        world.report("refused", {"unknown-order", "too-late", "series-closed"})
        return
    new = replace(order, name=request.cl_ord_id, size=request.size, limit=request.price)
    new.leaves += request.size - order.size
    if request.max_floor != UNCHANGED:
        new.max_floor = request.max_floor
        new.display_range *= bool(new.max_floor)
    if request.stop_price != UNCHANGED and order.stop_price:
        new.stop_price = request.stop_price
    is_cut = new.size < order.size
    is_retuned = (new.max_floor, new.stop_price) != (order.max_floor, order.stop_price)
    keeps_priority = new.limit == order.limit and (
        is_cut or (is_retuned and new.size == order.size)
    )
    is_pure_cut = keeps_priority and not is_retuned
    faults = closed(world, order) | _modify_faults(world, order, new, request, is_pure_cut)
    faults |= controls.lockout_faults(world, order) | controls.size_faults(world, new)
    if not keeps_priority and new.leaves > 0:
        faults |= _entry_faults(world, new)
    elif new.leaves > 0 and not new.limit and new.stop_price != order.stop_price:
        faults |= controls.notional_faults(world, new)
    may_reuse_name = is_pure_cut and not world.ports[order.port].has_daily_limits
    if _find(world, order.port, new.name) and not (new.name == order.name and may_reuse_name):
        faults.add("duplicate-id")
    if faults:
        _refuse(world, request, order, faults)
        return
    _change(world, order, new, keeps_priority, request.is_iso)
    settle(world, order.series)


def _refuse(world, request, order, faults):
    world.report("refused", faults)
    if order and request.cancel_on_reject and world.phase != "night":
        world.notes.append(("cancel on reject", type(request).__name__))
        world.cancel(order, "cancel-on-reject")
        settle(world, order.series)


def _change(world, order, new, keeps_priority, is_iso):
    if 0 < new.max_floor < (order.max_floor or new.max_floor + 1):
        new.shown = min(new.shown, new.max_floor)
    if order.max_floor and not new.max_floor and order.shown:
        new.shown = new.leaves
    vars(order).update(vars(new))
    world.report("modified", order.key, max(0, order.leaves))
    if order.leaves <= 0:
        world.finish(order)
    elif keeps_priority:
        order.shown = min(order.shown, order.leaves)
    else:
        order.place = NOWHERE
        enter(world, order, is_iso)


def closed(world, order):
    faults = {"series-closed"} if world.phase in ("night", "closed") else set()
    return faults | ({"halted"} if world.class_of(order.series).halt == OTHER_HALT else set())


def port_faults(world, order):
    port = world.ports[order.port]
    if not port.is_bulk or order.routing == POST_ONLY:
        return set()
    if order.routing == BOOK_ONLY:
        is_appointed = world.series[order.series].symbol in port.appointments
        return set() if is_appointed else {"not-appointed"}
    return {"not-for-bulk-port"}


def _modify_faults(world, order, new, request, is_pure_cut):
    faults = _faults(world, new, request.is_iso)
    if is_pure_cut or new.leaves <= 0:
        faults = set() if is_on_tick(new.limit) else {"off-tick"}
    if request.is_stop != bool(order.stop_price) and not order.was_stop:
        faults.add("bad-instructions")
    if order.place == AWAY:
        faults.add("cancel-pending" if order.has_cancel_waiting else "order-away")
    if request.efid not in (b"", order.efid):
        faults.add("efid-not-allowed")
    return faults


def _entry_faults(world, order):
    """The checks that a modify skips if it keeps priority."""
    faults = controls.daily_faults(world, order) | controls.notional_faults(world, order)
    if order.limit:
        return faults | limit_faults(world, order)
    if world.series[order.series].is_open and not order.stop_price:
        faults.update(market_faults(world, order))
    return faults


def _faults(world, order, is_iso):
    is_open = world.series[order.series].is_open
    is_market_now = not order.limit and not order.stop_price
    is_directed = order.destination and order.routing == ROUTABLE
    tests = {
        "off-tick": not is_on_tick(order.limit) or not is_on_tick(order.stop_price),
        "not-yet-open": order.is_immediate and not is_open,
        "already-open": order.tif == OPG and is_open,
        "bad-expiry": order.tif == GTD and order.expire_ns <= world.now_ns,
        "limit-state": is_market_now and world.class_of(order.series).is_limit_state,
        "not-on-port": is_iso and is_directed and not world.ports[order.port].allows_directed_iso,
        "stop-reached": order.stop_price
        and is_reached(order, [world.national(order.series, order.is_buy)]),
        "bad-instructions": (
            is_iso and order.routing == ROUTABLE and (not is_directed or order.tif == FOK)
        )
        or (order.max_floor and not order.limit)
        or (order.display_range and order.display_range >= order.max_floor)
        or (order.stop_price and (order.is_immediate or order.tif == OPG)),
    }
    return {reason for reason, applies in tests.items() if applies}


def _find(world, port, name):
    named = (o for o in world.orders if (o.port, o.name) == (port, name) and not o.is_quote)
    return next(named, None)

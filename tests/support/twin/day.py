"""The clock and the world outside: bells, expiries, halts and away markets."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from exchange import events
from exchange.listings.series import OTHER_HALT, REGULATORY_HALT
from exchange.orders import BOOKED, GTD, QUEUED, STOPPED
from support.twin.matching import note_sale
from support.twin.opening import SECOND, take_turn, trigger, try_to_open
from support.twin.stops import settle

_EASTERN = ZoneInfo("America/New_York")
_HOLIDAYS = (date(2019, 1, 21), date(2019, 2, 18))
_BELLS = {time(7, 30): "queuing", time(9, 30): "trading", time(16): "closed", time(16, 45): "night"}


def next_bell(now_ns):
    """Its time, and the phase that it starts."""
    day = datetime.fromtimestamp(now_ns // SECOND, _EASTERN).date()
    while True:
        for clock, phase in _BELLS.items() if day.weekday() < 5 and day not in _HOLIDAYS else ():
            due_ns = int(datetime.combine(day, clock, _EASTERN).timestamp()) * SECOND
            if due_ns > now_ns:
                return due_ns, phase
        day += timedelta(1)


def pass_time(world, now_ns):
    bell_ns, phase = next_bell(world.now_ns)
    while True:
        timers = [(bell_ns, 1, _ring, phase)]
        for index, series in enumerate(world.series):
            timers += [
                (due_ns, 2 + series.turn, take_turn, index) for due_ns in series.attempts[:1]
            ]
        for order in world.orders if world.phase != "night" else ():
            timers += [(order.expire_ns, 0, _expire, order.expire_ns)] if order.tif == GTD else []
        due_ns, _, action, subject = min(timers, key=lambda timer: timer[:2])
        if due_ns > now_ns:
            break
        world.now_ns = due_ns
        action(world, subject)
        if action is _ring:
            bell_ns, phase = next_bell(bell_ns)
    world.now_ns = now_ns


def _expire(world, due_ns):
    due = [order for order in world.orders if order.tif == GTD and order.expire_ns <= due_ns]
    _cancel_together(world, sorted(due, key=lambda order: order.expire_ns), "expired")


def _cancel_together(world, orders, reason):
    for order in orders:
        world.cancel(order, reason)
    for index in dict.fromkeys(order.series for order in orders):
        settle(world, index)


def _ring(world, phase):
    world.phase = phase
    if phase == "queuing":
        world.is_triggered = world.is_reopening = False
        _expire(world, world.now_ns)
    for index, series in enumerate(world.series):
        if phase == "queuing":
            series.previous_close, series.last_print = series.last_print, 0
            _restate_all(world, index, events.CARRIED)
            _halt(world, index)
        elif phase == "closed":
            _stop_trading(world, index, "expired", ["day"] * len(world.ports))
            _restate_all(world, index, events.DONE_FOR_DAY)
        elif phase == "night":
            for order in world.in_time_order(index, BOOKED):
                order.place = QUEUED


def _restate_all(world, index, cause):
    for order in world.in_time_order(index, BOOKED, QUEUED, STOPPED):
        world.restate(order, cause)


def _stop_trading(world, index, reason, scopes):
    world.series[index].is_open, world.series[index].attempts = False, []
    for order in world.in_time_order(index, BOOKED, QUEUED, STOPPED):
        order.sales = ()
        if order.is_within(scopes[order.port]):
            world.cancel(order, reason)


def _halt(world, index):
    if world.halt and world.phase in ("queuing", "trading"):
        world.is_reopening |= world.series[index].is_open
        default = "all" if world.halt == OTHER_HALT else "none"
        _stop_trading(world, index, "halted", [p.cancel_on_halt or default for p in world.ports])


def set_halt(world, command):
    before, world.halt = world.halt, command.halt
    if world.halt and world.halt != before:
        for index in range(len(world.series)):
            _halt(world, index)
    elif before and not world.halt and world.phase == "trading":
        trigger(world, before == REGULATORY_HALT)


def update_underlying(world, command):
    world.is_limit_state = command.is_limit_state
    if command.last and world.phase == "trading" and not (world.is_triggered or world.halt):
        trigger(world, True)
    for index in range(len(world.series)):
        settle(world, index)


def update_away(world, command):
    index, quote, sale = command.series.index, command.quote, command.sale
    series = world.series[index]
    if quote:
        series.away[quote.exchange] = (quote.bid, quote.ask)
    if sale:
        bid, ask = world.national(index, True), world.national(index, False)
        is_inside = bid <= sale.price <= (ask or sale.price)
        if world.phase == "trading" and (is_inside or not sale.is_complex_leg):
            series.last_print = sale.price
            if series.is_open:
                note_sale(world, index, sale.price)
    _react(world, index)


def declare_self_help(world, command):
    (world.self_help.add if command.is_declared else world.self_help.discard)(command.exchange)
    for index, series in enumerate(world.series):
        if series.away:
            _react(world, index)


def _react(world, index):
    series = world.series[index]
    if series.attempts and series.has_tried:
        try_to_open(world, index)
    settle(world, index)


def disconnect(world, command):
    scope = world.ports[command.port].cancel_on_disconnect
    orders = [o for o in world.orders if o.port == command.port and o.is_within(scope)]
    if world.phase in ("queuing", "trading"):
        _cancel_together(world, orders, "disconnected")

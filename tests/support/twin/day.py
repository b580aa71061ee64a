"""The clock and the world outside: bells, expiries, halts and away markets."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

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
    while True:
        bell_ns, phase = next_bell(world.now_ns)
        timers = [(bell_ns, 1, _ring, phase)]
        for index, series in enumerate(world.series):
            timers += [(due_ns, 2, take_turn, index) for due_ns in series.attempts[:1]]
        for order in world.orders if world.phase != "night" else ():
            timers += [(order.expire_ns, 0, _expire, order)] if order.tif == GTD else []
        due_ns, _, action, subject = min(timers, key=lambda timer: timer[:2])
        if due_ns > now_ns:
            break
        world.now_ns = max(world.now_ns, due_ns)
        action(world, subject)
    world.now_ns = now_ns


def _expire(world, order):
    world.cancel(order, "expired")
    settle(world, order.series)


def _ring(world, phase):
    world.phase = phase
    if phase == "queuing":
        for series in world.series:
            series.previous_close = series.last_print or series.previous_close
            series.last_print, series.has_opened = 0, False
        world.is_triggered = False
    elif phase == "closed":
        _stop_trading(world, "expired", lambda order: not order.outlasts_day)


def _stop_trading(world, reason, is_cancelled):
    for index, series in enumerate(world.series):
        series.is_open, series.attempts = False, []
        for order in world.in_time_order(index, BOOKED, QUEUED, STOPPED):
            order.sales = ()
            if is_cancelled(order):
                world.cancel(order, reason)


def set_halt(world, command):
    before, world.halt = world.halt, command.halt
    if world.halt and world.halt != before:
        default = "all" if world.halt == OTHER_HALT else "none"
        scopes = [port.cancel_on_halt or default for port in world.ports]
        _stop_trading(world, "halted", lambda order: order.is_within(scopes[order.port]))
    elif before and not world.halt and world.phase == "trading":
        trigger(world, SECOND if before == REGULATORY_HALT else 0)


def update_underlying(world, command):
    world.is_limit_state = command.is_limit_state
    if command.last and world.phase == "trading" and not (world.is_triggered or world.halt):
        trigger(world, SECOND)
    for index in range(len(world.series)):
        settle(world, index)


def update_away(world, command):
    index, quote, sale = command.series.index, command.quote, command.sale
    series = world.series[index]
    if quote:
        series.away[quote.exchange] = (quote.bid, quote.ask)
    if sale:
        if world.phase == "trading":
            series.last_print = sale.price
        bid, ask = world.national(index, True), world.national(index, False)
        if series.is_open and (not sale.is_complex_leg or bid <= sale.price <= (ask or sale.price)):
            note_sale(world, index, sale.price)
    _react(world, index)


def declare_self_help(world, command):
    (world.self_help.add if command.is_declared else world.self_help.discard)(command.exchange)
    for index in range(len(world.series)):
        _react(world, index)


def _react(world, index):
    series = world.series[index]
    if series.attempts and series.has_tried:
        try_to_open(world, index)
    settle(world, index)


def disconnect(world, command):
    scope = world.ports[command.port].cancel_on_disconnect
    for order in list(world.orders) if world.phase in ("queuing", "trading") else ():
        if order.port == command.port and order.is_within(scope):
            world.cancel(order, "disconnected")
    for index in range(len(world.series)):
        settle(world, index)

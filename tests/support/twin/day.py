"""The clock and the world outside: bells, expiries, halts and away markets."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from exchange import events
from exchange.listings.series import OTHER_HALT, REGULATORY_HALT
from exchange.orders import AWAY, BOOKED, GTD, QUEUED, STOPPED
from support.twin.matching import note_sale
from support.twin.opening import react, take_turn, trigger
from support.twin.returns import answer, recall_all
from support.twin.stops import cancel_together, settle
from support.twin.world import SECOND

_EASTERN = ZoneInfo("America/New_York")
_HOLIDAYS = (date(2019, 1, 21), date(2019, 2, 18))
_BELLS = {time(7, 30): "queuing", time(9, 30): "trading", time(16): "closed", time(16, 45): "night"}


def next_bell(now_ns):
    """Its time, and the phase that it starts."""
    day = datetime.fromtimestamp(now_ns // SECOND, _EASTERN).date()
    while True:
        bells = _BELLS if day.weekday() < 5 and day not in _HOLIDAYS else {}
        for clock, phase in [(time(0), "midnight"), *bells.items()]:
            due_ns = int(datetime.combine(day, clock, _EASTERN).timestamp()) * SECOND
            if due_ns > now_ns:
                return due_ns, phase
        day += timedelta(1)


def pass_time(world, now_ns):
    bell_ns, phase = next_bell(world.now_ns)
    while True:
        timers = [(bell_ns, 2, 0, _ring, phase)]
        timers += [(leg.due_ns, 3, 0, answer, leg) for leg in world.legs]
        for index, series in enumerate(world.series):
            timers += [(due_ns, 4, series.turn, take_turn, index) for due_ns in series.attempts[:1]]
        for order in _undoomed(world):
            if order.tif == GTD and world.phase != "night":
                timers.append((order.expire_ns, 0, 0, _expire, order.expire_ns))
            if order.deadline_ns:
                timers.append((order.deadline_ns, 1, 0, _end_drills, order.deadline_ns))
        due_ns, _, _, action, subject = min(timers, key=lambda timer: timer[:3])
        if due_ns > now_ns:
            break
        world.now_ns = due_ns
        action(world, subject)
        if action is _ring:
            bell_ns, phase = next_bell(bell_ns)
    world.now_ns = now_ns


def _undoomed(world):
    return [order for order in world.orders if not order.doom]


def _expire(world, due_ns):
    due = [order for order in _undoomed(world) if order.tif == GTD and order.expire_ns <= due_ns]
    cancel_together(world, sorted(due, key=lambda order: order.expire_ns), "expired")


def _end_drills(world, due_ns):
    due = [order for order in _undoomed(world) if order.deadline_ns == due_ns]
    cancel_together(world, due, "drill-through")


def _ring(world, phase):
    if phase == "midnight":
        _forget_day(world)
        return
    world.phase = phase
    if phase == "queuing":
        for option_class in world.classes.values():
            option_class.is_triggered = option_class.is_reopening = False
        _expire(world, world.now_ns)
    if phase == "night":
        recall_all(world)
    for index, series in enumerate(world.series):
        if phase == "queuing":
            series.previous_close, series.last_print = series.last_print, 0
            _restate_all(world, index, events.CARRIED)
            _halt(world, index)
        elif phase == "closed":
            bid, ask = world.national(index, True), world.national(index, False)
            series.closing_midpoint = (bid + ask) // 2 if bid and ask else 0
            _stop_trading(world, index, "expired", ["day"] * len(world.ports))
            _restate_all(world, index, events.DONE_FOR_DAY)
        elif phase == "night":
            for order in world.in_time_order(index, BOOKED):
                order.place = QUEUED


def _forget_day(world):
    world.fills = []
    for option_class in world.classes.values():
        world.notes += [("relief", "ended at midnight") for _ in option_class.relief]
        option_class.relief = []


def _restate_all(world, index, cause):
    for order in world.in_time_order(index, BOOKED, QUEUED, STOPPED):
        world.restate(order, cause)


def _stop_trading(world, index, reason, scopes):
    world.series[index].is_open, world.series[index].attempts = False, []
    for order in world.in_time_order(index, BOOKED, QUEUED, STOPPED, AWAY):
        order.sales = ()
        if order.is_within(scopes[order.port]):
            world.cancel(order, reason)


def _halt(world, index):
    option_class = world.class_of(index)
    if option_class.halt and world.phase in ("queuing", "trading"):
        option_class.is_reopening |= world.series[index].is_open
        default = "all" if option_class.halt == OTHER_HALT else "none"
        _stop_trading(world, index, "halted", [p.cancel_on_halt or default for p in world.ports])


def set_halt(world, command):
    symbol = command.option_class.symbol
    before, halt = world.classes[symbol].halt, command.halt
    world.classes[symbol].halt = halt
    if halt and halt != before:
        for index in world.series_of(symbol):
            _halt(world, index)
    elif before and not halt and world.phase == "trading":
        trigger(world, symbol, before == REGULATORY_HALT)


def update_underlying(world, command):
    symbol = command.option_class.symbol
    option_class = world.classes[symbol]
    option_class.is_limit_state = command.is_limit_state
    is_waiting = not (option_class.is_triggered or option_class.halt)
    if command.last and world.phase == "trading" and is_waiting:
        trigger(world, symbol, True)
    for index in world.series_of(symbol):
        settle(world, index)


def update_away(world, command):
    index, quote, sale = command.series.index, command.quote, command.sale
    series = world.series[index]
    if quote:
        series.away[quote.exchange] = quote
    if sale:
        bid, ask = world.national(index, True), world.national(index, False)
        is_inside = bid <= sale.price <= (ask or sale.price)
        if world.phase == "trading" and (is_inside or not sale.is_complex_leg):
            series.last_print = sale.price
            if series.is_open:
                note_sale(world, index, sale.price)
    react(world, index)


def declare_self_help(world, command):
    (world.self_help.add if command.is_declared else world.self_help.discard)(command.exchange)
    for index, series in enumerate(world.series):
        if series.away:
            react(world, index)


def disconnect(world, command):
    scope = world.ports[command.port].cancel_on_disconnect
    orders = [o for o in world.orders if o.port == command.port and o.is_within(scope)]
    if world.phase in ("queuing", "trading"):
        cancel_together(world, orders, "disconnected")

"""What must hold of the risk controls and price protections, judged without the twin."""

from collections import Counter

from exchange import events, operations
from exchange.commands import MassCancel, NewOrder, Request, ResetRisk
from exchange.orders import AWAY, FOK, IOC


class Lockouts:
    """They keep orders out, and no firm's purge or reset reaches another firm."""

    def __init__(self):
        self._locked = set()  # each an EFID, a class and a custom group
        self._states = {}  # by EFID

    def check(self, core, command):
        efids = core.exchange.risk.efids.values()
        states = {efid.name: _risk_state(efid) for efid in efids}
        if firm := _firm_in_charge(core, command):
            self._check_others(core, firm, states)
        if not (isinstance(command, NewOrder) and command.resets):
            entered = core.of(events.Entered) + [each.event for each in core.of(events.Outcome)]
            for event in entered:
                assert (
                    not isinstance(event, events.Entered) or _place(event.order) not in self._locked
                )
        covers = {
            (efid.name, symbol, group): efid.lockouts.covering(symbol, group)
            for efid in efids
            for symbol in core.exchange.catalog.classes
            for group in range(3)
        }
        self._locked, self._states = {place for place in covers if covers[place]}, states
        for order in _live(core):
            refusal = covers[_place(order)]
            assert not refusal or "tripped" not in refusal.reason.name or order.place == AWAY

    def _check_others(self, core, firm, states):
        killed = [each for each in core.of(events.Cancelled) if each.reason.name == "killed"]
        assert all(each.order.efid.firm == firm for each in killed)
        if core.of(events.Filled):  # which may count for anyone, and trip them
            return
        for event in core.of(events.Restated):
            assert event.cause != events.CANCEL_HELD or event.order.efid.firm == firm
        for name, state in self._states.items():
            assert core.exchange.risk.efids[name].firm == firm or states[name] == state


def _firm_in_charge(core, command):
    if isinstance(command, Request):
        is_risk = isinstance(command, MassCancel | ResetRisk | NewOrder)
        return is_risk and core.ports[command.port].efids[0].firm
    if isinstance(command, operations.Kill):
        return command.selection.efids[0].firm
    return isinstance(command, operations.ResetByDesk) and command.efid.firm


def _risk_state(efid):
    lockouts = efid.lockouts
    narrow = {*lockouts.classes, *lockouts.custom_groups}
    totals = [counter.total for counter in efid.monitor.counters if not counter.limit.interval_ns]
    return bool(lockouts.efid), bool(lockouts.efid_group), narrow, totals


def _place(order):
    return order.efid.name, order.series.option_class.symbol, order.instructions.custom_group


def _live(core):
    return [order for book in core.exchange.listed_books() for order in book.every_order()]


class Exposures:
    """Each user's is what its live orders and today's fills come to."""

    def __init__(self):
        self._executed = Counter()

    def check(self, core, command):
        users = [(port.efids[0].firm, port.sponsored_user) for port in core.ports]
        for event in core.events:
            if isinstance(event, events.DayStarted):
                self._executed.clear()
            elif (sale := _sale(event)) and not event.order.is_quote:
                self._executed[users[event.order.port], event.order.is_buy] += (
                    sale.price * sale.size
                )
        booked = Counter()
        for order in _live(core):
            booked[users[order.port], order.is_buy] += (
                order.limit * order.leaves * (not order.is_quote)
            )
        for user, port in zip(users, core.ports, strict=True):
            held = port.exposure
            assert [
                held.booked_bids,
                held.booked_offers,
                held.executed_bids,
                held.executed_offers,
            ] == [
                100 * amounts[user, is_buy]
                for amounts in (booked, self._executed)
                for is_buy in (True, False)
            ]


def _sale(event):
    if isinstance(event, events.FilledAway):
        return event.trade.sale
    return isinstance(event, events.Filled) and event.trade


class Caps:
    """No put is bought at its strike, and no order drills through the market that it met."""

    def __init__(self):
        self._worst = {}  # prices, by series and order ID
        self._deadlines = {}  # by order ID
        self._relieved = set()  # orders that lived while the put check was off

    def check(self, core, command):
        for event in core.events:
            if isinstance(event, events.StateChanged):
                self._worst[event.series.index] = {}  # those that wait will arrive again
            elif isinstance(event, events.OrderEvent) and not event.order.is_quote:
                self._read(event, event.order, core.exchange.book_of(event.order.series))
        for order in _live(core):
            if not order.series.option_class.protections.checks_put:
                self._relieved.add(order.order_id)
            deadline_ns = self._deadlines.get(order.order_id)
            assert not deadline_ns or core.now_ns < deadline_ns or order.place == AWAY

    def _read(self, event, order, book):
        protections, sign = order.series.option_class.protections, 1 if order.is_buy else -1
        worst = self._worst.setdefault(order.series.index, {})
        if isinstance(event, events.Entered) and not getattr(event, "kept_priority", False):
            worst.pop(order.order_id, None)
            self._deadlines.pop(order.order_id, None)
            quote = event.nbo if order.is_buy else event.nbb
            waits = order.instructions.stop_price or not book.is_open
            is_exempt = waits or order.time_in_force in (IOC, FOK)
            if quote and protections.checks_drill_through and not is_exempt:
                worst[order.order_id] = quote + sign * protections.drill_through.at(quote)
        elif isinstance(event, events.Restated) and event.cause == events.DRILLED:
            self._deadlines[order.order_id] = event.time_ns + protections.rest_ns
        elif sale := _sale(event):
            assert sign * (worst.get(order.order_id, sale.price) - sale.price) >= 0, (
                "drilled through"
            )
            if order.is_buy and protections.checks_put and order.order_id not in self._relieved:
                assert not 0 < order.series.put_strike <= sale.price, "bought a put at its strike"

"""Keeps exposure and the risk monitor in step with orders and their fills."""

from typing import Final, final

from mypy_extensions import i64

from exchange import refusals
from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.orders import Order
from exchange.refusals import Refusal
from exchange.risk.counters import CLASS, FIRM, Counter, Execution
from exchange.risk.exposure import Exposure
from exchange.risk.selection import Selection

_SIDE_BITS: Final = 32


@final
class Trip:
    """Its lockout is on, and its orders are yet to be cancelled."""

    def __init__(self, selection: Selection, refusal: Refusal) -> None:
        self.selection = selection
        self.refusal = refusal


@final
class Accounts:
    def __init__(self, ports: list[LogicalPort]) -> None:
        self.trips: list[Trip] = []
        self.exposures: dict[tuple[str, str], Exposure] = {}  # by firm and sponsored user
        self._ports = ports
        for port in ports:
            user = port.efids[0].firm, port.sponsored_user
            port.exposure = self.exposures.setdefault(user, port.exposure)

    def recount(self, order: Order) -> None:
        """After any change to its open size or its limit."""
        monitor = order.efid.monitor
        if monitor.has_percentage:
            monitor.change_outstanding(side_of(order), order.leaves - order.counted)
        order.counted = order.leaves
        if order.is_quote:
            return
        booked = int(order.limit * order.leaves) * int(order.series.multiplier)
        exposure = self._ports[order.port].exposure
        if order.is_buy:
            exposure.booked_bids += booked - order.booked
        else:
            exposure.booked_offers += booked - order.booked
        order.booked = booked

    def count_fill(self, order: Order, price: i64, size: i64, now_ns: i64) -> None:
        self.recount(order)
        notional = int(price * size) * int(order.series.multiplier)
        if not order.is_quote:
            exposure = self._ports[order.port].exposure
            if order.is_buy:
                exposure.executed_bids += notional
            else:
                exposure.executed_offers += notional
        monitor = order.efid.monitor
        if not len(monitor.by_class):
            return
        side = side_of(order)
        left: i64 = monitor.outstanding[side] if monitor.has_percentage else 0
        execution = Execution(now_ns, monitor.number << _SIDE_BITS | side, size, notional, left)
        for counter in monitor.by_class[order.series.option_class.symbol]:
            if counter.count(execution):
                self._trip(order.efid, counter)

    def _trip(self, efid: Efid, counter: Counter) -> None:
        """Of several limits that one trade reaches in a scope, the first names the trip."""
        limit = counter.limit
        detail = f"{limit.measure} {counter.used()} hit limit {limit.amount}"
        if limit.scope == CLASS:
            refusal = Refusal(refusals.CLASS_TRIPPED, f"{counter.symbol} {detail}")
            selection = Selection([efid], counter.symbol)
        elif limit.scope == FIRM:
            refusal = Refusal(refusals.FIRM_TRIPPED, f"{efid.name.decode()} {detail}")
            selection = Selection([efid])
        else:
            refusal = Refusal(refusals.GROUP_TRIPPED, f"Group {detail}")
            selection = Selection(efid.group)
        for trip in self.trips:
            is_same = (
                trip.refusal.reason is refusal.reason and trip.selection.efids == selection.efids
            )
            if is_same and trip.selection.symbol == selection.symbol:
                return
        self.trips.append(Trip(selection, refusal))
        if limit.scope == CLASS:
            efid.lockouts.classes[counter.symbol] = refusal
        elif limit.scope == FIRM:
            efid.lockouts.efid = refusal
        else:
            for member in efid.group:
                member.lockouts.efid_group = refusal


def side_of(order: Order) -> i64:
    return order.series.index << 1 | i64(order.is_buy)

"""Keeps exposure and the risk monitor in step with orders and their fills."""

from typing import Final, final

from mypy_extensions import i64

from exchange import refusals
from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.orders import Order
from exchange.refusals import Reason, Refusal
from exchange.risk.counters import CLASS, EFID_GROUP, FIRM, Counter, Execution, Percentage
from exchange.risk.exposure import Exposure
from exchange.risk.lockouts import is_for
from exchange.risk.selection import Selection

_SIDE_BITS: Final = 32
_NO_SIDE: Final = -1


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
        self.exposures: dict[tuple[str, str], Exposure] = {}  # by user
        self._ports = ports
        for port in ports:
            port.exposure = self.exposures.setdefault(port.user(), port.exposure)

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
        if order.complex is not None:
            _rebook_net(order, booked if order.is_buy else -booked, exposure)
            return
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
        left: i64 = monitor.outstanding(side) if monitor.has_percentage else 0
        execution = Execution(now_ns, monitor.number << _SIDE_BITS | side, size, notional, left)
        for counter in monitor.by_class[order.series.option_class.symbol]:
            if counter.count(execution):
                self._trip(order.efid, counter)

    def count_package(self, order: Order, price: i64, size: i64, now_ns: i64) -> None:
        """A complex order's own share counts for percentage, and its net price for daily limits."""
        self.recount(order)
        debit = int(price if order.is_buy else -price) * int(size) * int(order.series.multiplier)
        exposure, monitor = self._ports[order.port].exposure, order.efid.monitor
        exposure.executed_bids += max(debit, 0)
        exposure.executed_offers += max(-debit, 0)
        if monitor.has_percentage:
            side, left = side_of(order), monitor.outstanding(side_of(order))
            self._count(
                order, Execution(now_ns, monitor.number << _SIDE_BITS | side, size, 0, left)
            )

    def count_leg(self, order: Order, price: i64, size: i64, now_ns: i64) -> None:
        """Each trade in a leg counts for contracts, notional value and trades."""
        notional = int(price * size) * int(order.series.multiplier)
        self._count(order, Execution(now_ns, _NO_SIDE, size, notional, 0))

    def _count(self, order: Order, execution: Execution) -> None:
        is_leg = execution.side == _NO_SIDE
        for counter in order.efid.monitor.by_class.get(order.series.option_class.symbol, []):
            if isinstance(counter, Percentage) != is_leg and counter.count(execution):
                self._trip(order.efid, counter)

    def _trip(self, efid: Efid, counter: Counter) -> None:
        """Once for each scope: the first limit reached names it, and later fills add nothing."""
        lockouts, scope, symbol = efid.lockouts, counter.limit.scope, counter.symbol
        if scope == CLASS and not is_for(lockouts.classes.get(symbol), refusals.CLASS_TRIPPED):
            refusal = lockouts.classes[symbol] = _tripped(refusals.CLASS_TRIPPED, symbol, counter)
            self.trips.append(Trip(Selection([efid], symbol), refusal))
        elif scope == FIRM and not is_for(lockouts.efid, refusals.FIRM_TRIPPED):
            refusal = lockouts.efid = _tripped(refusals.FIRM_TRIPPED, efid.name.decode(), counter)
            self.trips.append(Trip(Selection([efid]), refusal))
        elif scope == EFID_GROUP and lockouts.efid_group is None:
            refusal = _tripped(refusals.GROUP_TRIPPED, "Group", counter)
            for member in efid.group:
                member.lockouts.efid_group = refusal
            self.trips.append(Trip(Selection(efid.group), refusal))


def _rebook_net(order: Order, debit: int, exposure: Exposure) -> None:
    """A debit counts as a bid and a credit as an offer, so an order and its mirror count alike."""
    exposure.booked_bids += max(debit, 0) - max(order.booked, 0)
    exposure.booked_offers += max(-debit, 0) - max(-order.booked, 0)
    order.booked = debit


def _tripped(reason: Reason, name: str, counter: Counter) -> Refusal:
    use, limit = f"{name} {counter.limit.measure} {counter.used()}", counter.limit.amount
    detail = f"{use} hit limit {limit}"
    return Refusal(reason, detail if reason.has_room_for(detail) else f"{use}>={limit}")


def side_of(order: Order) -> i64:
    return order.series.index << 1 | i64(order.is_buy)

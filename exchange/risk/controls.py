"""The kill switch, blocks, resets and limits, as users and the desk ask for them."""

from typing import final

from exchange import refusals
from exchange.access.efids import Efid
from exchange.checks import check_unit, efid_not_allowed
from exchange.commands import (
    EVERY_UNIT,
    RESET_CLASS,
    RESET_EFID,
    RESET_EFID_GROUP,
    UNBLOCK_CLASS,
    MassCancel,
    ResetRisk,
)
from exchange.events import MassCancelled, RiskWasReset
from exchange.listings.catalog import Catalog
from exchange.orders import AWAY, Order
from exchange.refusals import Reason, Refusal
from exchange.risk.accounts import side_of
from exchange.risk.counters import CLASS, EFID_GROUP, PERCENTAGE, Limit
from exchange.risk.events import Purged
from exchange.risk.resets import Reach, check_reset, reset
from exchange.risk.selection import Selection
from exchange.trading.matcher import Matcher


@final
class RiskControls:
    def __init__(self, catalog: Catalog, matcher: Matcher) -> None:
        self.efids = {efid.name: efid for port in matcher.ledger.ports for efid in port.efids}
        self.resets_per_second = 0  # of each level on a port, which counts them; 0 is no limit
        self._catalog = catalog
        self._matcher = matcher
        self._ledger = matcher.ledger
        self._ports_of_user: dict[tuple[str, str], set[int]] = {}
        for index, port in enumerate(matcher.ledger.ports):
            self._ports_of_user.setdefault(port.user(), set()).add(index)

    def mass_cancel(self, request: MassCancel, is_in_session: bool) -> None:
        """Rule 6.14(c)(7). It starts from the port's own EFIDs, so no other firm is in reach."""
        ledger = self._ledger
        port = ledger.ports[request.port]
        efid = port.efid(request.efid)
        refusal = request.refusal or self._check_root(request.symbol, request.unit)
        if refusal is None and not is_in_session:
            refusal = Refusal(refusals.SERIES_CLOSED)
        if refusal is not None or efid is None:
            ledger.refuse_blind(request, refusal or efid_not_allowed(request.efid), None)
            return
        selection = Selection([efid] if request.is_for_efid else port.efids, request.symbol)
        selection.custom_groups = request.custom_groups
        selection.routing_firm = request.routing_firm
        selection.keeps_gtc = request.keeps_gtc
        selection.takes_simple = request.takes_simple
        selection.takes_complex = request.takes_complex
        selection.unit = self._narrowing(request.unit)
        if not port.is_purge:
            selection.ports = {int(request.port)}
        elif port.sponsored_user:
            selection.ports = self._ports_of_user[port.user()]
        if request.locks_out:
            block(selection)
        orders = selection.orders()
        losses = _count_by_port(orders) if request.notifies_ports else {}
        count = self._matcher.cancel_all(orders, _reason_for(request), not request.reports_each)
        for loser, lost in losses.items():
            ledger.emit(Purged(ledger.now_ns, loser, request, lost))
        ledger.emit(MassCancelled(ledger.now_ns, request, count))

    def kill(self, selection: Selection, is_silent: bool) -> int:
        """How many it cancelled. Those that are away go when they return."""
        return self._matcher.cancel_all(selection.orders(), refusals.KILLED_BY_DESK, is_silent)

    def reset_risk(self, request: ResetRisk) -> None:
        ledger = self._ledger
        port = ledger.ports[request.port]
        efid, refusal = port.efid(request.efid), request.refusal
        if refusal is None and efid is None:
            refusal = efid_not_allowed(request.efid)
        if refusal is None and request.resets & (RESET_CLASS | UNBLOCK_CLASS):
            letter = "S" if request.resets & RESET_CLASS else "T"
            missing = Refusal(refusals.UNKNOWN_SERIES, f"RiskReset {letter} needs a RiskRoot")
            refusal = self._check_root(request.symbol, request.unit) if request.symbol else missing
        refusal = refusal or check_reset(request.resets, port)
        if refusal is None and efid is not None:
            reach = Reach(self._narrowing(request.unit), self._catalog.units())
            reset(request.resets, efid, request.symbol, request.custom_group, reach)
        if refusal is None:
            ledger.emit(RiskWasReset(ledger.now_ns, request))
        else:
            ledger.refuse_blind(request, refusal, None)

    def reset_all(self, efid: Efid) -> None:
        """Only the desk can."""
        reset(RESET_EFID | RESET_EFID_GROUP, efid, "", 0)
        efid.monitor.clear(CLASS)
        efid.lockouts.classes.clear()
        efid.lockouts.custom_groups.clear()
        efid.lockouts.units.clear()
        for port in self._ledger.ports:
            if port.duplicates is not None:
                port.duplicates.reset(efid.name)

    def set_limits(self, efid: Efid, limits: list[Limit]) -> None:
        symbols = list(self._catalog.classes)
        efid.monitor.set_limits(limits, symbols)
        members = efid.group or [efid]
        shared = [c for m in members for c in m.monitor.counters if c.limit.scope == EFID_GROUP]
        for number, member in enumerate(members):
            monitor = member.monitor
            counters = [c for c in monitor.counters if c.limit.scope != EFID_GROUP] + shared
            monitor.number = number
            monitor.by_class = {symbol: [] for symbol in symbols} if counters else {}
            for counter in counters:
                for symbol in [counter.symbol] if counter.symbol else symbols:
                    monitor.by_class[symbol].append(counter)
            monitor.has_percentage = any(c.limit.measure == PERCENTAGE for c in counters)
            monitor.forget_outstanding()
            for order in Selection([member]).orders() if monitor.has_percentage else []:
                monitor.change_outstanding(side_of(order), order.leaves)

    def start_day(self) -> None:
        """The counts begin again. Lockouts last until they are reset."""
        for efid in self.efids.values():
            for counter in efid.monitor.counters:
                counter.clear()
        for exposure in self._ledger.accounts.exposures.values():
            exposure.executed_bids = exposure.executed_offers = 0

    def _narrowing(self, unit: int) -> int:
        """A venue's only unit is all of it."""
        return unit if unit and len(self._catalog.units()) > 1 else EVERY_UNIT

    def _check_root(self, symbol: str, unit: int) -> Refusal | None:
        if symbol and symbol not in self._catalog.classes:
            return Refusal(refusals.UNKNOWN_SERIES, f"RiskRoot {symbol[:12]} is not a listed class")
        return check_unit(self._catalog.classes[symbol], unit) if symbol else None


def _reason_for(request: MassCancel) -> Reason:
    if request.custom_groups:
        return refusals.KILLED_BY_GROUP
    return refusals.KILLED_BY_CLASS if request.symbol else refusals.KILLED_BY_EFID


def _count_by_port(orders: list[Order]) -> dict[int, int]:
    """Those that are away go later, each with a cancel of its own."""
    counts: dict[int, int] = {}
    for order in orders:
        if order.place != AWAY:
            counts[order.port] = counts.get(order.port, 0) + 1
    return counts


def block(selection: Selection) -> None:
    """Rule 6.14(c)(9). Only a class or custom groups narrow it. A trip keeps its own text."""
    for efid in selection.efids:
        name = efid.name.decode()
        lockouts = efid.lockouts.of_unit(EVERY_UNIT if selection.symbol else selection.unit)
        if selection.symbol:
            refusal = Refusal(refusals.CLASS_BLOCKED, f"{name} is blocked in {selection.symbol}")
            lockouts.classes.setdefault(selection.symbol, refusal)
        elif not selection.custom_groups:
            lockouts.efid = lockouts.efid or Refusal(refusals.EFID_BLOCKED, f"{name} is blocked")
        for group in selection.custom_groups:
            detail = f"{name} is blocked in custom group {group}"
            lockouts.custom_groups[group] = Refusal(refusals.GROUP_BLOCKED, detail)

"""The kill switch, blocks, resets and limits, as users and the desk ask for them."""

from typing import final

from mypy_extensions import i64

from exchange import refusals
from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.checks import efid_not_allowed
from exchange.commands import (
    RESET_CLASS,
    RESET_CUSTOM_GROUP,
    RESET_EFID,
    RESET_EFID_GROUP,
    MassCancel,
    NewOrder,
    ResetRisk,
)
from exchange.events import MassCancelled, RiskWasReset
from exchange.listings.catalog import Catalog
from exchange.listings.series import Series
from exchange.refusals import Refusal
from exchange.risk.accounts import side_of
from exchange.risk.counters import CLASS, EFID_GROUP, FIRM, PERCENTAGE, Limit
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
        refusal = request.refusal or self._check_root(request.symbol)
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
        if not port.is_purge:
            selection.ports = {int(request.port)}
        elif port.sponsored_user:
            selection.ports = self._ports_of_user[port.user()]
        if request.locks_out:
            block(selection)
        count = self.kill(selection, not request.reports_each)
        ledger.emit(MassCancelled(ledger.now_ns, request, count))

    def kill(self, selection: Selection, is_silent: bool) -> int:
        """How many it cancelled. Those that are away go when they return."""
        return self._matcher.cancel_all(selection.orders(), refusals.KILLED, is_silent)

    def reset_risk(self, request: ResetRisk) -> None:
        ledger = self._ledger
        port = ledger.ports[request.port]
        efid, refusal = port.efid(request.efid), request.refusal
        if refusal is None and efid is None:
            refusal = efid_not_allowed(request.efid)
        if refusal is None and request.resets & RESET_CLASS:
            missing = Refusal(refusals.UNKNOWN_SERIES, "RiskReset S needs a RiskRoot")
            refusal = self._check_root(request.symbol) if request.symbol else missing
        if refusal is None and efid is not None:
            refusal = reset_by_message(
                request.resets, efid, request.symbol, request.custom_group, port
            )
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

    def _check_root(self, symbol: str) -> Refusal | None:
        if symbol and symbol not in self._catalog.classes:
            return Refusal(refusals.UNKNOWN_SERIES, f"RiskRoot {symbol[:12]} is not a listed class")
        return None


def block(selection: Selection) -> None:
    """Rule 6.14(c)(9). Only a class or custom groups narrow it. A trip keeps its own text."""
    for efid in selection.efids:
        lockouts, name = efid.lockouts, efid.name.decode()
        if selection.symbol:
            refusal = Refusal(refusals.CLASS_BLOCKED, f"{name} is blocked in {selection.symbol}")
            lockouts.classes.setdefault(selection.symbol, refusal)
        elif not selection.custom_groups:
            lockouts.efid = lockouts.efid or Refusal(refusals.EFID_BLOCKED, f"{name} is blocked")
        for group in selection.custom_groups:
            detail = f"{name} is blocked in custom group {group}"
            lockouts.custom_groups[group] = Refusal(refusals.GROUP_BLOCKED, detail)


def reset_for_order(
    request: NewOrder, efid: Efid, series: Series, port: LogicalPort
) -> Refusal | None:
    """What a new order asks for, before it is checked."""
    if not request.resets:
        return None
    symbol, group = series.option_class.symbol, request.instructions.custom_group
    return reset_by_message(request.resets, efid, symbol, group, port)


def reset_by_message(
    resets: i64, efid: Efid, symbol: str, custom_group: i64, port: LogicalPort
) -> Refusal | None:
    """All that it asks for, or nothing."""
    if resets & (RESET_EFID | RESET_EFID_GROUP) and not port.resets_efid:
        return Refusal(refusals.RESET_NOT_ALLOWED)
    reset(resets, efid, symbol, custom_group)
    return None


def reset(resets: i64, efid: Efid, symbol: str, custom_group: i64) -> None:
    """Each clears the lockout and the counts of its own level only."""
    if resets & RESET_CLASS:
        efid.lockouts.classes.pop(symbol, None)
        efid.monitor.clear(CLASS, symbol)
    if resets & RESET_CUSTOM_GROUP:
        efid.lockouts.custom_groups.pop(custom_group, None)
    if resets & RESET_EFID:
        efid.lockouts.efid = None
        efid.monitor.clear(FIRM)
    if resets & RESET_EFID_GROUP:
        for member in efid.group:
            member.lockouts.efid_group = None
            member.monitor.clear(EFID_GROUP)

"""The risk controls' state as plain records. What follows from the live orders is not saved."""

from typing import Any

from exchange.access.efids import Efid
from exchange.access.ports import NOTIONAL_LIMITS, LogicalPort
from exchange.exchange import Exchange
from exchange.refusals import REASONS, Refusal
from exchange.risk.counters import Counter, Limit, Percentage, Share, Sum
from exchange.risk.duplicates import Run
from exchange.risk.lockouts import Lockouts

Record = dict[str, Any]

_PORT_LIMITS = ["max_order_size", *NOTIONAL_LIMITS]


def save_risk(exchange: Exchange) -> Record:
    now_ns = exchange.ledger.now_ns
    return {
        "efids": {name: _save_efid(efid, now_ns) for name, efid in exchange.risk.efids.items()},
        "ports": [_save_port(port) for port in exchange.ports],
    }


def restore_risk(exchange: Exchange, record: Record) -> None:
    for name, saved in record["efids"].items():
        efid = exchange.risk.efids[name]
        exchange.risk.set_limits(efid, [Limit(*limit) for limit in saved["limits"]])
        _restore_efid(efid, saved)
    for port, saved in zip(exchange.ports, record["ports"], strict=False):
        _restore_port(port, saved)


def save_refusal(refusal: Refusal | None) -> list[str] | None:
    if refusal is None:
        return None
    reason = refusal.reason
    is_usual = reason.subreason == REASONS[reason.name].subreason
    return [reason.name, refusal.text] + ([] if is_usual else [chr(reason.subreason)])


def restore_refusal(record: list[str]) -> Refusal:
    reason = REASONS[record[0]]
    refusal = Refusal(reason.with_subreason(record[2]) if len(record) > 2 else reason)
    refusal.text = record[1]
    return refusal


def _save_efid(efid: Efid, now_ns: int) -> Record:
    return {
        "limits": [list(limit) for limit in efid.monitor.limits],
        "counters": [_save_counter(counter, now_ns) for counter in efid.monitor.counters],
        **_save_lockouts(efid.lockouts),
    }


def _save_lockouts(lockouts: Lockouts) -> Record:
    units = [[unit, _save_lockouts(each)] for unit, each in lockouts.units.items()]
    return {
        "efid_group": save_refusal(lockouts.efid_group),
        "efid": save_refusal(lockouts.efid),
        "classes": [[key, save_refusal(each)] for key, each in lockouts.classes.items()],
        "groups": [[key, save_refusal(each)] for key, each in lockouts.custom_groups.items()],
    } | ({"units": units} if units else {})


def _restore_lockouts(lockouts: Lockouts, record: Record) -> None:
    lockouts.efid_group = record["efid_group"] and restore_refusal(record["efid_group"])
    lockouts.efid = record["efid"] and restore_refusal(record["efid"])
    lockouts.classes = {key: restore_refusal(each) for key, each in record["classes"]}
    lockouts.custom_groups = {key: restore_refusal(each) for key, each in record["groups"]}
    for unit, saved in record.get("units", []):
        _restore_lockouts(lockouts.of_unit(unit), saved)


def _restore_efid(efid: Efid, record: Record) -> None:
    _restore_lockouts(efid.lockouts, record)
    counters = {(*each.limit, each.symbol): each for each in efid.monitor.counters}
    for saved in record["counters"]:
        _restore_counter(counters[tuple(saved["counts"])], saved)


def _restore_counter(counter: Counter, record: Record) -> None:
    counter.total = record["total"]
    if isinstance(counter, Percentage):
        for side, traded, left in record["shares"]:
            counter.shares.setdefault(side, Share()).change(traded, left)
    for time_ns, side, amount in record["slices"]:
        newest = counter.remember(None, time_ns, side, amount)
        if isinstance(counter, Percentage):
            counter.shares[side].newest = newest
        elif isinstance(counter, Sum):
            counter.newest = newest


def _save_counter(counter: Counter, now_ns: int) -> Record:
    counter.expire(now_ns)  # so that it is the same whoever has looked at it
    shares = counter.shares if isinstance(counter, Percentage) else {}
    return {
        "counts": [*counter.limit, counter.symbol],
        "total": counter.total,
        "slices": [[each.time_ns, each.side, each.amount] for each in counter.slices()],
        "shares": sorted([side, each.traded, each.left] for side, each in shares.items()),
    }


def _save_port(port: LogicalPort) -> Record:
    record: Record = {name: getattr(port, name) for name in _PORT_LIMITS}
    record["executed"] = [port.exposure.executed_bids, port.exposure.executed_offers]
    if (duplicates := port.duplicates) is not None:
        record["disabled"] = sorted(duplicates.disabled)
        record["runs"] = [_save_run(run) for run in duplicates.runs]
        record["last"] = _save_run(duplicates.last)
    return record


def _restore_port(port: LogicalPort, record: Record) -> None:
    for name in _PORT_LIMITS:
        setattr(port, name, record[name])
    port.exposure.executed_bids, port.exposure.executed_offers = record["executed"]
    if (duplicates := port.duplicates) is not None and "runs" in record:
        duplicates.disabled = set(record["disabled"])
        duplicates.last = _restore_run(record["last"])
        for saved in record["runs"]:
            duplicates.open(_restore_run(saved))


def _save_run(run: Run) -> list[Any]:
    return [list(run.terms()), run.opened_ns, run.count]


def _restore_run(record: list[Any]) -> Run:
    run = Run()
    run.restart(*record[0])
    run.opened_ns, run.count = record[1:]
    return run

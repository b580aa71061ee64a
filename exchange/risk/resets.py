"""Lifts lockouts and clears counts (Rule 6.14(c)(5) and (9))."""

from typing import Final, NamedTuple

from mypy_extensions import i64

from exchange import refusals
from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.commands import (
    EVERY_UNIT,
    RESET_CLASS,
    RESET_CUSTOM_GROUP,
    RESET_EFID,
    RESET_EFID_GROUP,
    UNBLOCK_CLASS,
    UNBLOCK_EFID,
    NewOrder,
)
from exchange.listings.series import Series
from exchange.refusals import Refusal
from exchange.risk.counters import CLASS, EFID_GROUP, FIRM
from exchange.risk.lockouts import is_for


class Reach(NamedTuple):
    """The matching unit that a reset is for, among the venue's."""

    unit: int
    every_unit: list[int]


_EVERYWHERE: Final = Reach(EVERY_UNIT, [])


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
    refusal = check_reset(resets, port)
    if refusal is None:
        reset(resets, efid, symbol, custom_group)
    return refusal


def check_reset(resets: i64, port: LogicalPort) -> Refusal | None:
    if resets & (RESET_EFID | RESET_EFID_GROUP) and not port.resets_efid:
        return Refusal(refusals.RESET_NOT_ALLOWED)
    return None


def reset(
    resets: i64, efid: Efid, symbol: str, custom_group: i64, reach: Reach = _EVERYWHERE
) -> None:
    """Each clears the lockout and the counts of its own level only. Counts know no units."""
    is_blocked = is_for(efid.lockouts.classes.get(symbol), refusals.CLASS_BLOCKED)
    if resets & RESET_CLASS or (resets & UNBLOCK_CLASS and is_blocked):
        efid.lockouts.classes.pop(symbol, None)
    if resets & RESET_CLASS:
        efid.monitor.clear(CLASS, symbol)
    if resets & (RESET_CUSTOM_GROUP | RESET_EFID | UNBLOCK_EFID):
        for lockouts in efid.lockouts.to_lift(reach.unit, reach.every_unit):
            if resets & RESET_CUSTOM_GROUP:
                lockouts.custom_groups.pop(custom_group, None)
            is_blocked = is_for(lockouts.efid, refusals.EFID_BLOCKED)
            if resets & RESET_EFID or (resets & UNBLOCK_EFID and is_blocked):
                lockouts.efid = None
    if resets & RESET_EFID:
        efid.monitor.clear(FIRM)
    for member in efid.group if resets & RESET_EFID_GROUP else []:
        for lockouts in member.lockouts.to_lift(reach.unit, reach.every_unit):
            lockouts.efid_group = None
        member.monitor.clear(EFID_GROUP)

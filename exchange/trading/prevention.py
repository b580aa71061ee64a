"""Match trade prevention (Rules 6.10(c) and 6.12(c)(4))."""

from mypy_extensions import i64

from exchange.access.ports import LogicalPort
from exchange.instructions import BY_EFID, BY_FIRM, MCB, MCN, MCO, MCS
from exchange.orders import Order


def is_prevented(incoming: Order, resting: Order, ports: list[LogicalPort]) -> bool:
    """For an incoming order that has a modifier."""
    ours, theirs = incoming.instructions, resting.instructions
    if ours.mtp_level != theirs.mtp_level:
        return False
    if ours.mtp_group and theirs.mtp_group and ours.mtp_group != theirs.mtp_group:
        return False
    if ours.mtp_level == BY_EFID:
        return incoming.efid.name == resting.efid.name
    if incoming.efid.firm != resting.efid.firm:
        return False
    user = ports[incoming.port].sponsored_user  # the one other level, S
    return ours.mtp_level == BY_FIRM or (user != "" and user == ports[resting.port].sponsored_user)


def cuts(incoming: Order, left: i64, resting: Order, always_decrements: bool) -> tuple[i64, i64]:
    """What comes off the incoming order, which has `left` open, and what off the resting one."""
    modifier, other, nothing = incoming.instructions.mtp, resting.leaves, i64(0)
    if modifier == MCN or (modifier == MCS and left < other):
        return left, nothing
    if modifier == MCO or (modifier == MCS and left > other):
        return nothing, other
    if modifier == MCB or modifier == MCS:
        return left, other
    if left < other and not resting.instructions.decrements() and not always_decrements:
        return left, other
    return min(left, other), min(left, other)

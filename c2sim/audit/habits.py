"""The bad habits, and the rule that each goes against."""

from collections.abc import Callable
from typing import NamedTuple

from c2sim.traffic.message import Message


class Habit(NamedTuple):
    name: str
    title: str
    rule: str


LATE_HEARTBEAT = Habit(
    "late-heartbeat",
    "Late heartbeats",
    "Send a heartbeat after 1 second without sending on BOE, or after HeartBtInt on FIX."
    " The exchange drops a silent session, and may cancel its orders (Rule 6.14(c)(8)).",
)
REUSED_ID = Habit(
    "reused-id",
    "IDs reused while live",
    "A ClOrdID may not be that of a live order, except in a modify that only cuts its size"
    " (order entry specifications).",
)
FINISHED_ORDER = Habit(
    "finished-order",
    "Cancels and modifies of finished orders",
    "An order that has filled, or was cancelled or rejected, cannot be changed"
    " (order entry specifications).",
)
UNKNOWN_ORDER = Habit(
    "unknown-order",
    "Cancels and modifies under a wrong ID",
    "Name an order by its latest accepted ClOrdID, on the port that sent it. On BOE v3 it is the"
    " one last sent, even if that modify is unanswered (order entry specifications).",
)
IGNORED_GAP = Habit(
    "ignored-gap",
    "Ignored gaps",
    "Ask for every sequenced message that was missed: on BOE by logging in with the last number"
    " received on each unit, and on FIX by a ResendRequest. It may be a fill.",
)
DURING_REPLAY = Habit(
    "during-replay",
    "Requests during replay",
    "Send nothing but heartbeats until Replay Complete on BOE, or until the Logon is answered on"
    " FIX. BOE rejects an earlier order with y.",
)
DURING_LOCKOUT = Habit(
    "during-lockout",
    "Requests during a lockout",
    "After a risk trip or a lockout, orders and quotes are refused until a risk reset"
    " (Rule 6.14(c)(5), (9)).",
)
STALE_SEQUENCE = Habit(
    "stale-sequence",
    "Sequence numbers used again",
    "A number must be above the last, also after a new login. On FIX, a resent message keeps its"
    " number, and must have PossDupFlag (43) Y and OrigSendingTime (122).",
)
MALFORMED = Habit(
    "malformed",
    "Malformed messages",
    "Each message must be framed, and have its fields, as its protocol says.",
)
OVER_RATE = Habit(
    "over-rate",
    "Messages over the rate limit",
    "Beyond a port's messages a second, new orders are rejected and modifies become cancels.",
)
FAILED_LOGIN = Habit(
    "failed-login",
    "Failed logins",
    "Log in within 5 seconds, with the port's IDs and sequence numbers, on one connection.",
)
NO_LOGOUT = Habit(
    "no-logout",
    "Connections closed without a logout",
    "Log out and wait for the answer, so that no report is left unread.",
)
DROPPED_RESERVE = Habit(
    "dropped-reserve",
    "Modifies that drop MaxFloor",
    "A BOE v3 modify carries nothing over. Repeat MaxFloor, or the whole order is shown.",
)
LEFT_LIVE = Habit(
    "left-live",
    "Orders left live by a refused modify",
    "A BOE v3 cancel names the ClOrdID last sent, which finds no order if that modify is refused."
    " Set CancelOrigOnReject to Y, so that a failed modify leaves nothing live.",
)
REPEATED_LOGIN = Habit(
    "repeated-login",
    "Logins repeated after a replay was too deep",
    "An active unitized port replays at most 1,000 messages. After status R, fetch the rest from"
    " the recovery address with ReplayInstruction D.",
)

HABITS = (
    *(LATE_HEARTBEAT, REUSED_ID, FINISHED_ORDER, UNKNOWN_ORDER, IGNORED_GAP, DURING_REPLAY),
    *(DURING_LOCKOUT, STALE_SEQUENCE, MALFORMED, OVER_RATE, FAILED_LOGIN, NO_LOGOUT),
    *(DROPPED_RESERVE, LEFT_LIVE, REPEATED_LOGIN),
)


class Finding(NamedTuple):
    habit: Habit
    message: Message  # that shows it
    detail: str
    is_doubtful: bool = False  # it may have crossed the venue's message, or answered a fault


OnFinding = Callable[[Finding], None]


def elapsed(span_ns: int) -> str:
    return f"{span_ns / 1e9:.1f} s" if span_ns >= 10**9 else f"{span_ns / 1e6:.1f} ms"

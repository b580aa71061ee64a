"""Every kind of step, as a scenario file has it. docs/scenarios.md gives their meaning."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from c2sim.client.reports import ReportKind
from c2sim.client.requests import PriceAdjust, Routing, TimeInForce
from c2sim.client.values import Side
from gateways.faults.fault import Kind as FaultKind

OrderProtocol = Literal["boe2", "boe3", "fix"]
FeedProtocol = Literal["pitch", "complex-pitch", "top", "complex-auction", "opra"]
Protocol = Literal[OrderProtocol, FeedProtocol]
OrderFeature = Literal["orders", "quoting", "complex", "purge", "drop-copy"]
Feature = Literal[OrderFeature, "feeds"]
# A port's kind; or on BOE v3, an order port that serves one matching unit.
Role = Literal["order", "unitized", "bulk", "purge", "drop"]

Count = Annotated[int, Meta(ge=0, le=999_999, description="a whole number, 0 to 999999")]
Several = Annotated[int, Meta(ge=1, le=5000, description="a whole number, 1 to 5000")]
Shift = Annotated[int, Meta(ge=-1000, le=10**6, description="a whole number")]
Seconds = Annotated[float, Meta(gt=0, le=86_400, description="seconds, above 0")]
Price = Annotated[
    str, Meta(pattern=r"^-?[0-9]{1,6}(\.[0-9]{1,4})?\Z", description='a price such as "1.25"')
]
Word = Annotated[str, Meta(pattern=r"^[!-~]{1,21}\Z", description="up to 21 ASCII characters")]
Series = Annotated[
    str,
    Meta(pattern=r"^[A-Z0-9]{1,6}[0-9]{6}[CP][0-9]{8}\Z", description="an unpadded OSI symbol"),
]
Interval = Annotated[int, Meta(ge=5, le=300, description="whole seconds, 5 to 300")]
Amount = Annotated[int, Meta(ge=1, le=10**9, description="a whole number above 0")]
Table = Annotated[dict[str, Any], Meta(description="a table")]

SERIES = "XYZ190215C00100000"
CLASS = "XYZ"


class Step(Struct, kw_only=True, omit_defaults=True):
    say: str = ""  # in place of the usual words
    port: Role = "order"
    protocols: list[Protocol] = []  # if it is not for all


class Leg(Struct, frozen=True):
    side: Side
    series: Series
    ratio: Several = 1


class Terms(Step, kw_only=True):
    side: Side
    size: Count
    series: Series = SERIES
    legs: list[Leg] = []
    price: Price | None = None
    stop_price: Price | None = None
    time_in_force: TimeInForce = "day"
    expires_in: Seconds | None = None
    capacity: Literal["B", "C", "F", "J", "L", "M", "N", "U"] | None = None
    open_close: Literal["open", "close"] | None = None
    routing: Routing | None = None
    price_adjust: PriceAdjust | None = None
    iso: bool = False
    min_qty: Count = 0
    max_floor: Count = 0
    prevent_match: Word | None = None
    account: Word | None = None
    custom_group: Count = 0
    risk_reset: Word | None = None
    auction: bool | None = None
    responds: bool = False


# The client is asked to act.

Answer = Literal["accepted", "rejected", "none"]
SizeFrom = Literal["filled", "open", "leg-filled", "copied", "cancelled", "quoted"]


class Login(Step):
    heartbeat_interval: Interval | None = None
    afresh: bool = True  # if not, a client that is still logged in passes at once


class Logout(Step):
    pass


class Order(Terms, kw_only=True):
    ref: Word | None = None
    answer: Literal["accepted", "rejected", "none", "withheld"] = "accepted"
    code: Word | None = None
    count: Several = 1
    size_from: SizeFrom | None = None
    price_from: Literal["working", "last-fill"] | None = None
    of: Word | None = None
    only_if_allowed: bool = False


class Cancel(Step, kw_only=True):
    ref: Word
    answer: Answer = "accepted"
    code: Word | None = None


class Modify(Cancel, kw_only=True):
    size: Count
    price: Price
    cancel_on_reject: bool = False


class CancelOpen(Step, kw_only=True):
    refs: list[Word]


class MassCancel(Step):
    option_class: Word | None = field(default=None, name="class")
    lock_out: bool = False
    keep_gtc: bool = False
    only: Literal["all", "simple", "complex"] = "all"
    custom_groups: list[Count] = []
    counted: bool = False


class Purge(MassCancel):
    port: Role = "purge"
    replies: Literal["notify", "by-unit"] | None = None


class Define(Step, kw_only=True):
    legs: list[Leg]
    answer: Answer = "accepted"
    code: Word | None = None


class Entry(Struct, frozen=True):
    side: Side
    size: Count
    price: Price = "0.00"
    series: Series = SERIES
    ref: Word | None = None
    result: Word | None = None


class Quote(Step, kw_only=True):
    port: Role = "bulk"
    quotes: list[Entry]
    post_only: bool = True
    slide: bool = True  # version 2 has no choice
    ioc: bool = False
    reduce: bool = False


class ResetRisk(Step, kw_only=True):
    levels: Word
    option_class: Word | None = field(default=None, name="class")


# The client must react by itself.


class Reconnect(Step):
    until: Literal["attempt", "refusal", "recovery"] = "recovery"
    after_logout: bool = False


class Recover(Step):
    pass


class Resend(Step):
    pass


class Heartbeats(Step):
    count: Several = 1


class AnswerTestRequest(Step):
    pass


class NoticeSilence(Step):
    pass


class Expect(Step, kw_only=True):
    report: ReportKind
    ref: Word | None = None
    code: Word | None = None
    size: Count | None = None


# The venue acts.


class Trade(Terms, kw_only=True):
    by: Literal["other-side", "colleague"] = "other-side"
    count: Several = 1


class Bust(Step):
    pass


class Correct(Step, kw_only=True):
    size: Several
    price: Price


class Away(Step):
    series: Series = SERIES
    bid: Price | None = None
    ask: Price | None = None
    size: Count = 10


class Advance(Step, kw_only=True):
    seconds: Seconds


class Halt(Step):
    option_class: Word = field(default=CLASS, name="class")
    regulatory: bool = True


class Resume(Step):
    option_class: Word = field(default=CLASS, name="class")


class Kill(Step):
    pass


class Limit(Step, kw_only=True):
    scope: Literal["class", "firm"] = "class"
    measure: Literal["volume", "notional", "count", "percentage"] = "volume"
    limit: Amount


class Fault(Step, kw_only=True):
    kind: FaultKind
    keys: Table = {}


class ClearFaults(Step):
    pass


class Cut(Step):
    with_logout: bool = False


class Hold(Step):
    pass


class Release(Step):
    pass


class Lose(Step):
    pass


class Grow(Step):
    bytes: Several = 8


class RepeatAsPossDup(Step):
    pass


class Renumber(Step):
    inbound: Shift = 0
    outbound: Shift = 0


class FailOver(Step):
    orders_survive: bool = False


class Control(Step, kw_only=True):
    method: Literal["POST", "PUT", "PATCH", "DELETE"] = "POST"
    path: str
    body: Table | None = None


def by_name(*kinds: type[Step]) -> dict[str, type[Step]]:
    """CancelOpen is "cancel-open"."""
    return {
        "".join(f"-{c.lower()}" if c.isupper() else c for c in kind.__name__)[1:]: kind
        for kind in kinds
    }


ACTIONS = by_name(
    Login, Logout, Order, Cancel, Modify, CancelOpen, MassCancel, Purge, Define, Quote, ResetRisk
)
REACTIONS = by_name(Reconnect, Recover, Resend, Heartbeats, AnswerTestRequest, NoticeSilence)
MOVES = by_name(
    *(Expect, Trade, Away, Advance, Halt, Resume, Kill, Limit, Fault, ClearFaults, Cut, Hold),
    *(Release, Lose, Grow, RepeatAsPossDup, Renumber, FailOver, Bust, Correct, Control),
)
KINDS = ACTIONS | REACTIONS | MOVES
NAMES = {kind: name for name, kind in KINDS.items()}
BOE: tuple[Protocol, ...] = ("boe2", "boe3")
ONLY_IN: dict[type[Step], tuple[Protocol, ...]] = {
    **dict.fromkeys((Quote, ResetRisk), BOE),
    **dict.fromkeys((Resend, AnswerTestRequest, RepeatAsPossDup), ("fix",)),
    Grow: ("boe3",),
}


def is_action(step: Step) -> bool:
    return NAMES[type(step)] in ACTIONS


def is_move(step: Step) -> bool:
    return NAMES[type(step)] in MOVES

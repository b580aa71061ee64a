"""A feed scenario's steps. docs/feed-certification.md gives their meaning."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from c2sim.certify.suite import steps
from c2sim.certify.suite.steps import Count, Leg, Price, Series, Several, Step, Table, Word
from c2sim.client.values import Side
from gateways.faults.fault import Kind as FaultKind
from gateways.feed_settings import RECOVERABLE

COMPLEX = ("complex-pitch", "complex-auction")
CHANNELS = ("udp", "replay")

Server = Literal["gap", "spin"]
Letter = Annotated[str, Meta(pattern=r"^[ -~]\Z", description="one character")]
Unit = Annotated[int, Meta(ge=1, le=255, description="a matching unit, 1 to 255")]


class Level(Struct, frozen=True):
    size: Several
    price: Price


class Shown(Struct, frozen=True):
    size: Several
    side: Side


class OfInstrument(Step, kw_only=True):
    """With neither key, the feed's usual series or strategy."""

    series: Series | None = None
    legs: list[Leg] = field(default_factory=list)


# The handler acts.


class Join(Step):
    pass


class Ask(OfInstrument, kw_only=True):
    book: bool = True
    by_name: bool = False
    definition: bool = False
    status: Letter | None = None
    quote_type: Letter | None = None
    volume: Count | None = None
    last: list[Level] | None = None
    best_bid: list[Level] | None = None
    best_offer: list[Level] | None = None
    auctions: list[Shown] | None = None


class Request(Step, kw_only=True):
    of: Server
    unit: Unit = 1
    status: Letter = "A"


class Login(Step, kw_only=True):
    to: Server
    unit: Unit = 1
    status: Letter = "A"


class Heartbeats(Step):
    count: Several = 1


# The venue acts.


class Order(OfInstrument, kw_only=True):
    side: Side
    size: Count
    price: Price
    ref: Word | None = None
    count: Several = 1
    time_in_force: Literal["day", "gtc", "ioc"] = "day"
    max_floor: Count = 0
    attributable: bool = False
    auction: bool = False


class Cancel(Step, kw_only=True):
    ref: Word


class Modify(Cancel, kw_only=True):
    size: Count
    price: Price


class Flow(OfInstrument, kw_only=True):
    count: Several = 100
    seed: int = 1


class Fault(Step, kw_only=True):
    kind: FaultKind
    on: Literal["udp", "replay", Server] = "udp"
    unit: Unit = 1  # of a spin server
    keys: Table = field(default_factory=dict)


class Hold(Step):
    unit: Unit = 1


class Release(Step):
    pass


class Grow(Step):
    bytes: Annotated[int, Meta(ge=1, le=32, description="a whole number, 1 to 32")] = 8


HANDLERS = steps.by_name(Join, Ask, Request, Login, Heartbeats)
MOVES = steps.by_name(
    *(Order, Cancel, Modify, Flow, Fault, Hold, Release, Grow, steps.ClearFaults, steps.Away),
    *(steps.Advance, steps.Halt, steps.Resume, steps.Bust, steps.Correct, steps.Control),
)
KINDS = HANDLERS | MOVES

# What an ask may be about, beside the book, and on which feeds.
FACTS = {
    "definition": COMPLEX,
    "status": RECOVERABLE,
    "quote_type": ("opra",),
    "volume": (*RECOVERABLE, "opra"),
    "last": ("top", "opra"),
    "best_bid": ("opra",),
    "best_offer": ("opra",),
    "auctions": ("complex-auction",),
}


def facts_of(step: Ask, protocol: str) -> list[str]:
    book = ["bids", "asks"] if step.book and protocol != "complex-auction" else []
    values = {name: getattr(step, name) for name in FACTS}
    return book + [name for name, each in values.items() if each is not None and each is not False]

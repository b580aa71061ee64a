"""One fault: what was asked for, and how far it has come."""

from dataclasses import dataclass
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from exchange.dice import Dice

Kind = Literal[
    "disconnect",
    "refuse-logins",
    "silence",
    "delay",
    "split",
    "skip",
    "repeat",
    "garble",
    "hold-acks",
    "reject",
    "pull",
    "drop",
    "reorder",
]
State = Literal["waiting", "active", "done"]

_Count = Annotated[int, Meta(ge=1, le=10**9)]
_Milliseconds = Annotated[float, Meta(ge=0, le=60_000)]

# The keys that each kind takes, beside `at` and `counting`.
_KEYS = {
    "disconnect": "",
    "refuse-logins": "seconds code",
    "silence": "seconds",
    "delay": "seconds count seed delay_ms jitter_ms",
    "split": "seconds count seed bytes gap_ms",
    "skip": "seconds count",
    "repeat": "seconds count",
    "garble": "seconds count seed",
    "hold-acks": "seconds",
    "reject": "seconds count code text",
    "pull": "seconds",
}
# The same on a feed's UDP channels, beside `at`.
_DATAGRAM_KEYS = {
    kind: f"seconds count seed probability copy unit {keys}"
    for kind, keys in {
        "drop": "",
        "repeat": "",
        "delay": "delay_ms jitter_ms",
        "reorder": "behind delay_ms",
    }.items()
}
_ONCE_BY_DEFAULT = ("skip", "repeat", "garble", "reject", "drop", "reorder")

MILLISECOND_NS = 1_000_000


class FaultRequest(msgspec.Struct, forbid_unknown_fields=True, kw_only=True, omit_defaults=True):
    target: str
    kind: Kind
    at: _Count | None = None
    counting: Literal["sent", "received"] | None = None
    count: _Count | None = None
    seconds: Annotated[float, Meta(gt=0, le=86_400)] | None = None
    seed: int | None = None
    delay_ms: _Milliseconds | None = None
    jitter_ms: _Milliseconds | None = None
    bytes: Annotated[int, Meta(ge=1, le=65_536)] | None = None
    gap_ms: _Milliseconds | None = None
    code: Annotated[str, Meta(pattern=r"^[!-~]$", max_length=1)] | None = None
    text: Annotated[str, Meta(pattern=r"^[ -~]*$", max_length=60)] | None = None
    probability: Annotated[float, Meta(gt=0, le=1)] | None = None
    copy: Literal["a", "b", "both"] | None = None
    unit: Annotated[int, Meta(ge=1, le=255)] | None = None
    behind: Annotated[int, Meta(ge=1, le=1000)] | None = None

    def problem(self, is_on_datagrams: bool = False) -> str:
        if is_on_datagrams and self.kind not in _DATAGRAM_KEYS:
            return f"kind: datagrams take only {', '.join(_DATAGRAM_KEYS)}"
        if not is_on_datagrams and self.kind not in _KEYS:
            return f"a {self.kind} fault needs a feed's datagrams, such as depth/udp"
        keys = _DATAGRAM_KEYS[self.kind] if is_on_datagrams else f"counting {_KEYS[self.kind]}"
        allowed = ["target", "kind", "at", *keys.split()]
        for key in self.__struct_fields__:
            if getattr(self, key) is not None and key not in allowed:
                return f"{key}: a {self.kind} fault takes only {', '.join(allowed)}"
        if self.counting is not None and self.at is None:
            return "counting needs at"
        if self.kind == "delay" and not (self.delay_ms or self.jitter_ms):
            return "a delay fault needs delay_ms, jitter_ms or both"
        if self.kind == "refuse-logins" and self.code == "A":
            return "code: A is the status of a login that is accepted"
        return "text: expected printable ASCII" if "\n" in (self.text or "") else ""

    def counts_received(self) -> bool:
        return self.counting == "received" if self.counting else self.kind == "reject"

    def messages(self) -> int | None:
        """How many it acts on; None for as many as come."""
        is_once = self.kind in _ONCE_BY_DEFAULT and not (self.seconds or self.probability)
        return self.count or (1 if is_once else None)

    def delay_ns(self, dice: Dice) -> int:
        jitter_ns = dice.between(0, round((self.jitter_ms or 0) * MILLISECOND_NS))
        return round((self.delay_ms or 0) * MILLISECOND_NS) + jitter_ns


@dataclass(eq=False)
class Fault:
    id: int
    request: FaultRequest
    dice: Dice
    state: State = "waiting"
    seen: int = 0  # messages, while it waits
    hits: int = 0  # messages or connections that it has acted on

    def hit(self) -> bool:
        """True if that was its last."""
        self.hits += 1
        return self.hits == self.request.messages()

"""One thing that happened on a port's connection, alike for BOE and FIX."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from c2sim.client.reports import Report
from c2sim.client.terms import Request

Kind = Literal[
    "login",  # the client's request, or the venue's acceptance
    "login-refused",
    "replay-complete",
    "heartbeat",
    "test-request",
    "resend-request",
    "sequence-reset",
    "session-reject",
    "logout",
    "request",
    "report",
    "other",
    "garbled",
    "connected",  # these three are no messages, and have no bytes
    "disconnected",
    "note",
]


@dataclass(eq=False, slots=True)
class Message:
    time_ns: int  # by the wall clock
    port: str
    protocol: str
    connection: int
    is_from_client: bool
    kind: Kind = "other"
    raw: bytes = b""
    text: str = ""  # a cause, or what is wrong with it
    is_delivered: bool = True  # False if the client was away, or a fault kept it back
    unit: int = 0
    sequence: int = 0
    is_poss_dup: bool = False
    fields: Mapping[Any, Any] = field(default_factory=dict)  # by BOE name or FIX tag
    request: Request | None = None
    report: Report | None = None
    key: tuple[str, str] = ("", "")  # the same on a request and on its answer
    answer: "Message | None" = None

    def direction(self) -> str:
        if not self.raw:
            return ""
        if self.is_from_client:
            return "client to venue"
        return "venue to client" if self.is_delivered else "not delivered"

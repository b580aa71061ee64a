"""What a feed's UDP handlers share. They do no I/O: the caller brings events, and the time."""

from collections import Counter
from dataclasses import dataclass
from typing import Protocol

_DATAGRAMS_REMEMBERED = 50_000


class Sink(Protocol):
    def start_unit(self, unit: int) -> None:
        """What is known of this unit no longer holds."""

    def deliver(self, data: bytes) -> None:
        """Whole frames or blocks, once each and in order."""

    def pass_gap(self, unit: int, count: int) -> None:
        """So many messages, or OPRA blocks, are lost for good."""


class Wires(Protocol):
    """TCP connections, by the server's address. No call may call back before it returns."""

    def connect(self, address: str) -> None: ...

    def send(self, address: str, data: bytes) -> None: ...

    def disconnect(self, address: str) -> None:
        """Nothing more is heard of that connection."""


@dataclass
class Counts:
    datagrams: int = 0
    gap_requests: int = 0
    spins: int = 0
    lost: int = 0  # messages or blocks, on a feed with no recovery


class Handler:
    def __init__(self, sink: Sink) -> None:
        self.counts = Counts()
        self.joins = 0  # how often it has come to have every unit's state
        self._sink = sink

    def is_current(self) -> bool:
        """It has joined, and knows of nothing that it lacks."""
        raise NotImplementedError

    def on_datagram(self, address: str, data: bytes, now_s: float) -> None:
        """The address is the one that it was sent to. One that is malformed is as good as lost."""
        raise NotImplementedError

    def poll(self, now_s: float) -> None:
        """After each batch of events, and every few milliseconds while it is not current."""
        raise NotImplementedError

    def on_connected(self, address: str, now_s: float) -> None:
        """Only a handler that connects hears of this, or of the two below."""

    def on_data(self, address: str, data: bytes, now_s: float) -> None:
        """From a server."""

    def on_closed(self, address: str, cause: str, now_s: float) -> None:
        """Also if it could not connect."""


class Twins:
    """Tells a datagram's first copy by its bytes, for where numbers are absent or start again."""

    def __init__(self) -> None:
        self._recent: dict[int, Counter[str]] = {}  # by hash, since a datagram may be long
        self._older: dict[int, Counter[str]] = {}
        self._latest: dict[str, bytes] = {}

    def is_first(self, address: str, data: bytes) -> bool:
        if self._latest.get(address) == data:  # the network has repeated it
            return False
        self._latest[address] = data
        if len(self._recent) >= _DATAGRAMS_REMEMBERED:
            self._older, self._recent = self._recent, {}
        seen = self._recent.setdefault(hash(data), self._older.pop(hash(data), Counter()))
        is_first = seen[address] == max(seen.values(), default=0)
        seen[address] += 1
        return is_first

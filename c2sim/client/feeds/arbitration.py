"""A feed with no recovery: whichever of A and B comes first, in order. What both lose is gone."""

from collections.abc import Callable
from typing import NamedTuple

from c2sim.client.feeds.handling import Handler, Sink, Twins
from protocols.opra.reader import BlockReader
from protocols.pitch.frames import sequence_of, split_messages

PATIENCE_S = 0.05  # for the other copy to bring what one has lost

_LATEST_S = 1.0  # what comes this long after it was given up is from a new numbering


class Place(NamedTuple):
    unit: int
    first: int | None  # None if it is unsequenced
    length: int  # how many numbers it uses up; 0 in a heartbeat, whose `first` is the next


def place_of_frame(data: bytes) -> Place:
    return Place(length=len(split_messages(data)), unit=data[3], first=sequence_of(data) or None)


def place_of_block(data: bytes) -> Place:
    (block,) = BlockReader().feed(data)
    number = block.header["block_sequence_number"]
    kinds = [(name, fields["message_type"]) for name, fields in block.messages]
    return Place(1, number + 1, 0) if kinds == [("control", "N")] else Place(1, number, 1)


class _Line:
    """One numbering of one unit."""

    def __init__(self, now_s: float, trusted: set[str] | None) -> None:
        self.next: int | None = None  # until both copies have had time to show where it starts
        self.end = 0
        self.held: dict[int, tuple[int, bytes, float]] = {}  # length, bytes and time, by number
        self.waiting_since_s: float | None = None
        self.unbroken_from = 0
        self.broken_s = now_s
        self.trusted = trusted  # the copies that have left the last numbering; None for all

    def has_started_again(self, first: int, now_s: float) -> bool:
        """Of a datagram that neither copy has brought before."""
        if self.next is None or first >= self.next:
            return False
        return first <= 1 or first >= self.unbroken_from or now_s - self.broken_s > _LATEST_S


class Arbiter(Handler):
    def __init__(self, sink: Sink, place_of: Callable[[bytes], Place]) -> None:
        super().__init__(sink)
        self.joins = 1
        self._place_of = place_of
        self._twins = Twins()
        self._lines: dict[int, _Line] = {}

    def is_current(self) -> bool:
        return all(line.waiting_since_s is None for line in self._lines.values())

    def on_datagram(self, address: str, data: bytes, now_s: float) -> None:
        self.counts.datagrams += 1
        try:
            unit, first, length = self._place_of(data)
        except ValueError:
            return
        is_new = length > 0 and self._twins.is_first(address, data)
        if first is None:
            if is_new:
                self._sink.deliver(data)
            return
        line = self._lines.setdefault(unit, _Line(now_s, None))
        if is_new and line.has_started_again(first, now_s):
            while line.held:
                self._give_up(unit, line, now_s)
            line = self._lines[unit] = _Line(now_s, {address})
            if first:  # OPRA's block 0, Start of Day, speaks for itself
                self._sink.start_unit(unit)
        if line.trusted is not None and address not in line.trusted:
            if first > line.end:
                return
            line.trusted.add(address)
        if is_new and first >= (line.next or 0):
            line.held[first] = length, data, now_s
        if is_new or not length:
            line.end = max(line.end, first + length)
            self._release(line, now_s)

    def poll(self, now_s: float) -> None:
        for unit, line in self._lines.items():
            while line.waiting_since_s is not None and now_s - line.waiting_since_s >= PATIENCE_S:
                self._give_up(unit, line, now_s)

    def _release(self, line: _Line, now_s: float) -> None:
        before = line.next
        while line.next in line.held:
            length, data, _ = line.held.pop(line.next)
            line.next += length
            self._sink.deliver(data)
        if line.next is not None and line.next >= line.end:
            line.waiting_since_s = None
        elif line.waiting_since_s is None or line.next != before:
            line.waiting_since_s = next((at_s for _, _, at_s in line.held.values()), now_s)

    def _give_up(self, unit: int, line: _Line, now_s: float) -> None:
        following = min(line.held, default=line.end)
        if line.next is not None and following > line.next:
            self.counts.lost += following - line.next
            self._sink.pass_gap(unit, following - line.next)
        line.next = line.unbroken_from = following
        line.broken_s, line.waiting_since_s = now_s, None
        self._release(line, now_s)

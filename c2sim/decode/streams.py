"""Splits any wire's stream into messages, and finds the next one after garbage."""

import re
from typing import Protocol

from c2sim.client.fix.framing import Frame, Framer
from c2sim.decode import framings
from c2sim.decode.cboe_frames import TABLES
from c2sim.decode.framings import BadStart, Framing

__all__ = ["Frame", "Splitter", "last_frames", "splitter"]

_FRAMINGS = {
    "boe2": framings.BOE2,
    "boe3": framings.BOE3,
    "opra": framings.OPRA,
    **dict.fromkeys(TABLES, framings.CBOE),
}
_FIX_START = re.compile(rb"8=FIX")


class Splitter(Protocol):
    rest: bytes

    def feed(self, data: bytes) -> list[Frame]: ...


def splitter(protocol: str) -> Splitter:
    return Framer() if protocol == "fix" else _LengthSplitter(_FRAMINGS[protocol])


def last_frames(protocol: str, rest: bytes) -> list[Frame]:
    """What a splitter holds when its stream ends. A wrong length may have hidden whole messages."""
    frames: list[Frame] = []
    while rest:
        if protocol == "fix":
            end = match.start() if (match := _FIX_START.search(rest, 1)) else None
        else:
            end = _next_start(_FRAMINGS[protocol], rest, 1)
        frames.append(Frame(rest[:end], "the message is cut short"))
        following = splitter(protocol)
        frames += following.feed(rest[end or len(rest) :])
        rest = following.rest
    return frames


class _LengthSplitter:
    """Every byte comes out in some frame."""

    def __init__(self, framing: Framing) -> None:
        self.rest = b""
        self._framing = framing

    def feed(self, data: bytes) -> list[Frame]:
        data, start, frames = self.rest + data, 0, []
        while start < len(data) and (frame := self._frame_at(data, start)):
            frames.append(frame)
            start += len(frame.raw)
        self.rest = data[start:]
        return frames

    def _frame_at(self, data: bytes, start: int) -> Frame | None:
        """None until more has come."""
        try:
            length = self._framing.length(data, start)
        except BadStart as error:
            return Frame(data[start : self._end_of_garbage(data, start)], str(error))
        if length is None or (end := start + length) > len(data):
            return None
        if self._framing.has_marker and not _may_start(self._framing, data, end):
            inner = self._framing.start.search(data, start + 1, end + framings.LONGEST_START)
            if inner and inner.start() < end:
                return Frame(data[start : inner.start()], "the message is cut short")
        return Frame(data[start:end])

    def _end_of_garbage(self, data: bytes, start: int) -> int:
        if (end := _next_start(self._framing, data, start + 1)) is not None:
            return end
        tail = max(start + 1, len(data) - framings.LONGEST_START)
        partial = self._framing.partial_start.search(data, tail)
        return partial.start() if partial else len(data)


def _may_start(framing: Framing, data: bytes, start: int) -> bool:
    try:
        framing.length(data, start)
    except BadStart:
        return False
    return True


def _next_start(framing: Framing, data: bytes, position: int) -> int | None:
    while match := framing.start.search(data, position):
        if _may_start(framing, data, match.start()):
            return match.start()
        position = match.start() + 1
    return None

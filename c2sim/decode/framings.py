"""Where each binary wire's messages begin and end."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from c2sim.decode import boe, cboe_frames
from protocols.boe2.framing import MAX_MESSAGE_LENGTH
from protocols.boe2.messages import LAYOUTS
from protocols.boe3.messages import LAYOUTS as BOE3_LAYOUTS
from protocols.opra import blocks


class BadStart(Exception):
    """Its text says why no message starts here."""


class Framing(NamedTuple):
    # Of the message at an offset, or None until more has come. Raises BadStart.
    length: Callable[[bytes, int], int | None]
    # What a start looks like, strictly enough to pick one out of garbage.
    start: re.Pattern[bytes]
    # The same, cut short by the end of the data. None is longer than LONGEST_START.
    partial_start: re.Pattern[bytes]
    # Whether a start is so unlike other bytes that one inside a message shows that it was cut.
    has_marker: bool = True


LONGEST_START = 10

_OPRA_START = rb"[\x05\x06][\x00-\x03].O[ V]"


def _boe_length(protocol: str, data: bytes, start: int) -> int | None:
    head = data[start : start + 4]
    if problem := boe.wrong_start(protocol, head):
        raise BadStart(problem)
    if len(head) < 4:
        return None
    length, least = int.from_bytes(head[2:], "little"), boe.HEADER_LENGTHS[protocol]
    if not least <= length + 2 <= MAX_MESSAGE_LENGTH:
        limits = f"{least - 2} to {MAX_MESSAGE_LENGTH - 2}"
        raise BadStart(f"MessageLength {length} is outside {limits}")
    return length + 2


def _cboe_length(data: bytes, start: int) -> int | None:
    head = data[start : start + 2]
    if len(head) < 2:
        return None
    if cboe_frames.is_bare(head):
        return head[0]
    length, least, most = int.from_bytes(head, "little"), 8, cboe_frames.MAX_FRAME_LENGTH
    if not least <= length <= most:
        raise BadStart(f"HdrLength {length} is outside {least} to {most}")
    frame = data[start : start + length]
    if len(frame) == length and not cboe_frames.is_filled(frame):
        raise BadStart(f"HdrLength {length} is not what {frame[2]} messages fill")
    return length


def _opra_length(data: bytes, start: int) -> int | None:
    head = data[start : start + 5]
    if len(head) < 5:
        return None
    if not re.match(_OPRA_START, head, re.DOTALL):
        raise BadStart(f"no block starts with {head.hex(' ')}")
    if (length := int.from_bytes(head[1:3])) < blocks.HEADER_LENGTH:
        raise BadStart(f"BlockSize {length} is less than its header")
    return length


def _pattern(pattern: bytes) -> re.Pattern[bytes]:
    return re.compile(pattern, re.DOTALL)


def _any_of(values: set[int]) -> bytes:
    return b"[%s]" % re.escape(bytes(sorted(values)))


_BOE3_TYPES = b"|".join(re.escape(kind.to_bytes(2, "little")) for kind in BOE3_LAYOUTS)
_FEED_TYPES = _any_of({kind for table in cboe_frames.TABLES.values() for kind in table})
_FULL_FRAME = rb".[\x00-\x05][^\x00].{5}[^\x00\x01]" + _FEED_TYPES
# A heartbeat looks like any quantity of 8, so it counts only by what follows it.
_HEARTBEAT = rb"\x08\x00\x00.{5}(?=\x08\x00\x00|%s)" % _FULL_FRAME

BOE2 = Framing(
    partial(_boe_length, "boe2"),
    _pattern(rb"\xba\xba.[\x00-\x3f]" + _any_of(set(LAYOUTS))),
    _pattern(rb"\xba(\xba.{0,2})?\Z"),
)
BOE3 = Framing(
    partial(_boe_length, "boe3"),
    _pattern(rb"\xb0\xe3.[\x00-\x3f](?:%s)" % _BOE3_TYPES),
    _pattern(rb"\xb0(\xe3.{0,3})?\Z"),
)
CBOE = Framing(
    _cboe_length,
    _pattern(_HEARTBEAT + b"|" + _FULL_FRAME),
    _pattern(rb".([\x00-\x05].{0,7})?\Z"),
    has_marker=False,
)
OPRA = Framing(_opra_length, _pattern(_OPRA_START), _pattern(rb"[\x05\x06].{0,3}\Z"))

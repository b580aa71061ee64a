"""Splits a stream into FIX messages, since simplefix checks neither BodyLength nor CheckSum."""

import re
from typing import NamedTuple

MAX_BODY_LENGTH = 65_536

_BEGIN = b"8=FIX"
_OPENING = re.compile(rb"8=FIX[^\x01]{1,8}\x019=(\d{1,12})\x01")
_LONGEST_OPENING = 32
_TRAILER = re.compile(rb"\x0110=(\d{3})\x01")
_TRAILER_LENGTH = len(b"10=000|")


class Frame(NamedTuple):
    raw: bytes
    problem: str = ""  # why these bytes are no message


class Framer:
    """Every byte comes out in some frame. After a bad one, it seeks the next BeginString."""

    def __init__(self) -> None:
        self.rest = b""

    def feed(self, data: bytes) -> list[Frame]:
        data, start, frames = self.rest + data, 0, []
        while frame := _frame_at(data, start):
            frames.append(frame)
            start += len(frame.raw)
        self.rest = data[start:]
        return frames


def _frame_at(data: bytes, start: int) -> Frame | None:
    """None until more has come."""
    head = data[start : start + _LONGEST_OPENING]
    if not _BEGIN.startswith(head[: len(_BEGIN)]):
        return _garbled(data, start, "it does not begin with 8=FIX")
    opening = _OPENING.match(head)
    if opening is None:
        if len(head) < _LONGEST_OPENING and head.count(b"\x01") < 2:
            return None
        return _garbled(data, start, "BodyLength (9) does not follow BeginString (8)")
    length = int(opening[1])
    if length > MAX_BODY_LENGTH:
        return _garbled(data, start, f"BodyLength (9) {length} is over {MAX_BODY_LENGTH}")
    end = start + opening.end() + length
    if end + _TRAILER_LENGTH > len(data):
        return None
    trailer = _TRAILER.match(data, end - 1)
    if trailer is None:
        return _garbled(data, start, f"BodyLength (9) {length} does not lead to CheckSum (10)")
    raw, checksum = data[start : trailer.end()], sum(data[start:end]) % 256
    if int(trailer[1]) != checksum:
        return Frame(raw, f"CheckSum (10) is {trailer[1].decode()}, not {checksum:03}")
    return Frame(raw)


def _garbled(data: bytes, start: int, problem: str) -> Frame:
    end = data.find(_BEGIN, start + 1)
    if end < 0:  # the last bytes may be the start of the next message
        kept = max(size for size in range(len(_BEGIN)) if data.endswith(_BEGIN[:size]))
        end = max(len(data) - kept, start + 1)
    return Frame(data[start:end], problem)

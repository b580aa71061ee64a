"""Tells the protocol of a stream from its bytes."""

from c2sim.decode import boe, cboe_frames
from c2sim.decode.cboe_frames import TABLES
from c2sim.decode.message import describe
from c2sim.decode.streams import last_frames, splitter

SAMPLE_LENGTH = 1 << 20  # a feed's image may open with thousands of messages that all feeds share

_TRIAL_LENGTH = 1 << 16
_STARTS = {start: protocol for protocol, start in boe.STARTS.items()} | {b"8=FIX": "fix"}
_ANY_FEED = "pitch"  # Cboe's feeds all have the same frames


def family(protocol: str) -> str:
    return _ANY_FEED if protocol in TABLES else protocol


def detect(data: bytes) -> list[str]:
    """None if no protocol fits, and several if they fit alike but would read it differently."""
    trial = data[:_TRIAL_LENGTH]
    for start, protocol in _STARTS.items():
        if trial.startswith(start):
            return [protocol]
    scores = {each: _readable_length(each, trial) for each in (*_STARTS.values(), "opra")}
    scores[_ANY_FEED] = _framed_length(trial)
    best = max(scores, key=scores.__getitem__)
    if not scores[best]:
        return []
    return _feeds(data[:SAMPLE_LENGTH]) if best == _ANY_FEED else [best]


def _whole_frames(protocol: str, data: bytes) -> list[bytes]:
    stream = splitter(protocol)
    frames = [*stream.feed(data), *last_frames(protocol, stream.rest)]
    return [frame.raw for frame in frames if not frame.problem]


def _readable_length(protocol: str, data: bytes) -> int:
    frames = _whole_frames(protocol, data)
    if protocol == "opra" and frames and data.startswith(frames[0]):
        return sum(map(len, frames))
    return sum(len(raw) for raw in frames if not describe(protocol, raw).problem)


def _framed_length(data: bytes) -> int:
    """Other traffic passes for a frame now and then, but not for half of its length."""
    frames = _whole_frames(_ANY_FEED, data)
    length = sum(map(len, frames))
    is_certain = any(
        cboe_frames.fits(protocol, message)
        for raw in frames
        if not cboe_frames.is_bare(raw)
        for message in cboe_frames.messages_in(raw)
        for protocol in TABLES
    )
    return length if is_certain or 2 * length >= len(data) else 0


def _feeds(data: bytes) -> list[str]:
    frames = _whole_frames(_ANY_FEED, data)
    kinds = {each[:2]: each for raw in frames for each in cboe_frames.messages_in(raw)}
    scores = {protocol: _score(protocol, list(kinds.values())) for protocol in TABLES}
    by_reading: dict[str, str] = {}
    for protocol in TABLES:
        if scores[protocol] == max(scores.values()):
            reading = [describe(protocol, each).fields for each in kinds.values()]
            by_reading.setdefault(repr(reading), protocol)
    return list(by_reading.values())


def _score(protocol: str, messages: list[bytes]) -> tuple[int, int]:
    known = sum(message[1] in TABLES[protocol] for message in messages)
    return known, sum(cboe_frames.fits(protocol, message) for message in messages)

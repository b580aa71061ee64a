"""Streams of bytes, perhaps interleaved and with holes, as messages in the order of arrival."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from c2sim.decode.detection import SAMPLE_LENGTH
from c2sim.decode.entries import Entry, Note, messages_of
from c2sim.decode.streams import Frame, last_frames, splitter


class Chunk(NamedTuple):
    flow: int
    label: str  # if empty, each message gets its offset
    data: bytes
    hole: str = ""  # says what is missing before the data
    is_datagram: bool = False


def samples(chunks: Sequence[Chunk]) -> dict[int, bytes]:
    """The start of each flow."""
    starts: dict[int, bytearray] = {}
    for chunk in chunks:
        start = starts.setdefault(chunk.flow, bytearray())
        start += chunk.data[: SAMPLE_LENGTH - len(start)]
    return {flow: bytes(start) for flow, start in starts.items()}


def ambiguity(subject: str, candidates: list[str]) -> Iterator[Note]:
    if len(candidates) > 1:
        either = f"{', '.join(candidates[:-1])} or {candidates[-1]}"
        yield Note(f"{subject} may be {either}. Read as {candidates[0]}; --protocol chooses.")


def read_flows(chunks: Sequence[Chunk], protocols: Mapping[int, str]) -> Iterator[Entry]:
    """A flow without a protocol is left out."""
    readers = {flow: _Reader(protocol) for flow, protocol in protocols.items()}
    last = {chunk.flow: chunk for chunk in chunks}
    for chunk in chunks:
        if reader := readers.get(chunk.flow):
            if chunk.hole:
                yield from reader.finish()
                yield Note(chunk.hole, is_problem=True)
            yield from reader.feed(chunk)
            if chunk.is_datagram or chunk is last[chunk.flow]:
                yield from reader.finish()


class _Reader:
    def __init__(self, protocol: str) -> None:
        self._protocol = protocol
        self._splitter = splitter(protocol)
        self._label = ""
        self._offset = 0

    def feed(self, chunk: Chunk) -> Iterator[Entry]:
        self._label = chunk.label
        return self._messages(self._splitter.feed(chunk.data))

    def finish(self) -> Iterator[Entry]:
        rest, self._splitter = self._splitter.rest, splitter(self._protocol)
        return self._messages(last_frames(self._protocol, rest))

    def _messages(self, frames: list[Frame]) -> Iterator[Entry]:
        for frame in frames:
            yield from messages_of(self._label or f"byte {self._offset}", self._protocol, frame)
            self._offset += len(frame.raw)

"""The messages in captured packets, each with its time and direction."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from c2sim.decode.capture_files import DamagedCapture, Record
from c2sim.decode.detection import detect, family
from c2sim.decode.entries import Entry, Note
from c2sim.decode.flows import Chunk, ambiguity, read_flows, samples
from c2sim.decode.packets import End, Foreign, Packet, read_packet
from c2sim.decode.reassembly import Piece, Reassembly
from c2sim.decode.values import counted


class _Route(NamedTuple):
    source: End
    target: End
    is_tcp: bool

    def __str__(self) -> str:
        return f"{self.source} > {self.target}{'' if self.is_tcp else ' UDP'}"

    def back(self) -> "_Route":
        return _Route(self.target, self.source, self.is_tcp)


def read_capture(
    records: Iterable[Record], protocol: str | None, port: int | None
) -> Iterator[Entry]:
    capture, damage = _Capture(port), []
    try:
        for record in records:
            capture.add(record)
    except DamagedCapture as error:
        damage.append(Note(str(error), is_problem=True))
    chunks = capture.chunks()
    found = {flow: detect(sample) for flow, sample in samples(chunks).items()}
    protocols = _protocols(capture.routes, found, protocol, port is not None)
    for flow in protocols if protocol is None else ():
        yield from ambiguity(str(capture.routes[flow]), found[flow])
    yield from read_flows(chunks, protocols)
    yield from _passed_over(capture, [chunk for chunk in chunks if chunk.flow not in protocols])
    yield from damage
    if not protocols:
        wanted = f"{protocol or 'BOE, FIX or feed'} traffic" + (f" on port {port}" if port else "")
        yield Note(f"the capture has no {wanted}", is_problem=True)


def _protocols(
    routes: list[_Route], found: dict[int, list[str]], named: str | None, has_port: bool
) -> dict[int, str]:
    """A flow that tells nothing goes by others between the same ends, such as its answers."""
    told = {flow: candidates[0] for flow, candidates in found.items() if candidates}
    by_route = {
        route: each for flow, each in told.items() for route in (routes[flow], routes[flow].back())
    }
    told = {flow: by_route[routes[flow]] for flow in found if routes[flow] in by_route} | told
    if named is None:
        return told
    is_alone = len({frozenset(routes[flow][:2]) for flow in found}) == 1
    if has_port or is_alone:
        return dict.fromkeys(found, named)
    return {flow: named for flow, each in told.items() if family(each) == family(named)}


def _passed_over(capture: "_Capture", chunks: list[Chunk]) -> Iterator[Note]:
    lengths: Counter[_Route] = Counter()
    for chunk in chunks:
        lengths[capture.routes[chunk.flow]] += len(chunk.data)
    for route, length in lengths.items():
        yield Note(f"passed over {counted(length, 'byte')} of other traffic, {route}")
    for kind, count in capture.foreign.items():
        yield Note(f"passed over {counted(count, 'packet')}: {kind}")


class _Capture:
    def __init__(self, port: int | None) -> None:
        self.routes: list[_Route] = []  # by flow
        self.foreign: Counter[str] = Counter()
        self._port = port
        self._times: list[str] = []  # by packet
        self._current: dict[_Route, int] = {}
        self._streams: dict[int, Reassembly] = {}
        self._datagrams: list[tuple[int, Piece]] = []

    def add(self, record: Record) -> None:
        self._times.append(record.time or f"packet {len(self._times) + 1}")
        try:
            packet = read_packet(record.link_type, record.data)
        except Foreign as kind:
            self.foreign[str(kind)] += 1
            return
        if self._port not in (None, packet.source.port, packet.target.port):
            return
        flow, arrival = self._flow(packet), len(self._times) - 1
        if flow in self._streams:
            self._streams[flow].add(arrival, packet)
            return
        self._datagrams.append((flow, Piece(arrival, 0, packet.data)))
        if packet.missing:
            self._datagrams.append((flow, Piece(arrival, packet.missing, b"")))

    def chunks(self) -> list[Chunk]:
        pieces = [
            (flow, each) for flow, stream in self._streams.items() for each in stream.pieces()
        ]
        pieces = sorted(pieces + self._datagrams, key=lambda pair: pair[1].arrival)
        return [self._chunk(flow, piece) for flow, piece in pieces]

    def _flow(self, packet: Packet) -> int:
        route = _Route(packet.source, packet.target, packet.sequence is not None)
        stream = self._streams.get(self._current.get(route, -1))
        if route not in self._current or (stream and stream.is_of_another_connection(packet)):
            self._current[route] = len(self.routes)
            if route.is_tcp:
                self._streams[len(self.routes)] = Reassembly()
            self.routes.append(route)
        return self._current[route]

    def _chunk(self, flow: int, piece: Piece) -> Chunk:
        route = self.routes[flow]
        label = f"{self._times[piece.arrival]} {route}"
        hole = (
            f"{label}: the capture lacks {counted(piece.missing, 'byte')}" if piece.missing else ""
        )
        return Chunk(flow, label, piece.data, hole, not route.is_tcp)

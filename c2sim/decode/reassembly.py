"""Puts one direction of a TCP connection in order."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from c2sim.decode.packets import Packet

_SPACE = 1 << 32


class Piece(NamedTuple):
    arrival: int  # the number of the packet that let the receiver read it
    missing: int  # bytes before it
    data: bytes


class _Segment(NamedTuple):
    start: int
    arrival: int
    data: bytes


class Reassembly:
    """With the whole capture at hand, a late segment is never taken for a lost one."""

    def __init__(self) -> None:
        self._segments: list[_Segment] = []
        self._latest: int | None = None
        self._first: int | None = None  # known from the SYN

    def is_of_another_connection(self, packet: Packet) -> bool:
        """The same addresses may be used again."""
        if not packet.is_syn or self._latest is None or packet.sequence is None:
            return False
        first = self._first or min((each.start for each in self._segments), default=0)
        return (packet.sequence + 1 - first) % _SPACE != 0

    def add(self, arrival: int, packet: Packet) -> None:
        start = self._unwrapped(packet.sequence or 0) + packet.is_syn
        if packet.is_syn:
            self._first = start
        if packet.data:
            self._segments.append(_Segment(start, arrival, packet.data))
        if packet.is_fin or packet.missing:  # shows that bytes up to here were sent
            self._segments.append(_Segment(start + len(packet.data) + packet.missing, arrival, b""))

    def pieces(self) -> Iterator[Piece]:
        ahead = sorted(self._segments, reverse=True)
        position = self._first or (ahead[-1].start if ahead else 0)
        reached: list[tuple[int, int, bytes]] = []  # earliest first, so that an original wins
        latest = missing = 0
        while ahead or reached:
            if not reached and ahead[-1].start > position:
                missing, position = ahead[-1].start - position, ahead[-1].start
            while ahead and ahead[-1].start <= position:
                segment = ahead.pop()
                heapq.heappush(reached, (segment.arrival, segment.start, segment.data))
            arrival, start, data = heapq.heappop(reached)
            if (fresh := data[position - start :]) or missing:
                latest = max(latest, arrival)
                yield Piece(latest, missing, fresh)
                position, missing = position + len(fresh), 0

    def _unwrapped(self, sequence: int) -> int:
        """The nearest to the last one. Starts high, so that none is 0 or less."""
        latest = self._latest or sequence + _SPACE**2
        self._latest = latest + (sequence - latest + _SPACE // 2) % _SPACE - _SPACE // 2
        return self._latest

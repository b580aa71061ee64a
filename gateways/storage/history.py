"""Numbered records on disk, for replay, resend and the trade list.

All streams share one file. Each keeps only its newest records in memory, and one index entry
for each chunk that it has handed over.
"""

import os
from bisect import bisect_left
from pathlib import Path
from typing import Final, NamedTuple, final

from librt.strings import BytesWriter, read_u32_le, write_u32_le
from mypy_extensions import i64, u32

from gateways.storage.journal import write_all
from protocols.session import Store

CHUNK_LENGTH: Final = 65_536


@final
class History:
    def __init__(self, path: Path) -> None:
        self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_TRUNC, 0o600)
        self._length = 0
        self._unwritten: list[bytes] = []

    def add(self, chunk: bytes) -> int:
        """The offset at which the chunk can be read."""
        self._unwritten.append(chunk)
        self._length += len(chunk)
        return self._length - len(chunk)

    def write(self) -> None:
        """Called once a batch's answers have left, so that none waits for it."""
        if self._unwritten:
            write_all(self._descriptor, b"".join(self._unwritten))
            self._unwritten = []

    def read(self, offset: int, length: int) -> bytes:
        position = self._length
        for chunk in reversed(self._unwritten):
            position -= len(chunk)
            if position == offset:
                return chunk
        return os.pread(self._descriptor, length, offset)

    def close(self) -> None:
        os.close(self._descriptor)


class _Chunk(NamedTuple):
    first: int  # the numbers of its records
    last: int
    offset: int
    length: int


@final
class Stream(Store):
    def __init__(self, history: History) -> None:
        self._history = history
        self._count: i64 = 0
        self._tail = BytesWriter()
        self._tail_first: i64 = 1
        self._chunks: list[_Chunk] = []

    def count(self) -> i64:
        return self._count

    def add(self, length: i64) -> BytesWriter:
        if len(self._tail) >= CHUNK_LENGTH:
            self._hand_over()
        self._count += 1
        write_u32_le(self._tail, u32(length))
        return self._tail

    def kept_from(self, number: i64) -> i64:
        chunk = self._chunk_reaching(number)
        first: i64 = self._tail_first if chunk is None else chunk.first
        return max(number, first)

    def read(self, first: i64) -> list[bytes]:
        chunk = self._chunk_reaching(first)
        if self.kept_from(first) != first:
            return []
        if chunk is None:
            return _split(self._tail.getvalue())[first - self._tail_first :]
        records = _split(self._history.read(chunk.offset, chunk.length))
        return records[first - chunk.first : chunk.last - chunk.first + 1]

    def renumber(self, count: i64) -> None:
        if count >= self._tail_first and len(self._tail):
            self._hand_over()
        self._tail.truncate(0)
        self._chunks = [
            _Chunk(chunk.first, min(chunk.last, int(count)), chunk.offset, chunk.length)
            for chunk in self._chunks
            if chunk.first <= count
        ]
        self._count = count
        self._tail_first = count + 1

    def _hand_over(self) -> None:
        data = self._tail.getvalue()
        self._tail.truncate(0)
        self._chunks.append(
            _Chunk(self._tail_first, self._count, self._history.add(data), len(data))
        )
        self._tail_first = self._count + 1

    def _chunk_reaching(self, number: int) -> _Chunk | None:
        index = bisect_left(self._chunks, number, key=_last)
        return self._chunks[index] if index < len(self._chunks) else None


def _last(chunk: _Chunk) -> int:
    return chunk.last


def _split(chunk: bytes) -> list[bytes]:
    records: list[bytes] = []
    position: i64 = 0
    while position < len(chunk):
        start = position + 4
        position = start + i64(read_u32_le(chunk, position))
        records.append(chunk[start:position])
    return records

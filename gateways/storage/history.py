"""Numbered records on disk, for replay, resend and the trade list.

Streams share a history. Each keeps only its newest records in memory, and one index entry for
each chunk that it has handed over. A chunk never changes, so a snapshot need only name it.
"""

import os
from bisect import bisect_left
from pathlib import Path
from typing import Any, Final, NamedTuple, final

from librt.strings import BytesWriter, read_u32_le, write_u32_le
from mypy_extensions import i64, u32
from zlib_ng import zlib_ng

from gateways.storage.folder import file_name
from gateways.storage.records import StateError, write_all
from gateways.storage.writeback import Writeback
from protocols.session import Store

CHUNK_LENGTH: Final = 65_536

_CLOSED: Final = -1


class Chunk(NamedTuple):
    first: int  # the numbers of its records
    last: int
    file: int
    offset: int
    length: int
    checksum: int


@final
class History:
    def __init__(self, folder: Path, kind: str, number: int) -> None:
        self._folder = folder
        self._kind = kind
        self._number = number  # of the file that new chunks go to
        self._descriptor = _CLOSED
        self._writeback = Writeback()
        self._length = 0
        self._unwritten: dict[int, bytes] = {}  # by offset
        self.turn_to(number)

    def turn_to(self, number: int) -> None:
        self.write()
        self.close()
        self._number = number
        self._length = self._length_on_disk()

    def add(self, first: int, last: int, data: bytes) -> Chunk:
        offset, self._length = self._length, self._length + len(data)
        self._unwritten[offset] = data
        return Chunk(first, last, self._number, offset, len(data), zlib_ng.crc32(data))

    def write(self) -> None:
        """Called once a batch's answers have left, so that none waits for it."""
        if self._unwritten:
            if self._descriptor == _CLOSED:
                flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND
                self._descriptor = os.open(self._path(self._number), flags, 0o600)
            for data in self._unwritten.values():
                write_all(self._descriptor, data)
            self.forget()

    def forget(self) -> None:
        """What is not yet written, for a run that will read none of it."""
        self._unwritten.clear()

    def read(self, chunk: Chunk) -> bytes:
        if chunk.file == self._number and chunk.offset in self._unwritten:
            return self._unwritten[chunk.offset]
        path = self._path(chunk.file)
        try:
            descriptor = os.open(path, os.O_RDONLY)
        except FileNotFoundError:
            raise StateError(f"{path.name} is missing") from None
        try:
            data = os.pread(descriptor, chunk.length, chunk.offset)
        finally:
            os.close(descriptor)
        if len(data) < chunk.length or zlib_ng.crc32(data) != chunk.checksum:
            raise StateError(f"{path.name} is damaged after byte {chunk.offset}")
        return data

    def name_of(self, number: int) -> str:
        return file_name(self._kind, number)

    def write_back(self) -> None:
        if self._descriptor != _CLOSED:
            self._writeback.advance(self._descriptor)

    def close(self) -> None:
        if self._descriptor != _CLOSED:
            os.close(self._descriptor)
            self._descriptor = _CLOSED
            self._writeback = Writeback()

    def _length_on_disk(self) -> int:
        """A start that was cut short may have begun the file."""
        path = self._path(self._number)
        return path.stat().st_size if path.exists() else 0

    def _path(self, number: int) -> Path:
        return self._folder / self.name_of(number)


@final
class Stream(Store):
    def __init__(self, history: History) -> None:
        self._history = history
        self._count: i64 = 0
        self._tail = BytesWriter()
        self._tail_first: i64 = 1
        self._chunks: list[Chunk] = []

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
        records = _split(self._history.read(chunk))
        return records[first - chunk.first : chunk.last - chunk.first + 1]

    def renumber(self, count: i64) -> None:
        if self._tail_first - 1 <= count <= self._count:
            kept = _split(self._tail.getvalue())[: count - self._tail_first + 1]
            self._tail.truncate(sum([4 + len(record) for record in kept]))
            self._count = count
            return
        if count > self._count and len(self._tail):
            self._hand_over()
        self._tail.truncate(0)
        self._chunks = [
            chunk._replace(last=min(chunk.last, int(count)))
            for chunk in self._chunks
            if chunk.first <= count
        ]
        self._count = count
        self._tail_first = count + 1

    def save(self) -> list[Any]:
        chunks = [list(chunk) for chunk in self._chunks]
        return [self._count, self._tail_first, self._tail.getvalue(), chunks]

    def restore(self, record: list[Any]) -> None:
        self._count, self._tail_first, tail, chunks = record
        self._tail.write(tail)
        self._chunks = [Chunk._make(chunk) for chunk in chunks]

    def files(self) -> set[str]:
        return {self._history.name_of(number) for number in {each.file for each in self._chunks}}

    def verify(self) -> None:
        for chunk in self._chunks:
            self._history.read(chunk)

    def _hand_over(self) -> None:
        self._chunks.append(self._history.add(self._tail_first, self._count, self._tail.getvalue()))
        self._tail.truncate(0)
        self._tail_first = self._count + 1

    def _chunk_reaching(self, number: int) -> Chunk | None:
        index = bisect_left(self._chunks, number, key=_last)
        return self._chunks[index] if index < len(self._chunks) else None


def _last(chunk: Chunk) -> int:
    return chunk.last


def _split(chunk: bytes) -> list[bytes]:
    records: list[bytes] = []
    position: i64 = 0
    while position < len(chunk):
        start = position + 4
        position = start + i64(read_u32_le(chunk, position))
        records.append(chunk[start:position])
    return records

"""Numbered records on disk, for replay, resend and the trade list.

All streams share one file. Each keeps only its newest records in memory, and one index entry
for each chunk that it has handed over.
"""

import os
from bisect import bisect_right
from pathlib import Path
from typing import Final, final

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


@final
class Stream(Store):
    def __init__(self, history: History) -> None:
        self._history = history
        self._count: i64 = 0
        self._tail = BytesWriter()
        self._firsts = [1]  # the first record's number in each chunk, and then in the tail
        self._chunks: list[tuple[int, int]] = []  # offset and length

    def count(self) -> i64:
        return self._count

    def add(self, length: i64) -> BytesWriter:
        tail = self._tail
        if len(tail) >= CHUNK_LENGTH:
            chunk = tail.getvalue()
            tail.truncate(0)
            self._chunks.append((self._history.add(chunk), len(chunk)))
            self._firsts.append(self._count + 1)
        self._count += 1
        write_u32_le(tail, u32(length))
        return tail

    def read(self, first: i64) -> list[bytes]:
        index = bisect_right(self._firsts, first) - 1
        if index < len(self._chunks):
            offset, length = self._chunks[index]
            chunk = self._history.read(offset, length)
        else:
            chunk = self._tail.getvalue()
        return _split(chunk)[first - self._firsts[index] :]

    def clear(self) -> None:
        self._count = 0
        self._tail.truncate(0)
        self._firsts = [1]
        self._chunks = []


def _split(chunk: bytes) -> list[bytes]:
    records: list[bytes] = []
    position: i64 = 0
    while position < len(chunk):
        start = position + 4
        position = start + i64(read_u32_le(chunk, position))
        records.append(chunk[start:position])
    return records

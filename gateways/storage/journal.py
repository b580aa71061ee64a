"""The journal: one checksummed record for each batch of inputs and what they caused.

docs/formats.md gives the format.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Final, NamedTuple, final

from librt.strings import (
    BytesWriter,
    read_i64_le,
    read_u16_le,
    read_u32_le,
    write_i64_le,
    write_u16_le,
)
from mypy_extensions import i64, u8, u16

from gateways.storage.folder import StateFolder, create, sync
from gateways.storage.records import (
    JOURNAL_MAGIC,
    RecordReader,
    StateError,
    file_header,
    record_header,
    write_all,
)
from gateways.storage.writeback import Writeback

# Kinds of entry.
STARTED: Final = 1
CONNECTED: Final = 2
DISCONNECTED: Final = 3
RECEIVED: Final = 4
GARBLED: Final = 5
THROTTLED: Final = 6
TIME_PASSED: Final = 7
SENT: Final = 8
RESENT: Final = 9
PUBLISHED: Final = 10
STEPS: Final = 11
CONTROLLED: Final = 12
LISTED: Final = 13
DROP_COPY_LOST: Final = 14
DROP_COPY_BACK: Final = 15
TIMED: Final = 16
RECOVERED: Final = 17
TRADED: Final = 18
RENUMBERED: Final = 19
STOPPING: Final = 20
INJECTED: Final = 21
FAULTED: Final = 22
WITHHELD: Final = 23
TRADE_CHANGED: Final = 24
QUEUED: Final = 25

EVERY_KIND: Final = -1

_TIMES_LENGTH: Final = 16
_ENTRY_HEADER_LENGTH: Final = 11
_CLOSED: Final = -1
_HAS_FDATASYNC: Final = sys.platform == "linux"


@final
class Journal:
    """Until a file is opened, and once it is closed, records go no further than `latest`."""

    def __init__(self) -> None:
        self.latest = b""
        self.written_bytes: i64 = 0
        self._descriptor = _CLOSED
        self._syncs = False
        self._writeback = Writeback()
        self._record = BytesWriter()
        self._wall_ns: i64 = 0
        self._now_ns: i64 = 0

    def open(self, path: Path, syncs: bool) -> None:
        """Records go to this new file from now on."""
        descriptor = create(path)
        self.close()
        self._descriptor, self._syncs = descriptor, syncs
        write_all(descriptor, file_header(JOURNAL_MAGIC))
        if syncs:
            sync(path.parent)

    def begin(self, wall_ns: i64, now_ns: i64) -> None:
        self._wall_ns = wall_ns
        self._now_ns = now_ns

    def add(self, kind: i64, channel: i64, connection: i64, data: bytes) -> None:
        record = self._record
        if not len(record):
            write_i64_le(record, self._wall_ns)
            write_i64_le(record, self._now_ns)
        record.append(u8(kind))
        write_u16_le(record, u16(channel))
        write_i64_le(record, connection | i64(len(data)) << 32)
        record.write(data)

    def commit(self) -> None:
        """Hand the record to the operating system, where it survives the process."""
        payload = self._record.getvalue()
        self._record.truncate(0)
        if self._descriptor == _CLOSED:
            self.latest = payload
        elif len(payload):
            self._write(record_header(payload), payload)

    def write_back(self) -> None:
        if self._descriptor != _CLOSED:
            self._writeback.advance(self._descriptor)

    def close(self) -> None:
        if self._descriptor != _CLOSED:
            os.close(self._descriptor)
            self._descriptor = _CLOSED
            self._writeback = Writeback()

    def _write(self, header: bytes, payload: bytes) -> None:
        length: i64 = len(header) + len(payload)
        written = os.writev(self._descriptor, [header, payload])
        if written < length:
            write_all(self._descriptor, (header + payload)[written:])
        self.written_bytes += length
        if self._syncs:
            getattr(os, "fdatasync" if _HAS_FDATASYNC else "fsync")(self._descriptor)


class JournalEntry(NamedTuple):
    record: int  # from 1, in its file
    wall_ns: int
    now_ns: int
    kind: int
    channel: int
    connection: int
    data: bytes


def read_journal(state: Path) -> Iterator[JournalEntry]:
    """Of a state folder, whose venue may be running. A torn last record is left out."""
    paths = list(StateFolder(state).journals().values())
    if not paths:
        raise StateError("it holds no journal")
    for path in paths:
        reader = RecordReader(path, JOURNAL_MAGIC)
        for payload in reader.payloads():
            yield from entries_of(reader, payload, EVERY_KIND)
        if path is not paths[-1]:
            reader.require_whole()


def times_of(reader: RecordReader, payload: bytes) -> tuple[int, int]:
    """The wall's, and the venue's."""
    if len(payload) < _TIMES_LENGTH:
        raise malformed(reader)
    return read_i64_le(payload, 0), read_i64_le(payload, 8)


def entries_of(reader: RecordReader, payload: bytes, kinds: i64) -> list[JournalEntry]:
    """`kinds` has a bit for each that is wanted."""
    wall_ns, now_ns = times_of(reader, payload)
    found: list[JournalEntry] = []
    position: i64 = _TIMES_LENGTH
    while position + _ENTRY_HEADER_LENGTH <= len(payload):
        kind: i64 = payload[position]
        start = position + _ENTRY_HEADER_LENGTH
        end = start + i64(read_u32_le(payload, position + 7))
        if not STARTED <= kind <= QUEUED:
            break
        if kinds >> kind & 1:
            channel = int(read_u16_le(payload, position + 1))
            connection = int(read_u32_le(payload, position + 3))
            data = payload[start:end]
            found.append(
                JournalEntry(reader.count, wall_ns, now_ns, kind, channel, connection, data)
            )
        position = end
    if position != len(payload):
        raise malformed(reader)
    return found


def malformed(reader: RecordReader) -> StateError:
    return StateError(f"{reader.path.name} is damaged: record {reader.count} is malformed")

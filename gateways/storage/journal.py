"""The journal: one checksummed record for each batch of inputs and what they caused.

docs/journal.md gives the format.
"""

import os
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Final, NamedTuple, final

from librt.strings import BytesWriter, write_i64_le, write_u16_le
from mypy_extensions import i64, u8, u16
from zlib_ng import zlib_ng

FORMAT_VERSION: Final = 1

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

_FILE_HEADER: Final = b"C2SIMJNL" + FORMAT_VERSION.to_bytes(4, "little")
_RECORD_HEADER: Final = struct.Struct("<II")
_TIMES: Final = struct.Struct("<qq")
_ENTRY_HEADER: Final = struct.Struct("<BHII")


def write_all(descriptor: int, data: bytes) -> None:
    written = os.write(descriptor, data)
    while written < len(data):
        written += os.write(descriptor, data[written:])


@final
class Journal:
    def __init__(self, path: Path) -> None:
        self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        write_all(self._descriptor, _FILE_HEADER)
        self._record = BytesWriter()
        self._wall_ns: i64 = 0
        self._now_ns: i64 = 0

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
        if len(self._record):
            payload = self._record.getvalue()
            self._record.truncate(0)
            header: bytes = _RECORD_HEADER.pack(len(payload), zlib_ng.crc32(payload))
            written = os.writev(self._descriptor, [header, payload])
            if written < len(header) + len(payload):
                write_all(self._descriptor, (header + payload)[written:])

    def close(self) -> None:
        os.close(self._descriptor)


class JournalEntry(NamedTuple):
    record: int
    wall_ns: int
    now_ns: int
    kind: int
    channel: int
    connection: int
    data: bytes


def read_journal(path: Path, may_be_growing: bool = False) -> Iterator[JournalEntry]:
    """If the venue may still be writing, a last record that is cut short is left out."""
    with path.open("rb") as file:
        if file.read(len(_FILE_HEADER)) != _FILE_HEADER:
            raise ValueError(f"{path} is not a journal of format {FORMAT_VERSION}")
        record = 0
        while header := file.read(_RECORD_HEADER.size):
            record += 1
            length, checksum = _RECORD_HEADER.unpack(header.ljust(_RECORD_HEADER.size, b"\0"))
            payload = file.read(length)
            if may_be_growing and (len(header) < _RECORD_HEADER.size or len(payload) < length):
                return
            if not _TIMES.size < len(payload) == length or zlib_ng.crc32(payload) != checksum:
                raise ValueError(f"{path}: record {record} is cut short or fails its checksum")
            yield from _entries(record, payload)


def _entries(record: int, payload: bytes) -> Iterator[JournalEntry]:
    wall_ns, now_ns = _TIMES.unpack_from(payload)
    position = _TIMES.size
    while position < len(payload):
        kind, channel, connection, length = _ENTRY_HEADER.unpack_from(payload, position)
        start = position + _ENTRY_HEADER.size
        position = start + length
        data = payload[start:position]
        yield JournalEntry(record, wall_ns, now_ns, kind, channel, connection, data)

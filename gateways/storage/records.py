"""The framing that journals and snapshots share. docs/formats.md gives the layout."""

import gzip
import os
import re
import struct
import zlib
from collections.abc import Generator
from pathlib import Path
from typing import Any, Final, final

from zlib_ng import zlib_ng

FORMAT_VERSION: Final = 1
JOURNAL_MAGIC: Final = b"C2SIMJNL"
SNAPSHOT_MAGIC: Final = b"C2SIMSNP"
FILE_HEADER_LENGTH: Final = 12

_HEADER: Final = struct.Struct("<III")
_HEADER_LENGTH: Final = 12
_ALL_ONES: Final = 0xFFFF_FFFF
_BUFFER_LENGTH: Final = 1 << 18
_PACKED: Final = re.compile(r"(journal|snapshot)-[0-9]+\.gz")
_LAST_BYTE_OF_GUARD: Final = re.compile(rb"[\xf0-\xff]")  # in a record of under 256 MB


@final
class StateError(Exception):
    """The stored state cannot be used. The text gives the file and the cause."""


def file_header(magic: bytes) -> bytes:
    return magic + FORMAT_VERSION.to_bytes(4, "little")


def record_header(payload: bytes) -> bytes:
    """The length stands twice, so that damage to it cannot pass for a torn record."""
    length = len(payload)
    return _HEADER.pack(length, length ^ _ALL_ONES, zlib_ng.crc32(payload))


def write_all(descriptor: int, data: bytes) -> None:
    written = os.write(descriptor, data)
    while written < len(data):
        written += os.write(descriptor, memoryview(data)[written:])


@final
class RecordReader:
    """A bad record is torn if it is the last. Any other is damage, and raises."""

    def __init__(self, path: Path, magic: bytes) -> None:
        self.path = path
        self.count = 0
        self.length = 0  # of the file, as far as it has been found whole
        self.is_torn = False
        self._magic = magic

    def payloads(self) -> Generator[bytes, None, None]:
        is_packed = _PACKED.fullmatch(self.path.name) is not None
        file: Any = gzip.open(self.path) if is_packed else self.path.open("rb", _BUFFER_LENGTH)  # noqa: SIM115
        try:
            if self._read_file_header(file):
                while len(payload := self._read_record(file)):
                    yield payload
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise StateError(f"{self.path.name} cannot be unpacked: {error}") from None
        finally:
            file.close()

    def require_whole(self) -> None:
        if self.is_torn:
            raise self.damage()

    def _read_file_header(self, file: Any) -> bool:
        header: bytes = file.read(FILE_HEADER_LENGTH)
        begun = header.rstrip(b"\0")
        if len(begun) <= len(self._magic) and self._magic.startswith(begun) and _is_blank(file):
            self.is_torn = True
            return False
        version = int.from_bytes(header[8:], "little")
        if not header.startswith(self._magic) or not version:
            kind = "journal" if self._magic == JOURNAL_MAGIC else "snapshot"
            raise StateError(f"{self.path.name} is not a {kind}")
        if version > FORMAT_VERSION:
            problem = f"has format {version}, and this c2sim reads up to {FORMAT_VERSION}"
            raise StateError(f"{self.path.name} {problem}; use a newer c2sim")
        self.length = FILE_HEADER_LENGTH
        return True

    def _read_record(self, file: Any) -> bytes:
        """Empty at the end."""
        header: bytes = file.read(_HEADER_LENGTH)
        if len(header) < _HEADER_LENGTH:
            self.is_torn = len(header) > 0
            return b""
        length, guard, checksum = _HEADER.unpack(header)
        if not length or length ^ guard != _ALL_ONES:
            return self._tear(not _holds_record(header + file.read()))
        payload: bytes = file.read(length)
        if len(payload) < length:
            return self._tear(True)
        if zlib_ng.crc32(payload) != checksum:
            return self._tear(not file.read(1))
        self.count += 1
        self.length += _HEADER_LENGTH + length
        return payload

    def _tear(self, is_last: bool) -> bytes:
        if not is_last:
            raise self.damage()
        self.is_torn = True
        return b""

    def damage(self) -> StateError:
        place = f"record {self.count + 1}, at byte {self.length},"
        return StateError(
            f"{self.path.name} is damaged: {place} is cut short or fails its checksum"
        )


def _is_blank(file: Any) -> bool:
    """A power cut can leave zeros where the last write should be."""
    return not file.read().strip(b"\0")


def _holds_record(data: bytes) -> bool:
    for match in _LAST_BYTE_OF_GUARD.finditer(data, 8, len(data) - 4):
        start = match.end() + 4
        length, guard, checksum = _HEADER.unpack_from(data, start - _HEADER_LENGTH)
        is_header = length > 0 and length ^ guard == _ALL_ONES
        if is_header and zlib_ng.crc32(data[start : start + length]) == checksum:
            return True
    return False

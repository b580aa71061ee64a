"""Snapshots and checkpoints: a venue's whole state in one file. See docs/formats.md."""

import hashlib
import os
from contextlib import closing
from pathlib import Path
from typing import Any, Literal, NamedTuple

import msgspec

from gateways.storage.folder import StateFolder, create, sync
from gateways.storage.records import (
    SNAPSHOT_MAGIC,
    RecordReader,
    StateError,
    file_header,
    record_header,
    write_all,
)

Record = dict[str, Any]
Cause = Literal[
    "start", "reset", "reconfigured", "record won", "periodic", "requested", "stop", "checkpoint"
]

# These do not follow from the journal before them.
BASES = ("start", "reset", "reconfigured", "record won")

_WIDE_INTEGER = 1  # a MessagePack extension: the decimal digits of one that outgrows 64 bits


class Heading(msgspec.Struct, kw_only=True):
    cause: Cause
    wall_ns: int
    now_ns: int
    date: str  # of the trading day
    hash: str
    files: list[str]  # of history, which the state names
    settings: Record  # without secrets


class Snapshot(NamedTuple):
    heading: Heading
    exchange: bytes  # packed, as is the next
    gateways: bytes


def pack(record: Record) -> bytes:
    try:
        return msgspec.msgpack.encode(record)
    except OverflowError:
        return msgspec.msgpack.encode(_narrowed(record))


def unpack(data: bytes) -> Record:
    record: Record = msgspec.msgpack.decode(data, ext_hook=lambda _, digits: int(bytes(digits)))
    return record


def state_hash(exchange: bytes, numbers: Record) -> str:
    digest = hashlib.sha256(exchange)
    digest.update(pack(numbers))
    return digest.hexdigest()


def write_snapshot(folder: StateFolder, path: Path, snapshot: Snapshot, syncs: bool) -> None:
    """The file appears whole, or not at all."""
    try:
        write_unfinished(folder, path, snapshot, syncs)
        publish(folder, path, syncs)
    finally:
        folder.unfinished(path).unlink(missing_ok=True)


def write_unfinished(folder: StateFolder, path: Path, snapshot: Snapshot, syncs: bool) -> None:
    parts = msgspec.json.encode(snapshot.heading), snapshot.exchange, snapshot.gateways
    descriptor = create(folder.unfinished(path))
    try:
        write_all(descriptor, file_header(SNAPSHOT_MAGIC))
        for payload in parts:
            write_all(descriptor, record_header(payload))
            write_all(descriptor, payload)
    finally:
        os.close(descriptor)
    if syncs:
        for name in (folder.unfinished(path).name, *snapshot.heading.files):
            sync(folder.path / name)


def publish(folder: StateFolder, path: Path, syncs: bool) -> None:
    folder.unfinished(path).replace(path)
    if syncs:
        sync(folder.path)


def read_heading(path: Path) -> Heading:
    return _heading(path, _read(path, 1)[0])


def read_snapshot(path: Path) -> Snapshot:
    heading, exchange, gateways = _read(path, 3)
    return Snapshot(_heading(path, heading), exchange, gateways)


def _read(path: Path, count: int) -> list[bytes]:
    reader = RecordReader(path, SNAPSHOT_MAGIC)
    with closing(reader.payloads()) as payloads:
        found = [payload for _, payload in zip(range(count), payloads, strict=False)]
    if len(found) < count:
        raise reader.damage()
    return found


def _heading(path: Path, payload: bytes) -> Heading:
    try:
        return msgspec.json.decode(payload, type=Heading)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise StateError(f"{path.name} is damaged: {error}") from None


def _narrowed(value: Any) -> Any:
    """A day's notional value, for one, has no bound."""
    if isinstance(value, dict):
        return {key: _narrowed(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_narrowed(each) for each in value]
    if isinstance(value, int) and not -(1 << 63) <= value < 1 << 64:
        return msgspec.msgpack.Ext(_WIDE_INTEGER, str(value).encode())
    return value

"""A state folder's journals, in order, each with what is known of its start."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from gateways.recovery.damage import place_of
from gateways.settings import Settings
from gateways.storage.folder import JOURNAL, SNAPSHOT, StateFolder, file_name
from gateways.storage.journal import STARTED, JournalEntry, entries_of
from gateways.storage.records import JOURNAL_MAGIC, RecordReader, StateError
from gateways.storage.snapshots import Snapshot, read_heading, read_snapshot
from gateways.udp_addresses import FeedAddresses

_WHILE_RUNNING = ("periodic", "requested", "stop")


class _Started(msgspec.Struct):
    cause: str
    settings: Settings
    series: list[str]
    strategies: list[tuple[int, str]] = []
    udp: dict[str, FeedAddresses] = {}


class Start(NamedTuple):
    """Of one journal."""

    run: int  # from 1; a reset begins the next
    settings: Settings
    series: dict[int, str]  # the names of series and strategies, by index
    is_continued: bool  # the venue kept running, and kept its connections
    base: Snapshot | None  # if it begins a run, since no earlier journal then tells the state
    udp: dict[str, FeedAddresses]  # by feed


Batch = list[JournalEntry]


class Source:
    def __init__(self, folder: StateFolder, warn: Callable[[str], None]) -> None:
        self.warn = warn
        self._journals, self._snapshots = folder.journals(), folder.snapshots()
        if not self._journals:
            raise StateError("it holds no journal")
        if not self._snapshots:
            raise StateError(f"{file_name(SNAPSHOT, min(self._journals))} is missing")
        # An archive that was interrupted may have left journals from before the oldest snapshot.
        first = min(self._snapshots)
        self._numbers = range(first, max(first, *self._journals) + 1)
        for number in self._numbers:
            if number not in self._journals:
                raise StateError(f"{file_name(JOURNAL, number)} is missing")
        self._reader = RecordReader(self._journals[first], JOURNAL_MAGIC)

    def place(self) -> str:
        return place_of(self._reader)

    def settings(self) -> Settings:
        """The newest. A configuration may add ports and feeds, but lose none."""
        for number in reversed(self._numbers):
            for payload in self._open(number).payloads():
                return self._started(payload).settings
        raise StateError("its journal is empty")

    def read(self, *kinds: int) -> Iterator[Start | Batch]:
        """A batch is one record's entries of those kinds."""
        wanted, run = sum(1 << kind for kind in kinds), 0
        base: Path | None = None
        for number in self._numbers:
            reader = self._open(number)
            has_base = number == self._numbers[0] or self._is_reset(number)
            if has_base:
                run, base = run + 1, self._snapshots[number]
            for payload in reader.payloads():
                if reader.count == 1:
                    started = self._started(payload)
                    if started.cause == "reset" and not has_base:
                        raise StateError(f"{file_name(SNAPSHOT, number)} is missing")
                    is_continued = started.cause in _WHILE_RUNNING
                    snapshot, base = None if base is None else read_snapshot(base), None
                    names = dict([*enumerate(started.series), *started.strategies])
                    yield Start(run, started.settings, names, is_continued, snapshot, started.udp)
                elif batch := entries_of(reader, payload, wanted):
                    yield batch
            if number != self._numbers[-1]:
                reader.require_whole()
            elif reader.is_torn:
                self.warn(f"the last record of {reader.path.name} is torn, and left out")

    def _open(self, number: int) -> RecordReader:
        self._reader = RecordReader(self._journals[number], JOURNAL_MAGIC)
        return self._reader

    def _started(self, payload: bytes) -> _Started:
        (entry,) = entries_of(self._reader, payload, 1 << STARTED)
        return msgspec.json.decode(entry.data, type=_Started)

    def _is_reset(self, number: int) -> bool:
        """The snapshot says: after a crash in a reset, the journal speaks only of a restart."""
        with suppress(FileNotFoundError):  # a running venue has replaced it, so it was no reset's
            if number in self._snapshots:
                return read_heading(self._snapshots[number]).cause == "reset"
        return False

"""Works out where a state folder's venue stood. It changes no file."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from exchange.rulebook import Rulebook
from gateways.recovery.changes import added_series
from gateways.recovery.contradictions import (
    contradictions,
    contradictions_today,
    in_stored_order,
    refuse_any,
)
from gateways.recovery.damage import interpreting, place_of
from gateways.recovery.record_wins import RecordWins
from gateways.recovery.replayer import Replayer, batches
from gateways.recovery.restoring import adapt_venue, restore_venue, stored_settings
from gateways.recovery.saving import stored_form, streams_of, take_snapshot
from gateways.sequencer import Host
from gateways.settings import Settings
from gateways.storage.folder import HISTORY, JOURNAL, SNAPSHOT, TRADES, StateFolder, file_name
from gateways.storage.history import History
from gateways.storage.journal import STARTED, entries_of
from gateways.storage.records import JOURNAL_MAGIC, RecordReader, StateError
from gateways.storage.snapshots import BASES, Cause, Heading, Snapshot, read_snapshot
from gateways.venue import Surroundings, Venue, new_venue


class Restart(NamedTuple):
    venue: Venue
    number: int  # of its next journal
    base: Cause | None = None  # set if the state no longer follows from the journal
    date: str = ""  # of the newest snapshot
    replayed: int = 0  # records
    torn: RecordReader | None = None
    difference: str | None = None


def recover(folder: StateFolder, given: Settings, rulebook: Rulebook, host: Host) -> Restart:
    journals, snapshots = folder.journals(), folder.snapshots()
    if not journals and not snapshots:
        return Restart(new_venue(given, surroundings(folder, 1, rulebook, host)), 1, "start")
    torn = verify_journals(folder)
    first, snapshot = max(snapshots), read_snapshot(snapshots[max(snapshots)])
    number = max(max(journals, default=0) + 1, first)
    if snapshot.heading.cause not in BASES and first not in journals:
        raise StateError(f"{file_name(JOURNAL, first)} is missing")
    settings = agreed_settings(snapshot.heading, given)
    stored = stored_settings(snapshot.heading)
    is_changed = stored_form(settings) != stored_form(stored)
    tail = _Tail(snapshot, [path for each, path in journals.items() if each >= first])
    with interpreting(tail.place):
        venue = tail.run(stored if is_changed else settings, folder, number, rulebook, host)
    if is_changed:
        refuse_any(contradictions_today(stored, settings, venue.exchange, host.wall_ns()))
    base: Cause | None = None if tail.difference is None else "record won"
    if is_changed or added_series(settings, venue.configured_series, host.wall_ns()):
        base, reached = base or "reconfigured", take_snapshot(venue, "reconfigured")
        venue.discard()
        venue = adapt_venue(reached, settings, venue.around)
    return Restart(venue, number, base, snapshot.heading.date, tail.count, torn, tail.difference)


def surroundings(folder: StateFolder, number: int, rulebook: Rulebook, host: Host) -> Surroundings:
    reports, trades = (History(folder.path, kind, number) for kind in (HISTORY, TRADES))
    return Surroundings(rulebook, host, reports, trades)


def agreed_settings(heading: Heading, given: Settings) -> Settings:
    stored = stored_settings(heading)
    refuse_any(contradictions(stored, given))
    return in_stored_order(stored, given)


def verify_journals(folder: StateFolder) -> RecordReader | None:
    """Every record of every one. It returns the last one's reader if that ends in a torn record."""
    journals, snapshots = folder.journals(), folder.snapshots()
    if not snapshots:
        raise StateError(f"{file_name(SNAPSHOT, min(journals, default=1))} is missing")
    reader: RecordReader | None = None
    # An archive that was interrupted may have left journals from before the oldest snapshot.
    for number in range(min(snapshots), max(journals, default=0) + 1):
        if reader is not None:
            reader.require_whole()
        if number not in journals:
            raise StateError(f"{file_name(JOURNAL, number)} is missing")
        reader = RecordReader(journals[number], JOURNAL_MAGIC)
        for payload in reader.payloads():
            if reader.count == 1 and _is_base(reader, payload) and number not in snapshots:
                raise StateError(f"{file_name(SNAPSHOT, number)} is missing")
    return reader if reader is not None and reader.is_torn else None


def _is_base(reader: RecordReader, payload: bytes) -> bool:
    try:
        (started,) = entries_of(reader, payload, 1 << STARTED)
        return json.loads(started.data)["cause"] in BASES
    except (ValueError, KeyError, TypeError, RecursionError):
        raise StateError(f"{reader.path.name} is damaged: it does not say how it started") from None


class _Tail:
    """The journals since a snapshot."""

    def __init__(self, snapshot: Snapshot, paths: list[Path]) -> None:
        self.count = 0
        self.difference: str | None = None
        self._snapshot = snapshot
        self._paths = paths
        self._reader: RecordReader | None = None

    def place(self) -> str:
        return "the newest snapshot" if self._reader is None else place_of(self._reader)

    def run(
        self, settings: Settings, folder: StateFolder, number: int, rulebook: Rulebook, host: Host
    ) -> Venue:
        """Nothing can be undone, so a difference means starting over and stopping short of it."""
        venue = restore_venue(
            self._snapshot, settings, surroundings(folder, number, rulebook, host)
        )
        for stream in streams_of(venue):
            stream.verify()
        replayer = Replayer(venue)
        for reader, payload in self._batches():
            self.difference = replayer.check(reader, payload)
            if self.difference is not None:
                venue.discard()
                around = surroundings(folder, number, rulebook, host)
                return self._impose_from(
                    self.count, restore_venue(self._snapshot, settings, around)
                )
        return venue

    def _impose_from(self, first: int, venue: Venue) -> Venue:
        replayer, record = Replayer(venue), None
        for reader, payload in self._batches():
            if self.count < first:
                replayer.check(reader, payload)
            else:
                record = record or RecordWins(replayer)
                record.impose(reader, payload)
        assert record is not None
        record.finish()
        return venue

    def _batches(self) -> Iterator[tuple[RecordReader, bytes]]:
        self.count = 0
        for path in self._paths:
            for batch in batches(path):
                self.count += 1
                self._reader = batch[0]
                yield batch

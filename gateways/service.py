"""Keeps a venue in its state folder: it starts it, takes its snapshots, resets it and stops it."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Protocol

import msgspec
import structlog

from exchange.rulebook import Rulebook
from gateways.clock import Clock, restore_clock
from gateways.connection import Connection
from gateways.recovery.restart import Restart, agreed_settings, recover
from gateways.recovery.restoring import adapt_venue, detach, go_live
from gateways.recovery.saving import stored_form, streams_of, take_snapshot
from gateways.sequencer import Host
from gateways.settings import Settings
from gateways.storage.folder import JOURNAL, SNAPSHOT, StateFolder, sync
from gateways.storage.journal import STARTED
from gateways.storage.pruning import Pruner
from gateways.storage.records import JOURNAL_MAGIC, RecordReader, file_header
from gateways.storage.snapshots import (
    Cause,
    Heading,
    Snapshot,
    publish,
    read_snapshot,
    unpack,
    write_snapshot,
    write_unfinished,
)
from gateways.udp_sockets import Network
from gateways.venue import Surroundings, Venue, new_venue

LULL_NS = 50_000_000  # with no client's read for this long, a pause is unlikely to delay one
# A fork stops the venue for milliseconds. So a snapshot waits for a lull, or for the journal to
# grow to this many times its usual length.
SNAPSHOT_PATIENCE = 4

_log = structlog.get_logger()


class Job(Protocol):
    def outcome(self) -> str | None:
        """None while it runs; then why it failed, or empty."""

    def cancel(self) -> None: ...


InBackground = Callable[[Callable[[], None], bool], Job]  # the work, and whether it is urgent


class _Pending(NamedTuple):
    job: Job
    path: Path
    is_urgent: bool


class Service:
    def __init__(
        self,
        settings: Settings,
        rulebook: Rulebook,
        folder: StateFolder,
        host: Host,
        in_background: InBackground | None,
        networks: dict[str, Network] | None = None,
    ) -> None:
        """The folder is locked. With no `in_background` it is temporary, and needs no snapshots."""
        self.folder = folder
        self._in_background = in_background
        self._networks = networks or {}  # of the feeds that have UDP
        self._syncs = settings.storage.fsync
        self._pruner = Pruner(self.folder)
        self._pending: _Pending | None = None
        self._draining: list[Venue] = []  # replaced, but with connections still to close
        self._covered_bytes = 0  # of the venue's journals, by a snapshot
        self._covered_date = ""
        restart = recover(folder, settings, rulebook, host)
        self.venue, self._number = restart.venue, restart.number
        self._resume(restart)

    def tick(self) -> None:
        self.venue.tick()
        for venue in list(self._draining):
            venue.tick()
            if not _closing(venue):
                self._draining.remove(venue)
        self.venue.sequencer.journal.write_back()
        for history in self.venue.sequencer.histories:
            history.write_back()
        if self._in_background is not None:
            self._keep_up_snapshots(self._in_background)

    def is_in_lull(self) -> bool:
        sequencer = self.venue.sequencer
        return not 0 <= sequencer.wall_ns - sequencer.last_read_ns < LULL_NS

    def closing(self) -> list[Connection]:
        return [each for venue in (self.venue, *self._draining) for each in _closing(venue)]

    def snapshot(self, cause: Cause) -> Heading | None:
        """None if the venue has failed, since its state may then be ahead of its journal."""
        self._cancel_pending()
        path = self._turn_journal(cause)
        if path is None:
            return None
        snapshot = take_snapshot(self.venue, cause)
        write_snapshot(self.folder, path, snapshot, self._syncs)
        self._pruner.prune()
        return snapshot.heading

    def save_checkpoint(self, name: str) -> Heading | None:
        if not self._catch_up():
            return None
        snapshot = take_snapshot(self.venue, "checkpoint")
        write_snapshot(self.folder, self.folder.checkpoint(name), snapshot, self._syncs)
        return snapshot.heading

    def reset(self, checkpoint: str | None) -> None:
        """To the configured start, or to a checkpoint. If it raises, nothing has changed."""
        old, around = self.venue, self.venue.around
        if checkpoint is None:
            venue = new_venue(old.settings, around)
        else:
            snapshot = read_snapshot(self.folder.checkpoint(checkpoint))
            venue = _from_checkpoint(snapshot, old.settings, around)
        if not self._catch_up():
            return
        self._cancel_pending()
        self._write_base(venue, "reset", self._number + 1)
        old.close()  # the reset stands from here, so the goodbyes are on no record
        old.sequencer.begin()
        old.shut_down("The venue was reset")
        old.sequencer.commit()
        old.discard()
        self._draining += [old] if _closing(old) else []
        self.venue, self._number = venue, self._number + 1
        self._open_journal("reset")
        venue.open_udp(self._networks)
        self._catch_up()  # a clock on wall time has moved on since the checkpoint
        if self._in_background is None:  # a long test run must not fill the temporary folder
            self.folder.remove_before(self._number)
            self._pruner.prune()

    def shut_down(self) -> None:
        self.venue.sequencer.begin()
        self.venue.shut_down("The venue is shutting down")
        self.venue.sequencer.commit()

    def stop(self) -> None:
        """With a snapshot, so that the next start has no rule to run again."""
        try:
            if self._in_background is not None:
                self.snapshot("stop")
        except OSError as error:
            _log.warning("no snapshot", cause=error.strerror)

    def close(self) -> None:
        self._cancel_pending()
        self.venue.close()
        for history in self.venue.sequencer.histories:
            history.close()

    def _resume(self, restart: Restart) -> None:
        """The first change to any file."""
        venue, sequencer = self.venue, self.venue.sequencer
        self.folder.make_private()
        self.folder.remove_unfinished()
        if restart.torn is not None:
            _drop_torn_record(restart.torn, self._syncs)
        if restart.difference is not None:
            _log.warning("replay differs; the record wins", first=restart.difference)
        if restart.base is not None:
            self._write_base(venue, restart.base, self._number)
        self._open_journal(restart.base or "restart")
        venue.open_udp(self._networks)
        if restart.base is None:
            self._covered_date = "" if restart.replayed else restart.date
        if restart.base != "start":
            _log.info("restarted", replayed_records=restart.replayed)
        # The connections died first. Whatever fell due since comes after their cancels.
        sequencer.begin_at(sequencer.host.wall_ns(), sequencer.now_ns)
        for port in venue.ports.values():
            port.injected.clear()
            port.drop_watch.start_waiting()
            for connection in port.connections():
                connection.close("The venue went down")
            port.closing.clear()
        sequencer.commit()
        self._catch_up()

    def _catch_up(self) -> bool:
        self.venue.sequencer.begin()
        self.venue.sequencer.commit()
        return not self.venue.sequencer.failure

    def _write_base(self, venue: Venue, cause: Cause, number: int) -> None:
        for history in venue.sequencer.histories:
            history.write()
        path = self.folder.file(SNAPSHOT, number)
        write_snapshot(self.folder, path, take_snapshot(venue, cause), self._syncs)

    def _open_journal(self, cause: str) -> None:
        venue, sequencer = self.venue, self.venue.sequencer
        go_live(venue)
        started = {
            "cause": cause,
            "settings": stored_form(venue.settings),
            "series": [series.name for series in venue.exchange.catalog.series],
            "strategies": [
                [each.index, each.name]
                for each in venue.exchange.catalog.strategies.by_index.values()
            ],
            "udp": {name: network.addresses for name, network in self._networks.items()},
        }
        try:
            for history in sequencer.histories:
                history.turn_to(self._number)
            sequencer.journal.open(self.folder.file(JOURNAL, self._number), self._syncs)
        except OSError as error:
            sequencer.fail(error)
        sequencer.journal.begin(sequencer.wall_ns, sequencer.now_ns)
        sequencer.journal.add(STARTED, 0, 0, msgspec.json.encode(started))
        sequencer.commit()
        self._covered_bytes = sequencer.journal.written_bytes
        self._covered_date = venue.exchange.day.date.isoformat()

    def _turn_journal(self, cause: Cause) -> Path | None:
        """The path for the snapshot that goes with the new one."""
        if self._catch_up():
            self._number += 1
            self._open_journal(cause)
        return None if self.venue.sequencer.failure else self.folder.file(SNAPSHOT, self._number)

    def _keep_up_snapshots(self, in_background: InBackground) -> None:
        written = int(self.venue.sequencer.journal.written_bytes) - self._covered_bytes
        lengths = written / (self.venue.settings.storage.snapshot_mb * 1e6)
        is_overdue = lengths >= SNAPSHOT_PATIENCE
        if (pending := self._pending) is not None:
            self._collect(pending)
            if self._pending is pending and is_overdue and not pending.is_urgent:
                self._cancel_pending()  # every core is busy, and its child gets too little
                self._snapshot_in_background(in_background, is_urgent=True)
        elif (
            is_overdue
            or (lengths >= 1 and self.is_in_lull())
            or self.venue.exchange.day.date.isoformat() != self._covered_date
        ):
            self._snapshot_in_background(in_background, is_urgent=False)

    def _snapshot_in_background(self, in_background: InBackground, is_urgent: bool) -> None:
        """Only this process gives the file its name, so that an orphaned child does no harm."""
        path = self._turn_journal("periodic")
        if path is None:
            return

        def work() -> None:
            write_unfinished(self.folder, path, take_snapshot(self.venue, "periodic"), self._syncs)

        try:
            self._pending = _Pending(in_background(work, is_urgent), path, is_urgent)
        except OSError as error:
            _log.warning("no snapshot", cause=error.strerror)

    def _collect(self, pending: _Pending) -> None:
        """The journal has everything, so a snapshot that fails costs only a slower restart."""
        problem = pending.job.outcome()
        if problem is None:
            return
        self._pending = None
        try:
            if not problem:
                publish(self.folder, pending.path, self._syncs)
                self._pruner.prune()
            self.folder.unfinished(pending.path).unlink(missing_ok=True)
        except OSError as error:
            problem = error.strerror
        if problem:
            _log.warning("no snapshot", cause=problem)

    def _cancel_pending(self) -> None:
        pending, self._pending = self._pending, None
        if pending is not None:
            pending.job.cancel()
            self.folder.unfinished(pending.path).unlink(missing_ok=True)


def _from_checkpoint(snapshot: Snapshot, given: Settings, around: Surroundings) -> Venue:
    """A clock on wall time is not set back."""
    wall_ns, clock = around.host.wall_ns(), restore_clock(unpack(snapshot.gateways)["clock"])
    if type(clock) is not Clock:
        clock = clock.set_back(snapshot.heading.now_ns, wall_ns)
    venue = adapt_venue(snapshot, agreed_settings(snapshot.heading, given), around, clock)
    for stream in streams_of(venue):
        stream.verify()
    detach(venue)
    return venue


def _closing(venue: Venue) -> list[Connection]:
    return [connection for endpoint in venue.endpoints for connection in endpoint.closing]


def _drop_torn_record(reader: RecordReader, syncs: bool) -> None:
    dropped = reader.path.stat().st_size - reader.length
    _log.warning("torn last record dropped", file=reader.path.name, bytes=dropped)
    if reader.length:
        os.truncate(reader.path, reader.length)
    else:
        reader.path.write_bytes(file_header(JOURNAL_MAGIC))
    if syncs:
        sync(reader.path)

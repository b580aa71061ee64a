"""Runs all of a state folder's journals again, and confirms them. It writes nothing there."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from exchange.rulebook import Rulebook
from gateways.recovery.damage import interpreting, place_of
from gateways.recovery.older_forms import hash_in_form_of
from gateways.recovery.replayer import Replayer, batches
from gateways.recovery.restart import surroundings, verify_journals
from gateways.recovery.restoring import detach, restore_venue, stored_settings
from gateways.recovery.saving import take_snapshot
from gateways.sequencer import Host
from gateways.storage.folder import HISTORY, SNAPSHOT, TRADES, StateFolder
from gateways.storage.journal import TIME_PASSED, TRADE_CHANGED, entries_of, times_of
from gateways.storage.records import RecordReader, StateError
from gateways.storage.snapshots import BASES, Snapshot, read_heading, read_snapshot, write_snapshot
from gateways.venue import Venue


class MismatchError(Exception):
    pass


@dataclass
class Rerun:
    venue: Venue
    records: int = 0
    hashes: int = 0  # of snapshots, confirmed
    has_stopped: bool = False  # at the time asked for, short of the end
    torn: RecordReader | None = None


def rerun(
    folder: StateFolder,
    load_rulebook: Callable[[str], Rulebook],
    host: Host,
    until_ns: int | None = None,
    copy: StateFolder | None = None,
) -> Rerun:
    """`copy` gets the history that the resulting venue needs."""
    if copy is not None:
        return _rerun(folder, load_rulebook, host, until_ns, copy, False)
    with TemporaryDirectory(prefix="c2sim-replay-") as scratch:  # the run reads its own history
        return _rerun(folder, load_rulebook, host, until_ns, StateFolder(Path(scratch)), True)


def _rerun(
    folder: StateFolder,
    load_rulebook: Callable[[str], Rulebook],
    host: Host,
    until_ns: int | None,
    copy: StateFolder,
    is_scratch: bool,
) -> Rerun:
    journals, snapshots = folder.journals(), folder.snapshots()
    if not journals and not snapshots:
        raise StateError("it holds no journal")
    torn, last = verify_journals(folder), max(journals | snapshots)
    start = read_snapshot(snapshots[min(snapshots)])
    rulebook = load_rulebook(start.heading.settings["rulebook"])
    around = surroundings(copy, last + 1, rulebook, host)
    keeps_reports = not is_scratch or any(map(_changes_a_trade, journals.values()))

    def restored(snapshot: Snapshot) -> Venue:
        for name in snapshot.heading.files:
            if not is_scratch:
                shutil.copy(folder.path / name, copy.path / name)
            elif not (copy.path / name).is_symlink():
                (copy.path / name).symlink_to((folder.path / name).absolute())
        return restore_venue(snapshot, stored_settings(snapshot.heading), around)

    run = Rerun(restored(start), torn=torn)
    for number in range(min(snapshots), last + 1):
        if number in snapshots and number > min(snapshots):
            heading = read_heading(snapshots[number])
            if until_ns is not None and heading.now_ns > until_ns:
                run.has_stopped = True
            elif heading.cause in BASES:
                run.venue.discard()
                run.venue = restored(read_snapshot(snapshots[number]))
            else:
                _confirm(run, snapshots[number])
        if number in journals and not run.has_stopped:
            _replay(run, journals[number], until_ns, keeps_reports)
        if run.has_stopped:
            break
    return run


def save_as_start(venue: Venue, time_ns: int, copy: StateFolder) -> None:
    """For a venue that goes on from this time, with its orders but not its connections."""
    detach(venue)
    venue.clock = venue.clock.set_back(time_ns, venue.around.host.wall_ns())
    number = max([1, *copy.files(HISTORY), *copy.files(TRADES)])
    write_snapshot(copy, copy.file(SNAPSHOT, number), take_snapshot(venue, "reset"), False)
    venue.discard()


def _confirm(run: Rerun, path: Path) -> None:
    heading = read_heading(path)
    run.venue.sequencer.now_ns = heading.now_ns
    found = take_snapshot(run.venue, "requested").heading.hash
    if found != heading.hash:
        with interpreting(lambda: path.name):
            found = hash_in_form_of(read_snapshot(path), run.venue)
    if found != heading.hash:
        raise MismatchError(f"{path.name} has hash {heading.hash}, and the replay gives {found}")
    run.hashes += 1


def _replay(run: Rerun, path: Path, until_ns: int | None, keeps_reports: bool) -> None:
    replayer = Replayer(run.venue)
    for reader, payload in batches(path):
        with interpreting(partial(place_of, reader)):
            if until_ns is not None and _end_ns(reader, payload) > until_ns:
                run.has_stopped = True
                return
            difference = replayer.check(reader, payload)
        if difference is not None:
            raise MismatchError(difference)
        run.records += 1
        reports, trades = run.venue.around.reports, run.venue.around.trades
        (reports.write if keeps_reports else reports.forget)()
        trades.write()


def _changes_a_trade(path: Path) -> bool:
    """Only then does a replay look at a port's earlier reports."""
    return any(entries_of(reader, payload, 1 << TRADE_CHANGED) for reader, payload in batches(path))


def _end_ns(reader: RecordReader, payload: bytes) -> int:
    """A batch that moves the manual clock ends later than it began."""
    passed = [int(entry.data) for entry in entries_of(reader, payload, 1 << TIME_PASSED)]
    return max([times_of(reader, payload)[1], *passed])

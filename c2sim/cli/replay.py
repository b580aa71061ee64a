"""`c2sim replay`."""

import sys
import time
from contextlib import suppress
from datetime import date, datetime
from datetime import time as time_of_day
from pathlib import Path

from c2sim.cli import serve
from c2sim.cli.stored import reading
from c2sim.configuration.load import load_rulebook, load_settings
from c2sim.errors import C2simError, UsageError
from exchange.day.schedule import EASTERN, eastern_ns
from gateways.control.calls import iso_time
from gateways.recovery.rerun import MismatchError, Rerun, rerun, save_as_start
from gateways.recovery.restart import agreed_settings
from gateways.recovery.saving import take_snapshot
from gateways.sequencer import Host
from gateways.storage.folder import StateFolder
from gateways.storage.records import StateError
from gateways.storage.snapshots import Heading, read_heading

_NOWHERE = Host(time.time_ns, lambda _: None, lambda *_: None, lambda: None)


def confirm(state: Path, until: str | None) -> None:
    with reading(state) as folder:
        _run(folder, _read_time(until, folder), None)


def serve_from(
    state: Path,
    until: str | None,
    config: Path | None,
    new_state: Path | None,
    ready_file: Path | None,
    json_logs: bool,
) -> None:
    """In another folder, so that the record stays as it is."""
    settings = load_settings(config)
    with serve.state_folder(new_state) as path:
        if any(path.iterdir()):
            raise UsageError(f"--state {path}: expected an empty folder")
        with reading(state) as folder, StateFolder(path).emptied_on_failure() as copy:
            until_ns = _read_time(until, folder)
            run, heading = _run(folder, until_ns, copy)
            try:
                agreed_settings(heading, settings)
            except StateError as error:
                raise UsageError(f"{state}: {error}") from None
            save_as_start(run.venue, until_ns or heading.now_ns, copy)
        del run
        serve.run(config, path, ready_file, json_logs)


def _run(
    folder: StateFolder, until_ns: int | None, copy: StateFolder | None
) -> tuple[Rerun, Heading]:
    try:
        run = rerun(folder, load_rulebook, _NOWHERE, until_ns, copy)
    except MismatchError as error:
        raise C2simError(f"the replay differs: {error}") from None
    heading = take_snapshot(run.venue, "requested").heading
    if run.torn is not None:
        print(f"Warning: the last record of {run.torn.path.name} is torn.", file=sys.stderr)
    end = "Stopped after" if run.has_stopped else "The journal ends at"
    print(f"Replayed {run.records:,} records: every port's messages and every trade match.")
    print(f"{end} {iso_time(heading.now_ns)}, with {run.venue.trades.count():,} trades.")
    print(f"State hash {heading.hash}; snapshots whose hashes match: {run.hashes}.", flush=True)
    return run, heading


def _read_time(text: str | None, folder: StateFolder) -> int | None:
    """A time of day alone is on the journal's first day."""
    snapshots = folder.snapshots()
    if text is None or not snapshots:
        return None
    first, moment = read_heading(snapshots[min(snapshots)]), None
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
    with suppress(ValueError):
        if ":" in text[:3]:
            hour = time_of_day.fromisoformat(f"0{text}" if text.index(":") == 1 else text)
            moment = datetime.combine(date.fromisoformat(first.date), hour)
    if moment is None or not 2000 <= moment.year <= 2099:
        problem = "expected a time such as 10:30:00 or 2019-01-14T10:30:00"
        raise UsageError(f"--until {text}: {problem}")
    moment = moment.astimezone(EASTERN) if moment.tzinfo else moment
    until_ns = eastern_ns(moment.date(), moment.time())
    if until_ns < first.now_ns:
        raise UsageError(f"--until {text}: the journal starts later, at {iso_time(first.now_ns)}")
    return until_ns

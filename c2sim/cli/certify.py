"""`c2sim certify`."""

import asyncio
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from c2sim import __version__
from c2sim.certify.feeds.attempt import FeedAttempt
from c2sim.certify.feeds.stage import FeedStage
from c2sim.certify.grading.attempt import OrderAttempt
from c2sim.certify.options import FEED_PROTOCOLS, Options, Selection
from c2sim.certify.output.progress import Progress
from c2sim.certify.output.reports import FORMATS
from c2sim.certify.output.results import NOTICE, Outcome, Results
from c2sim.certify.runner import Runner
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite.scenarios import FOLDER, Scenario, select
from c2sim.cli.tables import format_table
from c2sim.client import ClientError
from c2sim.decode.values import safe_name
from c2sim.errors import C2simError, UsageError
from c2sim.export.output import write_to_stdout
from c2sim.hosting.process import VenueProcess
from c2sim.traffic.transcript import wall_time


def list_scenarios(selection: Selection) -> None:
    rows = [(each.name, each.feature, safe_name(each.title)) for each in select(selection)]
    table = format_table(("SCENARIO", "FEATURE", "TITLE"), rows)
    write_to_stdout([f"{table}\n\nOur scenarios and their venue are in {FOLDER}\n".encode()])


def run(selection: Selection, options: Options, reports: dict[str, Path | None]) -> None:
    suite = select(selection)
    paths = {form: _checked(form, path) for form, path in reports.items() if path is not None}
    if len({os.path.realpath(path) for path in paths.values()}) < len(paths):
        raise UsageError("each report needs a file of its own")
    results, started_s = _blank_results(selection, options, suite), time.monotonic()
    progress = Progress(len(suite), bool(options.command))
    is_feed = selection.protocol in FEED_PROTOCOLS
    config = options.config or FOLDER / ("feed-venue.toml" if is_feed else "venue.toml")
    venue = VenueProcess(config)
    try:
        runner: Runner[Any] = (
            Runner(FeedStage(venue, config, selection.protocol, options), FeedAttempt, progress)
            if is_feed
            else Runner(Stage(venue, selection.protocol, suite, options), OrderAttempt, progress)
        )
        asyncio.run(_run(runner, list(zip(suite, results.scenarios, strict=True))))
    except ClientError as error:
        raise C2simError(f"the venue failed: {error}") from None
    finally:
        progress.stop()
        venue.stop()
        results.seconds = round(time.monotonic() - started_s, 3)
        results.passed = results.count("passed") == len(suite)
        for form, path in paths.items():  # even after a failure, so that no old report stands
            _write(form, path, results)
    progress.conclude(results)
    sys.exit(0 if results.passed else 1)


async def _run(runner: Runner[Any], suite: list[tuple[Scenario, Outcome]]) -> None:
    task = asyncio.create_task(runner.run(suite))
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, task.cancel)
    with suppress(asyncio.CancelledError):
        await task


def _blank_results(selection: Selection, options: Options, suite: list[Scenario]) -> Results:
    outcomes = [
        Outcome(each.name, safe_name(each.title), each.feature, safe_name(each.rule))
        for each in suite
    ]
    return Results(
        notice=NOTICE,
        version=__version__,
        started=wall_time(time.time_ns()),
        protocol=selection.protocol,
        features=list(dict.fromkeys(each.feature for each in suite)),
        only=[safe_name(each) for each in selection.only],
        skip=[safe_name(each) for each in selection.skip],
        driver=safe_name(Path(options.command[0]).name) if options.command else None,
        scenarios=outcomes,
    )


def _checked(form: str, path: Path) -> Path:
    """Before the run, so that a slip of the pen does not cost its results."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    target = path if path.exists() else path.parent
    if path.is_dir() or not path.parent.is_dir() or not os.access(target, os.W_OK):
        raise UsageError(f"--{form} {path}: expected a file that can be written")
    return path


def _write(form: str, path: Path, results: Results) -> None:
    try:
        path.write_bytes(FORMATS[form](results))
    except OSError as error:
        raise C2simError(f"--{form} {path}: {error.strerror}") from None

"""`c2sim bench`."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from c2sim.bench.generator.requests import LoadError
from c2sim.bench.measuring.acceptor import measure_acceptor
from c2sim.bench.measuring.findings import Findings
from c2sim.bench.measuring.own_venue import measure_venue
from c2sim.bench.measuring.progress import Progress, show_progress
from c2sim.bench.measuring.targets import measure_targets
from c2sim.bench.output import comparison, files, page, table
from c2sim.bench.processes.cores import CORES
from c2sim.cli import bench_options as options
from c2sim.cli.bench_options import Given
from c2sim.client.errors import ControlError
from c2sim.errors import C2simError, UsageError


def run(given: Given) -> None:
    kind = options.read_kind(given)
    _check_outputs(given)
    if kind == "compare":
        _compare(given["compare"], given.get("html"))
    elif kind in ("venue", "acceptor", "targets"):
        _measure(_read_measuring(kind, given), given)
    else:
        from c2sim.cli.bench_studies import STUDIES

        with _running() as progress:
            report = STUDIES[kind](given, progress)
        print(report)


def _read_measuring(kind: str, given: Given) -> Callable[[Progress], Findings]:
    if kind == "targets":
        return partial(measure_targets, options.read_plan(given))
    if kind == "acceptor":
        acceptor, workload = options.read_acceptor(given)
        return partial(measure_acceptor, acceptor, workload, options.read_plan(given, [workload]))
    workloads = options.read_workloads(given, "orders", "quotes")
    plan, protocols = options.read_plan(given, workloads), options.read_protocols(given)
    return partial(measure_venue, options.read_setup(given), protocols, workloads, plan)


def _measure(measuring: Callable[[Progress], Findings], given: Given) -> None:
    with _running() as progress:
        findings = measuring(progress)
    result = findings.result(options.command_line(given))
    try:
        print(files.to_json(result) if "json" in given else table.format_result(result), flush=True)
    finally:  # a closed pipe must not cost a long run its files
        if "output" in given:
            files.write_json(result, given["output"])
        if "html" in given:
            page.write_page(result, given["html"])


def _compare(paths: tuple[Path, Path], html: Path | None) -> None:
    before, after = map(files.read_result, paths)
    if html is not None:
        page.write_comparison_page(before, after, html)
    print(comparison.format_comparison(before, after))


def _check_outputs(given: Given) -> None:
    """Now, and not after the run."""
    taken = {path.resolve() for path in given.get("compare", ())}
    for name in ("output", "html"):
        if (path := given.get(name)) is None:
            continue
        is_new = not os.path.exists(path) and os.path.isdir(path.parent)
        if os.path.isdir(path) or not os.access(path.parent if is_new else path, os.W_OK):
            raise UsageError(f"--{name} {path}: expected a file that can be written")
        if path.resolve() in taken:
            raise UsageError(f"--{name} {path}: another option names that file too")
        taken.add(path.resolve())


@contextmanager
def _running() -> Iterator[Progress]:
    for number in (signal.SIGTERM, signal.SIGHUP):  # to unwind, as after Ctrl-C
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        with CORES.as_generator(), show_progress() as progress:
            yield progress
    except (LoadError, ControlError, OSError) as error:
        raise C2simError(f"the benchmark failed: {error}") from None

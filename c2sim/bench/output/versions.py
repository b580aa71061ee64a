"""BOE v3 against v2, wherever a run measured both under one load."""

import statistics
from collections.abc import Sequence
from itertools import accumulate
from math import comb

from c2sim.bench.output.figures import ACKNOWLEDGMENT, limit_mark, load_name, ratio
from c2sim.bench.output.sections import Row, Section, without_repeats
from c2sim.bench.results import OVER_BOE2, Measurement

_KEY = [
    "Of the acknowledgment's time, less is better. Only at full speed is the rate the server's.",
    "Each is the median of the rounds' own ratios. Its 95% interval needs six rounds or more.",
]


def against_version_2(measurements: list[Measurement]) -> Section:
    found = {(m.server, m.workload, load_name(m)): m for m in measurements}
    rows = []
    for (server, workload, load), own in found.items():
        name, comma, variant = server.partition(",")
        if (
            name in OVER_BOE2
            and (key := (OVER_BOE2[name] + comma + variant, workload, load)) in found
        ):
            rows.append(_row(own, found[key]))
    workloads = [each.workload for each in measurements]
    rows.sort(key=lambda row: workloads.index(row.cells[0]))
    return Section(
        title="BOE v3, as a multiple of v2",
        header=["WORKLOAD", "LOAD", "SERVER", "p50", "95% INTERVAL", "RATE", "95% INTERVAL"],
        rows=without_repeats(rows, 2),
        figures=range(3, 7),
        remarks=_KEY if rows else [],
    )


def _row(own: Measurement, twin: Measurement) -> Row:
    new, old = own.times.get(ACKNOWLEDGMENT), twin.times.get(ACKNOWLEDGMENT)
    median = _paired(new.p50_rounds_us, old.p50_rounds_us) if new and old else ["", ""]
    rate = _paired(own.round_rates, twin.round_rates) if own.mode == "full-speed" else ["", ""]
    return Row([own.workload, load_name(own), own.server + limit_mark(own, twin), *median, *rate])


def _paired(rounds: Sequence[float], bases: Sequence[float]) -> list[str]:
    """The median of the rounds' own ratios, since the machine drifts; and where it may lie."""
    ratios = sorted(each / base for each, base in zip(rounds, bases, strict=False) if base)
    if not ratios:
        return ["", ""]
    beyond = _beyond_the_interval(len(ratios))
    ends = f"{ratios[beyond - 1]:.2f} to {ratios[-beyond]:.2f}" if beyond else ""
    return [ratio(statistics.median(ratios), 1), ends]


def _beyond_the_interval(count: int) -> int:
    """The rank, from either end, of a median's 95% limits by the sign test. 0 if too few."""
    tails = accumulate(comb(count, below) for below in range(count))
    return sum(40 * tail <= 2**count for tail in tails)

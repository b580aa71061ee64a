"""BOE v3 against v2, wherever a run measured both under one load."""

from c2sim.bench.output.figures import ACKNOWLEDGMENT, limit_mark, load_name, ratio, thin_mark
from c2sim.bench.output.sections import Row, Section, without_repeats
from c2sim.bench.results import OVER_BOE2, Measurement

_COLUMNS = ("p50", "p99")
_KEY = "Of the acknowledgment's time, less is better. Only at full speed is the rate the server's."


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
        header=["WORKLOAD", "LOAD", "SERVER", *_COLUMNS, "RATE"],
        rows=without_repeats(rows, 2),
        figures=range(3, 6),
        remarks=[_KEY] if rows else [],
    )


def _row(own: Measurement, twin: Measurement) -> Row:
    new, old = own.times.get(ACKNOWLEDGMENT), twin.times.get(ACKNOWLEDGMENT)
    times = [
        ratio(new.us[column], old.us[column]) + thin_mark(column, new, old) if new and old else ""
        for column in _COLUMNS
    ]
    rate = ratio(own.rate, twin.rate) if own.mode == "full-speed" else ""
    return Row([own.workload, load_name(own), own.server + limit_mark(own, twin), *times, rate])

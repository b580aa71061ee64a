"""What a report says of one run."""

import re

from c2sim.bench.output import figures
from c2sim.bench.output.figures import COLUMNS, MODES, limit_mark, micros, number, ratio, thin_mark
from c2sim.bench.output.groups import by_mode_and_workload, echo_of, name_within, with_echoes
from c2sim.bench.output.sections import Facts, Report, Row, Section, without_repeats
from c2sim.bench.output.versions import against_version_2
from c2sim.bench.results import QUOTES, Measurement, Mode, Result, Target, Times

_BULK_REMARK = "In bulk, the rate counts each bid and offer, and the load counts messages."
_METHOD = (
    "Percentiles are of all rounds together. A rate, and a target's figure, is the median round's."
    " A range runs from the lowest round to the highest."
)


def summarize(result: Result) -> Report:
    return [*circumstances(result), *measurements(result), *targets(result), *notes(result)]


def circumstances(result: Result) -> Report:
    return [
        Facts("Run", {"started": result.started, "command": short_command(result)}),
        Facts("Machine", result.machine),
        Facts("Set-up", result.setup),
    ]


def short_command(result: Result) -> str:
    """A thousand symbols would fill the screen. The JSON keeps them all."""
    return re.sub(r"(--symbols (?:[^,\s]+,){10})\S+", r"\1...", result.command)


def measurements(result: Result) -> Report:
    groups = by_mode_and_workload(result)
    latencies = [
        _latencies(result, mode, workload, group)
        for (mode, workload), group in groups.items()
        if any(each.times for each in group)
    ]
    in_order = [each for group in groups.values() for each in group]
    return [*latencies, _rates(result, in_order), against_version_2(in_order), *limits(result)]


def _latencies(result: Result, mode: Mode, workload: str, group: list[Measurement]) -> Section:
    labels = ["OFFERED", "SERVER"] if mode == "fixed-rate" else ["SERVER"]
    rows = []
    for each in with_echoes(result, group):
        label = [f"{each.offered_rate or 0:,}", name_within(workload, each) + limit_mark(each)]
        rows += _latency_rows(label[-len(labels) :], each, echo_of(result, each))
    header = [*labels, "TIME TO", *COLUMNS, "RANGE OF p50", "SAMPLES"]
    return Section(
        title=f"{MODES[mode]}, {workload}: latency in µs",
        header=header,
        rows=without_repeats(rows, len(labels)),
        figures=range(len(labels) + 1, len(header)),
    )


def _latency_rows(label: list[str], measured: Measurement, echo: Measurement | None) -> list[Row]:
    rows = []
    for answer in figures.ANSWERS:
        times = measured.times.get(answer)
        if times is None:
            continue
        cells = [micros(times.us[column]) + thin_mark(column, times) for column in COLUMNS]
        spread = " to ".join(map(micros, times.p50_range_us))
        rows.append(Row([*label, answer, *cells, spread, f"{times.count:,}"]))
        if echo is not None and answer in echo.times:
            cells = _ratios(times, echo.times[answer])
            rows.append(Row([*label, "  to echo" + limit_mark(echo), *cells, "", ""], "soft"))
    return rows


def _ratios(times: Times, echo: Times) -> list[str]:
    return [ratio(times.us[key], echo.us[key]) + thin_mark(key, times, echo) for key in COLUMNS]


def _rates(result: Result, in_order: list[Measurement]) -> Section:
    rows = []
    for each in in_order:
        echo = echo_of(result, each)
        label = [each.workload, figures.load_name(each), each.server + limit_mark(each)]
        spread = "{:,} to {:,}".format(*each.rate_range)
        share = ""
        # Bids and offers cannot be held against another workload's requests.
        if echo and (each.workload == QUOTES) == (echo.workload == QUOTES):
            share = ratio(each.rate, echo.rate) + limit_mark(echo)
        rows.append(Row([*label, f"{each.rate:,}", spread, share, f"{each.requests:,}"]))
    # The sort is stable, so that each workload keeps its rising loads.
    workloads = [each.workload for each in in_order]
    rows.sort(key=lambda row: workloads.index(row.cells[0]))
    return Section(
        title="Rates: answered a second",
        header=["WORKLOAD", "LOAD", "SERVER", "MEDIAN", "RANGE", "TO ECHO", "REQUESTS"],
        rows=without_repeats(rows, 2),
        figures=range(3, 7),
        remarks=[_BULK_REMARK] if QUOTES in workloads else [],
    )


def limits(result: Result, run: str = "") -> Report:
    remarks = [
        f"{figures.full_name(each)}: {each.generator_limit}"
        for each in result.measurements
        if each.generator_limit
    ]
    title = f"{figures.LIMITED} The load generator, not the server, limited these figures{run}"
    return [Section(title=title, remarks=remarks)] if remarks else []


def targets(result: Result) -> Report:
    if not result.targets:
        return []
    met = sum(each.is_met() for each in result.targets)
    return [
        Section(
            title=f"Targets: {met} of {len(result.targets)} met",
            header=["FIGURE", "MEASURED", "TARGET", "VERDICT"],
            rows=[_target_row(each) for each in result.targets],
            figures=range(1, 2),
        )
    ]


def _target_row(target: Target) -> Row:
    mark = f" {figures.LIMITED}" if target.is_generator_limited else ""
    cells = [target.figure, number(target.measured), goal(target), _verdict(target) + mark]
    return Row(cells, "passed" if target.is_met() else "failed")


def goal(target: Target) -> str:
    return f"{target.bound} {number(target.target)} {target.unit}".rstrip()


def _verdict(target: Target) -> str:
    if target.is_met():
        return "met"
    gap = abs(target.measured - target.target)
    share = f" ({number(100 * gap / abs(target.target))}%)" if target.target else ""
    return f"MISSED by {number(gap)}{share}"


def notes(result: Result) -> Report:
    remarks = [*result.notes, _METHOD, *figures.thin_remarks(result.measurements)]
    return [Section(title="Notes", remarks=remarks)]

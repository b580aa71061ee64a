"""What a report says of two runs."""

from itertools import groupby

from c2sim.bench.output import figures, summary
from c2sim.bench.output.figures import ANSWERS, COLUMNS, MODES, limit_mark, micros, thin_mark
from c2sim.bench.output.pairs import Matching, Pair, match
from c2sim.bench.output.sections import Report, Row, Section, without_repeats
from c2sim.bench.output.table import format_report
from c2sim.bench.results import Answer, Measurement, Result, Times

_WITHIN = "~"
_KEY = [
    "A fall is better for a latency, and a rise for a rate.",
    'A machine\'s speed swings between runs. "To echo" is the change after each figure is divided'
    " by its own run's echo. It is the fairer one for rates and medians; in the far tail it adds"
    " the echo's stalls to the noise.",
    f"{_WITHIN} marks a change within the rounds' ranges: those of the two runs overlap, so it may"
    " be noise. Only p50 and the rate have a range, and a run of one round has no spread.",
]

Range = tuple[float, float]


def format_comparison(before: Result, after: Result) -> str:
    return format_report([*circumstances(before, after), *changes(before, after)])


def circumstances(before: Result, after: Result) -> Report:
    runs = [
        f"{name}: {summary.short_command(run)}, started {run.started}"
        for name, run in (("before", before), ("after", after))
    ]
    return [
        Section(title="Runs", remarks=runs),
        _differences("Machine", before.machine, after.machine),
        _differences("Set-up", before.setup, after.setup),
    ]


def _differences(title: str, before: dict[str, str], after: dict[str, str]) -> Section:
    remarks = [
        f"{name}: {before.get(name, '(not given)')} → {after.get(name, '(not given)')}"
        for name in before | after
        if before.get(name) != after.get(name)
    ]
    if remarks:
        return Section(title=f"{title}: DIFFERS between the runs", remarks=remarks)
    same = "; ".join(f"{name}: {value}" for name, value in before.items())
    return Section(title=f"{title}: the same in both runs", remarks=[same] if same else [])


def changes(before: Result, after: Result) -> Report:
    matching = match(before, after)
    groups = groupby(matching.pairs, lambda pair: (pair.before.mode, pair.before.workload))
    return [
        *(_latencies(list(pairs)) for _, pairs in groups),
        _rates(matching.pairs),
        *_unmatched(matching),
        *summary.limits(before, " before"),
        *summary.limits(after, " after"),
        _targets(before, after),
        _notes(before, after, matching),
    ]


def _latencies(pairs: list[Pair]) -> Section:
    mode, workload = pairs[0].before.mode, pairs[0].before.workload
    labels = ["OFFERED", "SERVER", "TIME TO"] if mode == "fixed-rate" else ["SERVER", "TIME TO"]
    rows = []
    for pair in pairs:
        for answer in ANSWERS:
            if answer in pair.before.times and answer in pair.after.times:
                label = [f"{pair.before.offered_rate or 0:,}", pair.server(), answer]
                rows += _latency_rows(label[-len(labels) :], pair, answer)
    header = [*labels, "", *COLUMNS]
    return Section(
        title=f"{MODES[mode]}, {workload}: latency in µs",
        header=header,
        rows=without_repeats(rows, len(labels)),
        figures=range(len(labels) + 1, len(header)),
    )


def _latency_rows(label: list[str], pair: Pair, answer: Answer) -> list[Row]:
    old, new = pair.before.times[answer], pair.after.times[answer]
    mark = limit_mark(pair.before, pair.after)
    rows = [
        Row([*label, "before" + limit_mark(pair.before), *_micros(old)], "soft"),
        Row([*label, "after" + limit_mark(pair.after), *_micros(new)], "soft"),
        Row([*label, "change" + mark, *(_time_change(key, old, new) for key in COLUMNS)]),
    ]
    echoes = pair.echoes()
    if echoes and all(figures.ACKNOWLEDGMENT in echo.times for echo in echoes):
        # The echo makes no fill and no feed, but its round trip gauges the machine for those too.
        bases = [echo.times[figures.ACKNOWLEDGMENT] for echo in echoes]
        cells = [_time_change(key, old, new, *bases) for key in COLUMNS]
        rows.append(Row([*label, "to echo" + limit_mark(pair.before, pair.after, *echoes), *cells]))
    return rows


def _micros(times: Times) -> list[str]:
    return [micros(times.us[column]) + thin_mark(column, times) for column in COLUMNS]


def _time_change(column: str, old: Times, new: Times, *echoes: Times) -> str:
    drift = _quotient(echoes[1].us[column], echoes[0].us[column]) if echoes else 1.0
    text = _change(old.us[column] * drift, new.us[column])
    if column == "p50":
        text += _within_mark(old.p50_range_us, new.p50_range_us, drift)
    return text + thin_mark(column, old, new, *echoes)


def _rates(pairs: list[Pair]) -> Section:
    workloads = [pair.before.workload for pair in pairs]
    in_order = sorted(pairs, key=lambda pair: workloads.index(pair.before.workload))
    return Section(
        title="Rates: answered a second",
        header=["WORKLOAD", "LOAD", "SERVER", "BEFORE", "AFTER", "CHANGE", "TO ECHO"],
        rows=without_repeats([_rate_row(pair) for pair in in_order], 2),
        figures=range(3, 7),
    )


def _rate_row(pair: Pair) -> Row:
    old, new, echoes = pair.before, pair.after, pair.echoes()
    label = [old.workload, figures.load_name(old), pair.server()]
    rates = [f"{each.rate:,}{limit_mark(each)}" for each in (old, new)]
    to_echo = _rate_change(old, new, *echoes) if echoes else ""
    return Row([*label, *rates, _rate_change(old, new), to_echo])


def _rate_change(old: Measurement, new: Measurement, *echoes: Measurement) -> str:
    drift = _quotient(echoes[1].rate, echoes[0].rate) if echoes else 1.0
    within = _within_mark(old.rate_range, new.rate_range, drift)
    return _change(old.rate * drift, new.rate) + within + limit_mark(old, new, *echoes)


def _quotient(value: float, base: float) -> float:
    return value / base if base else 0.0


def _change(old: float, new: float) -> str:
    if not old:
        return ""
    percent = round(100 * (new / old - 1), 1)
    if percent == 0:
        return "0.0%"
    return f"{percent:+.1f}%" if percent < 100 else f"{percent:+,.0f}%"


def _within_mark(old: Range, new: Range, drift: float) -> str:
    """`drift` is the echo's own change, by which the earlier range would have moved."""
    return _WITHIN if old[0] * drift <= new[1] and new[0] <= old[1] * drift else ""


def _unmatched(matching: Matching) -> Report:
    before = [figures.full_name(each) for each in matching.only_before]
    after = [figures.full_name(each) for each in matching.only_after]
    for pair in matching.pairs:
        before += _extra_answers(pair.before, pair.after)
        after += _extra_answers(pair.after, pair.before)
    return [
        Section(title="Measured only before", remarks=before),
        Section(title="Measured only after", remarks=after),
    ]


def _extra_answers(measurement: Measurement, other: Measurement) -> list[str]:
    name = figures.full_name(measurement)
    return [f"{name}: time to {each}" for each in measurement.times if each not in other.times]


def _targets(before: Result, after: Result) -> Section:
    old, new = (
        {(each.figure, summary.goal(each)): each for each in run.targets} for run in (before, after)
    )
    rows = []
    for key in old | new:
        cells = [
            f"{figures.number(each.measured)} {'met' if each.is_met() else 'MISSED'}"
            if each
            else "not measured"
            for each in (old.get(key), new.get(key))
        ]
        rows.append(Row([*key, *cells]))
    return Section(title="Targets", header=["FIGURE", "TARGET", "BEFORE", "AFTER"], rows=rows)


def _notes(before: Result, after: Result, matching: Matching) -> Section:
    remarks = [
        *(f"Both: {note}" for note in before.notes if note in after.notes),
        *(f"Before: {note}" for note in before.notes if note not in after.notes),
        *(f"After: {note}" for note in after.notes if note not in before.notes),
    ]
    if not matching.pairs:
        nothing = "The runs share no server, workload and load, so nothing is compared."
        return Section(title="Notes", remarks=[nothing, *remarks])
    compared = [each for pair in matching.pairs for each in (pair.before, pair.after)]
    return Section(title="Notes", remarks=[*remarks, *_KEY, *figures.thin_remarks(compared)])

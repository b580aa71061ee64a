"""Which charts a page has, and which lines are in each."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TypeVar

import msgspec

from c2sim.bench.output import curves
from c2sim.bench.output.charts import Chart, Line, draw
from c2sim.bench.output.figures import ACKNOWLEDGMENT, ANSWERS, limit_mark, load_name
from c2sim.bench.output.groups import by_mode_and_workload, name_within, with_echoes
from c2sim.bench.output.pairs import Pair
from c2sim.bench.results import ECHO, Answer, Measurement, Result

_SERVER_STYLES = "abcdefghi"

Item = TypeVar("Item")


class Panel(msgspec.Struct, frozen=True):
    """A row of charts with the same axes."""

    title: str
    charts: list[Chart]


def by_percentile(result: Result) -> list[Panel]:
    """For each workload and load, a chart for each answer."""
    styles, panels = _styles(result), []
    for group in by_mode_and_workload(result).values():
        for own in _split(group, lambda each: each.offered_rate):
            if all(each.server == ECHO for each in own):
                continue  # it is drawn beside the workload that borrows it
            shown = with_echoes(result, own)
            charts = [
                (f"Time to {answer}", _answer_lines(own[0].workload, shown, answer, styles))
                for answer in ANSWERS
                if any(answer in each.times for each in own)
            ]
            panels.append(Panel(_title(own[0]), draw(charts, curves.PERCENTILE_AXIS)))
    return panels


def _answer_lines(
    workload: str, shown: list[Measurement], answer: Answer, styles: dict[str, str]
) -> list[Line]:
    lines = []
    for each in shown:
        # The echo has only its round trip to set beside a fill or a feed.
        times = each.times.get(ACKNOWLEDGMENT if each.server == ECHO else answer)
        if times:
            name = name_within(workload, each) + limit_mark(each)
            lines.append(curves.by_percentile(name, styles[each.server], times))
    return lines


def against_load(result: Result) -> list[Panel]:
    """For each workload, a chart for each percentile."""
    styles, panels = _styles(result), []
    for (mode, workload), group in by_mode_and_workload(result).items():
        if mode == "fixed-rate":
            servers = _split(with_echoes(result, group), partial(name_within, workload))
            series = [(name_within(workload, s[0]), styles[s[0].server], s) for s in servers]
            panels.append(_load_panel(workload, series))
    return panels


def compared_by_percentile(pairs: list[Pair]) -> list[Panel]:
    """For each workload and load, a chart for each server."""
    panels = []
    for group in _split(_servers(pairs), lambda pair: _title(pair.before)):
        charts = []
        for pair in group:
            lines = [
                curves.by_percentile(name + limit_mark(each), style, each.times[ACKNOWLEDGMENT])
                for name, style, measurements in _sides([pair])
                for each in measurements
                if ACKNOWLEDGMENT in each.times
            ]
            charts.append((f"{pair.server()}: time to acknowledgment", lines))
        panels.append(Panel(_title(group[0].before), draw(charts, curves.PERCENTILE_AXIS)))
    return panels


def compared_against_load(pairs: list[Pair]) -> list[Panel]:
    """For each workload and server, a chart for each percentile."""
    fixed = [pair for pair in _servers(pairs) if pair.before.mode == "fixed-rate"]
    return [
        _load_panel(f"{group[0].before.workload}, {group[0].server()}", _sides(group))
        for group in _split(fixed, lambda pair: (pair.before.workload, pair.server()))
    ]


def _load_panel(title: str, series: list[tuple[str, str, list[Measurement]]]) -> Panel:
    charts = [
        (f"{column} to acknowledgment", [curves.against_load(*each, column) for each in series])
        for column in curves.LOAD_COLUMNS
    ]
    axis = curves.load_axis([each for _, _, measurements in series for each in measurements])
    return Panel(title, draw(charts, axis))


def _sides(pairs: list[Pair]) -> list[tuple[str, str, list[Measurement]]]:
    """Each line's name, style and measurements."""
    sides = [
        ("echo before", "echo-before", [pair.echo_before for pair in pairs if pair.echo_before]),
        ("echo after", "echo", [pair.echo_after for pair in pairs if pair.echo_after]),
        ("before", "b", [pair.before for pair in pairs]),
        ("after", "a", [pair.after for pair in pairs]),
    ]
    return [side for side in sides if side[2]]


def _servers(pairs: list[Pair]) -> list[Pair]:
    """The echo is in each server's chart, and needs none of its own."""
    return [pair for pair in pairs if pair.before.server != ECHO]


def _styles(result: Result) -> dict[str, str]:
    """A server looks the same in every chart, and unlike the others there while styles last."""
    styles = {ECHO: "echo"}
    for group in by_mode_and_workload(result).values():
        for each in group:
            beside, anywhere = [styles.get(m.server) for m in group], list(styles.values())
            uses = [(beside.count(s), anywhere.count(s), s) for s in _SERVER_STYLES]
            styles.setdefault(each.server, min(uses)[2])
    return styles


def _title(measurement: Measurement) -> str:
    return f"{measurement.workload}, {load_name(measurement)}"


def _split(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    groups: dict[Hashable, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())

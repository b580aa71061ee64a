"""Places lines on logarithmic axes, in the coordinates of an SVG picture."""

from math import ceil, floor, log10
from typing import NamedTuple

import msgspec

# About a phone's width, so that the lettering keeps its size there.
WIDTH, HEIGHT = 360, 250
LEFT, RIGHT, TOP, BOTTOM = 68, 338, 12, 208

_MOST_TICKS = 8
_LABEL_WIDTH = 34


class Point(NamedTuple):
    x: float
    y: float
    label: str = ""  # a point with one has a marker, and shows the label to a pointer
    mark: str = ""  # written beside the marker


class Tick(NamedTuple):
    at: float
    label: str


class Line(msgspec.Struct, frozen=True):
    name: str
    style: str  # a key of the template's colours, dashes and markers
    points: list[Point]


class Axis(msgspec.Struct, frozen=True):
    title: str
    low: float
    high: float
    ticks: list[Tick]

    def place(self, value: float, start: int, end: int) -> float:
        share = log10(value / self.low) / log10(self.high / self.low)
        return round(start + share * (end - start), 1)


class Chart(msgspec.Struct, frozen=True):
    title: str
    x_title: str
    y_title: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    lines: list[Line]


def draw(lines_by_title: list[tuple[str, list[Line]]], x: Axis) -> list[Chart]:
    """Charts that share their axes, so that the eye can compare them."""
    values = [point.y for _, lines in lines_by_title for line in lines for point in line.points]
    if not values:
        return []
    y = latency_axis(min(values), max(values))
    x_ticks = _spaced([Tick(x.place(at, LEFT, RIGHT), label) for at, label in x.ticks])
    y_ticks = [Tick(y.place(at, BOTTOM, TOP), label) for at, label in y.ticks]
    return [
        Chart(title, x.title, y.title, x_ticks, y_ticks, [_placed(line, x, y) for line in lines])
        for title, lines in lines_by_title
    ]


def latency_axis(least: float, most: float) -> Axis:
    """With the finest round ticks that leave room for their labels."""
    decades = range(floor(log10(least)) - 1, ceil(log10(most)) + 2)
    for steps in ((1, 2, 5), (1, 3), (1,)):
        marks = [step * 10.0**decade for decade in decades for step in steps]
        low = max(mark for mark in marks if mark <= least)
        high = min(mark for mark in marks if mark >= most and mark > low)
        marks = [mark for mark in marks if low <= mark <= high]
        if len(marks) <= _MOST_TICKS:
            break
    ticks = [Tick(mark, _duration(mark)) for mark in marks[:: ceil(len(marks) / _MOST_TICKS)]]
    return Axis("latency (log scale)", low, high, ticks)


def in_thousands(value: float, suffixes: tuple[str, str, str]) -> str:
    """The suffixes are for ones, thousands and millions."""
    power = (value >= 1e3) + (value >= 1e6)
    return f"{value / 1000**power:.4g}{suffixes[power]}"


def _duration(micros: float) -> str:
    return in_thousands(micros, (" µs", " ms", " s"))


def _spaced(ticks: list[Tick]) -> list[Tick]:
    kept: list[Tick] = []
    for tick in ticks:
        if not kept or tick.at - kept[-1].at >= _LABEL_WIDTH:
            kept.append(tick)
    return kept


def _placed(line: Line, x: Axis, y: Axis) -> Line:
    points = [
        point._replace(x=x.place(point.x, LEFT, RIGHT), y=y.place(point.y, BOTTOM, TOP))
        for point in line.points
    ]
    return Line(line.name, line.style, points)

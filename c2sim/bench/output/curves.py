"""The two kinds of line: latency by percentile, and latency against load."""

from c2sim.bench.output import figures
from c2sim.bench.output.charts import Axis, Line, Point, Tick, in_thousands
from c2sim.bench.output.figures import ACKNOWLEDGMENT, limit_mark, thin_mark, with_unit
from c2sim.bench.output.histograms import Distribution
from c2sim.bench.results import PERCENTILES, Measurement, Times

LOAD_COLUMNS = ("p50", "p99", "p99.9")

# A percentile lies at the n of "one in n is slower", so that each further nine is as wide.
_ONE_IN = {round(100 / (100 - percentile)): percentile for percentile in PERCENTILES}
_STEPS = sorted({*_ONE_IN, *(10 ** (step / 20) for step in range(1, 80))})
PERCENTILE_AXIS = Axis(
    "percentile", 1, max(_ONE_IN), [Tick(n, str(percentile)) for n, percentile in _ONE_IN.items()]
)


def by_percentile(name: str, style: str, times: Times) -> Line:
    """As far as the samples support it."""
    distribution = Distribution(times.histogram)
    points = []
    for one_in in _STEPS:
        if one_in * figures.SAMPLES_ABOVE <= distribution.count:
            value = distribution.micros_at(100 - 100 / one_in)
            label = f"p{_ONE_IN[round(one_in)]}: {with_unit(value)}" if one_in in _ONE_IN else ""
            points.append(Point(one_in, value, label))
    return Line(name if points else f"{name} (too few samples)", style, points)


def against_load(name: str, style: str, measurements: list[Measurement], column: str) -> Line:
    points = []
    for each in measurements:
        times = each.times.get(ACKNOWLEDGMENT)
        if each.offered_rate and times and times.us[column] > 0:
            label = f"{figures.load_name(each)}: {with_unit(times.us[column])}"
            mark = thin_mark(column, times) + limit_mark(each).strip()
            points.append(Point(each.offered_rate, times.us[column], label, mark))
    return Line(name, style, sorted(points))


def load_axis(measurements: list[Measurement]) -> Axis:
    rates = sorted({each.offered_rate or 1 for each in measurements})
    ticks = [Tick(rate, in_thousands(rate, ("", "k", "M"))) for rate in rates]
    return Axis("requests offered a second (log scale)", rates[0] / 1.2, rates[-1] * 1.2, ticks)

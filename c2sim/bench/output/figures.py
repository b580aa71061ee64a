"""Numbers and names as a report writes them, and the marks that qualify them."""

from typing import get_args

from c2sim.bench.results import PERCENTILES, Answer, Measurement, Mode, Times

ACKNOWLEDGMENT: Answer = "acknowledgment"
ANSWERS: tuple[Answer, ...] = get_args(Answer)
COLUMNS = [*(f"p{percentile}" for percentile in PERCENTILES), "max"]
MODES: dict[Mode, str] = {
    "one-at-a-time": "One at a time",
    "full-speed": "Full speed",
    "fixed-rate": "Fixed rate",
}

# With fewer samples above it, one stall decides a percentile.
SAMPLES_ABOVE = 10
SAMPLES_NEEDED = {
    f"p{percentile}": round(SAMPLES_ABOVE * 100 / (100 - percentile)) for percentile in PERCENTILES
}

THIN = "?"
LIMITED = "!"
_THIN_REMARK = (
    f"{THIN} marks a percentile with too few samples: fewer than {SAMPLES_ABOVE} lie above it."
    f" p99.9 needs {SAMPLES_NEEDED['p99.9']:,} and p99.99 needs {SAMPLES_NEEDED['p99.99']:,}."
)


def thin_mark(column: str, *times: Times) -> str:
    """For a figure that rests on all of these."""
    return THIN if any(each.count < SAMPLES_NEEDED.get(column, 0) for each in times) else ""


def thin_remarks(measurements: list[Measurement]) -> list[str]:
    """Explains the mark, if any of these bears it."""
    all_times = [times for each in measurements for times in each.times.values()]
    return [_THIN_REMARK] if any(thin_mark(column, *all_times) for column in COLUMNS) else []


def limit_mark(*measurements: Measurement | None) -> str:
    """For a figure that rests on all of these."""
    return f" {LIMITED}" if any(each and each.generator_limit for each in measurements) else ""


def micros(value: float) -> str:
    """An overloaded server's times carry their own unit, or they would stretch every column."""
    if value >= 1_000_000:
        return f"{value / 1_000_000:.2f}s"
    if value >= 100_000:
        return f"{value / 1000:.0f}ms"
    return f"{value:.1f}" if round(value, 1) < 1000 else f"{value:,.0f}"


def with_unit(value_us: float) -> str:
    text = micros(value_us)
    return text if text.endswith("s") else f"{text} µs"


def number(value: float) -> str:
    """Three significant digits, or all those before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def ratio(value: float, base: float) -> str:
    if base <= 0:
        return ""
    quotient = value / base
    if quotient >= 100:
        return f"{quotient:,.0f}×"
    return f"{quotient:.2f}×" if quotient >= 0.1 else f"{quotient:.2g}×"


def load_name(measurement: Measurement) -> str:
    if measurement.offered_rate is None:
        return MODES[measurement.mode].lower()
    return f"{measurement.offered_rate:,} a second"


def full_name(measurement: Measurement) -> str:
    return f"{measurement.server}, {measurement.workload}, {load_name(measurement)}"

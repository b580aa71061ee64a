"""What a result from a file must satisfy before it is divided by or drawn."""

from math import isfinite

from c2sim.bench.output.figures import COLUMNS, full_name
from c2sim.bench.output.histograms import Distribution
from c2sim.bench.results import FORMAT, Measurement, Result, Times

# Far beyond any real figure, and close enough that no quotient of two overflows.
_LEAST, _MOST = 1e-6, 1e15


def check_result(result: Result) -> None:
    """Raises ValueError with the place and the fault."""
    if result.format != FORMAT:
        raise ValueError(f"there is no format {result.format}; this c2sim reads {FORMAT}")
    if not result.measurements:
        raise ValueError("it holds no measurements")
    for place, each in enumerate(result.measurements, 1):
        _check_measurement(f"measurement {place} ({full_name(each)}):", each)
    for target in result.targets:
        if not (isfinite(target.target) and isfinite(target.measured)):
            raise ValueError(f'target "{target.figure}" has a figure that is not finite')


def _check_measurement(place: str, measurement: Measurement) -> None:
    if measurement.offered_rate is not None:
        _check_figure(f"{place} offered_rate", measurement.offered_rate)
    elif measurement.mode == "fixed-rate":
        raise ValueError(f"{place} offered_rate is missing")
    _check_figure(f"{place} requests", measurement.requests)
    _check_figure(f"{place} rate", measurement.rate)
    _check_range(f"{place} rate_range", *measurement.rate_range)
    for answer, times in measurement.times.items():
        _check_times(f"{place} {answer}", times)


def _check_times(place: str, times: Times) -> None:
    _check_figure(f"{place} count", times.count)
    for column in COLUMNS:
        if column not in times.us:
            raise ValueError(f"{place} {column} is missing")
        _check_figure(f"{place} {column}", times.us[column])
    _check_range(f"{place} p50_range_us", *times.p50_range_us)
    try:
        count = Distribution(times.histogram).count
    except ValueError as error:
        raise ValueError(f"{place} histogram is damaged: {error}") from None
    if count != times.count:
        raise ValueError(f"{place} histogram is damaged: {count:,} samples, not {times.count:,}")


def _check_range(place: str, lowest: float, highest: float) -> None:
    _check_figure(place, lowest)
    _check_figure(place, highest)
    if lowest > highest:
        raise ValueError(f"{place} runs backwards, from {lowest} to {highest}")


def _check_figure(place: str, value: float) -> None:
    if not _LEAST <= value <= _MOST:
        raise ValueError(f"{place} is {value}; it must be above zero and at most {_MOST:g}")

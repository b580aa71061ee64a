"""From the raw times of turns to a measurement. None of this runs while a request is timed."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable

from hdrh.histogram import HdrHistogram

from c2sim.bench.measuring.plan import Load
from c2sim.bench.results import PERCENTILES, Answer, Measurement, Times
from c2sim.bench.session import Turn

_LONGEST_NS = 3600 * 10**9
_DIGITS = 3
_BUSIEST_SHARE = 0.5  # of its time at full speed, past which the generator is the limit
_LATEST_SHARE = 0.5  # of a percentile, likewise


class Round:
    """One server's turns under one load, in one round."""

    def __init__(self) -> None:
        self.times_ns: dict[Answer, list[int]] = defaultdict(list)
        self.late_ns: list[int] = []
        self.elapsed_ns = 0
        self.waited_ns = 0
        self.takers = 0  # orders that were priced to trade

    def add(self, turn: Turn, skipped: int) -> None:
        """The first requests of a turn only warm it up."""
        batch = turn.batch
        self.times_ns["acknowledgment"] += batch.acknowledgment_times(skipped)
        self.times_ns["fill"] += batch.fill_times(skipped)
        self.late_ns += batch.lateness(skipped)
        self.elapsed_ns += batch.latest_answer_ns - batch.requests[skipped].start_ns
        self.waited_ns += turn.waited_ns
        self.takers += batch.count_takers(skipped)
        self.add_feed_times(turn, skipped)

    def add_feed_times(self, turn: Turn, skipped: int) -> None:
        self.times_ns["feed"] += turn.batch.feed_times(skipped)


class Samples:
    """One server's rounds under one load."""

    def __init__(self, server: str, workload: str, load: Load, units: int = 1) -> None:
        self.server, self.workload, self.load = server, workload, load
        self.rates: list[float] = []
        self.unfilled = 0
        self._units = units
        self._times: dict[Answer, _Distribution] = defaultdict(_Distribution)
        self._lateness = _Distribution()
        self._busy_shares: list[float] = []

    def add(self, finished: Round) -> None:
        for answer, times_ns in finished.times_ns.items():
            if times_ns:
                self._times[answer].add(times_ns)
        if self.load.rate:
            self._lateness.add(finished.late_ns)
        answered = len(finished.times_ns["acknowledgment"])
        rate = answered * 1e9 / finished.elapsed_ns  # which lacks the last request's interval
        self.rates.append(min(rate, self.load.rate or rate) * self._units)
        self.unfilled += finished.takers - len(finished.times_ns["fill"])
        self._busy_shares.append(1 - finished.waited_ns / finished.elapsed_ns)

    def rounds_us(self, percentile: float) -> list[float]:
        """To the acknowledgment."""
        return self._times["acknowledgment"].by_round_us(percentile)

    def median_round_us(self, percentile: float) -> float:
        return statistics.median(self.rounds_us(percentile))

    def measurement(self) -> Measurement:
        times = {answer: each.summary() for answer, each in self._times.items()}
        return Measurement(
            server=self.server,
            workload=self.workload,
            mode=self.load.mode,
            offered_rate=self.load.rate,
            requests=times["acknowledgment"].count,
            rate=round(statistics.median(self.rates)),
            rate_range=(round(min(self.rates)), round(max(self.rates))),
            round_rates=[round(each) for each in self.rates],
            times=times,
            generator_limit=self._generator_limit(times["acknowledgment"]),
        )

    def _generator_limit(self, acknowledgments: Times) -> str:
        busy = statistics.median(self._busy_shares)
        if self.load.mode == "full-speed" and busy > _BUSIEST_SHARE:
            return f"it was busy for {busy:.0%} of the time"
        if self.load.rate:
            late_us = self._lateness.summary().us
            for name in ("p50", "p90", "p99", "p99.9"):
                if late_us[name] > _LATEST_SHARE * acknowledgments.us[name]:
                    return f"it sent {late_us[name]:,.0f} µs late at {name}"
        return ""


class _Distribution:
    def __init__(self) -> None:
        self._whole = histogram_of([])
        self._rounds_us: list[dict[float, float]] = []

    def add(self, times_ns: list[int]) -> None:
        histogram = histogram_of(times_ns)
        self._whole.add(histogram)
        self._rounds_us.append(_percentiles_us(histogram))

    def by_round_us(self, percentile: float) -> list[float]:
        return [us[percentile] for us in self._rounds_us]

    def summary(self) -> Times:
        """Of all rounds together, so that a stall counts even if most rounds had none."""
        us = {f"p{each:g}": value for each, value in _percentiles_us(self._whole).items()}
        medians = self.by_round_us(50)
        us["max"] = self._whole.get_max_value() / 1000
        return Times(
            count=self._whole.get_total_count(),
            us={name: round(value, 1) for name, value in us.items()},
            p50_range_us=(round(min(medians), 1), round(max(medians), 1)),
            p50_rounds_us=[round(each, 1) for each in medians],
            histogram=self._whole.encode().decode(),
        )


def _percentiles_us(histogram: HdrHistogram) -> dict[float, float]:
    found = histogram.get_percentile_to_value_dict(list(PERCENTILES))
    return {percentile: ns / 1000 for percentile, ns in found.items()}


def histogram_of(times_ns: Iterable[int]) -> HdrHistogram:
    histogram = HdrHistogram(1, _LONGEST_NS, _DIGITS)
    for time_ns, count in Counter(times_ns).items():
        histogram.record_value(min(time_ns, _LONGEST_NS), count)
    return histogram

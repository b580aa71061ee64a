"""The venue's own share of each port's latency, and its clients' reaction times."""

from gateways.control import answers
from gateways.control.calls import Answer, Call
from gateways.control.descriptions import described
from gateways.latency.histogram import Histogram
from gateways.latency.stopwatch import PortTimes, Stopwatch
from gateways.ports.port import Port

# The tops of the buckets: 1, 2, 5, 10 and so on, from a microsecond to a second.
BOUNDS_NS = [step * 10**power for power in range(3, 10) for step in (1, 2, 5)][:-2]

_PER_MILLION = {"p50": 500_000, "p90": 900_000, "p99": 990_000, "p99.9": 999_000, "p99.99": 999_900}


@described("Each port's service and reaction times", answers.Latency)
def get_latency(call: Call) -> Answer:
    stopwatch = call.venue.sequencer.stopwatch
    return {"ports": (_describe(port, stopwatch) for port in call.venue.ports.values())}


@described("Empty every port's histograms", answers.Latency)
def clear_latency(call: Call) -> Answer:
    for port in call.venue.ports.values():
        port.times = PortTimes()
        call.venue.sequencer.stopwatch.skip_news(port.times)
    return {"ports": list(get_latency(call)["ports"])}


def histograms_of(port: Port, stopwatch: Stopwatch) -> dict[str, Histogram | None]:
    """None for one that is switched off."""
    times = port.times
    return {
        "service": times.service if stopwatch.times_service else None,
        "reaction": times.reaction if stopwatch.times_reaction else None,
        "reaction_to_others": times.reaction_to_others if stopwatch.times_reaction else None,
    }


def _describe(port: Port, stopwatch: Stopwatch) -> Answer:
    histograms = histograms_of(port, stopwatch).items()
    return {"name": port.name} | {
        name: None if each is None else _summary(each) for name, each in histograms
    }


def _summary(histogram: Histogram) -> Answer:
    if not histogram.count:
        return {"count": 0, "us": None, "buckets": []}
    found = histogram.percentiles_ns(list(_PER_MILLION.values()))
    times_ns = dict(zip(_PER_MILLION, found, strict=True))
    times_ns |= {"max": histogram.max_ns, "mean": histogram.sum_ns // histogram.count}
    return {
        "count": histogram.count,
        "us": {name: time_ns / 1000 for name, time_ns in times_ns.items()},
        "buckets": [
            {"up_to_us": bound_ns // 1000, "count": count}
            for bound_ns, count in zip(BOUNDS_NS, histogram.counts_up_to(BOUNDS_NS), strict=True)
        ],
    }

"""What resting complex orders cost simple ones, and the rate of complex orders themselves."""

import statistics
from contextlib import ExitStack
from typing import NamedTuple

from c2sim.bench.generator.requests import IOC_ORDER, Flow, LoadError
from c2sim.bench.measuring.progress import Progress
from c2sim.bench.processes.configuration import Setup
from c2sim.bench.processes.staging import count_open_orders, stage_venue
from c2sim.bench.processes.venue import Venue
from c2sim.bench.studies import holder, spreads
from c2sim.bench.workloads.orders import NewOrders, Shape, Sweeps

# A strategy stays all day, so each set-up has a venue of its own.
VENUES = ("plain", "one_series", "elsewhere", "away", "following", "complex")
# Each case's venue and baseline, in the order of a round.
CASES = {
    "complex": ("complex", "baseline"),
    "baseline": ("plain", "baseline"),
    "elsewhere": ("elsewhere", "baseline"),
    "away": ("away", "one_series"),
    "one_series": ("one_series", "one_series"),
    "following": ("following", "one_series"),
}

_ONE_SERIES_SHARE = 10  # the venue keeps every restatement all day, so these cases send less
_WARM_UP_SHARE = 10


class Rate(NamedTuple):
    strategies: int
    orders: int  # in a round
    orders_per_second: int
    slowest: int
    fastest: int
    ratio: float  # the median of each round's, to its baseline's rate in that round
    repricings_per_order: float


class _Stage(NamedTuple):
    venue: Venue
    strategies: list[str]
    resting: int
    protocol: str


def measure_complex(
    orders: int, strategies: int, rounds: int, protocol: str, progress: Progress
) -> dict[str, Rate]:
    progress.say("setting up the venues")
    with ExitStack() as stack:
        venues = [stack.enter_context(stage_venue(Setup(has_complex=True))) for _ in VENUES]
        named = zip(VENUES, venues, strict=True)
        stages = {name: _set_up(name, venue, strategies, protocol) for name, venue in named}
        return _measure(stages, orders, rounds, progress)


def _measure(
    stages: dict[str, _Stage], orders: int, rounds: int, progress: Progress
) -> dict[str, Rate]:
    counts = {
        case: -(-orders // _ONE_SERIES_SHARE) if baseline == "one_series" else orders
        for case, (_, baseline) in CASES.items()
    }
    for case, (name, _) in CASES.items():
        _rate(case, stages[name], 1 + counts[case] // _WARM_UP_SHARE)
    reports = {name: holder.count_reports(stage.venue) for name, stage in stages.items()}
    rates: dict[str, list[float]] = {case: [] for case in CASES}
    progress.expect(rounds * len(CASES))
    for number in range(rounds):
        for case in reversed(CASES) if number % 2 else CASES:
            progress.step(f"round {number + 1} of {rounds}: {case.replace('_', ' ')}")
            rates[case].append(_rate(case, stages[CASES[case][0]], counts[case]))
    repricings = {name: _repricings(name, stage, reports[name]) for name, stage in stages.items()}
    return {
        case: Rate(
            len(stages[name].strategies),
            counts[case],
            round(statistics.median(rates[case])),
            round(min(rates[case])),
            round(max(rates[case])),
            _ratio(rates[case], rates[baseline]),
            round(repricings[name] / rounds / counts[case], 2),
        )
        for case, (name, baseline) in CASES.items()
    }


def _set_up(name: str, venue: Venue, elsewhere: int, protocol: str) -> _Stage:
    symbols = [symbol.decode() for symbol in venue.symbols]
    counts = {"plain": 0, "one_series": 0, "elsewhere": elsewhere}
    counts |= {"complex": len(symbols) - spreads.LEG_SERIES}
    definitions = spreads.make_definitions(counts.get(name, spreads.SHARING), symbols)
    strategies = holder.define(venue, definitions)
    held = spreads.make_leg_markets(symbols)
    if name != "complex":
        held += spreads.make_held(strategies, name == "following")
    holder.rest(venue, held)
    return _Stage(venue, strategies, len(held), protocol)


def _flow(case: str, stage: _Stage) -> Flow:
    """Complex orders are the simple ones about a net price of zero. None reaches the SBBO."""
    symbols = stage.venue.symbols
    if CASES[case][1] == "one_series":
        return Sweeps(symbols[-spreads.LEG_SERIES], seed=1)
    shape = Shape(spreads.LEVELS, is_complex=case == "complex")
    strategies = [symbol.encode() for symbol in stage.strategies]
    books = strategies if shape.is_complex else symbols[: -spreads.LEG_SERIES]
    return NewOrders(books, shape, 1, IOC_ORDER)


def _rate(case: str, stage: _Stage, count: int) -> float:
    with stage.venue.session(stage.protocol, stage.protocol) as session:
        return session.at_full_speed(_flow(case, stage), count).rate()


def _ratio(rates: list[float], baselines: list[float]) -> float:
    pairs = zip(rates, baselines, strict=True)
    return round(statistics.median(rate / baseline for rate, baseline in pairs), 3)


def _repricings(name: str, stage: _Stage, reports_before: int) -> int:
    """The set-up must have outlasted the run, and only orders that follow may have moved."""
    resting = count_open_orders(stage.venue)
    reports = holder.count_reports(stage.venue) - reports_before
    if resting != stage.resting or (reports > 0) != (name == "following"):
        raise LoadError(
            f"in the {name!r} set-up, {resting} of {stage.resting} orders still rest,"
            f" after {reports} reports"
        )
    return reports

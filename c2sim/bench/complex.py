"""What resting complex orders cost simple ones, and the rate of complex orders themselves."""

import statistics
from collections.abc import Callable, Sequence
from typing import NamedTuple

from c2sim.bench import holder, spreads
from c2sim.bench.load import LoadError, time_all
from c2sim.bench.servers import Servers
from c2sim.bench.sessions import IN_FLIGHT, session
from c2sim.ticket.boe2 import Boe2Dialogue
from c2sim.ticket.requests import Request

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


class _Venue(NamedTuple):
    servers: Servers
    strategies: list[str]
    resting: int


def measure_complex(
    started: dict[str, Servers],
    orders: int,
    strategies: int,
    rounds: int,
    on_step: Callable[[], None],
) -> dict[str, Rate]:
    venues = {name: _set_up(name, servers, strategies) for name, servers in started.items()}
    workloads = _workloads(venues["complex"], orders)
    for case, (name, _) in CASES.items():
        _rate(started[name], workloads[case][: 1 + len(workloads[case]) // _WARM_UP_SHARE])
    reports = {name: holder.count_reports(servers) for name, servers in started.items()}
    rates: dict[str, list[float]] = {case: [] for case in CASES}
    for number in range(rounds):
        for case in reversed(CASES) if number % 2 else CASES:
            rates[case].append(_rate(started[CASES[case][0]], workloads[case]))
            on_step()
    repricings = {name: _repricings(name, venue, reports[name]) for name, venue in venues.items()}
    return {
        case: Rate(
            len(venues[name].strategies),
            len(workloads[case]),
            round(statistics.median(rates[case])),
            round(min(rates[case])),
            round(max(rates[case])),
            _ratio(rates[case], rates[baseline]),
            round(repricings[name] / rounds / len(workloads[case]), 2),
        )
        for case, (name, baseline) in CASES.items()
    }


def _set_up(name: str, servers: Servers, elsewhere: int) -> _Venue:
    symbols = servers.symbols
    counts = {"plain": 0, "one_series": 0, "elsewhere": elsewhere}
    counts |= {"complex": len(symbols) - spreads.LEG_SERIES}
    definitions = spreads.make_definitions(counts.get(name, spreads.SHARING), symbols)
    strategies = holder.define(servers, definitions)
    held = spreads.make_leg_markets(symbols)
    if name != "complex":
        held += spreads.make_held(strategies, name == "following")
    holder.rest(servers, held)
    return _Venue(servers, strategies, len(held))


def _workloads(venue: _Venue, count: int) -> dict[str, list[bytes]]:
    encoder, symbols = Boe2Dialogue(venue.servers.settings["boe2"]), venue.servers.symbols

    def encode(orders: Sequence[Request]) -> list[bytes]:
        return [encoder.request(order) for order in orders]

    wide = encode(spreads.make_other_series_orders(count, symbols))
    narrow = encode(spreads.make_shared_leg_orders(-(-count // _ONE_SERIES_SHARE), symbols))
    return {
        "complex": encode(spreads.make_complex_orders(count, venue.strategies)),
        **dict.fromkeys(("baseline", "elsewhere"), wide),
        **dict.fromkeys(("one_series", "away", "following"), narrow),
    }


def _rate(servers: Servers, orders: list[bytes]) -> float:
    with session(servers, "boe2") as (connection, counter):
        return len(orders) * 1e9 / time_all(connection, orders, counter, IN_FLIGHT)


def _ratio(rates: list[float], baselines: list[float]) -> float:
    pairs = zip(rates, baselines, strict=True)
    return round(statistics.median(rate / baseline for rate, baseline in pairs), 3)


def _repricings(name: str, venue: _Venue, reports_before: int) -> int:
    """The set-up must have outlasted the run, and only orders that follow may have moved."""
    resting = holder.count_open_orders(venue.servers)
    reports = holder.count_reports(venue.servers) - reports_before
    if resting != venue.resting or (reports > 0) != (name == "following"):
        raise LoadError(
            f"in the {name!r} set-up, {resting} of {venue.resting} orders still rest,"
            f" after {reports} reports"
        )
    return reports

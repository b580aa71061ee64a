"""`c2sim bench`."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress

from c2sim.bench.complex import CASES, VENUES, Rate, measure_complex
from c2sim.bench.load import LoadError
from c2sim.bench.measure import SERVERS, Result, measure
from c2sim.bench.purge import Purge, measure_purges
from c2sim.bench.recovery import Figure, measure_recovery
from c2sim.bench.servers import start_servers, start_venues
from c2sim.bench.sessions import IN_FLIGHT
from c2sim.bench.spreads import SPREAD_VENUE
from c2sim.bench.workload import QUOTES_PER_UPDATE, SERIES
from c2sim.cli.tables import format_table
from c2sim.compiled import describe_build, is_compiled
from c2sim.errors import C2simError

_TITLES = {"echo": "uvloop echo", "boe2": "BOE v2", "fix": "FIX 4.2", "bulk": "bulk quotes"}
_CASE_TITLES = {
    "baseline": "simple, no strategies",
    "elsewhere": "simple, strategies in other series",
    "complex": "complex",
    "one_series": "one series, no strategies",
    "away": "one series, its strategies away from the SBBO",
    "following": "one series, its strategies following the SBBO",
}
_UNPINNED = "\nThe processes could not be given cores of their own, so expect figures to vary."


def run(orders: int, round_trips: int, rounds: int, as_json: bool) -> None:
    with _measuring(rounds * (len(SERVERS) + 1)) as step, start_servers() as servers:
        results = measure(servers, orders, round_trips, rounds, step)
        purges = measure_purges(servers, orders, rounds, step)
    if as_json:
        run_facts = {"orders": orders, "round_trips": round_trips, "rounds": rounds}
        run_facts |= {"compiled": is_compiled(), "pinned": servers.is_pinned}
        figures = {name: result._asdict() for name, result in results.items()}
        purged = {"purges": [purge._asdict() for purge in purges]}
        print(json.dumps({**run_facts, **figures, **purged}, indent=2))
        return
    print(
        f"c2sim, {describe_build()}; {SERIES:,} series; every check, the journal and three feeds on"
    )
    print(
        f"{rounds} rounds: {round_trips:,} orders singly, {orders:,} with {IN_FLIGHT} in flight\n"
    )
    print(_table(results))
    print(f"\nA bulk message has {QUOTES_PER_UPDATE} bids and offers; its rate counts each one.")
    print(f"\n{_purge_table(purges)}")
    if not servers.is_pinned:
        print(_UNPINNED)


def run_complex(orders: int, strategies: int, rounds: int, as_json: bool) -> None:
    with _measuring(rounds * len(CASES)) as step, start_venues(VENUES, SPREAD_VENUE) as venues:
        rates = measure_complex(venues, orders, strategies, rounds, step)
    is_pinned = all(servers.is_pinned for servers in venues.values())
    if as_json:
        run_facts = {"rounds": rounds, "compiled": is_compiled(), "pinned": is_pinned}
        print(
            json.dumps(run_facts | {name: rates[name]._asdict() for name in _CASE_TITLES}, indent=2)
        )
        return
    print(f"c2sim, {describe_build()}; BOE; every check, the journal and five feeds on")
    print(f"The medians of {rounds} rounds, with {IN_FLIGHT} orders in flight\n")
    print(_complex_table(rates))
    print("\nA ratio is to the nearest row above that has no strategies.")
    if not is_pinned:
        print(_UNPINNED)


def run_recovery(orders: int, as_json: bool) -> None:
    figures: list[Figure] = []

    def note(figure: Figure) -> None:
        figures.append(figure)
        if not as_json:
            value = f"{figure.value:,.{0 if figure.value >= 50 else 1}f}"
            print(f"{value:>10} {figure.unit:<9} {figure.name}", flush=True)

    if not as_json:
        print(f"c2sim, {describe_build()}; {SERIES:,} series; BOE; three feeds\n")
    try:
        measure_recovery(orders, note)
    except (LoadError, OSError) as error:
        raise C2simError(f"the benchmark failed: {error}") from None
    if as_json:
        listed = [figure._asdict() for figure in figures]
        print(json.dumps({"compiled": is_compiled(), "figures": listed}, indent=2))


@contextmanager
def _measuring(steps: int) -> Iterator[Callable[[], None]]:
    """It gives the function that moves the progress bar."""
    console = Console(stderr=True)
    # No refresh thread: it would take turns with the load generator.
    progress = Progress(
        console=console, auto_refresh=False, transient=True, disable=not console.is_terminal
    )
    try:
        with progress:
            task = progress.add_task("Measuring", total=steps)
            yield lambda: progress.update(task, advance=1, refresh=True)
    except (LoadError, OSError) as error:
        raise C2simError(f"the benchmark failed: {error}") from None


def _complex_table(rates: dict[str, Rate]) -> str:
    header = ["ORDERS", "STRATEGIES", "A SECOND", "RANGE", "RATIO", "REPRICINGS EACH"]
    rows = []
    for name, title in _CASE_TITLES.items():
        rate = rates[name]
        speeds = [f"{rate.orders_per_second:,}", f"{rate.slowest:,} to {rate.fastest:,}"]
        shares = [f"{rate.ratio:.2f}", f"{rate.repricings_per_order:g}"]
        rows.append([title, f"{rate.strategies:,}", *speeds, *shares])
    return format_table(header, rows)


def _table(results: dict[str, Result]) -> str:
    echo = results["echo"].round_trip_us
    header = ["SERVER", *(f"{name} µs" for name in echo), "p50 / ECHO", "ORDERS A SECOND"]
    rows = [
        [
            _TITLES[name],
            *(f"{value:.1f}" for value in result.round_trip_us.values()),
            f"{result.round_trip_us['p50'] / echo['p50']:.2f}",
            f"{result.orders_per_second:,}",
        ]
        for name, result in results.items()
    ]
    return format_table(header, rows)


def _purge_table(purges: list[Purge]) -> str:
    rows = [
        [f"{cancelled:,}", f"{left:,}", f"{ms:.1f}", f"{ms * 1000 / cancelled:.2f}"]
        for cancelled, left, ms in purges
    ]
    return format_table(["QUOTES PURGED", "LEFT RESTING", "ms", "µs EACH"], rows)

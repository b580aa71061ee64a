"""`c2sim bench --purges`, `--complex` and `--recovery`. Each gives the text to print."""

import json

from c2sim.bench.measuring.progress import Progress
from c2sim.bench.processes.cores import CORES
from c2sim.bench.session import IN_FLIGHT
from c2sim.bench.studies.complex import Rate, measure_complex
from c2sim.bench.studies.purge import measure_purges
from c2sim.bench.studies.recovery import measure_recovery
from c2sim.cli.bench_options import Given, read_version
from c2sim.cli.tables import format_table
from c2sim.compiled import describe_build, is_compiled

_ORDERS = 100_000
_ROUNDS = 5
_STRATEGIES = 10_000
_CASE_TITLES = {
    "baseline": "simple, no strategies",
    "elsewhere": "simple, strategies in other series",
    "complex": "complex",
    "one_series": "one series, no strategies",
    "away": "one series, its strategies away from the SBBO",
    "following": "one series, its strategies following the SBBO",
}
_UNPINNED = "The processes could not be given cores of their own, so expect figures to vary."


def _purges(given: Given, progress: Progress) -> str:
    rounds = given.get("rounds", _ROUNDS)
    purges = measure_purges(given.get("orders", _ORDERS), rounds, read_version(given), progress)
    if "json" in given:
        return _json(given, {"rounds": rounds, "purges": [purge._asdict() for purge in purges]})
    rows = [
        [f"{cancelled:,}", f"{left:,}", f"{ms:.1f}", f"{ms * 1000 / cancelled:.2f}"]
        for cancelled, left, ms in purges
    ]
    return _text(
        given,
        f"every check, the journal and three feeds on\nThe medians of {rounds} rounds",
        format_table(["QUOTES PURGED", "LEFT RESTING", "ms", "µs EACH"], rows),
    )


def _complex(given: Given, progress: Progress) -> str:
    rounds, strategies = given.get("rounds", _ROUNDS), given.get("strategies", _STRATEGIES)
    rates = measure_complex(
        given.get("orders", _ORDERS), strategies, rounds, read_version(given), progress
    )
    if "json" in given:
        return _json(
            given, {"rounds": rounds} | {name: rates[name]._asdict() for name in _CASE_TITLES}
        )
    return _text(
        given,
        "every check, the journal and five feeds on\n"
        f"The medians of {rounds} rounds, with {IN_FLIGHT} orders in flight",
        _complex_table(rates),
        "A ratio is to the nearest row above that has no strategies.",
    )


def _recovery(given: Given, progress: Progress) -> str:
    figures = []
    for figure in measure_recovery(given["recovery"], read_version(given)):
        progress.say(f"measured: {figure.name.strip()}")
        figures.append(figure)
    if "json" in given:
        return _json(given, {"figures": [figure._asdict() for figure in figures]})
    lines = [
        f"{value:>10,.{0 if value >= 50 else 1}f} {unit:<9} {name}" for name, value, unit in figures
    ]
    return _text(given, "three feeds", "\n".join(lines))


STUDIES = {"purges": _purges, "complex": _complex, "recovery": _recovery}


def _json(given: Given, findings: dict[str, object]) -> str:
    facts = {"compiled": is_compiled(), "pinned": CORES.are_enough, "protocol": read_version(given)}
    return json.dumps(facts | findings, indent=2)


def _text(given: Given, venue: str, *paragraphs: str) -> str:
    warnings = [] if CORES.are_enough else [_UNPINNED]
    heading = f"c2sim, {describe_build()}; BOE v{read_version(given)[-1]}; {venue}"
    return "\n\n".join([heading, *paragraphs, *warnings])


def _complex_table(rates: dict[str, Rate]) -> str:
    header = ["ORDERS", "STRATEGIES", "A SECOND", "RANGE", "RATIO", "REPRICINGS EACH"]
    rows = []
    for name, title in _CASE_TITLES.items():
        rate = rates[name]
        speeds = [f"{rate.orders_per_second:,}", f"{rate.slowest:,} to {rate.fastest:,}"]
        shares = [f"{rate.ratio:.2f}", f"{rate.repricings_per_order:g}"]
        rows.append([title, f"{rate.strategies:,}", *speeds, *shares])
    return format_table(header, rows)

"""What a restart and a reset take, and what memory a long day takes."""

import statistics
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from c2sim.bench.generator.requests import IOC_ORDER, Flow, LoadError
from c2sim.bench.measuring.catalog import WORKLOADS
from c2sim.bench.processes.children import temporary_folder
from c2sim.bench.processes.configuration import (
    NEVER,
    UNITIZED,
    USERNAME,
    Setup,
    class_table,
    feed_tables,
)
from c2sim.bench.processes.cores import CORES
from c2sim.bench.processes.venue import LOGIN, Venue, start_venue
from c2sim.bench.session import open_session
from c2sim.bench.workloads.orders import NewOrders, Shape

RESETS = 21

_SYNCED_SHARE = 20  # fsync is slow, so it gets this much less to do
_CHECKPOINT_ORDERS = 1000
_UNBROKEN = 2_000_000  # requests before a kill, with no pause for encoding


class Figure(NamedTuple):
    name: str
    value: float
    unit: str


def measure_recovery(orders: int, protocol: str) -> Iterator[Figure]:
    """Memory is measured after `orders` requests, and after ten times as many."""
    with temporary_folder() as folder, _running(protocol, folder) as venue:
        yield Figure("start, on an empty folder", venue.start_s, "s")
        yield from _resets(venue, protocol, min(orders, _CHECKPOINT_ORDERS))
        yield from _memory(venue, protocol, orders)
    yield from _rates(protocol, orders)
    yield from _restarts(protocol, orders)


def _resets(venue: Venue, protocol: str, orders: int) -> Iterator[Figure]:
    _send(venue, protocol, orders)
    venue.control.checkpoint("bench")
    bodies: dict[str, dict[str, Any]] = {
        f"a checkpoint of {orders:,} orders": {"checkpoint": "bench"},
        "the start": {},
    }
    for name, body in bodies.items():
        samples = []
        for _ in range(RESETS):
            start = perf_counter()
            venue.control.request("POST", "/v1/reset", body)
            samples.append(perf_counter() - start)
        yield Figure(f"reset to {name}", statistics.median(samples) * 1000, "ms")


def _memory(venue: Venue, protocol: str, requests: int) -> Iterator[Figure]:
    yield Figure("memory at the start", venue.child.resident_mb(), "MB")
    flow = _steady(venue)
    with venue.session(protocol, protocol) as session:
        for more, total in ((requests, requests), (9 * requests, 10 * requests)):
            session.pour(flow, more)
            yield Figure(f"memory after {total:,} requests", venue.child.resident_mb(), "MB")


def _rates(protocol: str, orders: int) -> Iterator[Figure]:
    for name, keeps_state, syncs in (
        ("without --state", False, False),
        ("with --state", True, False),
        ("with fsync", True, True),
    ):
        count = max(orders // (_SYNCED_SHARE if syncs else 1), 1)
        with (
            temporary_folder() as folder,
            _running(protocol, folder, keeps_state, syncs=syncs) as venue,
        ):
            yield Figure(f"orders {name}", _send(venue, protocol, count), "a second")


def _restarts(protocol: str, orders: int) -> Iterator[Figure]:
    for name, is_steady, scope in (
        (f"{2 * orders:,} requests, with up to 10,000 orders open", True, "none"),
        (f"{orders:,} orders, nearly all open", False, "none"),
        (f"{orders:,} orders, nearly all open, and cancelled by the restart", False, "all"),
    ):
        count = 2 * orders if is_steady else orders
        with temporary_folder() as folder:
            with _running(protocol, folder, scope=scope) as venue:
                flow = _steady(venue) if is_steady else _growing(venue)
                _kill_under_load(venue, protocol, flow, count)
            with _running(protocol, folder, scope=scope) as venue:
                if venue.control.ports()[protocol]["next_outbound"]["1"] <= count:
                    raise LoadError("the restarted venue had lost messages")
                yield Figure(f"restart after kill -9 and {name}", venue.start_s, "s")
                if is_steady or scope != "none":
                    continue
                venue.child.stop()
            with _running(protocol, folder) as venue:
                yield Figure("  the same after a clean stop", venue.start_s, "s")
                yield Figure("  its memory", venue.child.resident_mb(), "MB")


def _kill_under_load(venue: Venue, protocol: str, flow: Flow, count: int) -> None:
    """With no pause for a snapshot to catch up."""
    with open_session(venue.ports[protocol], protocol, LOGIN) as session:
        session.pour(flow, count - _UNBROKEN)
        session.at_full_speed(flow, min(count, _UNBROKEN))
        venue.child.kill()


def _send(venue: Venue, protocol: str, orders: int) -> float:
    with venue.session(protocol, protocol) as session:
        return session.at_full_speed(_growing(venue), orders).rate()


def _steady(venue: Venue) -> Flow:
    return WORKLOADS["orders"].make_flow(venue.symbols, 1)


def _growing(venue: Venue) -> Flow:
    return NewOrders(venue.symbols, Shape(levels=10), 1, IOC_ORDER)


@contextmanager
def _running(
    protocol: str, folder: Path, keeps_state: bool = True, scope: str = "none", syncs: bool = False
) -> Iterator[Venue]:
    """With three feeds, and one port that may have any number of orders open."""
    configuration = (
        f"[storage]\nfsync = {str(syncs).lower()}\n{class_table('XYZ', Setup().series)}"
        '[[firms]]\nname = "bench"\nefids = ["BNCH"]\n'
        f'[[ports]]\nname = "{protocol}"\nfirm = "bench"\nprotocol = "{protocol}"\n'
        f'username = "{USERNAME}"\nrate_limit = 0\n{UNITIZED if protocol == "boe3" else ""}'
        f'max_open_orders = {NEVER}\ncancel_on_disconnect = "{scope}"\n'
        + feed_tables("pitch", "top", "opra")
    )
    options = ["--state", str(folder / "state")] if keeps_state else []
    with start_venue(folder, configuration, *options) as venue:
        CORES.pin_server(venue.child.pid)
        yield venue

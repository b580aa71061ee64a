"""What a restart and a reset take, and what memory a long day takes."""

import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from c2sim.bench.load import Boe2Counter, LoadError, time_all
from c2sim.bench.servers import Servers, describe_venue, start_venue
from c2sim.bench.sessions import IN_FLIGHT, logged_in, session
from c2sim.bench.workload import make_orders, plain_venue
from c2sim.client import Control
from c2sim.ticket.boe2 import Boe2Dialogue
from c2sim.ticket.requests import Cancel

RING = 100_000  # orders, which a long day sends over and over
OPEN_AT_MOST = 10_000
RESETS = 21

_SYNCED_SHARE = 20  # fsync is slow, so it gets this much less to do


class Figure(NamedTuple):
    name: str
    value: float
    unit: str


class _Venue(NamedTuple):
    process: subprocess.Popen[bytes]
    control: str
    servers: Servers
    start_s: float

    def next_outbound(self) -> int:
        (port,) = Control(self.control, self.servers.token).ports().values()
        return int(port["next_outbound"]["1"])

    def post(self, path: str, body: dict[str, object]) -> None:
        Control(self.control, self.servers.token).request("POST", path, body)

    def memory_mb(self) -> float:
        command = ["ps", "-o", "rss=", "-p", str(self.process.pid)]
        return int(subprocess.run(command, capture_output=True, check=True).stdout) / 1024


def measure_recovery(orders: int, on_figure: Callable[[Figure], None]) -> None:
    """Memory is measured after `orders` messages, and after ten times as many."""
    with _folder() as folder, _running(folder) as venue:
        on_figure(Figure("start, on an empty folder", venue.start_s, "s"))
        encoder, symbols = Boe2Dialogue(venue.servers.settings["boe2"]), venue.servers.symbols
        resting = [encoder.request(order) for order in make_orders(orders, symbols)]
        ring = resting[:RING]
        behind = min(OPEN_AT_MOST, len(ring) // 2)
        cancels = [encoder.request(Cancel(f"B{number}")) for number in range(len(ring))]
        churn = [order + cancels[number - behind] for number, order in enumerate(ring)]
        for figure in chain(_resets(venue, ring[:1000]), _memory(venue, churn, orders)):
            on_figure(figure)
    for figure in chain(_rates(resting), _restarts(resting, churn)):
        on_figure(figure)


def _resets(venue: _Venue, orders: list[bytes]) -> Iterator[Figure]:
    _send(venue, orders)
    venue.post("/v1/checkpoints", {"name": "bench"})
    bodies: dict[str, dict[str, Any]] = {
        f"a checkpoint of {len(orders):,} orders": {"checkpoint": "bench"},
        "the start": {},
    }
    for name, body in bodies.items():
        samples = []
        for _ in range(RESETS):
            start = perf_counter()
            venue.post("/v1/reset", body)
            samples.append(perf_counter() - start)
        yield Figure(f"reset to {name}", statistics.median(samples) * 1000, "ms")


def _memory(venue: _Venue, churn: list[bytes], messages: int) -> Iterator[Figure]:
    yield Figure("memory at the start", venue.memory_mb(), "MB")
    sent = 0
    for goal in (messages, 10 * messages):
        while sent < goal:
            _send(venue, churn)
            sent += 2 * len(churn)
        yield Figure(f"memory after {sent:,} messages", venue.memory_mb(), "MB")


def _rates(orders: list[bytes]) -> Iterator[Figure]:
    for name, keeps_state, syncs in (
        ("without --state", False, False),
        ("with --state", True, False),
        ("with fsync", True, True),
    ):
        count = max(len(orders) // (_SYNCED_SHARE if syncs else 1), 1)
        with _folder() as folder, _running(folder, keeps_state, syncs=syncs) as venue:
            yield Figure(f"orders {name}", count * 1e9 / _send(venue, orders[:count]), "a second")


def _restarts(resting: list[bytes], churn: list[bytes]) -> Iterator[Figure]:
    cycled = [churn[number % len(churn)] for number in range(len(resting))]
    for name, orders, scope in (
        ("each cancelled later", cycled, "none"),
        ("nearly all open", resting, "none"),
        ("nearly all open, and cancelled by the restart", resting, "all"),
    ):
        with _folder() as folder:
            _kill_under_load(folder, orders, scope)
            with _running(folder, scope=scope) as venue:
                if venue.next_outbound() <= len(orders):
                    raise LoadError("the restarted venue had lost messages")
                title = f"restart after kill -9 and {len(orders):,} orders, {name}"
                yield Figure(title, venue.start_s, "s")
            if orders is resting and scope == "none":
                with _running(folder) as venue:
                    yield Figure("  the same after a clean stop", venue.start_s, "s")
                    yield Figure("  its memory", venue.memory_mb(), "MB")


def _kill_under_load(folder: Path, orders: list[bytes], scope: str) -> None:
    """With no pause for a snapshot to catch up."""
    with _running(folder, scope=scope) as venue, logged_in(venue.servers, "boe2") as connection:
        time_all(connection, orders, Boe2Counter(), IN_FLIGHT)
        venue.process.kill()


def _send(venue: _Venue, orders: list[bytes]) -> int:
    with session(venue.servers, "boe2") as (connection, counter):
        return time_all(connection, orders, counter, IN_FLIGHT)


@contextmanager
def _folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="c2sim-bench-") as folder:
        yield Path(folder)


@contextmanager
def _running(
    folder: Path, keeps_state: bool = True, scope: str = "none", syncs: bool = False
) -> Iterator[_Venue]:
    arguments = ["--state", str(folder / "state")] if keeps_state else []
    with ExitStack() as stack:
        start = perf_counter()
        process, ready = stack.enter_context(
            start_venue(folder, plain_venue(scope, syncs), *arguments)
        )
        start_s = perf_counter() - start
        yield _Venue(process, ready["control"], describe_venue(folder, ready), start_s)

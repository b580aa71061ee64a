"""Runs the rounds. Each round visits every server, so that all meet the same conditions."""

import math
import statistics
from collections.abc import Callable
from contextlib import ExitStack
from typing import NamedTuple

from c2sim.bench.load import (
    time_all,
    time_round_trips,
)
from c2sim.bench.servers import Servers
from c2sim.bench.sessions import IN_FLIGHT, session
from c2sim.bench.workload import QUOTES_PER_UPDATE, encode_fix, make_orders, make_quote_updates
from c2sim.ticket.boe2 import Boe2Dialogue

SERVERS = ("echo", "boe2", "fix", "bulk")
WARM_UP = 500
PERCENTILES = (50, 90, 99, 99.9)

_TURN = 250  # round trips with one server, before the next has its turn


class Result(NamedTuple):
    round_trip_us: dict[str, float]
    orders_per_second: int  # in bulk, each bid and offer counts as one


def measure(
    servers: Servers, orders: int, round_trips: int, rounds: int, on_step: Callable[[], None]
) -> dict[str, Result]:
    workload = make_orders(max(orders, WARM_UP + round_trips), servers.symbols)
    encoder = Boe2Dialogue(servers.settings["boe2"])
    boe_orders = [encoder.request(order) for order in workload]
    update_count = -(-orders // QUOTES_PER_UPDATE)
    updates = make_quote_updates(max(update_count, WARM_UP + round_trips), servers.symbols)
    samples: dict[str, list[int]] = {name: [] for name in SERVERS}
    rates: dict[str, list[float]] = {name: [] for name in SERVERS}
    for _ in range(rounds):
        encoded = {
            "echo": boe_orders,
            "boe2": boe_orders,
            "fix": encode_fix(workload),
            "bulk": updates,
        }
        # Quotes have the books to themselves, so that they change nothing for the orders.
        for names in (("echo", "boe2", "fix"), ("bulk",)):
            together = {name: encoded[name] for name in names}
            for name, timed in _round_trips(servers, together, WARM_UP + round_trips).items():
                samples[name] += timed[WARM_UP:]
        for name, its_orders in encoded.items():
            count, each = (update_count, QUOTES_PER_UPDATE) if name == "bulk" else (orders, 1)
            with session(servers, name, len(its_orders[0])) as (connection, counter):
                elapsed_ns = time_all(connection, its_orders[:count], counter, IN_FLIGHT)
            rates[name].append(count * each * 1e9 / elapsed_ns)
            on_step()
    return {
        name: Result(percentiles_us(samples[name]), round(statistics.median(rates[name])))
        for name in encoded
    }


def _round_trips(
    servers: Servers, encoded: dict[str, list[bytes]], count: int
) -> dict[str, list[int]]:
    timed: dict[str, list[int]] = {name: [] for name in encoded}
    with ExitStack() as stack:
        sessions = {
            name: stack.enter_context(session(servers, name, len(orders[0])))
            for name, orders in encoded.items()
        }
        for first in range(0, count, _TURN):
            for name, (connection, counter) in sessions.items():
                turn = encoded[name][first : min(first + _TURN, count)]
                timed[name] += time_round_trips(connection, turn, counter)
    return timed


def percentiles_us(samples_ns: list[int]) -> dict[str, float]:
    """By nearest rank."""
    ordered = sorted(samples_ns)
    ranks = {f"p{p:g}": math.ceil(round(len(ordered) * p / 100, 6)) for p in PERCENTILES}
    return {name: round(ordered[rank - 1] / 1000, 1) for name, rank in ranks.items()}

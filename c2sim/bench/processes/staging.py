"""Brings the servers to the state in which they are measured."""

import json
import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice, product
from pathlib import Path

from c2sim.bench.generator.requests import LoadError
from c2sim.bench.processes import children
from c2sim.bench.processes.configuration import Setup, configuration_of, idle_ports
from c2sim.bench.processes.cores import CORES
from c2sim.bench.processes.venue import LOGIN, Venue, start_venue
from c2sim.bench.session import Address
from c2sim.bench.workloads.orders import Background
from gateways.addresses import parse_address

LEG_SERIES = 80  # half calls and half puts
STRATEGIES = 1000

_AWAY = {"exchange": "X", "bid": "1.75", "bid_size": 10, "ask": "2.25", "ask_size": 10}
_PIPELINED = 25  # control requests


@contextmanager
def start_echo() -> Iterator[Address]:
    with (
        children.temporary_folder() as folder,
        children.start(folder, "c2sim.bench.processes.echo") as echo,
    ):
        port = int(echo.first_line())
        CORES.pin_server(echo.pid)
        yield "127.0.0.1", port


@contextmanager
def stage_venue(setup: Setup, echo: Address | None = None) -> Iterator[Venue]:
    """A venue that is scraped needs the echo's address."""
    with ExitStack() as stack:
        folder = stack.enter_context(children.temporary_folder())
        options = _options(setup, folder)
        venue = stack.enter_context(start_venue(folder, configuration_of(setup), *options))
        CORES.pin_server(venue.child.pid)
        _set_away_quotes(venue)
        venue.subscribe(stack)
        if setup.resting:
            _rest(venue, venue.symbols, setup.resting)
        if setup.leg_series:
            _rest(venue, venue.legs, 2 * len(venue.legs))
            venue.strategies = _define_strategies(venue)
        if setup.ports > 1:
            ports = [(*venue.ports[name], each) for name, each in idle_ports(setup).items()]
            helper = _start_helper(stack, folder, "idle_ports", [ports, LOGIN])
            CORES.pin_client(helper.pid)
            venue.helpers["the client of the idle ports"] = helper
        if setup.is_scraped:
            orders = [parse_address(venue.control.address), echo, _authorization()]
            venue.helpers["the scraper"] = helper = _start_helper(stack, folder, "scraper", orders)
            CORES.pin_bystander(helper.pid)
        yield venue


def time_restart(setup: Setup) -> float:
    """After a clean stop, with the set-up's orders and away quotes."""
    with children.temporary_folder() as folder:
        launch = partial(start_venue, folder, configuration_of(setup), *_state_options(folder))
        with launch() as venue:
            _set_away_quotes(venue)
            _rest(venue, venue.symbols, setup.resting)
            venue.child.stop()
        with launch() as venue:
            check_resting(venue, setup)
            return venue.start_s


def check_resting(venue: Venue, setup: Setup) -> None:
    expected = setup.resting + 2 * setup.leg_series
    resting = count_open_orders(venue)
    if resting != expected:
        raise LoadError(f"{resting:,} of the set-up's {expected:,} orders rested to the end")


def _state_options(folder: Path) -> list[str]:
    return ["--state", str(folder / "state")]


def _options(setup: Setup, folder: Path) -> list[str]:
    options = _state_options(folder) if setup.keeps_state else []
    if setup.busy_poll:
        options += ["--busy-poll", *(["--cpu", str(CORES.server)] if CORES.are_enough else [])]
    return options


def _start_helper(stack: ExitStack, folder: Path, name: str, orders: object) -> children.Child:
    module = f"c2sim.bench.processes.{name}"
    helper = stack.enter_context(children.start(folder, module, given=json.dumps(orders)))
    helper.first_line()
    return helper


def _authorization() -> str:
    token = os.environ.get("C2SIM_CONTROL_TOKEN")
    return f"Authorization: Bearer {token}\r\n" if token else ""


def _set_away_quotes(venue: Venue) -> None:
    """Outside all that rests here. The requests are pipelined, as there may be 100,000."""
    head = f"POST /v1/away HTTP/1.1\r\nHost: localhost\r\n{_authorization()}Content-Length: "
    bodies = [json.dumps(_AWAY | {"series": each.osi}) for each in venue.series]
    address = parse_address(venue.control.address)
    with socket.create_connection(address, 30) as connection, connection.makefile("rb") as answers:
        for first in range(0, len(bodies), _PIPELINED):
            some = bodies[first : first + _PIPELINED]
            connection.sendall(
                "".join(f"{head}{len(each)}\r\n\r\n{each}" for each in some).encode()
            )
            for _ in some:
                status, length = answers.readline(), 0
                while line := answers.readline().strip().lower():
                    if line.startswith(b"content-length:"):
                        length = int(line.partition(b":")[2])
                body = answers.read(length)
                if b" 200 " not in status:
                    raise LoadError(f"an away quote was answered {status + body!r}")


def _rest(venue: Venue, symbols: list[bytes], count: int) -> None:
    with venue.session("holder") as session:
        # Its ClOrdIDs stay in use, so each set of orders needs its own.
        session.number_from(count_open_orders(venue))
        session.pour(Background(symbols, seed=1), count)


def count_open_orders(venue: Venue) -> int:
    """Of the port that holds the set-up's."""
    prefix = 'c2sim_port_open_orders{port="holder"} '
    lines = venue.control.text("GET", "/metrics").splitlines()
    (line,) = (line for line in lines if line.startswith(prefix))
    return int(float(line.removeprefix(prefix)))


def _define_strategies(venue: Venue) -> list[bytes]:
    """A call against a put may have a net price of either sign."""
    legs = [each.osi for each in venue.series[len(venue.symbols) :]]
    symbols = []
    for call, put in islice(product(legs[::2], legs[1::2]), STRATEGIES):
        sides = [{"series": call, "side": "buy"}, {"series": put, "side": "sell"}]
        body = {"legs": [side | {"ratio": 1} for side in sides]}
        symbols.append(venue.control.request("POST", "/v1/strategies", body)["symbol"].encode())
    return symbols

"""Starts and stops the processes that the benchmark measures."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from c2sim.bench.workload import VENUE
from c2sim.client import Control
from c2sim.configuration.load import load_settings
from c2sim.errors import C2simError
from gateways.addresses import parse_address
from gateways.settings import PortSettings

_START_TIMEOUT_S = 60


class Servers(NamedTuple):
    tcp_ports: dict[str, int]  # of "echo", and of the venue's ports
    settings: dict[str, PortSettings]
    symbols: list[str]
    control: str
    token: str  # of the control API, which the environment may set
    is_pinned: bool


@contextmanager
def start_servers() -> Iterator[Servers]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="c2sim-bench-")))
        log = folder / "log"
        venue, ready = stack.enter_context(start_venue(folder, VENUE))
        drain = stack.enter_context(_run(log, "c2sim.bench.drain", *_feed_ports(ready)))
        _first_line(drain, log)
        echo = stack.enter_context(_run(log, "c2sim.bench.echo"))
        servers = describe_venue(folder, ready)
        servers.tcp_ports["echo"] = int(_first_line(echo, log))
        yield servers._replace(is_pinned=_pin([os.getpid(), drain.pid], [venue.pid, echo.pid]))
        _check_subscribed(drain)


@contextmanager
def start_venues(names: Sequence[str], configuration: str) -> Iterator[dict[str, Servers]]:
    """Alike, on one core, and with one subscriber to all their feeds."""
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="c2sim-bench-")))
        venues, pids, feeds = {}, [], []
        for name in names:
            (root / name).mkdir()
            venue, ready = stack.enter_context(start_venue(root / name, configuration))
            venues[name] = describe_venue(root / name, ready)
            pids.append(venue.pid)
            feeds += _feed_ports(ready)
        drain = stack.enter_context(_run(root / "log", "c2sim.bench.drain", *feeds))
        _first_line(drain, root / "log")
        is_pinned = _pin([os.getpid(), drain.pid], pids)
        yield {name: servers._replace(is_pinned=is_pinned) for name, servers in venues.items()}
        _check_subscribed(drain)


@contextmanager
def start_venue(
    folder: Path, configuration: str, *more: str
) -> Iterator[tuple[subprocess.Popen[bytes], Any]]:
    """The process, and its ready file's contents."""
    config, ready_file, log = folder / "venue.toml", folder / "ready.json", folder / "log"
    config.write_text(configuration)
    ready_file.unlink(missing_ok=True)
    arguments = ["serve", "--config", str(config), "--ready-file", str(ready_file), *more]
    with _run(log, "c2sim", *arguments) as venue:
        yield venue, _await_ready(venue, ready_file, log)


def describe_venue(folder: Path, ready: Any) -> Servers:
    tcp_ports = {name: parse_address(address)[1] for name, address in ready["ports"].items()}
    settings = load_settings(folder / "venue.toml")
    ports, token = {port.name: port for port in settings.ports}, settings.control.token
    return Servers(tcp_ports, ports, _symbols(ready, token), ready["control"], token, False)


def _feed_ports(ready: Any) -> list[str]:
    return [str(parse_address(address)[1]) for address in ready["feeds"].values()]


def _check_subscribed(drain: subprocess.Popen[bytes]) -> None:
    if drain.poll() is not None:
        raise C2simError("the feed subscriber was dropped, so the figures would flatter")


def _pin(clients: list[int], servers: list[int]) -> bool:
    """Clients on one core and servers on another.

    Left to the scheduler, a server sometimes shares its client's core, which can change a round
    trip threefold and leaves nothing to compare.
    """
    if sys.platform != "linux" or len(cores := sorted(os.sched_getaffinity(0))) < 2:
        return False
    for pids, core in ((clients, cores[0]), (servers, cores[-1])):
        for pid in pids:
            os.sched_setaffinity(pid, {core})
    return True


@contextmanager
def _run(log: Path, module: str, *arguments: str) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-P", "-m", module, *arguments]
    with (
        log.open("ab") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors) as process,
    ):
        try:
            yield process
        finally:
            process.terminate()


def _await_ready(venue: subprocess.Popen[bytes], ready_file: Path, log: Path) -> Any:
    deadline = time.monotonic() + _START_TIMEOUT_S
    while not ready_file.exists():
        if venue.poll() is not None or time.monotonic() > deadline:
            raise C2simError(f"the venue did not start: {log.read_text()}")
        time.sleep(0.02)
    return json.loads(ready_file.read_text())


def _first_line(process: subprocess.Popen[bytes], log: Path) -> bytes:
    line = process.stdout.readline() if process.stdout else b""
    if not line:
        raise C2simError(f"a benchmark process did not start: {log.read_text()}")
    return line


def _symbols(ready: Any, token: str) -> list[str]:
    return [each.symbol for each in Control(ready["control"], token).series()]

"""A running venue, and the generator's ways into it."""

import json
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from c2sim.bench.generator.feeds import Feed
from c2sim.bench.generator.wires.wire import Login
from c2sim.bench.processes import children
from c2sim.bench.processes.configuration import LEG_CLASS, SUB_ID, USERNAME
from c2sim.bench.session import Session, open_session
from c2sim.client import Control
from gateways.addresses import parse_address

LOGIN = Login(USERNAME, SUB_ID, target="CTWO", target_sub_id="TEST")

_START_TIMEOUT_S = 120
_READY_POLL_S = 0.005


class Venue:
    def __init__(self, child: children.Child, ready: Any, start_s: float) -> None:
        self.child = child
        self.start_s = start_s  # from its launch to its ready file
        self.control = Control(ready["control"])
        self.ports = {name: parse_address(at) for name, at in ready["ports"].items()}
        self.feeds: dict[str, Feed] = {}
        self.series = self.control.series()
        self.symbols = [each.symbol.encode() for each in self.series if not _is_leg(each.osi)]
        self.legs = [each.symbol.encode() for each in self.series if _is_leg(each.osi)]
        self.strategies: list[bytes] = []
        self.helpers: dict[str, children.Child] = {}
        self._feed_addresses = {name: parse_address(at) for name, at in ready["feeds"].items()}

    def subscribe(self, stack: ExitStack) -> None:
        for name, address in self._feed_addresses.items():
            connection = stack.enter_context(socket.create_connection(address))
            self.feeds[name] = Feed(connection, name.endswith("pitch"))

    @contextmanager
    def session(self, port: str, protocol: str = "boe2") -> Iterator[Session]:
        """Unless the port keeps its orders, the books are empty again afterwards."""
        feeds = list(self.feeds.values())
        with open_session(self.ports[port], protocol, LOGIN, feeds) as session:
            yield session
        self.control.request("GET", "/v1/health")  # answered after the cancels on disconnect
        self.drain()

    def drain(self) -> None:
        for feed in self.feeds.values():
            feed.drain()

    def check_helpers(self) -> None:
        for name, helper in self.helpers.items():
            helper.check(name)


@contextmanager
def start_venue(folder: Path, configuration: str, *options: str) -> Iterator[Venue]:
    config, ready_file = folder / "venue.toml", folder / "ready.json"
    config.write_text(configuration)
    ready_file.unlink(missing_ok=True)
    arguments = ["serve", "--config", str(config), "--ready-file", str(ready_file), *options]
    launched = time.perf_counter()
    with children.start(folder, "c2sim", *arguments) as child:
        while not ready_file.exists():
            is_overdue = time.perf_counter() - launched > _START_TIMEOUT_S
            if is_overdue or child.process.poll() is not None:
                raise child.failure("the venue did not start")
            time.sleep(_READY_POLL_S)
        start_s = time.perf_counter() - launched
        yield Venue(child, json.loads(ready_file.read_text()), start_s)


def _is_leg(osi: str) -> bool:
    return osi.startswith(LEG_CLASS)

"""One session of the load generator: it logs in, sends turns of requests, and logs out."""

import gc
import socket
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple, TypeVar

from c2sim.bench.generator import loops
from c2sim.bench.generator.batch import Batch
from c2sim.bench.generator.feeds import Feed
from c2sim.bench.generator.link import CLOSED, SECOND_NS, Link
from c2sim.bench.generator.requests import Flow, LoadError
from c2sim.bench.generator.wires.boe2 import Boe2Wire
from c2sim.bench.generator.wires.boe3 import Boe3Wire
from c2sim.bench.generator.wires.echo import EchoWire
from c2sim.bench.generator.wires.fix import FixWire
from c2sim.bench.generator.wires.wire import Login, Wire
from c2sim.bench.results import ECHO

Address = tuple[str, int]

IN_FLIGHT = 100
PATIENCE_S = 30.0


class Protocol(NamedTuple):
    make_wire: Callable[[Login], Wire]
    bulk_server: str = ""  # the name of its bulk port in a result, if it has one


PROTOCOLS = {
    "boe2": Protocol(Boe2Wire, "bulk"),
    "boe3": Protocol(Boe3Wire, "boe3-bulk"),
    "fix": Protocol(FixWire),
}
BOE_VERSIONS = ("boe2", "boe3")

_POURED_AT_ONCE = 100_000
_Outcome = TypeVar("_Outcome")


class Turn(NamedTuple):
    batch: Batch
    waited_ns: int = 0  # for the server, at full speed

    def rate(self) -> float:
        requests = self.batch.requests
        return len(requests) * 1e9 / int(self.batch.latest_answer_ns - requests[0].start_ns)


class Session:
    def __init__(self, link: Link, needs_fills: bool) -> None:
        self.link = link
        self._needs_fills = needs_fills

    def one_at_a_time(self, flow: Flow, count: int) -> Turn:
        self._run(flow, count, False, loops.send_one_at_a_time)
        return Turn(self.link.batch)

    def after_each_feed_message(self, flow: Flow, count: int) -> Turn:
        self._run(flow, count, True, loops.send_after_each_feed_message)
        return Turn(self.link.batch)

    def at_full_speed(self, flow: Flow, count: int, in_flight: int = IN_FLIGHT) -> Turn:
        waited_ns = self._run(
            flow, count, False, lambda on: loops.send_at_full_speed(on, in_flight)
        )
        return Turn(self.link.batch, waited_ns)

    def at_fixed_rate(self, flow: Flow, count: int, rate: int) -> Turn:
        self._run(flow, count, True, lambda on: loops.send_at_fixed_rate(on, rate))
        return Turn(self.link.batch)

    def pour(self, flow: Flow, count: int, in_flight: int = IN_FLIGHT) -> None:
        """At full speed and untimed, in bounded memory."""
        for first in range(0, count, _POURED_AT_ONCE):
            self.at_full_speed(flow, min(_POURED_AT_ONCE, count - first), in_flight)

    def number_from(self, number: int) -> None:
        self.link.batch = Batch(number, False)

    def _run(
        self, flow: Flow, count: int, times_feed: bool, loop: Callable[[Link], _Outcome]
    ) -> _Outcome:
        link = self.link
        gc.disable()
        try:
            link.prepare(flow, count, self._needs_fills)
            link.begin(times_feed)
            return loop(link)
        except (LoadError, OSError) as error:
            missing = link.batch.describe_missing() or link.depth.describe_missing()
            if not missing or " rejected: " in str(error):
                raise LoadError(_cause(error)) from None
            raise LoadError(f"{_cause(error)}; {missing}") from None
        finally:
            gc.enable()


@contextmanager
def open_session(
    address: Address,
    protocol: str,
    login: Login,
    feeds: Sequence[Feed] = (),
    needs_fills: bool = True,
    patience_s: float = PATIENCE_S,
) -> Iterator[Session]:
    wire = EchoWire(login) if protocol == ECHO else PROTOCOLS[protocol].make_wire(login)
    with _connect(address, patience_s) as connection:
        link = Link(connection, wire, list(feeds), round(patience_s * SECOND_NS))
        _log_in(link)
        yield Session(link, needs_fills and protocol != ECHO)
        _log_out(link)


def _connect(address: Address, patience_s: float) -> socket.socket:
    try:
        connection = socket.create_connection(address, max(patience_s, 1))
    except (OSError, UnicodeError) as error:
        raise LoadError(f"cannot connect to {address[0]}:{address[1]}: {_cause(error)}") from None
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # The kernel's own timeout: Python's would add a poll to every read.
    connection.settimeout(None)
    timeout = struct.pack("ll", 0, round(min(patience_s, 0.5) * 1e6))
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, timeout)
    return connection


def _log_in(link: Link) -> None:
    try:
        link.wire.write_login()
        link.flush()
        while not link.wire.is_logged_in:
            link.receive()
    except (LoadError, OSError) as error:
        hint = "; check the protocol, and every ID and sub ID" if _cause(error) == CLOSED else ""
        raise LoadError(f"the login failed: {_cause(error)}{hint}") from None


def _log_out(link: Link) -> None:
    """Every request has its answer by now, so however the server parts, the figures stand."""
    link.wire.is_logging_out = True
    with suppress(LoadError, OSError):
        link.begin(False)
        link.wire.write_logout()
        link.flush()
        while link.wire.is_logged_in:
            link.receive()


def _cause(error: Exception) -> str:
    if isinstance(error, ConnectionResetError | BrokenPipeError):
        return CLOSED
    return getattr(error, "strerror", None) or str(error)

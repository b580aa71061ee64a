"""The load generator's connections."""

import socket
import struct
from collections.abc import Iterator
from contextlib import contextmanager

from c2sim.bench.load import Boe2Counter, Counter, EchoCounter, FixCounter, LoadError
from c2sim.bench.servers import Servers
from c2sim.ticket.boe2 import BASIC_RETURN_FIELDS, Boe2Dialogue
from c2sim.ticket.dialogue import Dialogue
from c2sim.ticket.fix import FixDialogue

IN_FLIGHT = 100

_ANSWER_TIMEOUT_S = 30


@contextmanager
def session(
    servers: Servers, name: str, length: int = 0
) -> Iterator[tuple[socket.socket, Counter]]:
    """`length` is that of an order, which only the echo needs."""
    with logged_in(servers, name) as connection:
        if name == "echo":
            yield connection, EchoCounter(length)
            return
        yield connection, FixCounter() if name == "fix" else Boe2Counter()
        # The port cancels on disconnect, and closes once the books are empty again.
        connection.shutdown(socket.SHUT_WR)
        while connection.recv(65_536):
            pass


@contextmanager
def logged_in(
    servers: Servers, name: str, returns: dict[int, list[str]] = BASIC_RETURN_FIELDS
) -> Iterator[socket.socket]:
    with socket.create_connection(("127.0.0.1", servers.tcp_ports[name])) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # The kernel's own timeout: Python's would add a poll to every read.
        timeout = struct.pack("ll", _ANSWER_TIMEOUT_S, 0)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, timeout)
        if name == "fix":
            _log_in(connection, FixDialogue(servers.settings[name]))
        elif name != "echo":
            _log_in(connection, Boe2Dialogue(servers.settings[name], returns))
        yield connection


def _log_in(connection: socket.socket, dialogue: Dialogue) -> None:
    connection.sendall(dialogue.login())
    while not dialogue.is_ready:
        data = connection.recv(65_536)
        if not data:
            raise LoadError("the venue refused the login")
        dialogue.receive(data)

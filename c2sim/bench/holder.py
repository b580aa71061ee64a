"""The port that sets up the complex benchmark's books, and proves that its orders rest."""

import re
import socket
from collections.abc import Iterator, Sequence

from c2sim.bench.load import LoadError
from c2sim.bench.servers import Servers
from c2sim.bench.sessions import IN_FLIGHT, logged_in
from c2sim.bench.spreads import Held
from c2sim.client import Control
from c2sim.ticket.boe2 import RETURN_FIELDS, Boe2Dialogue
from c2sim.ticket.requests import Define, Request
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.framing import Framer


def define(servers: Servers, definitions: list[Define]) -> list[str]:
    """The strategies' symbols."""
    answers = _ask(servers, definitions, messages.COMPLEX_INSTRUMENT_ACCEPTED)
    return [answer["Symbol"] for answer in answers]


def rest(servers: Servers, orders: list[Held]) -> None:
    answers = _ask(servers, [each.request for each in orders], messages.ORDER_ACKNOWLEDGMENT)
    for held, answer in zip(orders, answers, strict=True):
        if (answer["BaseLiquidityIndicator"], answer["DisplayPrice"]) != ("A", held.price):
            raise LoadError(f"{held.request} did not rest as planned: {answer}")


def count_reports(servers: Servers) -> int:
    """All that the venue has sent it or kept for it."""
    ports = Control(servers.control, servers.token).ports().values()
    (holder,) = (port for port in ports if port["name"] == "holder")
    return sum(number - 1 for number in holder["next_outbound"].values())


def count_open_orders(servers: Servers) -> int:
    text = Control(servers.control, servers.token).text("GET", "/metrics")
    (count,) = re.findall(r'^c2sim_port_open_orders\{port="holder"\} (\S+)', text, re.MULTILINE)
    return int(float(count))


def _ask(servers: Servers, requests: Sequence[Request | Define], expected: int) -> list[Fields]:
    encoder, answers = Boe2Dialogue(servers.settings["holder"]), list[Fields]()
    with logged_in(servers, "holder", RETURN_FIELDS) as connection:
        incoming = _messages(connection)
        for first in range(0, len(requests), IN_FLIGHT):
            batch = requests[first : first + IN_FLIGHT]
            connection.sendall(b"".join(map(encoder.request, batch)))
            for _ in batch:
                answers.append(answer := next(incoming))
                if answer["MessageType"] != expected:
                    raise LoadError(f"the set-up was answered {answer}")
        connection.shutdown(socket.SHUT_WR)  # the port is free again once the venue has closed it
        while connection.recv(65_536):
            pass
    return answers


def _messages(connection: socket.socket) -> Iterator[Fields]:
    framer = Framer()
    while data := connection.recv(65_536):
        framer.feed(data)
        for raw in iter(framer.next_message, None):
            if raw[4] != messages.SERVER_HEARTBEAT:
                yield codec.decode(raw)
    raise LoadError("the venue closed the connection")

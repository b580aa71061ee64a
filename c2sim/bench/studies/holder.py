"""The port that sets up the complex benchmark's books, and proves that its orders rest."""

import socket
from collections.abc import Iterator, Sequence

from c2sim.bench.generator.requests import LoadError
from c2sim.bench.processes.configuration import USERNAME
from c2sim.bench.processes.venue import Venue
from c2sim.bench.session import IN_FLIGHT, PATIENCE_S
from c2sim.bench.studies.spreads import Held
from c2sim.ticket.boe2 import Boe2Dialogue
from c2sim.ticket.requests import Define, Request
from gateways.settings import PortSettings
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.framing import Framer

_PORT = PortSettings("holder", "maker", "boe2", USERNAME)


def define(venue: Venue, definitions: list[Define]) -> list[str]:
    """The strategies' symbols."""
    answers = _ask(venue, definitions, messages.COMPLEX_INSTRUMENT_ACCEPTED)
    return [answer["Symbol"] for answer in answers]


def rest(venue: Venue, orders: list[Held]) -> None:
    answers = _ask(venue, [each.request for each in orders], messages.ORDER_ACKNOWLEDGMENT)
    for held, answer in zip(orders, answers, strict=True):
        if (answer["BaseLiquidityIndicator"], answer["DisplayPrice"]) != ("A", held.price):
            raise LoadError(f"{held.request} did not rest as planned: {answer}")


def count_reports(venue: Venue) -> int:
    """All that the venue has sent it or kept for it."""
    numbers = venue.control.ports()[_PORT.name]["next_outbound"]
    return sum(number - 1 for number in numbers.values())


def _ask(venue: Venue, requests: Sequence[Request | Define], expected: int) -> list[Fields]:
    """It reads more of each answer than the load generator does."""
    encoder, answers = Boe2Dialogue(_PORT), list[Fields]()
    with socket.create_connection(venue.ports[_PORT.name], PATIENCE_S) as connection:
        connection.sendall(encoder.login())
        incoming = _messages(connection)
        while next(incoming)["MessageType"] != messages.REPLAY_COMPLETE:
            pass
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

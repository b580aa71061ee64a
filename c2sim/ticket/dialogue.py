"""A ticket's whole connection: log in, send, read the answers, log out."""

import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from c2sim.errors import C2simError
from c2sim.ticket.requests import Cancel, Order

ANSWER_TIMEOUT_S = 10.0
HEARTBEAT_S = 1.0
ROUTED_WAIT_S = 1.0


class Answer(NamedTuple):
    outcome: str  # accepted, routed, filled, restated, cancelled or rejected
    cl_ord_id: str
    leaves: int
    detail: str


def accepted(cl_ord_id: str, leaves: int, order_id: str, liquidity: str) -> Answer:
    return Answer(
        "routed" if liquidity == "X" else "accepted", cl_ord_id, leaves, f"order {order_id}"
    )


def filled(cl_ord_id: str, leaves: int, size: int, price: str, contra: str, exec_id: str) -> Answer:
    detail = f"{size} at {price} with {contra}, {leaves} left, execution {exec_id}"
    return Answer("filled", cl_ord_id, leaves, detail)


class Dialogue(ABC):
    """The client's end of one protocol. It returns bytes, and touches no socket."""

    is_ready = False
    logout_text: str | None = None

    @abstractmethod
    def login(self) -> bytes: ...

    @abstractmethod
    def request(self, request: Order | Cancel) -> bytes: ...

    @abstractmethod
    def heartbeat(self) -> bytes: ...

    @abstractmethod
    def logout(self) -> bytes: ...

    @abstractmethod
    def receive(self, data: bytes) -> list[Answer]: ...


def converse(
    connection: socket.socket, dialogue: Dialogue, request: Order | Cancel, wait_s: float
) -> Iterator[Answer]:
    try:
        connection.sendall(dialogue.login())
        while not dialogue.is_ready:
            _receive(connection, dialogue, ANSWER_TIMEOUT_S)
        connection.sendall(dialogue.request(request))
        yield from _wait(connection, dialogue, request, wait_s)
        # The venue answers in order, so every immediate answer comes before its Logout.
        connection.sendall(dialogue.logout())
        while dialogue.logout_text is None:
            yield from _receive(connection, dialogue, ANSWER_TIMEOUT_S)
    except OSError as error:
        raise C2simError(f"no answer from the venue: {error.strerror or error}") from None


def _wait(
    connection: socket.socket, dialogue: Dialogue, request: Order | Cancel, wait_s: float
) -> Iterator[Answer]:
    """For the first answer and the time asked; and a while for an order that is away."""
    start, is_answered, is_away = time.monotonic(), False, False
    while True:
        patience_s = max(wait_s, ROUTED_WAIT_S * is_away, ANSWER_TIMEOUT_S * (not is_answered))
        if (left_s := start + patience_s - time.monotonic()) <= 0:
            return
        try:
            answers = _receive(connection, dialogue, min(left_s, HEARTBEAT_S))
        except TimeoutError:
            answers = []
        yield from answers
        for each in answers:
            if each.cl_ord_id == request.cl_ord_id:
                is_answered = True
                is_away = each.outcome == "routed" or (is_away and each.outcome == "filled")
                if not each.leaves:
                    return
        connection.sendall(dialogue.heartbeat())


def _receive(connection: socket.socket, dialogue: Dialogue, timeout_s: float) -> list[Answer]:
    connection.settimeout(timeout_s)
    data = connection.recv(65_536)
    if not data:
        cause = dialogue.logout_text or "its log says why"
        raise C2simError(f"the venue closed the connection: {cause}")
    return dialogue.receive(data)

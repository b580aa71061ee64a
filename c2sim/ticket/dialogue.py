"""A ticket's whole connection: log in, send, read the answers, log out."""

import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from c2sim.client.reports import Report
from c2sim.errors import C2simError
from c2sim.ticket.requests import ComplexOrder, Define, Request
from c2sim.ticket.translation import Listed, Translation
from exchange.prices import format_price

ANSWER_TIMEOUT_S = 10.0
HEARTBEAT_S = 1.0
ROUTED_WAIT_S = 1.0


class Answer(NamedTuple):
    outcome: str  # such as strategy, accepted, routed, filled, leg, cancelled or rejected
    cl_ord_id: str
    leaves: int | None  # None if it does not say
    detail: str
    held_id: str = ""  # the order's ID, if on arrival it did not trade, rest or route


def accepted(cl_ord_id: str, leaves: int, order_id: str, liquidity: str, shown: str = "") -> Answer:
    outcome = "routed" if liquidity == "X" else "accepted"
    detail = f"order {order_id}, shown at {shown}" if shown else f"order {order_id}"
    return Answer(outcome, cl_ord_id, leaves, detail, "" if liquidity else order_id)


def filled(cl_ord_id: str, leaves: int, size: int, price: str, contra: str, exec_id: str) -> Answer:
    """A package that legged has no contra."""
    contra = contra or "the legs' books"
    detail = f"{size} at {price} with {contra}, {leaves} left, execution {exec_id}"
    return Answer("filled", cl_ord_id, leaves, detail)


def leg_filled(
    cl_ord_id: str, leaves: int, side: str, trade: str, contra: str, exec_id: str
) -> Answer:
    verb = "bought" if side == "1" else "sold"
    return Answer("leg", cl_ord_id, leaves, f"{verb} {trade} with {contra}, execution {exec_id}")


def changed_fill(report: Report) -> Answer:
    detail = f"{report.last_size} at {report.last_price}, execution {report.exec_id}"
    if report.kind == "corrected":
        detail += f", is now {report.corrected_size} at {report.corrected_price}"
    return Answer(report.kind, report.cl_ord_id, None, detail)


class Dialogue(ABC):
    """The client's end of one protocol. It returns bytes, and touches no socket."""

    is_ready = False
    logout_text: str | None = None
    listed: Listed | None = None  # the answer to a Define
    translation: Translation | None = None

    def as_sent(self, typed: ComplexOrder) -> ComplexOrder:
        return self.translation.sent if self.translation else typed

    def net_price(self, cl_ord_id: str, price: int) -> str:
        translation = self._translation_of(cl_ord_id)
        return translation.net_price(price) if translation else format_price(price)

    def leg_name(self, cl_ord_id: str, feed_symbol: str) -> str:
        translation = self._translation_of(cl_ord_id)
        return translation.leg_name(feed_symbol) if translation else feed_symbol

    def _translation_of(self, cl_ord_id: str) -> Translation | None:
        """The port's other orders are reported as the venue has them."""
        is_own = self.translation is not None and self.translation.sent.cl_ord_id == cl_ord_id
        return self.translation if is_own else None

    @abstractmethod
    def login(self) -> bytes: ...

    @abstractmethod
    def request(self, request: Request | Define) -> bytes: ...

    @abstractmethod
    def heartbeat(self) -> bytes: ...

    @abstractmethod
    def logout(self) -> bytes: ...

    @abstractmethod
    def receive(self, data: bytes) -> list[Answer]: ...


def converse(
    connection: socket.socket, dialogue: Dialogue, request: Request, wait_s: float, auction_s: float
) -> Iterator[Answer]:
    """`auction_s` is how long to stay for an order that may be in an auction."""
    try:
        connection.sendall(dialogue.login())
        while not dialogue.is_ready:
            _receive(connection, dialogue, ANSWER_TIMEOUT_S)
        sent: Request | None = request
        if isinstance(request, ComplexOrder) and request.legs:
            yield from _define(connection, dialogue, request)
            sent = dialogue.translation.sent if dialogue.translation else None
        if sent is not None:
            connection.sendall(dialogue.request(sent))
            yield from _wait(connection, dialogue, sent, wait_s, auction_s)
        # The venue answers in order, so every immediate answer comes before its Logout.
        connection.sendall(dialogue.logout())
        while dialogue.logout_text is None:
            yield from _receive(connection, dialogue, ANSWER_TIMEOUT_S)
    except OSError as error:
        raise C2simError(f"no answer from the venue: {error.strerror or error}") from None


def _define(connection: socket.socket, dialogue: Dialogue, typed: ComplexOrder) -> Iterator[Answer]:
    """Unless the legs are rejected, the dialogue has a translation afterwards."""
    connection.sendall(dialogue.request(Define(typed.cl_ord_id, typed.legs)))
    while dialogue.listed is None:
        answers = _receive(connection, dialogue, ANSWER_TIMEOUT_S)
        yield from answers
        if any(each.outcome == "rejected" for each in answers):
            return
    dialogue.translation = Translation(typed, dialogue.listed)
    yield Answer("strategy", typed.cl_ord_id, 0, str(dialogue.translation))


def _wait(
    connection: socket.socket, dialogue: Dialogue, request: Request, wait_s: float, auction_s: float
) -> Iterator[Answer]:
    """For the first answer and the time asked; and a while for an order that is away or held."""
    start, is_answered, is_away, held_s = time.monotonic(), False, False, 0.0
    while True:
        unanswered_s = ANSWER_TIMEOUT_S * (not is_answered)
        patience_s = max(wait_s, ROUTED_WAIT_S * is_away, held_s, unanswered_s)
        if (left_s := start + patience_s - time.monotonic()) <= 0:
            return
        try:
            answers = _receive(connection, dialogue, min(left_s, HEARTBEAT_S))
        except TimeoutError:
            answers = []
        yield from answers
        for each in answers:
            if each.cl_ord_id == request.cl_ord_id and each.leaves is not None:
                is_answered = True
                is_away = each.outcome == "routed" or (is_away and each.outcome == "filled")
                held_s = time.monotonic() - start + auction_s if each.held_id else 0.0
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

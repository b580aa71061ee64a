"""A ticket's end of FIX 4.2."""

from datetime import UTC, datetime

import simplefix

from c2sim.errors import C2simError
from c2sim.ticket.dialogue import Answer, Dialogue, accepted, filled
from c2sim.ticket.requests import TIME_IN_FORCE_LETTERS, Cancel, Order, fresh_id
from exchange.prices import format_price
from gateways.settings import PortSettings
from protocols.text import printable

Body = dict[int, str | int]


class FixDialogue(Dialogue):
    """It keeps no store, so its Logon resets both sides' sequence numbers."""

    def __init__(self, port: PortSettings) -> None:
        self._port = port
        self._parser = simplefix.FixParser()
        self._sequence = 0

    def login(self) -> bytes:
        return self._encode("A", {98: 0, 108: 30, 141: "Y"})

    def request(self, request: Order | Cancel) -> bytes:
        if isinstance(request, Cancel):
            return self._encode("F", {11: fresh_id(), 41: request.cl_ord_id, 60: _now()})
        return self._encode("D", _order_body(request))

    def heartbeat(self) -> bytes:
        return self._encode("0", {})

    def logout(self) -> bytes:
        return self._encode("5", {})

    def receive(self, data: bytes) -> list[Answer]:
        self._parser.append_buffer(data)
        answers = []
        try:
            for message in iter(self._parser.get_message, None):
                fields = {int(tag): printable(value) for tag, value in message.pairs}
                if fields[35] in ("8", "9"):
                    answers.append(_answer(fields))
                elif fields[35] == "A":
                    self.is_ready = True
                elif fields[35] == "5":
                    self.logout_text = fields.get(58, "")
                elif fields[35] in ("3", "j"):
                    raise C2simError(f"the message was rejected: {fields.get(58)}")
        except simplefix.errors.ParsingError as error:
            raise C2simError(f"the answer is not FIX: {error}") from None
        return answers

    def _encode(self, msg_type: str, body: Body) -> bytes:
        self._sequence += 1
        header: Body = {8: "FIX.4.2", 35: msg_type, 34: self._sequence, 52: _now()}
        ids: Body = {49: self._port.username, 50: self._port.session_sub_id, 56: "CTWO", 57: "TEST"}
        message = simplefix.FixMessage()
        for tag, value in (header | ids | body).items():
            message.append_pair(tag, value)
        return bytes(message.encode())


def _now() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def _order_body(order: Order) -> Body:
    body: Body = {
        11: order.cl_ord_id,
        60: _now(),
        167: "OPT",
        54: "1" if order.is_buy else "2",
        38: order.size,
        59: TIME_IN_FORCE_LETTERS[order.time_in_force],
        47: order.capacity,
        77: "O",
    }
    body |= {40: "1"} if order.price is None else {40: "2", 44: format_price(order.price)}
    if isinstance(order.series, str):
        return body | {55: order.series}
    return body | {
        55: order.series.root,
        200: order.series.expiry.strftime("%Y%m"),
        205: order.series.expiry.day,
        201: int(order.series.is_call),
        202: format_price(order.series.strike),
    }


def _answer(fields: dict[int, str]) -> Answer:
    cl_ord_id, exec_type = fields.get(41, fields[11]), fields.get(150)
    if exec_type == "0":
        return accepted(cl_ord_id, int(fields[151]), fields[37], fields.get(9730, ""))
    if exec_type in ("1", "2"):
        leaves, size = int(fields[151]), int(fields[32])
        return filled(
            cl_ord_id, leaves, size, fields[31], fields.get(337) or fields[375], fields[17]
        )
    if exec_type in ("D", "3"):
        return Answer("restated", cl_ord_id, int(fields[151]), f"{fields[151]} left")
    return Answer("cancelled" if exec_type == "4" else "rejected", cl_ord_id, 0, fields[58])

"""A ticket's end of FIX 4.2."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import Decimal

import simplefix

from c2sim.client.fix.messages import read_report
from c2sim.client.terms import TIMES_IN_FORCE
from c2sim.errors import C2simError
from c2sim.ticket.dialogue import Answer, Dialogue, accepted, changed_fill, filled, leg_filled
from c2sim.ticket.legs import Leg, format_series
from c2sim.ticket.requests import (
    Cancel,
    ComplexOrder,
    Define,
    Order,
    Request,
    fresh_id,
)
from c2sim.ticket.translation import Listed
from exchange.listings.osi import Osi
from exchange.prices import DOLLAR, format_price
from gateways.settings import PortSettings
from protocols.text import ORDER_ID_DIGITS, base36, printable

Body = dict[int, str | int]

_LISTED_LEG_TAGS = (600, 608, 611, 612, 623, 624)


class FixDialogue(Dialogue):
    """It keeps no store, so its Logon resets both sides' sequence numbers."""

    def __init__(self, port: PortSettings) -> None:
        self._port = port
        self._parser = simplefix.FixParser()
        self._sequence = 0

    def login(self) -> bytes:
        return self._encode("A", {98: 0, 108: 30, 141: "Y"})

    def request(self, request: Request | Define) -> bytes:
        if isinstance(request, Cancel):
            return self._encode("F", {11: fresh_id(), 41: request.cl_ord_id, 60: _now()})
        if isinstance(request, Define):
            body: Body = {11: request.cl_ord_id, 60: _now(), 167: "MLEG"}
            return self._encode("c", body, [_leg_body(leg) for leg in request.legs])
        if isinstance(request, ComplexOrder):
            return self._encode("AB", _complex_body(request), [{564: "O"}] * request.leg_count)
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
                pairs = [(int(tag), printable(value)) for tag, value in message.pairs]
                fields = dict(pairs)
                if fields[35] == "d" and fields[323] != "5":
                    self.listed = Listed(fields[55], _listed_legs(pairs))
                elif fields[35] in ("8", "9", "d"):
                    answers.append(self._answer(fields))
                elif fields[35] == "UCC" and (report := read_report(pairs)):
                    answers.append(changed_fill(report))
                elif fields[35] == "A":
                    self.is_ready = True
                elif fields[35] == "5":
                    self.logout_text = fields.get(58, "")
                elif fields[35] in ("3", "j"):
                    raise C2simError(f"the message was rejected: {fields.get(58)}")
        except simplefix.errors.ParsingError as error:
            raise C2simError(f"the answer is not FIX: {error}") from None
        return answers

    def _answer(self, fields: dict[int, str]) -> Answer:
        cl_ord_id, exec_type = fields.get(41, fields[11]), fields.get(150)
        if exec_type == "0":
            return accepted(cl_ord_id, int(fields[151]), fields[37], fields.get(9730, ""))
        if exec_type in ("1", "2"):
            return self._execution(cl_ord_id, fields)
        if exec_type in ("D", "3"):
            return Answer("restated", cl_ord_id, int(fields[151]), f"{fields[151]} left")
        return Answer("cancelled" if exec_type == "4" else "rejected", cl_ord_id, 0, fields[58])

    def _execution(self, cl_ord_id: str, fields: dict[int, str]) -> Answer:
        leaves, size = int(fields[151]), int(fields[32])
        contra = fields.get(337) or fields.get(375, "")
        if fields.get(442) != "2":
            price = self.net_price(cl_ord_id, _price(fields[31]))
            return filled(cl_ord_id, leaves, size, price, contra, fields[17])
        trade = f"{size} {self.leg_name(cl_ord_id, fields[55])} at {fields[31]}"
        return leg_filled(cl_ord_id, leaves, fields[54], trade, contra, fields[17])

    def _encode(self, msg_type: str, body: Body, legs: Sequence[Body] = ()) -> bytes:
        self._sequence += 1
        header: Body = {8: "FIX.4.2", 35: msg_type, 34: self._sequence, 52: _now()}
        ids: Body = {49: self._port.username, 50: self._port.session_sub_id, 56: "CTWO", 57: "TEST"}
        pairs = list((header | ids | body).items())
        if legs:
            pairs.append((555, len(legs)))
        for number, leg in enumerate(legs, start=1):
            pairs += [(654, number), *leg.items()]
        message = simplefix.FixMessage()
        for tag, value in pairs:
            message.append_pair(tag, value)
        return bytes(message.encode())


def _now() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def _terms(order: Order) -> Body:
    body: Body = {
        11: order.cl_ord_id,
        60: _now(),
        54: "1" if order.is_buy else "2",
        38: order.size,
        59: TIMES_IN_FORCE[order.time_in_force],
        47: order.capacity,
    }
    body |= {40: "1"} if order.price is None else {40: "2", 44: format_price(order.price)}
    return body


def _order_body(order: Order) -> Body:
    body = _terms(order) | {167: "OPT", 77: "O"}
    if isinstance(order.series, str):
        return body | {55: order.series}
    return body | {
        55: order.series.root,
        200: order.series.expiry.strftime("%Y%m"),
        205: order.series.expiry.day,
        201: int(order.series.is_call),
        202: format_price(order.series.strike),
    }


def _complex_body(request: ComplexOrder) -> Body:
    """The short form."""
    symbol, handling = format_series(request.order.series), request.handling
    body = _terms(request.order) | {167: "MLEG", 55: symbol, 9303: handling.routing_inst()}
    if handling.auction_id:
        body[9370] = base36(handling.auction_id, ORDER_ID_DIGITS)
    return body


def _leg_body(leg: Leg) -> Body:
    body: Body = {623: abs(leg.ratio), 624: "1" if leg.ratio > 0 else "2"}
    if isinstance(leg.series, str):
        return {600: leg.series, **body}
    return {
        600: leg.series.root,
        608: "OC" if leg.series.is_call else "OP",
        611: leg.series.expiry.strftime("%Y%m%d"),
        612: format_price(leg.series.strike),
        **body,
    }


def _listed_legs(pairs: list[tuple[int, str]]) -> list[Leg]:
    columns = [[text for tag, text in pairs if tag == wanted] for wanted in _LISTED_LEG_TAGS]
    return [
        Leg(
            int(ratio) if side == "1" else -int(ratio),
            Osi(symbol, date.fromisoformat(expiry), cfi_code == "OC", _price(strike)),
        )
        for symbol, cfi_code, expiry, strike, ratio, side in zip(*columns, strict=True)
    ]


def _price(text: str) -> int:
    return int(Decimal(text) * DOLLAR)

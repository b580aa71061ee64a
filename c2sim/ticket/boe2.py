"""A ticket's end of BOE v2."""

from datetime import date

from c2sim.client.terms import TIMES_IN_FORCE
from c2sim.errors import C2simError
from c2sim.explain.codes import ORDER_CODES
from c2sim.ticket.dialogue import Answer, Dialogue, accepted, filled, leg_filled
from c2sim.ticket.legs import Leg
from c2sim.ticket.requests import (
    Cancel,
    ComplexOrder,
    Define,
    Order,
    Request,
)
from c2sim.ticket.translation import Listed
from exchange.listings.osi import Osi
from exchange.prices import format_price
from gateways.settings import PortSettings
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.framing import Framer, FramingError
from protocols.text import EXEC_ID_DIGITS, ORDER_ID_DIGITS, base36

_ACKNOWLEDGED = ["Symbol", "Side", "Price", "OrderQty", "LeavesQty"]
BASIC_RETURN_FIELDS = {
    messages.ORDER_ACKNOWLEDGMENT: _ACKNOWLEDGED,
    messages.ORDER_EXECUTION: ["Symbol", "Side", "ContraTrader"],
}
# A port that restates orders between days demands both indicators.
RETURN_FIELDS = {
    messages.ORDER_ACKNOWLEDGMENT: [
        *_ACKNOWLEDGED,
        *("DisplayPrice", "BaseLiquidityIndicator", "SubLiquidityIndicator"),
    ],
    messages.ORDER_EXECUTION: ["Symbol", "Side", "ContraTrader", "MultilegReportingType"],
    messages.ORDER_RESTATED: ["LeavesQty", "DisplayPrice"],
    messages.COMPLEX_INSTRUMENT_ACCEPTED: ["LegCFICode", "LegMaturityDate", "LegStrikePrice"],
}


class Boe2Dialogue(Dialogue):
    """It asks for no replay, and sends sequence number 0 throughout."""

    def __init__(self, port: PortSettings, returns: dict[int, list[str]] = RETURN_FIELDS) -> None:
        self._port = port
        self._returns = returns
        self._framer = Framer()

    def login(self) -> bytes:
        groups: list[Fields] = [
            {"ParamGroupType": messages.UNIT_SEQUENCES, "NoUnspecifiedUnitReplay": 1}
        ]
        groups += codec.return_groups(self._returns)
        login = {
            "SessionSubID": self._port.session_sub_id,
            "Username": self._port.username,
            "Password": self._port.password,
            "ParamGroups": groups,
        }
        return codec.encode(messages.LOGIN_REQUEST, login)

    def request(self, request: Request | Define) -> bytes:
        if isinstance(request, Cancel):
            return codec.encode(messages.CANCEL_ORDER, {"OrigClOrdID": request.cl_ord_id})
        if isinstance(request, Define):
            fields = {"ClOrdID": request.cl_ord_id, "Legs": list(map(_leg_fields, request.legs))}
            return codec.encode(messages.NEW_COMPLEX_INSTRUMENT, fields)
        if isinstance(request, ComplexOrder):
            return codec.encode(messages.NEW_COMPLEX_ORDER, _complex_fields(request))
        return codec.encode(messages.NEW_ORDER, _order_fields(request))

    def heartbeat(self) -> bytes:
        return codec.encode(messages.CLIENT_HEARTBEAT, {})

    def logout(self) -> bytes:
        return codec.encode(messages.LOGOUT_REQUEST, {})

    def receive(self, data: bytes) -> list[Answer]:
        self._framer.feed(data)
        try:
            answers = [
                self._read(codec.decode(raw)) for raw in iter(self._framer.next_message, None)
            ]
        except (FramingError, codec.DecodeError) as error:
            raise C2simError(f"the answer is not BOE v2: {error}") from None
        return [answer for answer in answers if answer is not None]

    def _read(self, fields: Fields) -> Answer | None:
        message_type = fields["MessageType"]
        if message_type == messages.LOGIN_RESPONSE and fields["LoginResponseStatus"] != "A":
            raise C2simError(f"the login was refused: {fields['LoginResponseText']}")
        if message_type == messages.REPLAY_COMPLETE:
            self.is_ready = True
        elif message_type == messages.LOGOUT:
            self.logout_text = fields["LogoutReasonText"]
        elif message_type == messages.COMPLEX_INSTRUMENT_ACCEPTED:
            self.listed = Listed(fields["Symbol"], list(map(_listed_leg, fields["Legs"])))
        elif "ClOrdID" in fields:
            return self._answer(fields)
        return None

    def _answer(self, fields: Fields) -> Answer:
        message_type, cl_ord_id = fields["MessageType"], fields["ClOrdID"]
        if message_type == messages.ORDER_ACKNOWLEDGMENT:
            liquidity, price = fields["BaseLiquidityIndicator"], fields["DisplayPrice"]
            is_moved = liquidity == "A" and price != fields["Price"]
            shown = self.net_price(cl_ord_id, price) if is_moved else ""
            order_id = base36(fields["OrderID"], ORDER_ID_DIGITS)
            return accepted(cl_ord_id, fields["LeavesQty"], order_id, liquidity, shown)
        if message_type == messages.ORDER_RESTATED:
            leaves, shown = fields["LeavesQty"], self.net_price(cl_ord_id, fields["DisplayPrice"])
            return Answer("restated", cl_ord_id, leaves, f"{leaves} left at {shown}")
        if message_type == messages.ORDER_EXECUTION:
            return self._execution(fields)
        if message_type == messages.ORDER_CANCELLED:
            code = fields["CancelReason"]
            detail = f"{code}: {ORDER_CODES.get(code, 'Cancelled')}"
            return Answer("cancelled", cl_ord_id, 0, detail)
        code = fields.get("OrderRejectReason") or fields.get("CancelRejectReason")
        return Answer("rejected", cl_ord_id, 0, f"{code}: {fields.get('Text')}")

    def _execution(self, fields: Fields) -> Answer:
        cl_ord_id, leaves, size = fields["ClOrdID"], fields["LeavesQty"], fields["LastShares"]
        contra = fields["ContraTrader"] or fields["ContraBroker"]
        exec_id = base36(fields["ExecID"], EXEC_ID_DIGITS)
        if fields["MultilegReportingType"] != "2":
            price = self.net_price(cl_ord_id, fields["LastPx"])
            return filled(cl_ord_id, leaves, size, price, contra, exec_id)
        name = self.leg_name(cl_ord_id, fields["Symbol"])
        trade = f"{size} {name} at {format_price(fields['LastPx'])}"
        return leg_filled(cl_ord_id, leaves, fields["Side"], trade, contra, exec_id)


def _terms(order: Order) -> Fields:
    fields: Fields = {
        "ClOrdID": order.cl_ord_id,
        "Side": "1" if order.is_buy else "2",
        "OrderQty": order.size,
        "TimeInForce": TIMES_IN_FORCE[order.time_in_force],
        "Capacity": order.capacity,
    }
    if order.price is None:
        return fields | {"OrdType": "1"}
    return fields | {"OrdType": "2", "Price": order.price}


def _order_fields(order: Order) -> Fields:
    fields = _terms(order) | {"OpenClose": "O"}
    if isinstance(order.series, str):
        return fields | {"Symbol": order.series}
    return fields | {
        "Symbol": order.series.root,
        "MaturityDate": int(order.series.expiry.strftime("%Y%m%d")),
        "StrikePrice": order.series.strike,
        "PutOrCall": "1" if order.series.is_call else "0",
    }


def _complex_fields(request: ComplexOrder) -> Fields:
    fields = _terms(request.order) | {
        "Symbol": request.order.series,
        "RoutingInst": request.handling.routing_inst(),
        "Legs": [{"LegPositionEffect": "O"}] * request.leg_count,
    }
    if request.handling.auction_id:
        fields["AuctionId"] = request.handling.auction_id
    return fields


def _leg_fields(leg: Leg) -> Fields:
    fields: Fields = {"LegRatioQty": abs(leg.ratio), "LegSide": "1" if leg.ratio > 0 else "2"}
    if isinstance(leg.series, str):
        return fields | {"LegSymbol": leg.series}
    return fields | {
        "LegSymbol": leg.series.root,
        "LegCFICode": "OC" if leg.series.is_call else "OP",
        "LegMaturityDate": int(leg.series.expiry.strftime("%Y%m%d")),
        "LegStrikePrice": leg.series.strike,
    }


def _listed_leg(fields: Fields) -> Leg:
    expiry, is_call = (
        date.fromisoformat(str(fields["LegMaturityDate"])),
        fields["LegCFICode"] == "OC",
    )
    series = Osi(fields["LegSymbol"], expiry, is_call, fields["LegStrikePrice"])
    return Leg(fields["LegRatioQty"] * (1 if fields["LegSide"] == "1" else -1), series)

"""A ticket's end of BOE v2."""

from c2sim.errors import C2simError
from c2sim.explain.codes import ORDER_CODES
from c2sim.ticket.dialogue import Answer, Dialogue, accepted, filled
from c2sim.ticket.requests import TIME_IN_FORCE_LETTERS, Cancel, Order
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
_RETURN_FIELDS = BASIC_RETURN_FIELDS | {
    messages.ORDER_ACKNOWLEDGMENT: [
        *_ACKNOWLEDGED,
        *("DisplayPrice", "BaseLiquidityIndicator", "SubLiquidityIndicator"),
    ],
    messages.ORDER_RESTATED: ["LeavesQty", "DisplayPrice"],
}


class Boe2Dialogue(Dialogue):
    """It asks for no replay, and sends sequence number 0 throughout."""

    def __init__(self, port: PortSettings, returns: dict[int, list[str]] = _RETURN_FIELDS) -> None:
        self._port = port
        self._returns = returns
        self._framer = Framer()

    def login(self) -> bytes:
        groups: list[Fields] = [
            {"ParamGroupType": messages.UNIT_SEQUENCES, "NoUnspecifiedUnitReplay": 1}
        ]
        groups += [
            {
                "ParamGroupType": messages.RETURN_BITFIELDS,
                "MessageType": message_type,
                "ReturnBitfields": codec.bitfields_for("Return", names),
            }
            for message_type, names in self._returns.items()
        ]
        login = {
            "SessionSubID": self._port.session_sub_id,
            "Username": self._port.username,
            "Password": self._port.password,
            "ParamGroups": groups,
        }
        return codec.encode(messages.LOGIN_REQUEST, login)

    def request(self, request: Order | Cancel) -> bytes:
        if isinstance(request, Cancel):
            return codec.encode(messages.CANCEL_ORDER, {"OrigClOrdID": request.cl_ord_id})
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
        return _answer(fields) if "ClOrdID" in fields else None


def _order_fields(order: Order) -> Fields:
    fields: Fields = {
        "ClOrdID": order.cl_ord_id,
        "Side": "1" if order.is_buy else "2",
        "OrderQty": order.size,
        "TimeInForce": TIME_IN_FORCE_LETTERS[order.time_in_force],
        "Capacity": order.capacity,
        "OpenClose": "O",
    }
    fields |= {"OrdType": "1"} if order.price is None else {"OrdType": "2", "Price": order.price}
    if isinstance(order.series, str):
        return fields | {"Symbol": order.series}
    return fields | {
        "Symbol": order.series.root,
        "MaturityDate": int(order.series.expiry.strftime("%Y%m%d")),
        "StrikePrice": order.series.strike,
        "PutOrCall": "1" if order.series.is_call else "0",
    }


def _answer(fields: Fields) -> Answer:
    message_type, cl_ord_id = fields["MessageType"], fields["ClOrdID"]
    if message_type == messages.ORDER_ACKNOWLEDGMENT:
        shown = fields.get("DisplayPrice", 0)
        order_id = base36(fields["OrderID"], ORDER_ID_DIGITS)
        if shown not in (0, fields["Price"]):
            order_id += f", shown at {format_price(shown)}"
        return accepted(cl_ord_id, fields["LeavesQty"], order_id, fields["BaseLiquidityIndicator"])
    if message_type == messages.ORDER_RESTATED:
        detail = f"{fields['LeavesQty']} left at {format_price(fields['DisplayPrice'])}"
        return Answer("restated", cl_ord_id, fields["LeavesQty"], detail)
    if message_type == messages.ORDER_EXECUTION:
        return filled(
            cl_ord_id,
            fields["LeavesQty"],
            fields["LastShares"],
            format_price(fields["LastPx"]),
            fields["ContraTrader"] or fields["ContraBroker"],
            base36(fields["ExecID"], EXEC_ID_DIGITS),
        )
    if message_type == messages.ORDER_CANCELLED:
        code = fields["CancelReason"]
        return Answer("cancelled", cl_ord_id, 0, f"{code}: {ORDER_CODES.get(code, 'Cancelled')}")
    code = fields.get("OrderRejectReason") or fields.get("CancelRejectReason")
    return Answer("rejected", cl_ord_id, 0, f"{code}: {fields.get('Text')}")

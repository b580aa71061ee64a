"""A ticket's end of BOE v2."""

from c2sim.client.boe2.messages import read_report
from c2sim.client.reports import Report
from c2sim.ticket.boe import BoeDialogue, request_fields
from c2sim.ticket.requests import Cancel, ComplexOrder, Define, Order, Request
from gateways.settings import PortSettings
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.framing import Framer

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
    messages.TRADE_CANCEL_OR_CORRECT: ["CorrectedSize"],
    messages.COMPLEX_INSTRUMENT_ACCEPTED: ["LegCFICode", "LegMaturityDate", "LegStrikePrice"],
}
_TYPES = {
    Order: messages.NEW_ORDER,
    ComplexOrder: messages.NEW_COMPLEX_ORDER,
    Define: messages.NEW_COMPLEX_INSTRUMENT,
    Cancel: messages.CANCEL_ORDER,
}


class Boe2Dialogue(BoeDialogue):
    _NAME = "BOE v2"
    _HEARTBEAT = codec.encode(messages.CLIENT_HEARTBEAT, {})
    _LOGOUT = codec.encode(messages.LOGOUT_REQUEST, {})
    _REPLAY_COMPLETE = messages.REPLAY_COMPLETE

    def __init__(self, port: PortSettings, returns: dict[int, list[str]] = RETURN_FIELDS) -> None:
        super().__init__(Framer())
        self._port = port
        self._returns = returns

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
        return codec.encode(_TYPES[type(request)], request_fields(request))

    def _decode(self, raw: bytes) -> tuple[Fields, Report | None]:
        fields = codec.decode(raw)
        return fields, read_report(fields)

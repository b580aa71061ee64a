"""A ticket's end of BOE v3."""

from c2sim.client.boe3.messages import encode_shortest, own_names, read_report, shared_names
from c2sim.client.reports import Report
from c2sim.ticket.boe import BoeDialogue, request_fields
from c2sim.ticket.requests import Cancel, ComplexOrder, Define, Order, Request
from gateways.settings import PortSettings
from protocols.boe2.codec import Fields
from protocols.boe3 import codec, messages
from protocols.boe3.framing import new_framer

_FORMS: dict[type, tuple[int, ...]] = {
    Order: (messages.NEW_ORDER_SHORT, messages.NEW_ORDER),
    ComplexOrder: (messages.NEW_COMPLEX_ORDER_SHORT,),
    Define: (messages.NEW_COMPLEX_INSTRUMENT,),
    Cancel: (messages.CANCEL_ORDER,),
}


class Boe3Dialogue(BoeDialogue):
    _NAME = "BOE v3"
    _HEARTBEAT = codec.encode(messages.CLIENT_HEARTBEAT, {})
    _LOGOUT = codec.encode(messages.LOGOUT_REQUEST, {})
    _REPLAY_COMPLETE = messages.REPLAY_COMPLETE

    def __init__(self, port: PortSettings) -> None:
        super().__init__(new_framer())
        self._port = port

    def login(self) -> bytes:
        login = {
            "SessionId": self._port.username,
            "SessionSubId": self._port.session_sub_id,
            "Password": self._port.password,
            "ReplayInstruction": "S",
        }
        return codec.encode(messages.LOGIN_REQUEST, login)

    def request(self, request: Request | Define) -> bytes:
        return encode_shortest(_FORMS[type(request)], own_names(request_fields(request)), 0)

    def _decode(self, raw: bytes) -> tuple[Fields, Report | None]:
        fields = codec.decode(raw)
        return shared_names(fields), read_report(fields)

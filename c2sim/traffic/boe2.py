"""What a BOE v2 message means."""

from c2sim.client.boe2.messages import REQUEST_TYPES, read_report
from c2sim.client.terms import Request, RequestKind
from c2sim.traffic import boe
from c2sim.traffic.message import Kind, Message
from protocols.boe2 import codec, messages

_SESSION: dict[int, Kind] = {
    messages.LOGIN_REQUEST: "login",
    messages.LOGIN_RESPONSE: "login",
    messages.REPLAY_COMPLETE: "replay-complete",
    messages.CLIENT_HEARTBEAT: "heartbeat",
    messages.SERVER_HEARTBEAT: "heartbeat",
    messages.LOGOUT_REQUEST: "logout",
    messages.LOGOUT: "logout",
}
_REQUESTS: dict[int, RequestKind] = {
    **{message_type: kind for kind, message_type in REQUEST_TYPES.items()},
    messages.CANCEL_ORDER: "cancel",
    messages.NEW_COMPLEX_ORDER: "order",
    messages.QUOTE_UPDATE_SHORT: "quote",
}
# Requests whose terms and answers are not followed.
_OTHER_REQUESTS: dict[int, RequestKind] = {
    messages.NEW_ORDER_CROSS: "order",
    messages.NEW_ORDER_CROSS_MULTILEG: "order",
    messages.BULK_ORDER: "quote",
    messages.COMPLEX_QUOTE_UPDATE: "quote",
    messages.COMPLEX_QUOTE_UPDATE_SHORT: "quote",
}


def read(message: Message) -> None:
    message_type = message.raw[4]
    message.unit, message.sequence = message.raw[5], int.from_bytes(message.raw[6:10], "little")
    if message_type in _OTHER_REQUESTS:
        message.kind, message.request = "request", Request(_OTHER_REQUESTS[message_type], {})
        return
    message.fields = fields = codec.decode(message.raw)
    if message_type in _SESSION:
        boe.read_session(message, _SESSION[message_type])
    elif not message.is_from_client:
        boe.set_report(message, read_report(fields))
    elif kind := _REQUESTS.get(message_type):
        is_mass_cancel = kind == "cancel" and not fields["OrigClOrdID"]
        boe.set_request(message, "mass-cancel" if is_mass_cancel else kind, fields)

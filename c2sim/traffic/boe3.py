"""What a BOE v3 message means. Its terms go by the names that version 2 and FIX share."""

from c2sim.client.boe3.messages import REQUEST_KINDS, read_report, shared_names
from c2sim.client.terms import Request, RequestKind
from c2sim.traffic import boe
from c2sim.traffic.message import Kind, Message
from protocols.boe3 import codec, messages

_SESSION: dict[int, Kind] = {
    messages.LOGIN_REQUEST: "login",
    messages.LOGIN_RESPONSE: "login",
    messages.REPLAY_COMPLETE: "replay-complete",
    messages.CLIENT_HEARTBEAT: "heartbeat",
    messages.SERVER_HEARTBEAT: "heartbeat",
    messages.LOGOUT_REQUEST: "logout",
    messages.LOGOUT_RESPONSE: "logout",
}
# Requests whose terms and answers are not followed.
_OTHER_REQUESTS: dict[int, RequestKind] = {
    messages.NEW_ORDER_CROSS: "order",
    messages.NEW_ORDER_CROSS_MULTILEG: "order",
    **{
        kind: "quote" if "Quote" in name else "order"
        for kind, name in messages.FOREIGN_REQUESTS.items()
    },
}


def read(message: Message) -> None:
    message_type = codec.message_type_of(message.raw)
    message.unit, message.sequence = message.raw[6], int.from_bytes(message.raw[8:12], "little")
    if message_type in _OTHER_REQUESTS:
        message.kind, message.request = "request", Request(_OTHER_REQUESTS[message_type], {})
        return
    message.fields = fields = codec.decode(message.raw)
    if message.is_from_client == codec.is_from_exchange(message_type):
        sender = "the exchange" if message.is_from_client else "a member"
        raise ValueError(f"only {sender} sends {codec.message_name(message_type)}")
    if message_type in _SESSION:
        boe.read_session(message, _SESSION[message_type])
    elif message_type in REQUEST_KINDS:
        boe.set_request(message, REQUEST_KINDS[message_type], shared_names(fields))
    else:
        boe.set_report(message, read_report(fields))

"""What a BOE v2 message means."""

from contextlib import suppress
from datetime import timedelta

from c2sim.client.boe2.messages import EPOCH, REQUEST_TYPES, read_report, with_decimals
from c2sim.client.terms import Request, RequestKind, Terms, answer_key
from c2sim.traffic.message import Kind, Message
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.text import ORDER_ID_DIGITS, base36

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
    message.kind = _SESSION.get(message_type, "other")
    if fields.get("LoginResponseStatus", "A") != "A":
        message.kind = "login-refused"
        message.text = f"{fields['LoginResponseStatus']}: {fields['LoginResponseText']}"
    elif message_type == messages.LOGOUT:
        message.text = f"{fields['LogoutReason']}: {fields['LogoutReasonText']}"
    elif message.is_from_client and message_type in _REQUESTS:
        message.kind, message.request = "request", _request(fields)
        message.key = message.request.key()
    elif not message.is_from_client and (report := read_report(fields)):
        message.kind, message.report, message.key = "report", report, answer_key(report)


def _request(fields: Fields) -> Request:
    kind, terms = _REQUESTS[fields["MessageType"]], _terms(fields)
    if "Price" in fields and "Legs" in fields and terms.get("OrdType") != "1":
        terms |= with_decimals({"Price": fields["Price"]})  # a net price may be zero
    if "AuctionId" in terms:
        terms["AuctionId"] = base36(terms["AuctionId"] % 36**ORDER_ID_DIGITS, ORDER_ID_DIGITS)
    if "ExpireTime" in terms:
        with suppress(OverflowError):
            terms["ExpireTime"] = EPOCH + timedelta(microseconds=terms["ExpireTime"] // 1000)
    if "CustomGroups" in terms:
        terms["CustomGroups"] = [each["CustomGroupID"] for each in fields["CustomGroups"]]
    for group in {"Legs", "Quotes"} & terms.keys():
        terms[group] = [_terms(each) for each in fields[group]]
    return Request("mass-cancel" if kind == "cancel" and not fields["OrigClOrdID"] else kind, terms)


def _terms(fields: Fields) -> Terms:
    """An optional field that is all zeros counts as absent."""
    return {name: value for name, value in with_decimals(fields).items() if value}

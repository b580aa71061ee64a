"""What a BOE v3 message means. Its terms go by the names that version 2 and FIX share."""

from dataclasses import replace

from c2sim.client.boe2.messages import read_report
from c2sim.client.reports import Report
from c2sim.client.terms import Request, RequestKind
from c2sim.traffic import boe
from c2sim.traffic.message import Kind, Message
from protocols.boe2 import messages as boe2
from protocols.boe2.codec import Fields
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
_REQUESTS: dict[int, RequestKind] = {
    messages.NEW_ORDER: "order",
    messages.NEW_ORDER_SHORT: "order",
    messages.NEW_COMPLEX_ORDER: "order",
    messages.NEW_COMPLEX_ORDER_SHORT: "order",
    messages.NEW_COMPLEX_ORDER_V2: "order",
    messages.NEW_COMPLEX_INSTRUMENT: "define",
    messages.CANCEL_ORDER: "cancel",
    messages.MODIFY_ORDER: "modify",
    messages.QUOTE_UPDATE: "quote",
    messages.QUOTE_UPDATE_SHORT: "quote",
    messages.RESET_RISK: "reset-risk",
    messages.MASS_CANCEL_ORDER: "mass-cancel",
    messages.PURGE_ORDERS: "purge",
    messages.PURGE_ORDERS_V2: "purge",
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
_AS_IN_VERSION_2 = {
    messages.ORDER_ACKNOWLEDGMENT: boe2.ORDER_ACKNOWLEDGMENT,
    messages.ORDER_REJECTED: boe2.ORDER_REJECTED,
    messages.ORDER_MODIFIED: boe2.ORDER_MODIFIED,
    messages.ORDER_RESTATED: boe2.ORDER_RESTATED,
    messages.CARRIED_RESTATEMENT: boe2.ORDER_RESTATED,
    messages.DONE_FOR_DAY: boe2.ORDER_RESTATED,
    messages.MODIFY_REJECTED: boe2.USER_MODIFY_REJECTED,
    messages.ORDER_CANCELLED: boe2.ORDER_CANCELLED,
    messages.CANCEL_REJECTED: boe2.CANCEL_REJECTED,
    messages.ORDER_EXECUTION: boe2.ORDER_EXECUTION,
    messages.QUOTE_UPDATE_ACKNOWLEDGMENT: boe2.QUOTE_UPDATE_ACKNOWLEDGMENT,
    messages.QUOTE_UPDATE_REJECTED: boe2.QUOTE_UPDATE_REJECTED,
    messages.QUOTE_RESTATED: boe2.QUOTE_RESTATED,
    messages.QUOTE_CANCELLED: boe2.QUOTE_CANCELLED,
    messages.QUOTE_EXECUTION: boe2.QUOTE_EXECUTION,
    messages.MASS_CANCEL_ACKNOWLEDGMENT: boe2.MASS_CANCEL_ACKNOWLEDGMENT,
    messages.PURGE_ACKNOWLEDGMENT: boe2.MASS_CANCEL_ACKNOWLEDGMENT,
    messages.MASS_CANCEL_REJECTED: boe2.PURGE_REJECTED,
    messages.PURGE_REJECTED: boe2.PURGE_REJECTED,
    messages.RESET_RISK_ACKNOWLEDGMENT: boe2.RISK_RESET_ACKNOWLEDGMENT,
    messages.NEW_COMPLEX_INSTRUMENT_ACCEPTED: boe2.COMPLEX_INSTRUMENT_ACCEPTED,
    messages.NEW_COMPLEX_INSTRUMENT_REJECTED: boe2.COMPLEX_INSTRUMENT_REJECTED,
}
_NAMES = {"QuoteSymbol": "Symbol", "AuctionID": "AuctionId"}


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
    elif message_type in _REQUESTS:
        boe.set_request(message, _REQUESTS[message_type], _renamed(fields))
    elif message_type in _AS_IN_VERSION_2:
        boe.set_report(message, _report(fields))


def _report(fields: Fields) -> Report | None:
    renamed = _renamed(fields) | {"MessageType": _AS_IN_VERSION_2[fields["MessageType"]]}
    if fields.get("MultilegReportingType") == "4":  # the last leg
        renamed["MultilegReportingType"] = "2"
    report = read_report(renamed)
    return report and replace(report, fields=fields)


def _renamed(fields: Fields) -> Fields:
    renamed = {_NAMES.get(name, name): value for name, value in fields.items()}
    if "Quotes" in fields:
        renamed["Quotes"] = [_renamed(each) for each in fields["Quotes"]]
    if "Legs" in fields:
        renamed["Legs"] = [
            {f"Leg{name.removeprefix('Leg')}": value for name, value in leg.items()}
            for leg in fields["Legs"]
        ]
    return renamed

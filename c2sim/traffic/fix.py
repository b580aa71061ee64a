"""What a FIX message means."""

from c2sim.client.fix.messages import Pairs, number, parse, read_report, read_terms
from c2sim.client.terms import Request, RequestKind, answer_key
from c2sim.traffic.message import Kind, Message

_SESSION: dict[str, Kind] = {
    "A": "login",
    "0": "heartbeat",
    "1": "test-request",
    "2": "resend-request",
    "3": "session-reject",
    "j": "session-reject",
    "4": "sequence-reset",
    "5": "logout",
}
_REQUESTS: dict[str, RequestKind] = {
    "D": "order",
    "AB": "order",
    "F": "cancel",
    "G": "modify",
    "c": "define",
}


def read(message: Message) -> None:
    pairs = _pairs(message.raw)
    message.fields = fields = dict(pairs)
    msg_type, own_id = fields.get(35, ""), fields.get(7695) or fields.get(11, "")
    message.kind, message.text = _SESSION.get(msg_type, "other"), fields.get(58, "")
    message.sequence, message.is_poss_dup = number(fields.get(34)) or 0, fields.get(43) == "Y"
    if message.is_from_client and msg_type in _REQUESTS:
        message.kind, message.request = "request", _request(_REQUESTS[msg_type], pairs)
        message.key = message.request.key()[0], own_id
    elif not message.is_from_client and (report := read_report(pairs)):
        message.kind, message.report = "report", report
        message.key = answer_key(report)[0], own_id


def _pairs(raw: bytes) -> Pairs:
    """A plain split is twenty times as fast as simplefix, which only raw data needs."""
    try:
        fields = [each.split("=", 1) for each in raw.decode("latin-1").split("\x01")[:-1]]
        return [(int(tag), value) for tag, value in fields]
    except ValueError:
        return parse(raw)


def _request(kind: RequestKind, pairs: Pairs) -> Request:
    terms = read_terms(pairs)
    if kind != "cancel" or not {"MassCancelInst", "MassCancel"} & terms.keys():
        return Request(kind, terms)
    groups = [number(value) or 0 for tag, value in pairs if tag == 7699]
    filters = {"RiskRoot": terms.get("Symbol"), "CustomGroups": groups}
    return Request("mass-cancel", terms | {name: each for name, each in filters.items() if each})

"""Requests to BOE v3 messages, and its messages to reports."""

import time
from dataclasses import replace

from c2sim.client.boe2.messages import boe_terms, on_wire, report_of
from c2sim.client.reports import Report, ReportKind
from c2sim.client.terms import Request, RequestKind, Terms, given
from protocols.boe2.codec import Fields
from protocols.boe3 import codec, messages
from protocols.boe3.codec import LAYOUTS, Part
from protocols.boe3.fields import PRICES

# The shortest first. A request takes the first that can hold it.
_FORMS: dict[RequestKind, tuple[int, ...]] = {
    "order": (messages.NEW_ORDER_SHORT, messages.NEW_ORDER),
    "cancel": (messages.CANCEL_ORDER,),
    "modify": (messages.MODIFY_ORDER,),
    "mass-cancel": (messages.MASS_CANCEL_ORDER,),
    "purge": (messages.PURGE_ORDERS, messages.PURGE_ORDERS_V2),
    "define": (messages.NEW_COMPLEX_INSTRUMENT,),
    "quote": (messages.QUOTE_UPDATE_SHORT, messages.QUOTE_UPDATE),
    "reset-risk": (messages.RESET_RISK,),
}
_COMPLEX_FORMS = (
    messages.NEW_COMPLEX_ORDER_SHORT,
    messages.NEW_COMPLEX_ORDER,
    messages.NEW_COMPLEX_ORDER_V2,
)
REQUEST_KINDS: dict[int, RequestKind] = {
    **{form: kind for kind, forms in _FORMS.items() for form in forms},
    **dict.fromkeys(_COMPLEX_FORMS, "order"),
}
_REPORTS: dict[int, ReportKind] = {
    messages.ORDER_ACKNOWLEDGMENT: "accepted",
    messages.ORDER_REJECTED: "rejected",
    messages.ORDER_MODIFIED: "modified",
    messages.MODIFY_REJECTED: "modify-rejected",
    messages.ORDER_RESTATED: "restated",
    messages.CARRIED_RESTATEMENT: "restated",
    messages.DONE_FOR_DAY: "restated",
    messages.ORDER_CANCELLED: "cancelled",
    messages.CANCEL_REJECTED: "cancel-rejected",
    messages.ORDER_EXECUTION: "filled",
    messages.TRADE_CANCEL_OR_CORRECT: "corrected",
    messages.QUOTE_UPDATE_ACKNOWLEDGMENT: "quoted",
    messages.QUOTE_UPDATE_REJECTED: "quote-rejected",
    messages.QUOTE_RESTATED: "restated",
    messages.QUOTE_CANCELLED: "cancelled",
    messages.QUOTE_EXECUTION: "filled",
    messages.MASS_CANCEL_ACKNOWLEDGMENT: "mass-cancelled",
    messages.MASS_CANCEL_REJECTED: "mass-cancel-rejected",
    messages.PURGE_ACKNOWLEDGMENT: "mass-cancelled",
    messages.PURGE_REJECTED: "mass-cancel-rejected",
    messages.PURGE_NOTIFICATION: "purged",
    messages.RESET_RISK_ACKNOWLEDGMENT: "risk-reset",
    messages.NEW_COMPLEX_INSTRUMENT_ACCEPTED: "defined",
    messages.NEW_COMPLEX_INSTRUMENT_REJECTED: "define-rejected",
}
_ABOUT_A_QUOTE = (messages.QUOTE_RESTATED, messages.QUOTE_CANCELLED, messages.QUOTE_EXECUTION)
_LEG_FIELDS = ("Symbol", "MaturityDate", "StrikePrice", "CFICode", "RatioQty", "Side")
# By group, or "" outside one: v3's names, and those that v2 and FIX have for the same fields.
_SHARED_NAMES = {
    "": {"AuctionID": "AuctionId"},
    "Legs": {name: f"Leg{name}" for name in _LEG_FIELDS},
    "Quotes": {"QuoteSymbol": "Symbol"},
}
_OWN_NAMES = {
    group: {shared: own for own, shared in names.items()} for group, names in _SHARED_NAMES.items()
}


def encode_request(request: Request, sequence: int, efid: str = "") -> bytes:
    """`efid` is for a request that needs one and names none."""
    terms = boe_terms(request)
    if request.kind in ("mass-cancel", "purge", "quote"):
        terms["SendTime"] = time.time_ns()
    if request.kind not in ("mass-cancel", "purge"):
        terms = given({"ClearingFirm": efid}) | terms
    _check_needs(request.kind, terms)
    if "DrillThruProtection" in terms:
        terms.setdefault("UseDrillThruOverride", "Y")
    is_complex = request.kind == "order" and "Legs" in terms
    forms = _COMPLEX_FORMS if is_complex else _FORMS[request.kind]
    return encode_shortest(forms, own_names(on_wire(terms)), sequence)


def encode_shortest(forms: tuple[int, ...], fields: Fields, sequence: int) -> bytes:
    form = next((each for each in forms if _fits(each, fields)), forms[-1])
    if unknown := _unknown(form, fields):  # the codec would leave it out
        raise ValueError(f"{codec.message_name(form)} has no field {unknown[0]}")
    return codec.encode(form, fields | {"SequenceNumber": sequence})


def _check_needs(kind: RequestKind, terms: Terms) -> None:
    if kind == "order" and "RiskReset" in terms:
        raise ValueError("on BOE v3 an order cannot reset risk; call reset_risk")
    if kind == "reset-risk" and "ClearingFirm" not in terms:
        raise ValueError("on BOE v3 a risk reset needs an efid")


def _unknown(form: int, fields: Fields) -> list[str]:
    known = [*LAYOUTS[form].fixed.offsets, *(group.name for group in LAYOUTS[form].groups)]
    return [name for name in fields if name not in known]


def _fits(form: int, fields: Fields) -> bool:
    return not _unknown(form, fields) and all(
        _holds(group.item, item)
        for group in LAYOUTS[form].groups
        for item in fields.get(group.name, [])
    )


def _holds(part: Part, item: Fields) -> bool:
    """A short quote has fewer bytes for its price and size."""
    return all(
        value.bit_length() + (name in PRICES) <= 8 * part.lengths[name]
        for name, value in item.items()
        if isinstance(value, int)
    )


def shared_names(fields: Fields) -> Fields:
    return _renamed(fields, _SHARED_NAMES)


def own_names(fields: Fields) -> Fields:
    return _renamed(fields, _OWN_NAMES)


def _renamed(fields: Fields, names: dict[str, dict[str, str]], group: str = "") -> Fields:
    return {
        names.get(group, {}).get(name, name): (
            [_renamed(item, names, name) for item in value] if isinstance(value, list) else value
        )
        for name, value in fields.items()
    }


def read_report(fields: Fields) -> Report | None:
    """None for a message of the session."""
    message_type = fields["MessageType"]
    if message_type not in _REPORTS:
        return None
    shared = shared_names(fields) | given({"Symbol": fields.get("QuoteSymbol")})
    report = report_of(_REPORTS[message_type], shared, message_type in _ABOUT_A_QUOTE)
    return replace(report, fields=fields)

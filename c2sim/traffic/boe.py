"""What both versions of BOE share: the session's texts, and a request's terms."""

from contextlib import suppress
from datetime import timedelta

from c2sim.client.boe2.messages import EPOCH, with_decimals
from c2sim.client.reports import Report
from c2sim.client.terms import Request, RequestKind, Terms, answer_key
from c2sim.traffic.message import Kind, Message
from protocols.boe2.codec import Fields
from protocols.text import ORDER_ID_DIGITS, base36


def read_session(message: Message, kind: Kind) -> None:
    message.kind, fields = kind, message.fields
    if fields.get("LoginResponseStatus", "A") != "A":
        message.kind = "login-refused"
        message.text = f"{fields['LoginResponseStatus']}: {fields['LoginResponseText']}"
    elif "LogoutReason" in fields:
        message.text = f"{fields['LogoutReason']}: {fields['LogoutReasonText']}"


def set_request(message: Message, kind: RequestKind, fields: Fields) -> None:
    """`fields` go by version 2's names."""
    message.kind, message.request = "request", Request(kind, _request_terms(fields))
    message.key = message.request.key()


def set_report(message: Message, report: Report | None) -> None:
    if report is not None:
        message.kind, message.report, message.key = "report", report, answer_key(report)


def _request_terms(fields: Fields) -> Terms:
    terms = _terms(fields)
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
    return terms


def _terms(fields: Fields) -> Terms:
    """An optional field that is all zeros counts as absent."""
    return {name: value for name, value in with_decimals(fields).items() if value}

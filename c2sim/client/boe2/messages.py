"""Requests to BOE v2 messages, and its messages to reports. Version 3 has the same values."""

import time
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from c2sim.client.reports import SIDES, Report, ReportKind, leg_of, series_of
from c2sim.client.terms import Request, RequestKind, Terms
from c2sim.client.values import from_units, to_decimal
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.fields import BITS, PRICES
from protocols.boe3.fields import PRICES as PRICES_OF_V3
from protocols.text import EXEC_ID_DIGITS, ORDER_ID_DIGITS, base36

REQUEST_TYPES: dict[RequestKind, int] = {
    "order": messages.NEW_ORDER,
    "cancel": messages.CANCEL_ORDER,
    "modify": messages.MODIFY_ORDER,
    "mass-cancel": messages.CANCEL_ORDER,
    "purge": messages.PURGE_ORDERS,
    "define": messages.NEW_COMPLEX_INSTRUMENT,
    "quote": messages.QUOTE_UPDATE,
    "reset-risk": messages.RESET_RISK,
}
_REPORTS: dict[int, ReportKind] = {
    messages.ORDER_ACKNOWLEDGMENT: "accepted",
    messages.ORDER_REJECTED: "rejected",
    messages.ORDER_MODIFIED: "modified",
    messages.ORDER_RESTATED: "restated",
    messages.USER_MODIFY_REJECTED: "modify-rejected",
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
    messages.PURGE_REJECTED: "mass-cancel-rejected",
    messages.RISK_RESET_ACKNOWLEDGMENT: "risk-reset",
    messages.COMPLEX_INSTRUMENT_ACCEPTED: "defined",
    messages.COMPLEX_INSTRUMENT_REJECTED: "define-rejected",
}
_ABOUT_A_QUOTE = (messages.QUOTE_RESTATED, messages.QUOTE_CANCELLED, messages.QUOTE_EXECUTION)
_PRICES = {*PRICES, *PRICES_OF_V3}
_LEG_FILLS = ("2", "4")
_IDS = ("ClOrdID", "MassCancelID", "QuoteUpdateID", "RiskStatusID")
_SERIES = ["Symbol", "MaturityDate", "StrikePrice", "PutOrCall"]
_TERMS = ["Side", "OrdType", "Price", "StopPx", "OrderQty"]
_STATE = [*_TERMS, "LeavesQty", "WorkingPrice"]
_LIQUIDITY = ["BaseLiquidityIndicator", "SubLiquidityIndicator"]
# Enough to rebuild an order from a replay. A port that restates between days needs _LIQUIDITY.
RETURN_FIELDS = {
    messages.ORDER_ACKNOWLEDGMENT: [*_SERIES, *_STATE, *_LIQUIDITY, "MaxFloor"],
    messages.ORDER_MODIFIED: [*_STATE, "OrigClOrdID", "MaxFloor"],
    messages.ORDER_RESTATED: [*_SERIES, *_STATE],
    messages.ORDER_EXECUTION: [
        *_SERIES,
        *_TERMS,
        "CumQty",
        "ContraTrader",
        "MultilegReportingType",
    ],
    messages.TRADE_CANCEL_OR_CORRECT: ["Symbol", "CorrectedSize"],
    messages.CANCEL_REJECTED: ["MassCancelID"],
    messages.PURGE_REJECTED: ["MassCancelID"],
    messages.COMPLEX_INSTRUMENT_ACCEPTED: ["LegCFICode", "LegMaturityDate", "LegStrikePrice"],
}
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def encode_request(request: Request, sequence: int) -> bytes:
    terms, message_type = boe_terms(request), REQUEST_TYPES[request.kind]
    if request.kind == "order" and "Legs" in terms:
        message_type = messages.NEW_COMPLEX_ORDER
    elif request.kind == "quote":
        terms["SendTime"] = time.time_ns()
    _check_names(message_type, terms)
    return codec.encode(message_type, on_wire(terms) | {"SequenceNumber": sequence})


def boe_terms(request: Request) -> Terms:
    terms = dict(request.terms)
    if request.kind == "cancel":
        del terms["ClOrdID"]  # a BOE cancel has no ID of its own
    elif "CustomGroups" in terms:
        terms["CustomGroups"] = [{"CustomGroupID": each} for each in terms["CustomGroups"]]
    return terms


def _check_names(message_type: int, terms: Terms) -> None:
    """The codec would leave out a field that the message does not have."""
    name, *layout = messages.LAYOUTS[message_type].split()
    known = [*layout, *BITS.get(name, []), *messages.GROUPS.get(message_type, "").split()[:1]]
    if unknown := [each for each in terms if each not in known]:
        raise ValueError(f"{name} has no field {unknown[0]}")


def on_wire(terms: Terms) -> Fields:
    return {name: _wire_value(name, value) for name, value in terms.items()}


def _wire_value(name: str, value: Any) -> Any:
    if isinstance(value, list):
        return [on_wire(each) for each in value]
    if isinstance(value, datetime):
        return (value - EPOCH) // timedelta(microseconds=1) * 1000
    if name in _PRICES:
        units = to_decimal(value).scaleb(4)
        if units != units.to_integral_value():
            raise ValueError(f"{name} {value} has more than four decimals")
        return int(units)
    if not isinstance(value, str | int):
        raise TypeError(f"{name}: expected text or a whole number, got {value!r}")
    if isinstance(value, str) and not (value.isascii() and value.isprintable()):
        raise ValueError(f"{name} must be printable ASCII, not {value!r}")
    return int(value, 36) if name == "AuctionId" and isinstance(value, str) else value


def with_decimals(fields: Fields) -> Terms:
    return {name: from_units(each) if name in _PRICES else each for name, each in fields.items()}


def read_report(fields: Fields) -> Report | None:
    """None for a message of the session."""
    if fields["MessageType"] not in _REPORTS:
        return None
    return report_of(_kind(fields), fields, fields["MessageType"] in _ABOUT_A_QUOTE)


def report_of(kind: ReportKind, fields: Fields, is_quote: bool) -> Report:
    """`kind` is the message type's, which its fields may narrow."""
    terms = with_decimals(fields)
    is_call, strike = terms.get("PutOrCall") == "1", terms.get("StrikePrice")
    is_limit = fields.get("OrdType") == "2"  # a net price may be zero
    reasons = [each for name, each in fields.items() if name.endswith(("Reason", "Result"))]
    return Report(
        _narrowed(kind, fields),
        next(filter(None, map(fields.get, _IDS)), ""),
        orig_cl_ord_id=fields.get("OrigClOrdID", ""),
        order_id=_id(fields, "OrderID", ORDER_ID_DIGITS),
        exec_id=_id(fields, "ExecRefID" if kind == "corrected" else "ExecID", EXEC_ID_DIGITS),
        efid=fields.get("ClearingFirm", ""),
        unit=fields["SourceMatchingUnit" if "SourceMatchingUnit" in fields else "MatchingUnit"],
        symbol=series_of(fields.get("Symbol", ""), fields.get("MaturityDate", 0), is_call, strike),
        side=SIDES.get(fields.get("Side")),
        size=fields.get("OrderQty"),
        price=terms.get("Price") if is_limit else _nonzero(terms.get("Price")),
        stop_price=_nonzero(terms.get("StopPx")),
        max_floor=fields.get("MaxFloor"),
        filled=fields.get("CumQty"),
        leaves=fields.get("LeavesQty"),
        working_price=_nonzero(terms.get("WorkingPrice")),
        last_size=fields.get("LastShares", 0),
        last_price=terms.get("LastPx"),
        corrected_size=fields.get("CorrectedSize", 0),
        corrected_price=_nonzero(terms.get("CorrectedPrice")),
        code=reasons[0].strip() if reasons else "",
        text=fields.get("Text", ""),
        count=fields.get("CancelledOrderCount", 0),
        legs=[leg_of(with_decimals(leg)) for leg in fields.get("Legs", [])],
        results=[
            (each["QuoteResult"], _id(each, "OrderID", ORDER_ID_DIGITS))
            for each in fields.get("Quotes", [])
        ],
        is_quote=is_quote,
        fields=fields,
    )


def _kind(fields: Fields) -> ReportKind:
    kind = _REPORTS[fields["MessageType"]]
    if kind == "accepted" and fields.get("SubLiquidityIndicator") in ("C", "D"):
        return "restated"  # carried in, or done for the day
    if kind == "cancel-rejected" and not fields["ClOrdID"]:
        return "mass-cancel-rejected"
    return kind


def _narrowed(kind: ReportKind, fields: Fields) -> ReportKind:
    if fields.get("MultilegReportingType") in _LEG_FILLS:
        return "leg-filled"
    if kind == "corrected" and not fields["CorrectedPrice"]:
        return "busted"
    if kind == "quoted" and not fields["Quotes"]:
        return "quote-rejected"
    if kind == "risk-reset" and fields["RiskResetResult"] != "Y":
        return "risk-reset-rejected"
    return kind


def _id(fields: Fields, name: str, digits: int) -> str:
    return base36(fields[name], digits) if fields.get(name) else ""


def _nonzero(price: Decimal | None) -> Decimal | None:
    """BOE fills a field that does not apply with zeros."""
    return price or None

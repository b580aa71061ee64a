"""Requests in the field names and letters that BOE and FIX share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from c2sim.client.reports import Report, ReportKind
from c2sim.client.requests import Leg, NewOrder, Quote, Strategy
from c2sim.client.values import Price, contract_of, to_decimal

Terms = dict[Any, Any]
RequestKind = Literal[
    "order", "cancel", "modify", "mass-cancel", "purge", "define", "quote", "reset-risk"
]

SIDE_LETTERS = {"buy": "1", "sell": "2"}
TIMES_IN_FORCE = {"day": "0", "gtc": "1", "opg": "2", "ioc": "3", "fok": "4", "gtd": "6"}
_ROUTING = {
    "book-only": "B",
    "post-only": "P",
    "routable": "R",
    "aggressive": "X",
    "super-aggressive": "S",
    "complex-only": "D",
}
_PRICE_ADJUST = {"single": "P", "multiple": "m", "cancel-back": "R"}
_REPLIES = {"orders": "B", "count": "S", "notify": "A", "by-unit": "I"}
_OPEN_CLOSE = {"open": "O", "close": "C"}

# The field that an answer repeats, and the kinds of report that accept and refuse.
_ANSWERS: dict[RequestKind, tuple[str, ReportKind, ReportKind]] = {
    "order": ("ClOrdID", "accepted", "rejected"),
    "cancel": ("OrigClOrdID", "cancelled", "cancel-rejected"),
    "modify": ("ClOrdID", "modified", "modify-rejected"),
    "mass-cancel": ("MassCancelID", "mass-cancelled", "mass-cancel-rejected"),
    "purge": ("MassCancelID", "mass-cancelled", "mass-cancel-rejected"),
    "define": ("ClOrdID", "defined", "define-rejected"),
    "quote": ("QuoteUpdateID", "quoted", "quote-rejected"),
    "reset-risk": ("RiskStatusID", "risk-reset", "risk-reset-rejected"),
}
_ACCEPTANCES = {kind: each[1] for each in _ANSWERS.values() for kind in each[1:]}


@dataclass(eq=False)
class Request:
    kind: RequestKind
    terms: Terms
    answer: Report | None = None

    def key(self) -> tuple[ReportKind, str]:
        name, acceptance, _ = _ANSWERS[self.kind]
        return acceptance, self.terms.get(name, "")

    def is_answered_by(self, report: Report) -> bool:
        """Given one with its key. A purge by unit ends with the total, which names no unit."""
        return not (report.unit and self.terms.get("MassCancelInst", "")[1:2] == "I")

    def refusal(self, text: str) -> Report:
        """For when the session layer knows that no other answer will come."""
        return Report(_ANSWERS[self.kind][2], self.key()[1], text=text)


def answer_key(report: Report) -> tuple[ReportKind, str]:
    """The `key` of the request that this report may answer."""
    return _ACCEPTANCES.get(report.kind, report.kind), report.cl_ord_id


def order_terms(order: NewOrder) -> Terms:
    open_close = _letter(_OPEN_CLOSE, "open_close", order.open_close)
    routing = _letter(_ROUTING, "routing", order.routing)
    if isinstance(order.instrument, Strategy):
        legs = [{"LegPositionEffect": open_close} for _ in order.instrument.legs]
        instrument: Terms = {"Symbol": order.instrument.symbol, "Legs": legs}
        if order.auction is not None:
            routing = (routing or "B") + ("S" if order.auction else "L")
    elif order.auction is not None or order.auction_id:
        raise ValueError("auction and auction_id are for an order in a Strategy")
    else:
        instrument = {**_series_terms(order.instrument), "OpenClose": open_close}
    if order.expire_time is not None and order.expire_time.utcoffset() is None:
        raise ValueError("expire_time needs a time zone")
    optional = {
        "ExpireTime": order.expire_time,
        "RoutingInst": routing,
        "DisplayIndicator": _letter(_PRICE_ADJUST, "price_adjust", order.price_adjust),
        "ExecInst": "f" if order.iso else "",
        "MinQty": order.min_qty,
        "MaxFloor": order.max_floor,
        "PreventMatch": order.prevent_match,
        "ClearingFirm": order.efid,
        "Account": order.account,
        "CustomGroupID": order.custom_group,
        "RiskReset": order.risk_reset,
        "AuctionId": order.auction_id,
    }
    return {
        "ClOrdID": order.cl_ord_id,
        "Side": _letter(SIDE_LETTERS, "side", order.side),
        "OrderQty": order.size,
        **instrument,
        **price_terms(order.price, order.stop_price),
        "TimeInForce": _letter(TIMES_IN_FORCE, "time_in_force", order.time_in_force),
        "Capacity": order.capacity,
        **given(optional),
        **order.extra,
    }


def price_terms(price: Price | None, stop_price: Price | None) -> Terms:
    terms: Terms = {"OrdType": str(1 + (price is not None) + 2 * (stop_price is not None))}
    prices = {"Price": price, "StopPx": stop_price}
    return terms | {name: to_decimal(each) for name, each in prices.items() if each is not None}


def mass_cancel_terms(
    efid: str,
    option_class: str,
    groups: Sequence[int],
    lock_out: bool,
    keep_gtc: bool,
    only: str,
    replies: str = "orders",
) -> Terms:
    """Each style of reply has a count. The caller adds a MassCancelID."""
    instruments = _letter({"all": "B", "simple": "S", "complex": "C"}, "only", only)
    style = _letter(_REPLIES, "replies", replies)
    letters = ["F" if efid else "A", style, "L" if lock_out else "N", instruments]
    filters = {"ClearingFirm": efid, "RiskRoot": option_class, "CustomGroups": list(groups)}
    return {"MassCancelInst": "".join(letters) + ("P" if keep_gtc else "C"), **given(filters)}


def leg_terms(leg: Leg) -> Terms:
    terms: Terms = {"LegSymbol": leg.series}
    if contract := contract_of(leg.series):
        terms = {
            "LegSymbol": contract.root,
            "LegCFICode": "OC" if contract.is_call else "OP",
            "LegMaturityDate": int(f"{contract.expiry:%Y%m%d}"),
            "LegStrikePrice": contract.strike,
        }
    return terms | {"LegRatioQty": leg.ratio, "LegSide": _letter(SIDE_LETTERS, "side", leg.side)}


def quote_terms(quote: Quote) -> Terms:
    if contract_of(quote.symbol):
        raise ValueError(f"a quote needs a feed symbol such as 000001, not {quote.symbol}")
    return {
        "Symbol": quote.symbol,
        "Side": _letter(SIDE_LETTERS, "side", quote.side),
        "OpenClose": "O",
        "Price": to_decimal(quote.price if quote.size else "0"),
        "OrderQty": quote.size,
    }


def posting_instruction(post_only: bool, slide: bool, ioc: bool) -> str:
    """An IOC quote is Book Only, and never rests."""
    return "I" if ioc else ("BP" if slide else "NR")[post_only]


def given(terms: Terms) -> Terms:
    return {name: value for name, value in terms.items() if value}


def _series_terms(series: str) -> Terms:
    contract = contract_of(series)
    if contract is None:
        return {"Symbol": series}
    return {
        "Symbol": contract.root,
        "MaturityDate": int(f"{contract.expiry:%Y%m%d}"),
        "StrikePrice": contract.strike,
        "PutOrCall": "1" if contract.is_call else "0",
    }


def _letter(letters: Mapping[str, str], name: str, word: str | None) -> str:
    if word is not None and word not in letters:
        raise ValueError(f"{name}: expected one of {', '.join(letters)}, got {word!r}")
    return letters[word] if word else ""

"""Orders, as their reports tell of them."""

from collections import deque
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from c2sim.client.reports import SIDES, Report, series_of
from c2sim.client.terms import Request, Terms, answer_key
from c2sim.client.values import Side

Status = Literal["pending", "open", "filled", "cancelled", "rejected"]

_OF_A_LIVE_ORDER = ("accepted", "filled", "leg-filled", "restated", "modified", "cancelled")
_QUOTE_IS_NEW = "AD"
_QUOTE_RESTS = "ALRNDd"
_QUOTE_REMOVED = "U"


class Fill(NamedTuple):
    exec_id: str
    symbol: str
    side: Side | None
    size: int
    price: Decimal


@dataclass(eq=False)
class Order:
    """Or a quote. The client keeps it current."""

    cl_ord_id: str  # the latest that was accepted
    side: Side | None
    size: int
    symbol: str
    price: Decimal | None
    status: Status = "pending"
    stop_price: Decimal | None = None
    order_id: str = ""
    leaves: int = 0
    filled: int = 0
    working_price: Decimal | None = None  # where it rests, if the venue has said
    code: str = ""  # why it was rejected or cancelled
    text: str = ""
    is_quote: bool = False
    fills: list[Fill] = field(default_factory=list)
    leg_fills: list[Fill] = field(default_factory=list)
    terms: Terms = field(default_factory=dict, repr=False)  # as first sent

    @property
    def is_finished(self) -> bool:
        return self.status not in ("pending", "open")


class Blotter:
    """One session's orders, and its requests that wait for an answer."""

    def __init__(self) -> None:
        self.orders: list[Order] = []
        self._by_cl_ord_id: dict[str, Order] = {}
        self._by_order_id: dict[str, Order] = {}
        self._quotes: dict[tuple[str, Side | None], dict[str, Order]] = {}  # then by EFID
        self._waiting: dict[tuple[str, str], deque[tuple[Request, list[Order]]]] = {}
        self._modifies: dict[Order, Request] = {}

    def find(self, cl_ord_id: str, order_id: str = "") -> Order | None:
        if order_id in self._by_order_id:
            return self._by_order_id[order_id]
        order = self._by_cl_ord_id.get(cl_ord_id)
        return None if order is None or (order_id and order.order_id) else order

    def is_modifying(self, order: Order) -> bool:
        return order in self._modifies

    def add(self, request: Request) -> list[Order]:
        """The orders or quotes that it makes."""
        terms, made = request.terms, []
        if request.kind == "order":
            made = [_pending(terms.get("ClOrdID", ""), terms)]
            known = self.find(made[0].cl_ord_id)
            if known is None or known.is_finished:  # a duplicate must not hide the live order
                self._by_cl_ord_id[made[0].cl_ord_id] = made[0]
        elif request.kind == "quote":
            made = [_pending(request.key()[1], each, True) for each in terms["Quotes"]]
        elif request.kind == "modify" and (order := self.find(terms.get("OrigClOrdID", ""))):
            self._modifies[order] = request
        self.orders += made
        self._waiting.setdefault(request.key(), deque()).append((request, made))
        return made

    def apply(self, report: Report) -> None:
        request, made = self._answer(report)
        if request is not None and request.kind == "quote":
            self._apply_results(request, made, report)
        elif order := made[0] if made else self._subject(report, request):
            self._update(order, report, request)

    def _answer(self, report: Report) -> tuple[Request | None, list[Order]]:
        key = answer_key(report)
        if report.is_quote or key not in self._waiting:
            return None, []
        request, made = self._waiting[key].popleft()
        if not self._waiting[key]:
            del self._waiting[key]
        request.answer = report
        return request, made

    def _subject(self, report: Report, request: Request | None) -> Order | None:
        asked = request.terms.get("OrigClOrdID", "") if request else ""
        cl_ord_id = asked or report.orig_cl_ord_id or report.cl_ord_id
        if report.kind in ("cancel-rejected", "modify-rejected"):
            return self.find(cl_ord_id, report.order_id)
        if report.kind not in _OF_A_LIVE_ORDER:
            return None
        return self.find(cl_ord_id, report.order_id) or self._adopt(report)

    def _adopt(self, report: Report) -> Order:
        """From a replay of an earlier connection's orders, or from a drop copy."""
        size = report.size or (report.leaves or 0) + report.last_size
        order = Order(report.cl_ord_id, report.side, size, report.symbol, report.price, "open")
        order.leaves, order.is_quote, order.stop_price = size, report.is_quote, report.stop_price
        order.filled = max((report.filled or 0) - report.last_size, 0)
        self.orders.append(order)
        self._file(order, report)
        return order

    def _file(self, order: Order, report: Report) -> None:
        order.cl_ord_id, order.order_id = report.cl_ord_id, report.order_id or order.order_id
        if not order.is_quote:
            self._by_cl_ord_id[order.cl_ord_id] = order
        if order.order_id:
            self._by_order_id[order.order_id] = order

    def _update(self, order: Order, report: Report, request: Request | None) -> None:
        if request is not None and self._modifies.get(order) is request:
            del self._modifies[order]
        if report.kind in ("rejected", "cancelled"):
            self._end(order, report)
        elif report.kind == "leg-filled":
            order.leg_fills.append(_fill(report))
        elif report.kind == "filled":
            order.fills.append(_fill(report))
            order.filled += report.last_size
            order.leaves = report.leaves or 0
            order.status = "open" if order.leaves else "filled"
        elif report.kind in ("accepted", "modified", "restated"):
            self._restate(order, report)

    def _restate(self, order: Order, report: Report) -> None:
        if report.kind == "modified":
            order.price, order.stop_price = report.price, report.stop_price
        order.size = report.size or order.size
        order.working_price = report.working_price or order.working_price
        # An acknowledgment's LeavesQty may already allow for the fills that follow it.
        if report.leaves is not None and (report.leaves or report.kind != "accepted"):
            order.leaves = report.leaves
        order.status = "open" if order.leaves else "cancelled"
        if report.kind != "restated":
            self._file(order, report)

    def _end(self, order: Order, report: Report) -> None:
        order.status = "rejected" if report.is_rejection else "cancelled"
        order.leaves, order.code, order.text = 0, report.code, report.text
        if modify := self._modifies.pop(order, None):  # over the rate limit, it became a cancel
            self._answer(modify.refusal(f"The order was cancelled ({report.code})"))

    def _apply_results(self, request: Request, quotes: list[Order], report: Report) -> None:
        results = report.results or [(report.code, "")] * len(quotes)
        for quote, (result, order_id) in zip(quotes, results, strict=False):
            quote.code, quote.order_id = result, order_id
            if report.is_rejection or result not in _QUOTE_RESTS + _QUOTE_REMOVED:
                quote.status, quote.leaves = "rejected", 0
                continue
            efid = request.terms.get("ClearingFirm", "")
            standing = self._quotes.setdefault((quote.symbol, quote.side), {})
            old = standing.pop(efid, None)
            if old is None and result not in _QUOTE_IS_NEW:  # the default EFID has two names
                old = standing.pop("" if efid else next(iter(standing), ""), None)
            if old is not None and not old.is_finished:
                old.status, old.leaves = "cancelled", 0
            quote.status = "cancelled" if result == _QUOTE_REMOVED else "open"
            standing[efid] = self._by_order_id[order_id] = quote
        self._by_order_id.pop("", None)


def _pending(cl_ord_id: str, terms: Terms, is_quote: bool = False) -> Order:
    size, side = terms.get("OrderQty", 0), SIDES.get(terms.get("Side"))
    order = Order(cl_ord_id, side, size, series_in(terms), terms.get("Price"))
    order.leaves, order.is_quote, order.terms = size, is_quote, terms
    order.stop_price = terms.get("StopPx")
    return order


def series_in(terms: Terms) -> str:
    is_call, strike = terms.get("PutOrCall") == "1", terms.get("StrikePrice")
    return series_of(terms.get("Symbol", ""), terms.get("MaturityDate", 0), is_call, strike)


def _fill(report: Report) -> Fill:
    price = report.last_price or Decimal("0.00")
    return Fill(report.exec_id, report.symbol, report.side, report.last_size, price)

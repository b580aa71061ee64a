"""Follows a session's orders and requests through its reports."""

from collections import deque
from decimal import Decimal

from c2sim.client.orders import Fill, Order, series_in
from c2sim.client.reports import SIDES, Report
from c2sim.client.terms import Request, Terms, answer_key
from c2sim.client.values import Side, contract_of

_OF_A_LIVE_ORDER = ("accepted", "filled", "leg-filled", "restated", "modified", "cancelled")
_QUOTE_IS_NEW = "AD"
_QUOTE_RESTS = "AILRNDd"  # an IOC quote too, until its fills and its cancel have come
_QUOTE_REMOVED = "U"


class Blotter:
    """One session's orders, and its requests that wait for an answer."""

    def __init__(self) -> None:
        self.orders: list[Order] = []
        self._by_cl_ord_id: dict[str, Order] = {}
        self._by_order_id: dict[str, Order] = {}
        self._quotes: dict[tuple[str, Side | None], dict[str, Order]] = {}  # then by EFID
        self._waiting: dict[tuple[str, str], deque[tuple[Request, list[Order]]]] = {}
        self._modifies: dict[Order, Request] = {}
        self._by_fill: dict[tuple[str, Side | None], Order] = {}  # both sides have one ExecID
        self._packages: dict[tuple[Order, str], str] = {}  # its ExecID, by each leg's

    def find(self, cl_ord_id: str, order_id: str = "") -> Order | None:
        if order_id in self._by_order_id:
            return self._by_order_id[order_id]
        order = self._by_cl_ord_id.get(cl_ord_id)
        return None if order is None or (order_id and order.order_id) else order

    def modify_of(self, order: Order) -> Request | None:
        """One that has no answer yet."""
        return self._modifies.get(order)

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
            self._by_cl_ord_id.setdefault(terms["ClOrdID"], order)  # a v3 cancel may name it
        self.orders += made
        self._waiting.setdefault(request.key(), deque()).append((request, made))
        return made

    def apply(self, report: Report) -> None:
        request, made = self._answer(report)
        if request is not None and request.kind == "quote":
            self._apply_results(request, made, report)
        elif report.kind in ("busted", "corrected"):
            self._change_fill(report)
        elif report.kind == "purged":
            self._apply_purge(report)
        elif order := made[0] if made else self._subject(report, request):
            self._update(order, report, request)

    def end_quotes(self) -> None:
        for quote in self.orders:
            if quote.is_quote and quote.status == "open":
                quote.status, quote.leaves, quote.text = "cancelled", 0, "The connection ended"

    def _answer(self, report: Report) -> tuple[Request | None, list[Order]]:
        key = answer_key(report)
        if report.is_quote or key not in self._waiting:
            return None, []
        if not self._waiting[key][0][0].is_answered_by(report):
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
        order.efid, order.unit = order.efid or report.efid, order.unit or report.unit
        if report.exec_id:
            self._by_fill[report.exec_id, report.side] = order
        if report.kind in ("rejected", "cancelled"):
            self._end(order, report)
        elif report.kind == "leg-filled":
            order.leg_fills.append(_fill(report))
            if order.fills:  # the package comes first
                self._packages[order, report.exec_id] = order.fills[-1].exec_id
        elif report.kind == "filled":
            order.fills.append(_fill(report)._replace(symbol=order.symbol or report.symbol))
            order.filled += report.last_size
            order.leaves = report.leaves or 0
            order.size = max(order.size, order.filled + order.leaves)  # no v3 replay has OrderQty
            order.status = "open" if order.leaves else "filled"
        elif report.kind in ("accepted", "modified", "restated"):
            self._restate(order, report)

    def _restate(self, order: Order, report: Report) -> None:
        if report.kind == "modified":
            order.price, order.stop_price = report.price, report.stop_price
        order.size = report.size or order.size
        order.max_floor = order.max_floor if report.max_floor is None else report.max_floor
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

    def _change_fill(self, report: Report) -> None:
        """The order gets nothing back, so what is open stays."""
        order = self._by_fill.get((report.exec_id, report.side))
        if order is None:  # from before this client's time
            return
        before = sum(each.size for each in order.fills)
        for fills in (order.fills, order.leg_fills):
            fills[:] = [new for old in fills if (new := _corrected(old, report)).size]
        if report.kind == "busted":  # a package goes with its legs, and has no report of its own
            package = self._packages.pop((order, report.exec_id), None)
            order.fills[:] = [each for each in order.fills if each.exec_id != package]
        order.filled += sum(each.size for each in order.fills) - before

    def _apply_purge(self, notice: Report) -> None:
        """It names no order, nor every filter, so only a count that fits is proof."""
        named = [each for each in self.orders if _may_be_purged(each, notice)]
        if len(named) == notice.count:
            for order in named:
                order.status, order.leaves, order.text = "cancelled", 0, "Purged"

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
            if old is not None and request.terms.get("SizeModifier") == "R":
                quote.size = quote.leaves = max(old.leaves - quote.size, 0)
                quote.price = old.price
            if old is not None and not old.is_finished:
                old.status, old.leaves = "cancelled", 0
            quote.status = "cancelled" if result == _QUOTE_REMOVED else "open"
            standing[efid] = self._by_order_id[order_id] = quote
        self._by_order_id.pop("", None)


def _pending(cl_ord_id: str, terms: Terms, is_quote: bool = False) -> Order:
    size, side = terms.get("OrderQty", 0), SIDES.get(terms.get("Side"))
    order = Order(cl_ord_id, side, size, series_in(terms), terms.get("Price"))
    order.leaves, order.is_quote, order.terms = size, is_quote, terms
    order.stop_price, order.max_floor = terms.get("StopPx"), terms.get("MaxFloor", 0)
    return order


def _fill(report: Report) -> Fill:
    price = report.last_price or Decimal("0.00")
    return Fill(report.exec_id, report.symbol, report.side, report.last_size, price)


def _corrected(fill: Fill, report: Report) -> Fill:
    """A bust leaves no size."""
    if fill.exec_id != report.exec_id:
        return fill
    if report.kind == "busted":
        return fill._replace(size=0)
    size, price = report.corrected_size or fill.size, report.corrected_price or fill.price
    return fill._replace(size=size, price=price)


def _may_be_purged(order: Order, notice: Report) -> bool:
    contract = contract_of(order.symbol)
    return (
        order.status == "open"
        and order.unit in (0, notice.unit)
        and (not notice.efid or order.efid in ("", notice.efid))
        and (contract is None or contract.root.startswith(notice.fields["RiskRoot"]))
    )

"""Translates the exchange's events into reports, for any protocol."""

from mypy_extensions import i64

from exchange.commands import Amendment, CancelOrder, NewOrder
from exchange.events import Accepted, Cancelled, Entered, Filled, Modified, OrderEvent, Refused
from exchange.orders import Order
from exchange.prices import average_price
from protocols import report as kinds
from protocols.report import Report


def order_report(event: OrderEvent) -> Report:
    if isinstance(event, Accepted):
        return _entered(kinds.ACKNOWLEDGED, event)
    if isinstance(event, Filled):
        return _executed(event)
    if isinstance(event, Cancelled):
        return _cancelled(event)
    assert isinstance(event, Modified)
    report = _entered(kinds.MODIFIED, event)
    report.orig_cl_ord_id = event.orig_cl_ord_id
    return report


def rejection(event: Refused, default_efid: bytes) -> Report:
    request = event.request
    if isinstance(request, NewOrder):
        report = Report(kinds.REJECTED, event.time_ns)
        report.echo = request.echo
        report.clearing_firm = request.efid or default_efid
        report.capacity = request.capacity
        report.price = request.price
        report.order_qty = request.size
    else:
        assert isinstance(request, Amendment)
        report = _amendment_rejection(event, request)
    report.cl_ord_id = request.cl_ord_id
    report.reason = event.refusal.reason.code
    report.fix_reason = event.refusal.reason.fix_reason
    report.text = event.refusal.text
    return report


def _amendment_rejection(event: Refused, request: Amendment) -> Report:
    is_cancel = isinstance(request, CancelOrder)
    report = Report(kinds.CANCEL_REJECTED if is_cancel else kinds.MODIFY_REJECTED, event.time_ns)
    report.request_echo = request.echo
    report.orig_cl_ord_id = request.orig_cl_ord_id
    order = event.order
    if order is not None:
        _describe(report, order)
        report.orig_cl_ord_id = order.cl_ord_id
        report.leaves_qty = event.leaves
        report.cum_qty = order.filled
    return report


def _entered(kind: i64, event: Entered) -> Report:
    report = _sequenced(kind, event)
    report.working_price = event.resting_price
    if event.resting_price:
        _mark_added(report, event.order)
    elif event.traded:
        report.base_liquidity = ord("R")
    return report


def _executed(event: Filled) -> Report:
    report = _sequenced(kinds.EXECUTED, event)
    report.exec_id = event.trade.exec_id
    report.last_shares = event.trade.size
    report.last_px = event.trade.price
    report.contra_broker = event.contra.efid.clearing_number
    report.contra_trader = event.contra.efid.name
    report.contra_capacity = event.contra.capacity
    if event.was_resting:
        _mark_added(report, event.order)
    else:
        report.base_liquidity = ord("R")
    return report


def _cancelled(event: Cancelled) -> Report:
    report = _sequenced(kinds.CANCELLED, event)
    report.orig_cl_ord_id = event.order.cl_ord_id
    report.reason = event.reason.code
    report.text = event.reason.text
    if event.request is not None:
        report.request_cl_ord_id = event.request.cl_ord_id
    return report


def _sequenced(kind: i64, event: OrderEvent) -> Report:
    report = Report(kind, event.time_ns)
    _describe(report, event.order)
    report.unit = event.order.series.option_class.unit
    report.leaves_qty = event.leaves
    report.cum_qty = event.filled
    report.avg_px = average_price(event.notional, event.filled)
    return report


def _describe(report: Report, order: Order) -> None:
    report.echo = order.echo
    report.cl_ord_id = order.cl_ord_id
    report.order_id = order.order_id
    report.clearing_firm = order.efid.name
    report.capacity = order.capacity
    report.ord_type = ord("1") if order.is_market else ord("2")
    report.price = order.price
    report.order_qty = order.size


def _mark_added(report: Report, order: Order) -> None:
    report.base_liquidity = ord("A")
    if order.set_nbbo:
        report.sub_liquidity = ord("S")

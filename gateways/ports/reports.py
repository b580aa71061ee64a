"""Translates the exchange's events into reports, for any protocol."""

from typing import Final

from mypy_extensions import i64

from exchange import events
from exchange.commands import Amendment, CancelOrder, NewOrder
from exchange.complex.events import LegFilled, PackageFilled
from exchange.complex.prices import terms_of
from exchange.complex.terms import ComplexTerms
from exchange.events import (
    Accepted,
    Cancelled,
    Entered,
    Filled,
    FilledAway,
    Modified,
    OrderEvent,
    Refused,
    Restated,
)
from exchange.instructions import Instructions
from exchange.orders import AWAY, BOOKED, NO_SLOT, Order
from exchange.prices import average_price
from exchange.refusals import CANCEL_PENDING, PREVENTED
from gateways.ports.complex_orders import LEG_NAME_SEPARATOR
from protocols import report as kinds
from protocols.away_markets import CONTRA_BROKERS
from protocols.report import Report

_RESTATEMENTS: Final = {
    events.REFILLED: kinds.RELOAD,
    events.REPRICED: kinds.REPRICE,
    events.DECREMENTED: kinds.DECREMENT,
    events.RETURNED: kinds.REROUTE,
    events.CARRIED: kinds.CARRIED,
    events.DONE_FOR_DAY: kinds.DONE_FOR_DAY,
}


def is_reported(cause: i64) -> bool:
    """The wires have no message for the other restatements, such as a stop's election."""
    return cause in _RESTATEMENTS


def order_report(event: OrderEvent) -> Report:
    if isinstance(event, Accepted):
        return _entered(kinds.ACKNOWLEDGED, event)
    if isinstance(event, Filled):
        return _executed(event)
    if isinstance(event, Cancelled):
        return _cancelled(event)
    if isinstance(event, Restated):
        return _restated(event)
    if isinstance(event, FilledAway):
        return _executed_away(event)
    if isinstance(event, PackageFilled):
        return _package_executed(event)
    if isinstance(event, LegFilled):
        return _leg_executed(event)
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
        _add_instructions(report, request.instructions)
        if request.complex is not None:
            _add_strategy(report, request.complex, request.is_buy)
            report.extra.is_limit_zero = not (request.is_market or request.price)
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
    if event.refusal.reason is CANCEL_PENDING:
        report.own_extra().is_cancel_pending = True
    order = event.order
    if order is not None:
        _describe(report, order, order.is_market)
        report.price = order.limit
        report.order_qty = order.size
        report.orig_cl_ord_id = order.cl_ord_id
        report.leaves_qty = event.leaves
        report.cum_qty = order.filled
    return report


def _entered(kind: i64, event: Entered) -> Report:
    report = _sequenced(kind, event)
    report.working_price = event.resting_price
    if event.place == BOOKED:
        _mark_added(report, event.set_nbbo)
        if not event.resting_price:
            report.own_extra().rests_at_zero = True
    elif event.place == AWAY:
        report.base_liquidity = ord("X")
    elif event.traded:
        report.base_liquidity = ord("R")
    return report


def _executed(event: Filled) -> Report:
    report = _sequenced(kinds.EXECUTED, event)
    report.exec_id = event.trade.exec_id
    report.last_shares = event.trade.size
    report.last_px = event.trade.price
    _add_contra(report, event.contra)
    if event.was_resting:
        _mark_added(report, event.order.set_nbbo)
    elif event.trade.kind == events.OPENING or event.trade.kind == events.REOPENING:
        report.base_liquidity = ord("C")
    else:
        report.base_liquidity = ord("R")
    return report


def _package_executed(event: PackageFilled) -> Report:
    report, package = _sequenced(kinds.EXECUTED, event), event.package
    report.exec_id = report.extra.secondary_exec_id = package.exec_id
    report.last_shares = package.size
    report.last_px = package.price
    report.base_liquidity = _liquidity(event)
    if event.contra is not None:
        _add_contra(report, event.contra)
    return report


def _leg_executed(event: LegFilled) -> Report:
    report, order, trade = _sequenced(kinds.EXECUTED, event), event.order, event.trade
    report.exec_id = trade.exec_id
    report.last_shares = trade.size
    report.last_px = trade.price
    report.base_liquidity = _liquidity(event.fill)
    _add_contra(report, event.contra)
    extra, terms = report.extra, terms_of(order)
    report.avg_px = extra.day_avg_px = 0
    extra.multileg = kinds.LEG
    extra.symbol = trade.series.symbol
    extra.side = ord("1") if trade.buy_order_id == order.order_id else ord("2")
    extra.open_close = terms.position_effects[event.leg]
    names = terms.leg_names.split(LEG_NAME_SEPARATOR)
    extra.leg_ref_id = names[event.leg] if terms.leg_names else str(event.leg + 1).encode()
    extra.secondary_exec_id = event.fill.package.exec_id
    return report


def _liquidity(fill: PackageFilled) -> i64:
    if fill.was_resting:
        return ord("A")
    is_regular = fill.package.kind == events.REGULAR or fill.package.kind == events.LEGGED
    return ord("R") if is_regular else ord("C")


def _add_contra(report: Report, contra: Order) -> None:
    report.contra_broker = contra.efid.clearing_number
    report.contra_trader = contra.efid.name
    report.contra_capacity = contra.capacity


def _executed_away(event: FilledAway) -> Report:
    report, sale = _sequenced(kinds.EXECUTED, event), event.trade.sale
    report.exec_id = event.trade.exec_id
    report.last_shares = sale.size
    report.last_px = sale.price
    report.contra_broker = CONTRA_BROKERS[sale.exchange]
    report.base_liquidity = ord("X")
    return report


def _cancelled(event: Cancelled) -> Report:
    report = _sequenced(kinds.CANCELLED, event)
    report.orig_cl_ord_id = event.cl_ord_id
    report.reason = event.reason.code
    report.text = event.text
    if event.request is not None:
        report.request_cl_ord_id = event.request.cl_ord_id
    if event.other_id:
        report.own_extra().secondary_order_id = event.other_id
    return report


def _restated(event: Restated) -> Report:
    is_between_days = event.cause == events.CARRIED or event.cause == events.DONE_FOR_DAY
    report = _sequenced(kinds.ACKNOWLEDGED if is_between_days else kinds.RESTATED, event)
    extra = report.own_extra()
    extra.restatement = _RESTATEMENTS[event.cause]
    extra.secondary_order_id = event.other_id
    report.working_price = event.resting_price
    extra.rests_at_zero = event.is_resting and not event.resting_price
    if is_between_days:
        report.base_liquidity = ord("A")
        report.sub_liquidity = extra.restatement
    elif event.is_resting:
        _mark_added(report, event.order.set_nbbo)
    if event.cause == events.DECREMENTED:
        report.reason = PREVENTED.code
        report.text = PREVENTED.cited
    return report


def _sequenced(kind: i64, event: OrderEvent) -> Report:
    report, order = Report(kind, event.time_ns), event.order
    _describe(report, order, event.is_market)
    report.unit = order.series.unit
    report.cl_ord_id = event.cl_ord_id
    report.price = event.limit
    report.order_qty = event.size
    report.leaves_qty = event.leaves
    report.cum_qty = event.filled
    report.avg_px = average_price(event.notional, event.filled)
    if order.complex is not None:
        report.extra.is_limit_zero = not (event.is_market or event.limit)
    carry = order.carry
    if carry is not None:
        extra = report.own_extra()
        extra.day_order_qty = carry.leaves
        extra.day_cum_qty = max(event.filled - carry.filled, 0)
        if extra.day_cum_qty:
            extra.day_avg_px = average_price(event.notional - carry.notional, extra.day_cum_qty)
    return report


def _describe(report: Report, order: Order, is_market: bool) -> None:
    report.echo = order.echo
    report.order_id = order.order_id
    report.clearing_firm = order.efid.name
    report.capacity = order.capacity
    report.ord_type = ord("1") if is_market else ord("2")
    if order.instructions.stop_price:
        report.ord_type += 2
    _add_instructions(report, order.instructions)
    if order.slot != NO_SLOT and not order.is_quote:
        report.own_extra().is_from_batch = True
    if order.complex is not None:
        _add_strategy(report, order.complex, order.is_buy)


def _add_strategy(report: Report, terms: ComplexTerms, is_buy: bool) -> None:
    extra, strategy = report.own_extra(), terms.strategy
    has_symbol = strategy is not None and (report.order_id != 0 or strategy.is_listed)
    extra.multileg = kinds.PACKAGE
    extra.symbol = strategy.symbol if strategy is not None and has_symbol else terms.symbol
    extra.side = ord("1") if is_buy else ord("2")
    extra.is_mirrored = terms.is_mirrored


def _add_instructions(report: Report, instructions: Instructions) -> None:
    """These two are not echoed, since a modify may change them."""
    if instructions.max_floor or instructions.stop_price:
        extra = report.own_extra()
        extra.max_floor = instructions.max_floor
        extra.stop_px = instructions.stop_price


def _mark_added(report: Report, set_nbbo: bool) -> None:
    report.base_liquidity = ord("A")
    if set_nbbo:
        report.sub_liquidity = ord("S")

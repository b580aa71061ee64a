"""Translates a decoded entry, from any protocol, into the exchange's command."""

from typing import Final

from mypy_extensions import i64

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.commands import UNCHANGED, CancelOrder, ModifyOrder, NewOrder, Request
from exchange.instructions import Instructions
from exchange.listings.catalog import Catalog
from exchange.listings.series import Series
from exchange.prices import format_price
from exchange.refusals import Refusal
from gateways.ports import complex_orders
from gateways.ports.instructions import (
    check_cl_ord_id,
    check_foreign,
    check_instructions,
    is_market,
    is_stop,
    malformed,
    read_instructions,
    time_in_force,
)
from gateways.ports.resets import bad_resets, read_resets
from protocols.entry import CANCEL, NEW, Entry
from protocols.legs import ComplexFields
from protocols.text import printable

_MAX_SERIES_TEXT: Final = refusals.MAX_TEXT - len(f" ({refusals.UNKNOWN_SERIES.rule})")


def to_request(entry: Entry, port: i64, catalog: Catalog, rules: LogicalPort) -> Request:
    """An entry that cannot be carried out yields a request that already bears its refusal."""
    if entry.complex is not None:
        request: Request = _complex_order(entry, entry.complex, port, catalog, rules)
    elif entry.kind == NEW:
        request = _new_order(entry, port, catalog, rules.defaults)
    else:
        amendment = _cancel(entry, port) if entry.kind == CANCEL else _modify(entry, port)
        letter = entry.cancel_orig_on_reject  # it overrides the port's setting
        amendment.cancel_on_reject = letter == ord("Y") or (
            rules.cancels_on_reject and letter != ord("N")
        )
        request = amendment
    request.efid = entry.clearing_firm
    request.echo = entry.echo
    if entry.fault:
        request.refusal = malformed(entry.fault)
    return request


def _order(entry: Entry, port: i64) -> NewOrder:
    order = NewOrder(port, entry.cl_ord_id)
    order.is_buy = entry.side == ord("1")
    order.is_market = is_market(entry)
    order.price = entry.price
    order.size = entry.order_qty
    order.capacity = entry.capacity
    order.open_close = entry.open_close
    order.time_in_force = time_in_force(entry)
    return order


def _complex_order(
    entry: Entry, fields: ComplexFields, port: i64, catalog: Catalog, rules: LogicalPort
) -> NewOrder:
    order = _order(entry, port)
    order.is_buy = entry.side != ord("2")
    order.instructions = complex_orders.read_instructions(entry, rules)
    terms = order.complex = complex_orders.read_terms(order, entry, fields)
    order.refusal = (
        check_cl_ord_id(entry.cl_ord_id)
        or complex_orders.check_instructions(entry, fields)
        or check_foreign(entry)
        or _check_prices(entry)
        or _set_resets(order, entry)
        or complex_orders.set_strategy(order, terms, entry, fields, catalog)
    )
    return order


def _new_order(entry: Entry, port: i64, catalog: Catalog, defaults: Instructions) -> NewOrder:
    order = _order(entry, port)
    order.instructions = read_instructions(entry, defaults)
    order.refusal = (
        check_cl_ord_id(entry.cl_ord_id)
        or _check_required(entry)
        or check_instructions(entry)
        or _check_prices(entry)
        or _set_resets(order, entry)
        or _set_series(order, entry, catalog)
    )
    return order


def _cancel(entry: Entry, port: i64) -> CancelOrder:
    cancel = CancelOrder(port, entry.cl_ord_id, entry.orig_cl_ord_id)
    cancel.order_id = entry.order_id
    if entry.cl_ord_id != entry.orig_cl_ord_id:  # a BOE cancel has no ID of its own
        cancel.refusal = check_cl_ord_id(entry.cl_ord_id)
    return cancel


def _modify(entry: Entry, port: i64) -> ModifyOrder:
    modify = ModifyOrder(port, entry.cl_ord_id, entry.orig_cl_ord_id)
    modify.order_id = entry.order_id
    modify.keeps_type = not entry.ord_type
    modify.is_market = is_market(entry)
    modify.is_stop = is_stop(entry)
    modify.is_iso = entry.is_iso
    modify.max_floor = entry.max_floor if entry.has_max_floor else UNCHANGED
    modify.stop_price = entry.stop_px if entry.stop_px else UNCHANGED
    modify.has_price = entry.has_price
    modify.price = entry.price
    modify.size = entry.order_qty
    if not entry.has_order_qty:
        modify.refusal = malformed("OrderQty is required")
    elif entry.max_floor < 0 or entry.stop_px < 0:
        modify.refusal = malformed("MaxFloor and StopPx may not be negative")
    elif entry.cancel_orig_on_reject not in b"\0NY":
        modify.refusal = malformed("CancelOrigOnReject must be N or Y")
    else:
        modify.refusal = check_cl_ord_id(entry.cl_ord_id) or check_instructions(entry)
    return modify


def _check_required(entry: Entry) -> Refusal | None:
    if entry.side != ord("1") and entry.side != ord("2"):
        return malformed("Side must be 1 or 2")
    if not len(entry.symbol):
        return malformed("Symbol is required")
    if not entry.capacity:
        return malformed("Capacity is required")
    if entry.open_close not in b"\0OCN":
        return malformed("OpenClose must be one of O C N")
    return None


def _check_prices(entry: Entry) -> Refusal | None:
    if is_market(entry) and entry.price:
        return malformed("Price is not allowed on a market or stop order")
    if not is_market(entry) and not entry.has_price:
        return malformed("Price is required on a limit order")
    if is_stop(entry) != (entry.stop_px != 0):
        return malformed("StopPx and OrdType 3 or 4 go together")
    return None


def _set_resets(order: NewOrder, entry: Entry) -> Refusal | None:
    if not len(entry.risk_reset):
        return None
    order.resets = read_resets(entry.risk_reset)
    return None if order.resets else bad_resets(entry.risk_reset)


def _set_series(order: NewOrder, entry: Entry, catalog: Catalog) -> Refusal | None:
    """A series goes by its feed symbol, or by root, date, strike and type."""
    series = catalog.by_symbol(entry.symbol)
    if series is not None and (entry.maturity_date or entry.strike_price or entry.put_or_call):
        if field := _contradiction(entry, series):
            return Refusal(refusals.UNKNOWN_SERIES, f"{field} does not match {series.name}")
    elif series is None and entry.put_or_call in b"01":
        is_call = entry.put_or_call == ord("1")
        series = catalog.find(entry.symbol, entry.maturity_date, entry.strike_price, is_call)
    if series is None and catalog.strategies.by_symbol(entry.symbol) is not None:
        return Refusal(refusals.UNKNOWN_SERIES, "That Symbol is a strategy's; send a complex order")
    if series is None:
        return _unknown_series(entry)
    order.series = series.index
    return None


def _contradiction(entry: Entry, series: Series) -> str:
    """The field, if any, that describes another series than the feed symbol does."""
    if entry.maturity_date and entry.maturity_date != series.yyyymmdd:
        return "MaturityDate"
    if entry.strike_price and entry.strike_price != series.osi.strike:
        return "StrikePrice"
    if entry.put_or_call and entry.put_or_call != ord("1" if series.osi.is_call else "0"):
        return "PutOrCall"
    return ""


def _unknown_series(entry: Entry) -> Refusal:
    symbol = printable(entry.symbol[:12])
    if not (entry.maturity_date or entry.strike_price or entry.put_or_call):
        text = f"Symbol {symbol} is not a listed feed symbol"
    elif not entry.maturity_date:
        text = "MaturityDate is required with a root Symbol"
    elif not entry.strike_price:
        text = "StrikePrice is required with a root Symbol"
    elif entry.put_or_call not in b"01":
        text = "PutOrCall must be 0 or 1 with a root Symbol"
    else:
        kind = "call" if entry.put_or_call == ord("1") else "put"
        strike = format_price(entry.strike_price)
        text = f"Symbol {symbol} {entry.maturity_date} {strike} {kind} is not listed"
        if len(text) > _MAX_SERIES_TEXT:
            text = f"That {kind} of Symbol {symbol} is not listed"
    return Refusal(refusals.UNKNOWN_SERIES, text)

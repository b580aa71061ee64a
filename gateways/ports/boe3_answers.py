"""From an order's event to its BOE v3 message.

A simple order's four commonest skip the Report, which pays for v3's longer messages. They are
byte for byte what `protocols.boe3.reports` would write.
"""

from typing import Final

from librt.strings import BytesWriter, write_i64_le, write_u16_le, write_u32_le
from mypy_extensions import i64, u8, u16, u32

from exchange import events
from exchange.events import Accepted, Cancelled, Entered, Filled, Modified, OrderEvent
from exchange.orders import AWAY, BOOKED, Order
from gateways.ports.reports import order_report
from protocols.boe3 import messages
from protocols.boe3.replay import length_after_fill, write_after_fill
from protocols.boe3.session import Boe3Session
from protocols.report import Report
from protocols.text import write_padded

_ID_LENGTH: Final = 20
_EXECUTION_END: Final = b"1" + bytes(24)  # from MultilegReportingType on


def report_of(event: OrderEvent) -> Report:
    report, order = order_report(event), event.order
    report.routing_firm = order.instructions.routing_firm
    if isinstance(event, Cancelled):
        report.subreason = event.reason.subreason
    extra = report.extra
    if extra.multileg:
        report.symbol, report.side, report.open_close = extra.symbol, extra.side, extra.open_close
    else:
        report.symbol, report.open_close = order.series.symbol, order.open_close
        report.side = _side_of(order)
    return report


def answer(session: Boe3Session, event: OrderEvent, received_ns: i64) -> bool:
    """Of a simple order that is no quote. False if the event needs a Report."""
    out, order = session.body, event.order
    unit: i64 = order.series.unit
    if isinstance(event, Accepted):
        _write_acknowledgment(out, event, received_ns)
        session.send_body(messages.ORDER_ACKNOWLEDGMENT, unit)
    elif isinstance(event, Cancelled):
        _write_cancelled(out, event, received_ns)
        session.send_body(messages.ORDER_CANCELLED, unit)
    elif isinstance(event, Modified):
        _write_modified(out, event, received_ns)
        session.send_body(messages.ORDER_MODIFIED, unit)
    elif isinstance(event, Filled):
        _write_execution(out, event, session.dates.yyyymmdd(event.time_ns))
        kept = session.send_body(messages.ORDER_EXECUTION, unit, length_after_fill(order.echo))
        write_after_fill(kept, order.order_id, order.capacity, order.open_close, order.echo)
    else:
        return False
    return True


def _write_acknowledgment(out: BytesWriter, event: Accepted, received_ns: i64) -> None:
    order = event.order
    _begin(out, event)
    write_i64_le(out, order.order_id)
    out.append(u8(_side_of(order)))
    write_i64_le(out, event.limit)
    _write_symbol(out, order)
    write_padded(out, order.efid.name, 4)
    _write_resting(out, event)
    out.append(u8(ord("S") * i64(event.place == BOOKED and event.set_nbbo)))
    _write_routing_firm(out, order)
    write_i64_le(out, received_ns)


def _write_cancelled(out: BytesWriter, event: Cancelled, received_ns: i64) -> None:
    _begin(out, event)
    write_u16_le(out, u16(event.reason.code | event.reason.subreason << 8))
    _write_firms_and_symbol(out, event.order)
    write_i64_le(out, received_ns)


def _write_modified(out: BytesWriter, event: Modified, received_ns: i64) -> None:
    order = event.order
    stop_price = order.instructions.stop_price
    _begin(out, event)
    write_padded(out, event.orig_cl_ord_id, _ID_LENGTH)
    write_i64_le(out, order.order_id)
    _write_firms_and_symbol(out, order)
    write_u32_le(out, u32(event.size))
    write_i64_le(out, event.limit)
    out.append(u8(ord("2") - i64(event.is_market) + 2 * i64(stop_price != 0)))
    write_u32_le(out, u32(order.instructions.max_floor))
    write_i64_le(out, stop_price)
    _write_resting(out, event)
    write_i64_le(out, 0)  # SecondaryOrderID
    write_i64_le(out, received_ns)


def _write_execution(out: BytesWriter, event: Filled, trade_date: i64) -> None:
    order, trade, contra = event.order, event.trade, event.contra
    liquidity: i64 = ord("R")
    if event.was_resting:
        liquidity = ord("A") | ord("S") * i64(order.set_nbbo) << 8
    elif trade.kind == events.OPENING or trade.kind == events.REOPENING:
        liquidity = ord("C")
    _begin(out, event)
    write_i64_le(out, trade.exec_id)
    write_u32_le(out, u32(trade.size))
    write_i64_le(out, trade.price)
    write_u32_le(out, u32(event.leaves))
    write_u16_le(out, u16(liquidity))
    write_padded(out, contra.efid.clearing_number, 4)
    out.append(u8(_side_of(order)))
    _write_symbol(out, order)
    write_padded(out, contra.efid.name, 4)
    write_padded(out, order.efid.name, 4)
    out.append(u8(contra.capacity))
    write_u32_le(out, 0)  # the two fee codes
    _write_routing_firm(out, order)
    out.append(0)  # CrossExclusionIndicator
    write_u32_le(out, u32(trade_date))
    out.write(_EXECUTION_END)


def _side_of(order: Order) -> i64:
    return ord("2") - i64(order.is_buy)


def _begin(out: BytesWriter, event: OrderEvent) -> None:
    write_i64_le(out, event.time_ns)
    write_padded(out, event.cl_ord_id, _ID_LENGTH)


def _write_resting(out: BytesWriter, event: Entered) -> None:
    """LeavesQty, DisplayPrice, WorkingPrice and BaseLiquidityIndicator."""
    liquidity: i64 = ord("R") * i64(event.traded)
    if event.place == BOOKED:
        liquidity = ord("A")
    elif event.place == AWAY:
        liquidity = ord("X")
    write_u32_le(out, u32(event.leaves))
    write_i64_le(out, event.resting_price)
    write_i64_le(out, event.resting_price)
    out.append(u8(liquidity))


def _write_firms_and_symbol(out: BytesWriter, order: Order) -> None:
    write_padded(out, order.efid.name, 4)
    _write_routing_firm(out, order)
    _write_symbol(out, order)


def _write_symbol(out: BytesWriter, order: Order) -> None:
    out.write(order.series.symbol)
    write_u16_le(out, 0)


def _write_routing_firm(out: BytesWriter, order: Order) -> None:
    routing_firm = order.instructions.routing_firm
    if len(routing_firm):
        write_padded(out, routing_firm, 4)
    else:
        write_u32_le(out, 0)

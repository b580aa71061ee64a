"""Writes the bodies of the answers to orders: all that follows InFlight."""

from typing import Final

from librt.strings import BytesWriter, write_i64_le, write_u16_le, write_u32_le
from mypy_extensions import i64, u8, u16, u32

from protocols import report as kinds
from protocols.away_markets import EX_DESTINATIONS
from protocols.boe3 import messages
from protocols.report import Report
from protocols.text import wire_text, write_padded

_ID_LENGTH: Final = 20
_SYMBOL_LENGTH: Final = 8
_TEXT_LENGTH: Final = 60
_FLOOR_FIELDS: Final = bytes(14)


def write_report(out: BytesWriter, report: Report, received_ns: i64, trade_date: i64) -> i64:
    """It returns the message's type. `received_ns` is its RequestReceivedTime."""
    kind = report.kind
    write_i64_le(out, report.time_ns)
    write_padded(out, report.cl_ord_id, _ID_LENGTH)
    if kind == kinds.ACKNOWLEDGED:
        _write_acknowledgment(out, report)
        write_i64_le(out, received_ns)
        return messages.ORDER_ACKNOWLEDGMENT
    if kind == kinds.EXECUTED:
        _write_execution(out, report, trade_date)
        return messages.ORDER_EXECUTION
    if kind == kinds.CANCELLED:
        write_u16_le(out, u16(report.reason | report.subreason << 8))
        _write_firms(out, report)
        write_padded(out, report.symbol, _SYMBOL_LENGTH)
        write_i64_le(out, received_ns)
        return messages.ORDER_CANCELLED
    if kind == kinds.MODIFIED:
        _write_modified(out, report)
        write_i64_le(out, received_ns)
        return messages.ORDER_MODIFIED
    if kind == kinds.RESTATED:
        _write_restated(out, report)
        return messages.ORDER_RESTATED
    return _write_rejection(out, report)


def _write_acknowledgment(out: BytesWriter, report: Report) -> None:
    write_i64_le(out, report.order_id)
    out.append(u8(report.side))
    write_i64_le(out, report.price)
    write_padded(out, report.symbol, _SYMBOL_LENGTH)
    write_padded(out, report.clearing_firm, 4)
    _write_resting(out, report)
    out.append(u8(report.sub_liquidity))
    _write_routing_firm(out, report)


def _write_execution(out: BytesWriter, report: Report, trade_date: i64) -> None:
    write_i64_le(out, report.exec_id)
    write_u32_le(out, u32(report.last_shares))
    write_i64_le(out, report.last_px)
    write_u32_le(out, u32(report.leaves_qty))
    write_u16_le(out, u16(report.base_liquidity | report.sub_liquidity << 8))
    write_padded(out, report.contra_broker, 4)
    out.append(u8(report.side))
    write_padded(out, report.symbol, _SYMBOL_LENGTH)
    write_padded(out, report.contra_trader, 4)
    write_padded(out, report.clearing_firm, 4)
    out.append(u8(report.contra_capacity))
    write_u32_le(out, 0)  # the two fee codes
    _write_routing_firm(out, report)
    out.append(0)  # CrossExclusionIndicator
    write_u32_le(out, u32(trade_date))
    multileg: i64 = report.extra.multileg or ord("1")
    out.append(u8(multileg))
    write_i64_le(out, report.extra.secondary_exec_id)
    out.write(_FLOOR_FIELDS)
    is_away = report.base_liquidity == ord("X")
    destination: i64 = EX_DESTINATIONS[report.contra_broker] if is_away else 0
    write_u16_le(out, u16(destination))  # and EquityExDestination


def _write_modified(out: BytesWriter, report: Report) -> None:
    write_padded(out, report.orig_cl_ord_id, _ID_LENGTH)
    _write_identity(out, report)
    write_u32_le(out, u32(report.order_qty))
    write_i64_le(out, report.price)
    out.append(u8(report.ord_type))
    write_u32_le(out, u32(report.extra.max_floor))
    write_i64_le(out, report.extra.stop_px)
    _write_resting(out, report)
    write_i64_le(out, report.extra.secondary_order_id)


def _write_restated(out: BytesWriter, report: Report) -> None:
    _write_identity(out, report)
    out.append(u8(report.extra.restatement))
    write_u32_le(out, u32(report.order_qty))
    write_i64_le(out, report.price)
    _write_resting(out, report)
    write_i64_le(out, report.extra.secondary_order_id)
    write_u32_le(out, u32(report.last_shares))
    write_i64_le(out, report.last_px)


def _write_rejection(out: BytesWriter, report: Report) -> i64:
    _write_firms(out, report)
    if report.kind == kinds.MODIFY_REJECTED:
        write_padded(out, report.orig_cl_ord_id, _ID_LENGTH)
    out.append(u8(report.reason))
    write_padded(out, wire_text(report.text), _TEXT_LENGTH)
    if report.kind == kinds.REJECTED:
        return messages.ORDER_REJECTED
    if report.kind == kinds.MODIFY_REJECTED:
        return messages.MODIFY_REJECTED
    return messages.CANCEL_REJECTED


def _write_identity(out: BytesWriter, report: Report) -> None:
    write_i64_le(out, report.order_id)
    _write_firms(out, report)
    write_padded(out, report.symbol, _SYMBOL_LENGTH)


def _write_resting(out: BytesWriter, report: Report) -> None:
    """LeavesQty, DisplayPrice, WorkingPrice and BaseLiquidityIndicator."""
    write_u32_le(out, u32(report.leaves_qty))
    write_i64_le(out, report.working_price)
    write_i64_le(out, report.working_price)
    out.append(u8(report.base_liquidity))


def _write_firms(out: BytesWriter, report: Report) -> None:
    write_padded(out, report.clearing_firm, 4)
    _write_routing_firm(out, report)


def _write_routing_firm(out: BytesWriter, report: Report) -> None:
    if len(report.routing_firm):
        write_padded(out, report.routing_firm, 4)
    else:
        write_u32_le(out, 0)

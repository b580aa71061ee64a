"""Encodes the answers to orders, with the optional fields that the login chose."""

from typing import Final, final

from librt.strings import BytesWriter, write_i64_le, write_u16_le, write_u32_le
from librt.vecs import vec
from mypy_extensions import i64, u8, u16, u32

from protocols import report as kinds
from protocols.boe2 import messages
from protocols.boe2.entries import text_end
from protocols.boe2.fields import BITS, LENGTHS, set_bits
from protocols.boe2.shapes import FIELD_NUMBERS, Shape, shape_of
from protocols.report import Report
from protocols.text import wire_text, write_padded, write_slice
from protocols.times import eastern

MESSAGE_TYPES: Final = {
    kinds.ACKNOWLEDGED: messages.ORDER_ACKNOWLEDGMENT,
    kinds.MODIFIED: messages.ORDER_MODIFIED,
    kinds.CANCELLED: messages.ORDER_CANCELLED,
    kinds.EXECUTED: messages.ORDER_EXECUTION,
    kinds.RESTATED: messages.ORDER_RESTATED,
    kinds.REJECTED: messages.ORDER_REJECTED,
    kinds.MODIFY_REJECTED: messages.USER_MODIFY_REJECTED,
    kinds.CANCEL_REJECTED: messages.CANCEL_REJECTED,
}

# Where a return field's value comes from.
_ECHO: Final = 0
_SIDE: Final = 1
_PRICE: Final = 2
_ORDER_QTY: Final = 3
_LEAVES_QTY: Final = 4
_ORD_TYPE: Final = 5
_CLEARING_FIRM: Final = 6
_ORIG_CL_ORD_ID: Final = 7
_WORKING_PRICE: Final = 8
_BASE_LIQUIDITY: Final = 9
_SUB_LIQUIDITY: Final = 10
_CUM_QTY: Final = 11
_AVG_PX: Final = 12
_CONTRA_TRADER: Final = 13
_CONTRA_CAPACITY: Final = 14
_TRADE_DATE: Final = 15
_MAX_FLOOR: Final = 16
_STOP_PX: Final = 17
_SECONDARY_ORDER_ID: Final = 18
_DAY_ORDER_QTY: Final = 19
_DAY_CUM_QTY: Final = 20
_DAY_AVG_PX: Final = 21
_CL_ORD_ID_BATCH: Final = 22

_SOURCES: Final = {
    "Side": _SIDE,
    "Price": _PRICE,
    "OrderQty": _ORDER_QTY,
    "LeavesQty": _LEAVES_QTY,
    "OrdType": _ORD_TYPE,
    "ClearingFirm": _CLEARING_FIRM,
    "OrigClOrdID": _ORIG_CL_ORD_ID,
    "DisplayPrice": _WORKING_PRICE,
    "WorkingPrice": _WORKING_PRICE,
    "BaseLiquidityIndicator": _BASE_LIQUIDITY,
    "SubLiquidityIndicator": _SUB_LIQUIDITY,
    "CumQty": _CUM_QTY,
    "AvgPx": _AVG_PX,
    "ContraTrader": _CONTRA_TRADER,
    "ContraCapacity": _CONTRA_CAPACITY,
    "TradeDate": _TRADE_DATE,
    "MaxFloor": _MAX_FLOOR,
    "StopPx": _STOP_PX,
    "SecondaryOrderID": _SECONDARY_ORDER_ID,
    "DayOrderQty": _DAY_ORDER_QTY,
    "DayCumQty": _DAY_CUM_QTY,
    "DayAvgPx": _DAY_AVG_PX,
    "ClOrdIDBatch": _CL_ORD_ID_BATCH,
}
# What an order that left the field out was taken to mean, unless its port has other defaults.
# The remaining fields are zero-filled.
_DEFAULTS: Final = {
    "OrdType": b"2",
    "TimeInForce": b"0",
    "DisplayIndicator": b"P",
    "AttributedQuote": b"N",
    "RoutingInst": b"RS",
    "RoutStrategy": b"SWPA",
    "RouteDeliveryMethod": b"RTI",
    "MultilegReportingType": b"1",
}
_COMPLEX_DEFAULTS: Final = {
    "RoutingInst": b"B",
    "RoutStrategy": b"",
    "RouteDeliveryMethod": b"",
    "DisplayIndicator": b"",
}
_SIDE_OFFSET: Final = 30


@final
class _ReturnField:
    def __init__(self, name: str, defaults: dict[str, bytes]) -> None:
        self.name = name
        self.number: i64 = FIELD_NUMBERS[name]
        self.length: i64 = LENGTHS[name]
        self.source: i64 = _SOURCES.get(name, _ECHO)
        self.zeros = bytes(LENGTHS[name])
        self.default = (_DEFAULTS | defaults).get(name, b"").ljust(LENGTHS[name], b"\0")


@final
class ReportEncoder:
    """For one kind of report, under one login."""

    def __init__(self, kind: i64, bitfields: bytes, defaults: dict[str, bytes]) -> None:
        self._message_type: i64 = MESSAGE_TYPES[kind]
        self._bitfields = bytes([0, len(bitfields)]) + bitfields  # after ReservedInternal
        names = [BITS["Return"][bit] for bit in set_bits(bitfields)]
        self._fields = vec[_ReturnField]([_ReturnField(name, defaults) for name in names])
        fixed = messages.LAYOUTS[MESSAGE_TYPES[kind]].split()[1:-1]
        length = messages.HEADER_LENGTH + sum(LENGTHS[name] for name in fixed) + 1 + len(bitfields)
        self._length: i64 = length + sum(LENGTHS[name] for name in names)

    def write(self, out: BytesWriter, report: Report, sequence: i64) -> None:
        write_u16_le(out, messages.START_OF_MESSAGE)
        write_u16_le(out, u16(self._length - 2))
        out.append(u8(self._message_type))
        out.append(u8(report.unit))
        write_u32_le(out, u32(sequence))
        write_i64_le(out, report.time_ns)
        write_padded(out, report.cl_ord_id, 20)
        _write_fixed_fields(out, report)
        out.write(self._bitfields)
        if len(self._fields):
            shape = shape_of(report.echo) if len(report.echo) else None
            for field in self._fields:
                if report.extra.multileg:
                    _write_complex_field(out, field, report, shape)
                else:
                    _write_return_field(out, field, report, shape)


def _write_fixed_fields(out: BytesWriter, report: Report) -> None:
    if report.kind == kinds.ACKNOWLEDGED or report.kind == kinds.MODIFIED:
        write_i64_le(out, report.order_id)
    elif report.kind == kinds.EXECUTED:
        write_i64_le(out, report.exec_id)
        write_u32_le(out, u32(report.last_shares))
        write_i64_le(out, report.last_px)
        write_u32_le(out, u32(report.leaves_qty))
        out.append(u8(report.base_liquidity))
        out.append(u8(report.sub_liquidity))
        write_padded(out, report.contra_broker, 4)
    elif report.kind == kinds.RESTATED:
        write_i64_le(out, report.order_id)
        out.append(u8(report.extra.restatement))
    else:
        out.append(u8(report.reason))
        if report.kind != kinds.CANCELLED:
            write_padded(out, wire_text(report.text), 60)


def _write_return_field(
    out: BytesWriter, field: _ReturnField, report: Report, shape: Shape | None
) -> None:
    source = field.source
    if source == _ECHO or (source == _ORD_TYPE and not report.ord_type):
        _write_echo(out, field, report, shape)
    elif source == _SIDE:
        out.append(u8(report.echo[_SIDE_OFFSET] if len(report.echo) else 0))
    elif source == _PRICE:
        write_i64_le(out, report.price)
    elif source == _ORDER_QTY:
        write_u32_le(out, u32(report.order_qty))
    elif source == _LEAVES_QTY:
        write_u32_le(out, u32(report.leaves_qty))
    elif source == _ORD_TYPE:
        out.append(u8(report.ord_type))
    elif source == _CLEARING_FIRM:
        write_padded(out, report.clearing_firm, field.length)
    elif source == _ORIG_CL_ORD_ID:
        write_padded(out, report.orig_cl_ord_id, field.length)
    elif source == _WORKING_PRICE:
        write_i64_le(out, report.working_price)
    elif source == _BASE_LIQUIDITY:
        out.append(u8(report.base_liquidity))
    elif source == _SUB_LIQUIDITY:
        out.append(u8(report.sub_liquidity))
    elif source == _CUM_QTY:
        write_u32_le(out, u32(report.cum_qty))
    elif source == _AVG_PX:
        write_i64_le(out, report.avg_px)
    elif source == _CONTRA_TRADER:
        write_padded(out, report.contra_trader, field.length)
    elif source == _CONTRA_CAPACITY:
        out.append(u8(report.contra_capacity))
    elif source == _TRADE_DATE:
        day = eastern(report.time_ns)
        write_u32_le(out, u32(day.year * 10_000 + day.month * 100 + day.day))
    elif not report.order_id and (source == _MAX_FLOOR or source == _STOP_PX):
        _write_echo(out, field, report, shape)
    else:
        _write_extra(out, field, report)


def _write_complex_field(
    out: BytesWriter, field: _ReturnField, report: Report, shape: Shape | None
) -> None:
    name, extra = field.name, report.extra
    if name == "Symbol":
        write_padded(out, extra.symbol, field.length)
    elif name == "Side" and report.kind != kinds.REJECTED:
        out.append(u8(extra.side))
    elif name == "OpenClose":
        out.append(u8(extra.open_close))
    elif name == "MultilegReportingType":
        out.append(u8(extra.multileg))
    elif name == "SecondaryExecID":
        write_i64_le(out, extra.secondary_exec_id)
    elif name in _COMPLEX_DEFAULTS and not _is_echoed(field, report, shape):
        write_padded(out, _COMPLEX_DEFAULTS[name], field.length)
    elif (
        name == "PreventMatch"
        and field.default[0] in b"SDd"
        and not _is_echoed(field, report, shape)
    ):
        out.write(b"N" + field.default[1:])  # what that default is taken to mean
    else:
        _write_return_field(out, field, report, shape)


def _is_echoed(field: _ReturnField, report: Report, shape: Shape | None) -> bool:
    offset = _offset(field, shape)
    return offset > 0 and text_end(report.echo, offset, field.length) > offset


def _write_extra(out: BytesWriter, field: _ReturnField, report: Report) -> None:
    source, extra = field.source, report.extra
    if source == _MAX_FLOOR:
        write_u32_le(out, u32(extra.max_floor))
    elif source == _STOP_PX:
        write_i64_le(out, extra.stop_px)
    elif source == _SECONDARY_ORDER_ID:
        write_i64_le(out, extra.secondary_order_id)
    elif source == _DAY_ORDER_QTY:
        write_u32_le(out, u32(extra.day_order_qty))
    elif source == _DAY_CUM_QTY:
        write_u32_le(out, u32(extra.day_cum_qty))
    elif source == _DAY_AVG_PX:
        write_i64_le(out, extra.day_avg_px)
    else:
        write_padded(out, report.cl_ord_id if extra.is_from_batch else b"", field.length)


def _write_echo(out: BytesWriter, field: _ReturnField, report: Report, shape: Shape | None) -> None:
    """The field as the refused request had it, or else as the order did."""
    request = report.request_echo
    if len(request) and (offset := _offset(field, shape_of(request))):
        write_slice(out, request, offset, offset + field.length)
    elif (offset := _offset(field, shape)) and text_end(report.echo, offset, field.length) > offset:
        write_slice(out, report.echo, offset, offset + field.length)
    else:
        out.write(field.zeros if shape is None else field.default)


def _offset(field: _ReturnField, shape: Shape | None) -> i64:
    if shape is None:
        return 0
    return shape.offsets[field.number]

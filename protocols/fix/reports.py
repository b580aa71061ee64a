"""Encodes Execution Report (8) and Order Cancel Reject (9), from the end of the standard header."""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from protocols import report as kinds
from protocols.fix import tags
from protocols.fix.timestamps import TimestampWriter
from protocols.fix.writer import SOH, put, put_int, put_letter, put_price
from protocols.report import NO_EXTRA, Extra, Report
from protocols.text import EXEC_ID_DIGITS, ORDER_ID_DIGITS, wire_text, write_base36

# Reports that are not fills have ExecIDs of their own: N, two digits of port, six of count.
_FIRST_REPORT_ID: Final = int("N00000000", 36)
_REPORT_IDS_PER_PORT: Final = 36**6
_RESTATEMENT_REASONS: Final = {
    kinds.CARRIED: b"1",
    kinds.RELOAD: b"4",
    kinds.REROUTE: b"4",
    kinds.DECREMENT: b"5",
    kinds.REPRICE: b"6",
}


def is_cancel_reject(report: Report) -> bool:
    return report.kind == kinds.CANCEL_REJECTED or report.kind == kinds.MODIFY_REJECTED


@final
class ReportEncoder:
    def __init__(self, port_number: i64, opt_in_tags: list[int]) -> None:
        self.last_report_id: i64 = _FIRST_REPORT_ID + port_number * _REPORT_IDS_PER_PORT
        self._opt_in_tags = opt_in_tags
        self._timestamps = TimestampWriter()

    def take_report_id(self) -> i64:
        self.last_report_id += 1
        return self.last_report_id

    def note_used(self, exec_id: i64) -> None:
        """So that it is not used again."""
        if self.last_report_id < exec_id < self.last_report_id + _REPORT_IDS_PER_PORT:
            self.last_report_id = exec_id

    def write_execution_report(self, out: BytesWriter, report: Report) -> None:
        out.write(report.echo)
        _put_order_id(out, b"37=", report.order_id)
        self._put_exec_id(out, report)
        if report.extra.restatement:
            _put_restatement(out, report)
        else:
            status = _exec_type(report)
            put_letter(out, b"20=0\x01150=", status)
            put_letter(out, b"39=", status)
        _put_cl_ord_ids(out, report)
        put_int(out, b"38=", report.order_qty)
        sign: i64 = -1 if report.extra.is_mirrored else 1
        if report.price or report.extra.is_limit_zero:
            put_price(out, b"44=", sign * report.price)
        put_int(out, b"32=", report.last_shares)
        put_price(
            out,
            b"31=",
            report.last_px if report.extra.multileg == kinds.LEG else sign * report.last_px,
        )
        put_int(out, b"151=", report.leaves_qty)
        put_int(out, b"14=", report.cum_qty)
        put_price(out, b"6=", sign * report.avg_px)
        out.write(b"60=")
        self._timestamps.write(out, report.time_ns)
        out.append(SOH)
        _put_outcome(out, report)
        if report.extra is not NO_EXTRA:
            _put_extra(out, report.extra)
        if self._opt_in_tags:
            self._put_opt_in_tags(out, report, sign)

    def _put_exec_id(self, out: BytesWriter, report: Report) -> None:
        out.write(b"17=")
        write_base36(out, report.exec_id or self.take_report_id(), EXEC_ID_DIGITS)
        out.append(SOH)

    def _put_opt_in_tags(self, out: BytesWriter, report: Report, sign: i64) -> None:
        if report.capacity and tags.CAPACITY in self._opt_in_tags:
            put_letter(out, b"47=", report.capacity)
        if report.contra_capacity and tags.CONTRA_CAPACITY in self._opt_in_tags:
            put_letter(out, b"7694=", report.contra_capacity)
        if not report.working_price and not report.extra.rests_at_zero:
            return
        if tags.WORKING_PRICE in self._opt_in_tags:
            put_price(out, b"9690=", sign * report.working_price)
        if tags.DISPLAY_PRICE in self._opt_in_tags:
            put_price(out, b"9691=", sign * report.working_price)


def write_cancel_reject(out: BytesWriter, report: Report) -> None:
    out.write(report.request_echo)
    _put_order_id(out, b"37=", report.order_id)
    put(out, b"11=", report.cl_ord_id)
    put(out, b"41=", report.orig_cl_ord_id or b"NONE")
    is_pending = report.extra.is_cancel_pending
    put(out, b"39=", b"6" if is_pending else _ord_status(report))
    for field in report.echo.split(b"\x01"):
        if field.startswith(b"1="):
            put(out, b"", field)
    put(out, b"434=", b"1" if report.kind == kinds.CANCEL_REJECTED else b"2")
    put(out, b"102=", b"3" if is_pending else {"J": b"0", "O": b"1"}.get(chr(report.reason), b"2"))
    _put_text(out, report)


def write_mass_cancel_summary(out: BytesWriter, report: Report) -> None:
    out.write(report.request_echo)  # it ends with the MassCancelID
    put_int(out, b"20=3\x01150=M\x017696=", report.extra.cancelled_count)


def _exec_type(report: Report) -> i64:
    if report.kind == kinds.ACKNOWLEDGED:
        return ord("0")
    if report.kind == kinds.EXECUTED:
        return ord("1") if report.leaves_qty else ord("2")
    if report.kind == kinds.CANCELLED:
        return ord("4")
    return ord("5") if report.kind == kinds.MODIFIED else ord("8")


def _put_restatement(out: BytesWriter, report: Report) -> None:
    restatement = report.extra.restatement
    if restatement == kinds.DONE_FOR_DAY:
        out.write(b"20=3\x01150=3\x0139=3\x01")
        return
    put(out, b"20=", b"3" if restatement == kinds.CARRIED else b"0")
    put(out, b"150=D\x0139=", _ord_status(report))
    put(out, b"378=", _RESTATEMENT_REASONS[restatement])


def _put_extra(out: BytesWriter, extra: Extra) -> None:
    if extra.stop_px:
        put_price(out, b"99=", extra.stop_px)
    if extra.max_floor:
        put_int(out, b"111=", extra.max_floor)
    if extra.secondary_order_id:
        _put_order_id(out, b"198=", extra.secondary_order_id)
    if extra.day_order_qty:
        put_int(out, b"424=", extra.day_order_qty)
        put_int(out, b"425=", extra.day_cum_qty)
        put_price(out, b"426=", -extra.day_avg_px if extra.is_mirrored else extra.day_avg_px)
    if extra.multileg:
        _put_instrument(out, extra)


def _put_instrument(out: BytesWriter, extra: Extra) -> None:
    """Of a complex order, or of one of its legs."""
    put(out, b"167=", b"OPT" if extra.multileg == kinds.LEG else b"MLEG")
    put(out, b"55=", wire_text(extra.symbol.decode("latin-1")) or b"NONE")
    is_leg = extra.multileg == kinds.LEG
    put(out, b"54=", b"2" if extra.side == ord("2") and (is_leg or not extra.is_mirrored) else b"1")
    if is_leg:
        put_letter(out, b"77=", extra.open_close)
        put(out, b"654=", extra.leg_ref_id)
    if extra.secondary_exec_id:
        out.write(b"527=")
        write_base36(out, extra.secondary_exec_id, EXEC_ID_DIGITS)
        out.append(SOH)


def _ord_status(report: Report) -> bytes:
    if not report.order_id:
        return b"8"
    if not report.leaves_qty:
        return b"2"
    return b"1" if report.cum_qty else b"0"


def _put_order_id(out: BytesWriter, prefix: bytes, order_id: i64) -> None:
    out.write(prefix)
    if order_id:
        write_base36(out, order_id, ORDER_ID_DIGITS)
    else:
        out.write(b"NONE")
    out.append(SOH)


def _put_cl_ord_ids(out: BytesWriter, report: Report) -> None:
    """An answer to F or G has the request's 11, and 41. An unsolicited report has no 41."""
    put(out, b"11=", report.request_cl_ord_id or report.cl_ord_id)
    if report.request_cl_ord_id or report.kind == kinds.MODIFIED:
        put(out, b"41=", report.orig_cl_ord_id)


def _put_outcome(out: BytesWriter, report: Report) -> None:
    if report.base_liquidity and not report.extra.restatement:
        out.write(b"9730=")
        out.append(u8(report.base_liquidity))
        if report.sub_liquidity:
            out.append(u8(report.sub_liquidity))
        out.append(SOH)
    if report.kind == kinds.EXECUTED:
        put_letter(out, b"442=", report.extra.multileg or ord("1"))
        if len(report.contra_broker):  # a package that legged has none
            put(out, b"382=1\x01375=", report.contra_broker)
        if len(report.contra_trader):  # a routed fill has none
            put(out, b"337=", report.contra_trader)
    elif report.kind == kinds.REJECTED:
        put_int(out, b"103=", report.fix_reason)
    if report.reason:
        _put_text(out, report)


def _put_text(out: BytesWriter, report: Report) -> None:
    out.write(b"58=")
    out.append(u8(report.reason))
    put(out, b": ", wire_text(report.text))

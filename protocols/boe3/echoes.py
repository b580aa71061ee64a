"""Reads an order's or a quote's echo, for the messages that repeat its fields."""

from typing import Final

from protocols import report as kinds
from protocols.boe2.codec import Fields
from protocols.boe3 import codec, messages
from protocols.report import Report

_QUOTE_UPDATES: Final = [messages.QUOTE_UPDATE, messages.QUOTE_UPDATE_SHORT]


def fields_of(echo: bytes) -> Fields:
    if not echo:
        return {}
    if codec.message_type_of(echo) in _QUOTE_UPDATES:
        echo = echo[:-1] + b"\0"  # it ends at QuoteCnt
    return codec.decode(echo)


def between_days(report: Report, defaults: dict[str, bytes]) -> tuple[int, Fields]:
    """Carried Restatement or Done For Day. `defaults` stand in for the order's blanks."""
    given = {name: value for name, value in fields_of(report.echo).items() if value}
    fields: Fields = {name: value.decode() for name, value in defaults.items()} | given
    fields |= {
        "TransactionTime": report.time_ns,
        "ClOrdID": report.cl_ord_id.decode("latin-1"),
        "OrderID": report.order_id,
        "ClearingFirm": report.clearing_firm.decode(),
        "Symbol": report.symbol.decode(),
        "MaturityDate": 0,  # these three go only with a root
        "StrikePrice": 0,
        "PutOrCall": "",
        "Price": report.price,
        "OrdType": chr(report.ord_type),
        "OrderQty": report.order_qty,
        "LeavesQty": report.leaves_qty,
        "CumQty": report.cum_qty,
        "MaxFloor": report.extra.max_floor,
        "StopPx": report.extra.stop_px,
        "DisplayPrice": report.working_price,
        "WorkingPrice": report.working_price,
    }
    is_carried = report.extra.restatement == kinds.CARRIED
    return messages.CARRIED_RESTATEMENT if is_carried else messages.DONE_FOR_DAY, fields

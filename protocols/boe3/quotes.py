"""Quote Update in both forms, and the bodies of the messages about quotes."""

from typing import Final

from librt.strings import (
    BytesWriter,
    read_i32_le,
    read_i64_le,
    read_u16_le,
    read_u32_le,
    write_i64_le,
    write_u32_le,
)
from librt.vecs import append, vec
from mypy_extensions import i64, u8, u32

from protocols import report as kinds
from protocols.boe2.entries import text_at
from protocols.boe2.quotes import MAX_QUOTES, write_execution
from protocols.boe3 import messages
from protocols.boe3.entries import has_reserved_character
from protocols.entry import Quote, QuoteUpdate
from protocols.report import Report
from protocols.text import write_padded

ID_LENGTH: Final = 16
CLEARING_ACCOUNT: Final = 32
# Where the entries start, and how long each is.
LONG_START: Final = 72
LONG_STRIDE: Final = 22
SHORT_START: Final = 52
SHORT_STRIDE: Final = 16


def decode_quote_update(message: bytes, is_short: bool) -> QuoteUpdate:
    update = QuoteUpdate(text_at(message, messages.HEADER_LENGTH, ID_LENGTH))
    start: i64 = SHORT_START if is_short else LONG_START
    count: i64 = message[start - 1]
    update.echo = message[:start]
    update.clearing_firm = text_at(message, 28, 4)
    update.capacity = ord("M")
    update.custom_group = i64(read_u16_le(message, start - 16))
    update.posting_instruction = message[start - 6]
    update.subtracts = message[start - 4] == ord("R")
    if not 0 < count <= MAX_QUOTES:
        update.set_fault("L")
    elif has_reserved_character(update.update_id):
        update.set_fault("Q")
    elif read_i64_le(message, start - 14) < 0:
        update.set_fault("t")
    elif message[start - 5] and message[start - 5] != ord("R"):
        update.set_fault("E")
    elif message[start - 4] and not update.subtracts:
        update.set_fault("a")
    else:
        update.quotes = _read_quotes(message, start, count, is_short)
    return update


def begin_answer(out: BytesWriter, time_ns: i64, update_id: bytes) -> None:
    write_i64_le(out, time_ns)
    write_padded(out, update_id, ID_LENGTH)


def write_report(out: BytesWriter, report: Report, trade_date: i64) -> i64:
    """It returns the message's type."""
    begin_answer(out, report.time_ns, report.cl_ord_id)
    write_i64_le(out, report.order_id)
    if report.kind == kinds.EXECUTED:
        write_execution(out, report, report.symbol, u8(report.side))
        write_u32_le(out, u32(trade_date))
        return messages.QUOTE_EXECUTION
    if report.kind == kinds.RESTATED:
        write_u32_le(out, u32(report.leaves_qty))
        write_i64_le(out, report.working_price)
    out.write(report.symbol)
    out.append(u8(report.side))
    if report.kind == kinds.RESTATED:
        out.append(u8(report.extra.restatement))
        return messages.QUOTE_RESTATED
    out.append(u8(report.reason))
    out.append(u8(report.subreason))
    return messages.QUOTE_CANCELLED


def _read_quotes(message: bytes, start: i64, count: i64, is_short: bool) -> vec[Quote]:
    quotes = vec[Quote](capacity=count)
    stride: i64 = SHORT_STRIDE if is_short else LONG_STRIDE
    while start < len(message):
        if is_short:
            price = i64(read_i32_le(message, start + 8))
            size = i64(read_u16_le(message, start + 12))
        else:
            price = read_i64_le(message, start + 8)
            size = i64(read_u32_le(message, start + 16))
        if not price:  # either 0 deletes the quote
            size = 0
        symbol = text_at(message, start, 6)
        quotes = append(quotes, Quote(symbol, message[start + 6], message[start + 7], price, size))
        start += stride
    return quotes

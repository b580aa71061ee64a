"""Quote Update in both forms, and the messages that answer it. None has optional fields."""

from typing import Final

from librt.strings import (
    BytesWriter,
    read_i32_le,
    read_i64_le,
    read_u16_le,
    read_u32_le,
    write_i64_le,
    write_u16_le,
    write_u32_le,
)
from librt.vecs import append, vec
from mypy_extensions import i64, u8, u16, u32

from protocols import report as kinds
from protocols.boe2 import messages
from protocols.boe2.entries import text_at
from protocols.entry import Quote, QuoteUpdate
from protocols.report import Report
from protocols.text import write_padded

MAX_QUOTES: Final = 20
# By QuoteRejectReason.
HEADER_FAULTS: Final = {
    "L": "QuoteCnt must be 1 to 20, and fit the length",
    "E": "SessionEligibility must be R",
    "Q": "QuoteUpdateID must be ASCII 33-126, without , ; or |",
    "c": "Capacity must be one of B C F J L M N U",
    "P": "PostingInstruction must be P or B; v3 adds N R I",
    "t": "SendTime is not a time",
    "a": "SizeModifier must be R or blank",
    "R": "A Quote Update covers only one class",
    "M": "A Quote Update covers only one unit: the port's, in v3",
}

_ID_LENGTH: Final = 16
_CLEARING_FIRM: Final = 26
_RESERVED: Final = bytes(17)


def decode_quote_update(message: bytes) -> QuoteUpdate:
    update = QuoteUpdate(text_at(message, messages.HEADER_LENGTH, _ID_LENGTH))
    is_short, length = message[4] == messages.QUOTE_UPDATE_SHORT, i64(len(message))
    first: i64 = 51 if is_short else 83
    stride: i64 = 16 if is_short else 32
    count: i64 = message[first - 1] if length >= first else 0
    if not 0 < count <= MAX_QUOTES or length != first + count * stride:
        update.set_fault("L")
        return update
    update.echo = message[:first]
    update.clearing_firm = text_at(message, _CLEARING_FIRM, 4)
    update.capacity = message[36] if is_short else message[56]
    update.custom_group = i64(read_u16_le(message, 34 if is_short else 54))
    update.posting_instruction = message[first - 3]
    if message[first - 2] not in b"\0R":
        update.set_fault("E")
    quotes = vec[Quote](capacity=count)
    start = first
    while start < length:
        if is_short:
            price, size = (
                i64(read_i32_le(message, start + 8)),
                i64(read_u16_le(message, start + 12)),
            )
        else:
            price, size = read_i64_le(message, start + 8), i64(read_u32_le(message, start + 16))
        symbol = text_at(message, start, 6)
        quotes = append(quotes, Quote(symbol, message[start + 6], message[start + 7], price, size))
        start += stride
    update.quotes = quotes
    return update


def write_message(
    out: BytesWriter, message_type: i64, unit: i64, sequence: i64, body: bytes
) -> None:
    write_u16_le(out, messages.START_OF_MESSAGE)
    write_u16_le(out, u16(messages.HEADER_LENGTH - 2 + len(body)))
    out.append(u8(message_type))
    out.append(u8(unit))
    write_u32_le(out, u32(sequence))
    out.write(body)


def begin_answer(time_ns: i64, update_id: bytes, reason: i64) -> BytesWriter:
    """All of Quote Update Rejected's body. An acknowledgment goes on with a count and results."""
    out = _begin(time_ns, update_id)
    out.append(u8(reason))
    out.write(_RESERVED)
    return out


def write_result(out: BytesWriter, order_id: i64, result: i64, sub_liquidity: i64) -> None:
    write_i64_le(out, order_id)
    write_i64_le(out, result | sub_liquidity << 8)  # and six reserved bytes


def encode_report(report: Report, symbol: bytes, is_buy: bool) -> tuple[i64, bytes]:
    """The type and body of a Quote Execution, Quote Cancelled or Quote Restated."""
    out, side = _begin(report.time_ns, report.cl_ord_id), u8(ord("1") if is_buy else ord("2"))
    write_i64_le(out, report.order_id)
    if report.kind == kinds.EXECUTED:
        write_execution(out, report, symbol, side)
        return messages.QUOTE_EXECUTION, out.getvalue()
    if report.kind == kinds.RESTATED:
        write_u32_le(out, u32(report.leaves_qty))
        write_i64_le(out, report.working_price)
    out.write(symbol)
    out.append(side)
    if report.kind == kinds.RESTATED:
        out.append(u8(report.extra.restatement))
        return messages.QUOTE_RESTATED, out.getvalue()
    out.append(u8(report.reason))
    return messages.QUOTE_CANCELLED, out.getvalue()


def write_execution(out: BytesWriter, report: Report, symbol: bytes, side: u8) -> None:
    write_i64_le(out, report.exec_id)
    out.write(symbol)
    write_padded(out, report.clearing_firm, 4)
    write_u32_le(out, u32(report.last_shares))
    write_i64_le(out, report.last_px)
    write_u32_le(out, u32(report.leaves_qty))
    write_padded(out, report.contra_trader, 4)
    out.append(u8(report.contra_capacity))
    out.append(side)
    out.append(u8(report.base_liquidity))
    out.append(u8(report.sub_liquidity))
    write_u32_le(out, 0)  # the two fee codes


def _begin(time_ns: i64, update_id: bytes) -> BytesWriter:
    out = BytesWriter()
    write_i64_le(out, time_ns)
    write_padded(out, update_id, _ID_LENGTH)
    return out

"""Replay of sequenced messages.

Reports are stored whole rather than as sent, so that a replay carries the optional fields
which the new login asked for. A quote message has none, and is stored as sent.
"""

import struct
from typing import Final, final

from librt.strings import BytesWriter, read_i64_le, write_i64_le
from mypy_extensions import i64

from protocols.boe.replay import Gap, Replay
from protocols.boe2 import codec, instruments, messages, trade_changes
from protocols.boe2.codec import Fields
from protocols.boe2.reports import ReportEncoder
from protocols.report import NO_EXTRA, Extra, Report
from protocols.session import Store

_AS_SENT: Final = 0xBA  # a message's first byte, where a report has its kind
_EXTRA: Final = struct.Struct("<IqqBIIq?")
_MULTILEG: Final = struct.Struct("<BBB6sq")  # it follows, for a complex order
# The letters, the wide numbers, the sizes and the texts' lengths. The texts and the echo follow.
_HEAD: Final = struct.Struct("<7Bx7q4I6Bxx")
_HEAD_LENGTH: Final[i64] = _HEAD.size
_REPLAY_COMPLETE: Final = codec.encode(messages.REPLAY_COMPLETE, {})


def keep(report: Report, store: Store) -> None:
    """Small fields are gathered into words, since each write costs more than the gathering."""
    firm, broker, trader = report.clearing_firm, report.contra_broker, report.contra_trader
    cl_ord_id, orig, echo = report.cl_ord_id, report.orig_cl_ord_id, report.echo
    extra = b"" if report.extra is NO_EXTRA else _pack_extra(report.extra)
    names: i64 = len(firm) + len(broker) + len(trader)
    ids: i64 = len(cl_ord_id) + len(orig)
    out = store.add(_HEAD_LENGTH + names + ids + len(extra) + len(echo))
    letters = _word(report.base_liquidity, report.sub_liquidity, report.contra_capacity)
    write_i64_le(
        out, _word(report.kind, report.unit, report.ord_type) | letters << 24 | report.reason << 48
    )
    write_i64_le(out, report.time_ns)
    write_i64_le(out, report.order_id)
    write_i64_le(out, report.exec_id)
    write_i64_le(out, report.price)
    write_i64_le(out, report.working_price)
    write_i64_le(out, report.last_px)
    write_i64_le(out, report.avg_px)
    write_i64_le(out, report.order_qty | report.leaves_qty << 32)
    write_i64_le(out, report.cum_qty | report.last_shares << 32)
    lengths = _word(len(cl_ord_id), len(orig), len(extra))
    write_i64_le(out, _word(len(firm), len(broker), len(trader)) | lengths << 24)
    out.write(firm)
    if len(broker) or len(trader):
        out.write(broker)
        out.write(trader)
    out.write(cl_ord_id)
    if len(orig) or len(extra):
        out.write(orig)
        out.write(extra)
    out.write(echo)


def _word(low: i64, middle: i64, high: i64) -> i64:
    return low | middle << 8 | high << 16


def _pack_extra(extra: Extra) -> bytes:
    packed = _EXTRA.pack(
        *(extra.max_floor, extra.stop_px, extra.secondary_order_id, extra.restatement),
        *(extra.day_order_qty, extra.day_cum_qty, extra.day_avg_px, extra.is_from_batch),
    )
    if not extra.multileg:
        return packed
    letters = extra.multileg, extra.side, extra.open_close
    return packed + _MULTILEG.pack(*letters, extra.symbol, extra.secondary_exec_id)


def _unpack_extra(packed: bytes, extra: Extra) -> None:
    values = _EXTRA.unpack_from(packed)
    extra.max_floor, extra.stop_px, extra.secondary_order_id, extra.restatement = values[:4]
    extra.day_order_qty, extra.day_cum_qty, extra.day_avg_px, extra.is_from_batch = values[4:]
    if len(packed) > _EXTRA.size:
        values = _MULTILEG.unpack_from(packed, _EXTRA.size)
        extra.multileg, extra.side, extra.open_close, extra.symbol, extra.secondary_exec_id = values


def unpack(record: bytes) -> Report:
    head = _HEAD.unpack_from(record)
    report = Report(head[0], head[7])
    report.unit, report.ord_type, report.base_liquidity, report.sub_liquidity = head[1:5]
    report.contra_capacity, report.reason = head[5:7]
    report.order_id, report.exec_id, report.price, report.working_price = head[8:12]
    report.last_px, report.avg_px = head[12:14]
    report.order_qty, report.leaves_qty, report.cum_qty, report.last_shares = head[14:18]
    texts: list[bytes] = []
    position = _HEAD.size
    for length in head[18:]:
        texts.append(record[position : position + length])
        position += length
    report.clearing_firm, report.contra_broker, report.contra_trader = texts[:3]
    report.cl_ord_id, report.orig_cl_ord_id, extra = texts[3:]
    report.echo = record[position:]
    if extra:
        _unpack_extra(extra, report.own_extra())
    return report


def time_of(record: bytes) -> i64:
    if record[0] < _AS_SENT:
        return read_i64_le(record, 8)
    return read_i64_le(record, messages.HEADER_LENGTH + i64(record[0] != _AS_SENT))


def fill_in(record: bytes) -> Fields:
    """Empty if it is of another kind."""
    if record[0] < _AS_SENT:
        return trade_changes.fill_in_report(unpack(record))
    return trade_changes.fill_in_message(record) if record[0] == _AS_SENT else {}


@final
class Boe2Replay(Replay):
    def __init__(
        self, gaps: list[Gap], encoders: list[ReportEncoder], return_bitfields: dict[int, bytes]
    ) -> None:
        super().__init__(gaps, _REPLAY_COMPLETE)
        self._encoders = encoders
        self._leg_bitfields = return_bitfields.get(messages.COMPLEX_INSTRUMENT_ACCEPTED, b"")
        self._change_bitfields = return_bitfields.get(messages.TRADE_CANCEL_OR_CORRECT, b"")

    def write_record(self, out: BytesWriter, record: bytes, sequence: i64) -> None:
        if record[0] == _AS_SENT:
            out.write(record)
        elif record[0] == instruments.STORED:
            out.write(instruments.encode_acceptance(record, self._leg_bitfields))
        elif record[0] == trade_changes.STORED:
            out.write(trade_changes.encode_change(record, self._change_bitfields))
        else:
            self._encoders[record[0]].write(out, unpack(record), sequence)

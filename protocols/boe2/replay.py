"""Replay of sequenced messages.

Reports are stored whole rather than as sent, so that a replay carries the optional fields
which the new login asked for. A quote message has none, and is stored as sent.
"""

import struct
from typing import Final, final

from librt.strings import BytesWriter, write_i64_le
from mypy_extensions import i64

from protocols.boe2 import codec, instruments, messages
from protocols.boe2.reports import ReportEncoder
from protocols.report import NO_EXTRA, Extra, Report
from protocols.session import Recovery, Store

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


@final
class Gap:
    """What a client lacks of one unit's messages."""

    def __init__(self, store: Store, claimed: i64) -> None:
        self.store = store
        self.next = claimed + 1
        self.last = store.count()


@final
class Replay(Recovery):
    def __init__(
        self, gaps: list[Gap], encoders: list[ReportEncoder], leg_bitfields: bytes
    ) -> None:
        super().__init__()
        self._gaps = [gap for gap in gaps if gap.next <= gap.last]
        self._encoders = encoders
        self._leg_bitfields = leg_bitfields

    def next_chunk(self, wall_ns: i64) -> bytes:
        out = BytesWriter()
        if self._gaps:
            gap = self._gaps[0]
            gap.last = min(gap.last, gap.store.count())  # the numbers may have been set back
            gap.next = gap.store.kept_from(gap.next)
            for record in gap.store.read(gap.next)[: max(gap.last - gap.next + 1, 0)]:
                if record[0] == _AS_SENT:
                    out.write(record)
                elif record[0] == instruments.STORED:
                    out.write(instruments.encode_acceptance(record, self._leg_bitfields))
                else:
                    self._encoders[record[0]].write(out, unpack(record), gap.next)
                gap.next += 1
            if gap.next > gap.last:
                self._gaps.pop(0)
        if not self._gaps:
            out.write(_REPLAY_COMPLETE)
            self.is_done = True
        return out.getvalue()

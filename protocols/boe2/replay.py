"""Replay of sequenced messages.

Reports are stored whole rather than as sent, so that a replay carries the optional fields
which the new login asked for. A quote message has none, and is stored as sent.
"""

import struct
from typing import Final, final

from librt.strings import BytesWriter, read_i64_le, read_u32_le, write_i64_le, write_u32_le
from mypy_extensions import i64, u8, u32

from protocols.boe2 import codec, messages
from protocols.boe2.reports import ReportEncoder
from protocols.report import NO_EXTRA, Extra, Report
from protocols.session import Recovery, Store

_AS_SENT: Final = 0xBA  # a message's first byte, where a report has its kind
_EXTRA: Final = struct.Struct("<IqqBIIq?")
_TEXTS_OFFSET: Final = 79
_TEXTS: Final = 6  # each after a byte that gives its length
_REPLAY_COMPLETE: Final = codec.encode(messages.REPLAY_COMPLETE, {})


def keep(report: Report, store: Store) -> None:
    names = len(report.clearing_firm) + len(report.contra_broker) + len(report.contra_trader)
    ids = len(report.cl_ord_id) + len(report.orig_cl_ord_id)
    extra = b"" if report.extra is NO_EXTRA else _pack_extra(report.extra)
    out = store.add(_TEXTS_OFFSET + _TEXTS + names + ids + len(extra) + len(report.echo))
    out.append(u8(report.kind))
    write_i64_le(out, report.time_ns)
    write_i64_le(out, report.order_id)
    write_i64_le(out, report.exec_id)
    write_i64_le(out, report.price)
    write_i64_le(out, report.working_price)
    write_i64_le(out, report.last_px)
    write_i64_le(out, report.avg_px)
    write_u32_le(out, u32(report.order_qty))
    write_u32_le(out, u32(report.leaves_qty))
    write_u32_le(out, u32(report.cum_qty))
    write_u32_le(out, u32(report.last_shares))
    out.append(u8(report.unit))
    out.append(u8(report.ord_type))
    out.append(u8(report.base_liquidity))
    out.append(u8(report.sub_liquidity))
    out.append(u8(report.contra_capacity))
    out.append(u8(report.reason))
    _write_text(out, report.clearing_firm)
    _write_text(out, report.contra_broker)
    _write_text(out, report.contra_trader)
    _write_text(out, report.cl_ord_id)
    _write_text(out, report.orig_cl_ord_id)
    _write_text(out, extra)
    out.write(report.echo)


def _pack_extra(extra: Extra) -> bytes:
    return _EXTRA.pack(
        *(extra.max_floor, extra.stop_px, extra.secondary_order_id, extra.restatement),
        *(extra.day_order_qty, extra.day_cum_qty, extra.day_avg_px, extra.is_from_batch),
    )


def _unpack_extra(packed: bytes, extra: Extra) -> None:
    values = _EXTRA.unpack(packed)
    extra.max_floor, extra.stop_px, extra.secondary_order_id, extra.restatement = values[:4]
    extra.day_order_qty, extra.day_cum_qty, extra.day_avg_px, extra.is_from_batch = values[4:]


def _write_text(out: BytesWriter, text: bytes) -> None:
    out.append(u8(len(text)))
    if len(text):
        out.write(text)


def unpack(record: bytes) -> Report:
    report = Report(record[0], read_i64_le(record, 1))
    report.order_id = read_i64_le(record, 9)
    report.exec_id = read_i64_le(record, 17)
    report.price = read_i64_le(record, 25)
    report.working_price = read_i64_le(record, 33)
    report.last_px = read_i64_le(record, 41)
    report.avg_px = read_i64_le(record, 49)
    report.order_qty = i64(read_u32_le(record, 57))
    report.leaves_qty = i64(read_u32_le(record, 61))
    report.cum_qty = i64(read_u32_le(record, 65))
    report.last_shares = i64(read_u32_le(record, 69))
    report.unit = record[73]
    report.ord_type = record[74]
    report.base_liquidity = record[75]
    report.sub_liquidity = record[76]
    report.contra_capacity = record[77]
    report.reason = record[78]
    report.clearing_firm, rest = _read_text(record[_TEXTS_OFFSET:])
    report.contra_broker, rest = _read_text(rest)
    report.contra_trader, rest = _read_text(rest)
    report.cl_ord_id, rest = _read_text(rest)
    report.orig_cl_ord_id, rest = _read_text(rest)
    extra, report.echo = _read_text(rest)
    if extra:
        _unpack_extra(extra, report.own_extra())
    return report


def _read_text(data: bytes) -> tuple[bytes, bytes]:
    end = 1 + data[0]
    return data[1:end], data[end:]


@final
class Gap:
    """What a client lacks of one unit's messages."""

    def __init__(self, store: Store, claimed: i64) -> None:
        self.store = store
        self.next = claimed + 1
        self.last = store.count()


@final
class Replay(Recovery):
    def __init__(self, gaps: list[Gap], encoders: list[ReportEncoder]) -> None:
        super().__init__()
        self._gaps = [gap for gap in gaps if gap.next <= gap.last]
        self._encoders = encoders

    def next_chunk(self, wall_ns: i64) -> bytes:
        out = BytesWriter()
        if self._gaps:
            gap = self._gaps[0]
            gap.last = min(gap.last, gap.store.count())  # the numbers may have been set back
            gap.next = gap.store.kept_from(gap.next)
            for record in gap.store.read(gap.next)[: max(gap.last - gap.next + 1, 0)]:
                if record[0] == _AS_SENT:
                    out.write(record)
                else:
                    self._encoders[record[0]].write(out, unpack(record), gap.next)
                gap.next += 1
            if gap.next > gap.last:
                self._gaps.pop(0)
        if not self._gaps:
            out.write(_REPLAY_COMPLETE)
            self.is_done = True
        return out.getvalue()

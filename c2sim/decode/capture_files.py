"""The records of pcap and pcapng files.

dpkt's own readers round times to floats, know one interface, and take a cut file for whole.
"""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import dpkt
from dpkt import pcapng

from c2sim.decode.values import iso_time
from protocols.times import SECOND_NS

# By a pcap file's first bytes: its byte order, and the nanoseconds in a tick.
_PCAP = {
    struct.pack(f"{order}I", magic): (order, tick_ns)
    for order in "<>"
    for magic, tick_ns in ((dpkt.pcap.TCPDUMP_MAGIC, 1000), (dpkt.pcap.TCPDUMP_MAGIC_NANO, 1))
}
_SECTION = b"\n\r\r\n"
_ORDERS = {struct.pack(f"{order}I", pcapng.BYTE_ORDER_MAGIC): order for order in "<>"}
_PCAP_HEADER_LENGTH, _RECORD_HEADER_LENGTH, _EMPTY_BLOCK_LENGTH = 24, 16, 12
_LONGEST_PACKET = 1 << 18
_PACKET_BLOCKS = {pcapng.PCAPNG_BT_EPB: "IIII4x", pcapng.PCAPNG_BT_PB: "H2xIII4x"}


class DamagedCapture(Exception):
    """The records before it were good."""


class Record(NamedTuple):
    time: str  # empty if it is not on record
    link_type: int
    data: bytes


class _Interface(NamedTuple):
    link_type: int
    ticks_a_second: int
    offset_seconds: int


def is_capture(data: bytes) -> bool:
    return data[:4] in _PCAP or (data[:4] == _SECTION and data[8:12] in _ORDERS)


def records(data: bytes) -> Iterator[Record]:
    return _pcap(data) if data[:4] in _PCAP else _pcapng(data)


def _take(data: bytes, start: int, length: int) -> bytes:
    if start + length > len(data):
        raise DamagedCapture(f"the capture is cut short or damaged after byte {start}")
    return data[start : start + length]


def _pcap(data: bytes) -> Iterator[Record]:
    order, tick_ns = _PCAP[data[:4]]
    (link,) = struct.unpack(f"{order}20xI", _take(data, 0, _PCAP_HEADER_LENGTH))
    link_type = link & 0xFFFF  # the rest tells of a frame check sequence
    start = _PCAP_HEADER_LENGTH
    while start < len(data):
        head = _take(data, start, _RECORD_HEADER_LENGTH)
        seconds, ticks, length = struct.unpack(f"{order}III4x", head)
        start += _RECORD_HEADER_LENGTH
        # Even of a cut record, since it may hold whole messages.
        packet = data[start : start + min(length, _LONGEST_PACKET)]
        yield Record(iso_time(seconds * SECOND_NS + ticks * tick_ns), link_type, packet)
        start += len(_take(data, start, length))


def _pcapng(data: bytes) -> Iterator[Record]:
    start, order = 0, "<"
    interfaces: list[_Interface] = []
    while start < len(data):
        head = _take(data, start, _EMPTY_BLOCK_LENGTH)
        if head.startswith(_SECTION):
            order, interfaces = _ORDERS.get(head[8:], order), []
        kind, length = struct.unpack_from(f"{order}II", head)
        block = _take(data, start, length)
        try:
            if length < _EMPTY_BLOCK_LENGTH or block[-4:] != head[4:8]:
                raise dpkt.UnpackError
            if kind == pcapng.PCAPNG_BT_IDB:
                interfaces.append(_interface(order, block))
            elif kind in _PACKET_BLOCKS:
                yield _packet(order + _PACKET_BLOCKS[kind], block[8:-4], interfaces)
            elif kind == pcapng.PCAPNG_BT_SPB:
                yield Record("", interfaces[0].link_type, block[12:-4])
        except (dpkt.UnpackError, struct.error, IndexError, ValueError):
            raise DamagedCapture(f"the capture's block at byte {start} is damaged") from None
        start += length


def _interface(order: str, data: bytes) -> _Interface:
    is_big = order == ">"
    kind = pcapng.InterfaceDescriptionBlock if is_big else pcapng.InterfaceDescriptionBlockLE
    block: Any = kind(data)
    options = {option.code: option.data for option in block.opts}
    is_binary, power = divmod(options.get(pcapng.PCAPNG_OPT_IF_TSRESOL, b"\x06")[0], 128)
    (offset,) = struct.unpack(f"{order}q", options.get(pcapng.PCAPNG_OPT_IF_TSOFFSET, bytes(8)))
    return _Interface(block.linktype, (2 if is_binary else 10) ** power, offset)


def _packet(layout: str, body: bytes, interfaces: list[_Interface]) -> Record:
    number, high, low, length = struct.unpack_from(layout, body)
    link_type, ticks_a_second, offset_seconds = interfaces[number]
    time_ns = (high << 32 | low) * SECOND_NS // ticks_a_second + offset_seconds * SECOND_NS
    return Record(iso_time(time_ns), link_type, body[struct.calcsize(layout) :][:length])

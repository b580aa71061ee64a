"""The TCP segment or UDP datagram in a captured frame."""

import struct
from functools import lru_cache
from ipaddress import ip_address
from typing import Any, NamedTuple

import dpkt

_ETHERNET, _RAW, _LOOPBACK, _COOKED, _COOKED_2 = 1, 101, 0, 113, 276
# By link type: the header's length, and where its EtherType is if it has one.
_LINKS: dict[int, tuple[int, int | None]] = {
    _ETHERNET: (14, 12),
    _COOKED: (16, 14),
    _COOKED_2: (20, 0),
    **dict.fromkeys((_LOOPBACK, 108), (4, None)),
    **dict.fromkeys((_RAW, 12, 14, 228, 229), (0, None)),
}
_VLANS = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IP_TYPES = (b"\x08\x00", b"\x86\xdd")
_VERSIONS = {4: dpkt.ip.IP, 6: dpkt.ip6.IP6}
_IPV6_HEADER_LENGTH, _LONGEST_PADDING = 40, 24


class Foreign(Exception):
    """Its text says what kind of packet this is."""


class End(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


class Packet(NamedTuple):
    source: End
    target: End
    data: bytes
    missing: int  # bytes that the capture cut off
    sequence: int | None = None  # None in UDP
    is_syn: bool = False
    is_fin: bool = False


def read_packet(link_type: int, frame: bytes) -> Packet:
    raw = _network_layer(link_type, frame)
    ip = _ip(raw)
    if getattr(ip, "offset", 0) or getattr(ip, "mf", 0) or _is_ipv6_fragment(ip):
        raise Foreign("IP fragments")
    inner = ip.data
    if not isinstance(inner, dpkt.tcp.TCP | dpkt.udp.UDP):
        raise Foreign("not TCP or UDP")
    ends = End(_host(ip.src), inner.sport), End(_host(ip.dst), inner.dport)
    packet = Packet(*ends, bytes(inner.data), max(_length(raw) - len(raw), 0))
    if isinstance(inner, dpkt.udp.UDP):
        return packet
    is_syn, is_fin = bool(inner.flags & dpkt.tcp.TH_SYN), bool(inner.flags & dpkt.tcp.TH_FIN)
    data = b"" if inner.flags & dpkt.tcp.TH_RST else packet.data  # a reset's text is no stream's
    return packet._replace(data=data, sequence=inner.seq, is_syn=is_syn, is_fin=is_fin)


def guess_link_type(frame: bytes) -> int | None:
    """Of a hex dump, which does not say. None unless it is one whole TCP or UDP packet."""
    for link_type in (_ETHERNET, _RAW, _COOKED, _COOKED_2, _LOOPBACK):
        try:
            read_packet(link_type, frame)
        except Foreign:
            continue
        raw = _network_layer(link_type, frame)
        if 0 <= len(raw) - _length(raw) <= _LONGEST_PADDING:
            return link_type
    return None


def _network_layer(link_type: int, frame: bytes) -> bytes:
    if link_type not in _LINKS:
        raise Foreign(f"link type {link_type} is unknown")
    start, place = _LINKS[link_type]
    if place is not None:
        ether_type = frame[place : place + 2]
        while ether_type in _VLANS:
            ether_type, start = frame[start + 2 : start + 4], start + 4
        if ether_type not in _IP_TYPES:
            raise Foreign("not IP")
    return frame[start:]


def _ip(raw: bytes) -> Any:
    if not raw or raw[0] >> 4 not in _VERSIONS:
        raise Foreign("not IP")
    try:
        return _VERSIONS[raw[0] >> 4](raw)
    except (dpkt.Error, struct.error, AttributeError, IndexError, RecursionError):
        raise Foreign("malformed") from None


def _is_ipv6_fragment(ip: Any) -> bool:
    return dpkt.ip.IP_PROTO_FRAGMENT in getattr(ip, "extension_hdrs", ())


def _length(raw: bytes) -> int:
    """As the IP header states it."""
    if raw[0] >> 4 == 4:
        return int.from_bytes(raw[2:4])
    return _IPV6_HEADER_LENGTH + int.from_bytes(raw[4:6])


@lru_cache(maxsize=1024)
def _host(packed: bytes) -> str:
    address = ip_address(packed)
    return str(address) if address.version == 4 else f"[{address}]"

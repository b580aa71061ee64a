"""A TCP connection, or a datagram, as the Ethernet frames of a pcap file."""

import struct
from ipaddress import IPv4Address, IPv6Address
from typing import NamedTuple

from protocols.times import SECOND_NS

_NANOSECOND_MAGIC, _ETHERNET, _SNAP_LENGTH = 0xA1B23C4D, 1, 65_535
FILE_HEADER = struct.pack("<IHHiIII", _NANOSECOND_MAGIC, 2, 4, 0, 0, _SNAP_LENGTH, _ETHERNET)

CLIENT, VENUE = 0, 1

_FIN, _SYN, _RST, _PSH, _ACK = 1, 2, 4, 8, 16
_MACS = bytes.fromhex("020000000001"), bytes.fromhex("020000000002")  # locally administered
_MTU, _WINDOW, _HOPS, _DONT_FRAGMENT = 1500, 65_535, 64, 0x4000
_TCP, _UDP = 6, 17
_SEGMENTS_PER_ACK = 32  # fewer than fill the window
_MIN_FRAME_LENGTH = 60


class Address(NamedTuple):
    ip: IPv4Address | IPv6Address
    port: int


class Tcp:
    """Each method gives the file's records for one thing that happens. Nothing is ever lost."""

    def __init__(self, client: Address, venue: Address, serial: int) -> None:
        """Wireshark tells connections between the same addresses apart by `serial`."""
        self._ends = client, venue
        self._segment_length = _MTU - (40 if client.ip.version == 4 else 60)
        self._next = [serial * 0x9E37_79B1, serial * 0x85EB_CA6B]

    def open(self, wall_ns: int) -> bytes:
        syn = self._packet(wall_ns, CLIENT, _SYN)
        return syn + self._packet(wall_ns, VENUE, _SYN | _ACK) + self._packet(wall_ns, CLIENT, _ACK)

    def send(self, wall_ns: int, sender: int, data: bytes) -> bytes:
        packets, length = [], self._segment_length
        for count, start in enumerate(range(0, len(data), length), 1):
            is_last = start + length >= len(data)
            flags = _ACK | _PSH if is_last else _ACK
            packets.append(self._packet(wall_ns, sender, flags, data[start : start + length]))
            if is_last or count % _SEGMENTS_PER_ACK == 0:
                packets.append(self._packet(wall_ns, 1 - sender, _ACK))
        return b"".join(packets)

    def finish(self, wall_ns: int, sender: int) -> bytes:
        return self._packet(wall_ns, sender, _FIN | _ACK) + self._packet(wall_ns, 1 - sender, _ACK)

    def reset(self, wall_ns: int, sender: int) -> bytes:
        return self._packet(wall_ns, sender, _RST | _ACK)

    def _packet(self, wall_ns: int, sender: int, flags: int, data: bytes = b"") -> bytes:
        source, target = self._ends[sender], self._ends[1 - sender]
        addresses = source.ip.packed + target.ip.packed
        options = struct.pack("!BBH", 2, 4, self._segment_length) if flags & _SYN else b""
        numbers = self._next[sender] % 2**32, self._next[1 - sender] % 2**32 if flags & _ACK else 0
        self._next[sender] += len(data) + bool(flags & (_SYN | _FIN))
        words = 5 + len(options) // 4
        head = struct.pack(
            "!HHIIBBH", source.port, target.port, *numbers, words << 4, flags, _WINDOW
        )
        rest = bytes(2) + options + data
        length = len(head) + 2 + len(rest)
        # The pseudo-headers of IPv4 and IPv6 add up alike.
        checksum = _checksum(addresses + struct.pack("!HH", _TCP, length) + head + rest)
        ip_header = _ip_header(source.ip.version, addresses, _TCP, length)
        frame = _MACS[1 - sender] + _MACS[sender] + ip_header + head + checksum + rest
        return _record(wall_ns, frame)


def datagram(wall_ns: int, source: Address, target: Address, data: bytes) -> bytes:
    """From the venue, over IPv4."""
    addresses, length = source.ip.packed + target.ip.packed, 8 + len(data)
    head = struct.pack("!HHH", source.port, target.port, length)
    checksum = _checksum(addresses + struct.pack("!HH", _UDP, length) + head + data)
    checksum = checksum if any(checksum) else b"\xff\xff"  # 0 would mean that there is none
    mac = _MACS[CLIENT]
    if target.ip.is_multicast:  # RFC 1112
        mac = (0x01005E000000 | int(target.ip) & 0x7FFFFF).to_bytes(6)
    ip_header = _ip_header(4, addresses, _UDP, length)
    return _record(wall_ns, mac + _MACS[VENUE] + ip_header + head + checksum + data)


def _record(wall_ns: int, frame: bytes) -> bytes:
    frame = frame.ljust(_MIN_FRAME_LENGTH, b"\0")
    return struct.pack("<IIII", *divmod(wall_ns, SECOND_NS), len(frame), len(frame)) + frame


def _ip_header(version: int, addresses: bytes, protocol: int, length: int) -> bytes:
    """After its EtherType."""
    if version == 6:
        return b"\x86\xdd" + struct.pack("!IHBB", 6 << 28, length, protocol, _HOPS) + addresses
    head = struct.pack("!BBHHHBB", 0x45, 0, 20 + length, 0, _DONT_FRAGMENT, _HOPS, protocol)
    return b"\x08\x00" + head + _checksum(head + addresses) + addresses


def _checksum(data: bytes) -> bytes:
    """RFC 1071. A one's-complement sum of 16-bit words is the whole number modulo 0xFFFF."""
    return (-int.from_bytes(data + bytes(len(data) % 2)) % 0xFFFF).to_bytes(2)

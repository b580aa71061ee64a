"""Stands between the venue's datagrams and the handler, and so knows what it was sent."""

import asyncio
import socket
import time
from collections import Counter
from contextlib import AsyncExitStack, suppress

from c2sim.certify.stage.log import Log
from c2sim.client.feeds.udp_link import DATAGRAM_BYTES, open_receiver
from c2sim.client.udp_feed import UdpFeed
from c2sim.client.values import split_address
from c2sim.traffic.message import Message
from gateways.udp_addresses import CHANNEL_KEYS
from gateways.udp_sockets import Network
from protocols.pitch.frames import UNSEQUENCED, framed, sequence_of, split_frames, split_messages

_TITLES = dict(zip(CHANNEL_KEYS, ("A", "B", "replay A", "replay B"), strict=True))
_SYMBOL_MAPPING = 0x2E
_UNKNOWN = b"\x0a\xee" + bytes(8)  # no feed has this type


class DatagramTap:
    def __init__(self, protocol: str, inner: UdpFeed, outer: Network, record: Log) -> None:
        self.growth = 0  # bytes to add to each live message
        self._protocol = protocol
        self._inner = inner
        self._outer = outer
        self._record = record
        self._receivers: dict[socket.socket, str] = {}  # with its channel's key
        self.start_scenario()

    def open(self, stack: AsyncExitStack) -> None:
        loop, units = asyncio.get_running_loop(), self._inner.units.values()
        keys = {getattr(each, key): key for each in units for key in CHANNEL_KEYS}
        for address in filter(None, keys):
            receiver = stack.enter_context(open_receiver(address, self._inner.interface))
            self._receivers[receiver] = keys[address]
            loop.add_reader(receiver, self.pass_on)
            stack.callback(loop.remove_reader, receiver)

    def start_scenario(self) -> None:
        """What the last one left, such as its End of Session, goes nowhere."""
        self.growth = 0
        self._added = Counter[tuple[str, int]]()  # unknown messages, by channel and unit
        self._sent: dict[int, set[int]] = {unit: set() for unit in self._inner.units}
        self._end = Counter[int]()  # by unit, the number after the last that was shown to exist
        for receiver in self._receivers:
            with suppress(BlockingIOError):
                while True:
                    receiver.recv(DATAGRAM_BYTES)

    def has_numbered(self, unit: int) -> bool:
        return self._end[unit] > 1

    def first_missing(self, unit: int, after: int) -> int | None:
        """A number that the handler can tell it lacks, since no channel has brought it."""
        return next(
            (n for n in range(after + 1, self._end[unit]) if n not in self._sent[unit]), None
        )

    def pass_on(self) -> None:
        """From each channel in turn, so that neither copy gets far ahead."""
        unread = dict(self._receivers)
        while unread:
            for receiver, key in list(unread.items()):
                try:
                    self._take(key, receiver.recv(DATAGRAM_BYTES))
                except BlockingIOError:
                    del unread[receiver]

    def _take(self, key: str, data: bytes) -> None:
        if self._protocol == "opra":
            self._send(key, 1, data, is_shown=True)
            return
        unit, first, messages = data[3], sequence_of(data), split_messages(data)
        if first != UNSEQUENCED:
            self._sent[unit].update(range(first, first + len(messages)))
            self._end[unit] = max(self._end[unit], first + len(messages))
        is_shown = any(each[1] != _SYMBOL_MAPPING for each in messages)
        if self.growth and key in ("a", "b"):
            data = self._grown(key, unit, first, messages)
        for frame in split_frames(data):
            self._send(key, unit, frame, is_shown)

    def _grown(self, key: str, unit: int, first: int, messages: list[bytes]) -> bytes:
        """As a later version might have them. The unknown message takes a number too."""
        grown = [bytes([m[0] + self.growth]) + m[1:] + b"\xb0" * self.growth for m in messages]
        first += self._added[key, unit] if first != UNSEQUENCED else 0
        if grown:
            grown.insert(0, _UNKNOWN)
            self._added[key, unit] += first != UNSEQUENCED
        return framed(unit, first, grown)

    def _send(self, key: str, unit: int, data: bytes, is_shown: bool) -> None:
        address = getattr(self._outer.addresses.units[unit], key)
        with suppress(OSError):  # it is lost, as it would be at the venue
            self._outer.send(data, split_address(address))
        if is_shown:
            message = Message(time.time_ns(), _TITLES[key], self._protocol, 0, False, raw=data)
            self._record.add(message)

"""Runs a feed's handler on real sockets."""

import asyncio
import errno
import os
import socket
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from ipaddress import IPv4Address

from c2sim.client.errors import LoginError
from c2sim.client.feeds.arbitration import Arbiter, place_of_block, place_of_frame
from c2sim.client.feeds.handling import Handler, Sink, Wires
from c2sim.client.feeds.recovery import Recoverer
from c2sim.client.udp_feed import UdpFeed
from c2sim.client.values import split_address

_RECEIVE_BUFFER_BYTES = 8 << 20
DATAGRAM_BYTES = 2048
_DATAGRAMS_IN_A_TURN = 200
_READ_BYTES = 1 << 18
_IDLE_S, _BUSY_S = 0.25, 0.004


def check_feed(feed: UdpFeed) -> None:
    """Raises ValueError for what would otherwise show as silence, or as a wrong password."""
    if not feed.units:
        raise ValueError("a UdpFeed needs at least one unit")
    _ip(feed.interface)
    for address in _destinations(feed):
        _ip(split_address(address)[0])
    if feed.gap is None:
        return
    split_address(feed.gap)
    for number, unit in feed.units.items():
        if unit.spin is None or not (unit.gap_a or unit.gap_b):
            raise ValueError(f"with a gap server, unit {number} needs spin, and gap_a or gap_b")
        split_address(unit.spin)
    for key, most in (("username", 4), ("session_sub_id", 4), ("password", 10)):
        if len(text := getattr(feed, key)) > most or not text.isascii():
            raise ValueError(f"{key}: expected up to {most} ASCII characters")


def handler_for(feed: UdpFeed, sink: Sink, wires: Wires, is_opra: bool) -> Handler:
    if feed.gap is not None:
        return Recoverer(sink, feed, wires)
    return Arbiter(sink, place_of_block if is_opra else place_of_frame)


class UdpLink:
    """The handler is called from `run` alone, so that an error in its sink ends that."""

    def __init__(self, feed: UdpFeed, sink: Sink, is_opra: bool) -> None:
        self.handler = handler_for(feed, sink, self, is_opra)
        self._feed = feed
        self._woken = asyncio.Event()
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._writers: dict[str, asyncio.StreamWriter] = {}
        # Each with the task of its connection, which may have been closed since.
        self._events: deque[tuple[object, str, Callable[[float], None]]] = deque()

    async def run(self, after_turn: Callable[[], None]) -> None:
        """Until it is cancelled."""
        loop = asyncio.get_running_loop()
        with ExitStack() as stack:
            sockets = {
                address: stack.enter_context(open_receiver(address, self._feed.interface))
                for address in _destinations(self._feed)
            }
            for each in sockets.values():
                loop.add_reader(each.fileno(), self._woken.set)
                stack.callback(loop.remove_reader, each.fileno())
            stack.callback(self._disconnect_all)
            while True:
                self._woken.clear()
                self._take_turn(sockets)
                after_turn()
                alarm = loop.call_later(
                    _IDLE_S if self.handler.is_current() else _BUSY_S, self._woken.set
                )
                await self._woken.wait()
                alarm.cancel()

    def connect(self, address: str) -> None:
        self._tasks[address] = asyncio.create_task(self._follow(address))

    def send(self, address: str, data: bytes) -> None:
        if not self._writers[address].is_closing():
            self._writers[address].write(data)

    def disconnect(self, address: str) -> None:
        self._tasks.pop(address).cancel()
        if address in self._writers:
            self._writers.pop(address).close()

    def _disconnect_all(self) -> None:
        for address in list(self._tasks):
            self.disconnect(address)

    def _take_turn(self, sockets: dict[str, socket.socket]) -> None:
        """One datagram from each socket in turn, so that neither copy gets far ahead."""
        unread = dict(sockets)
        for _ in range(_DATAGRAMS_IN_A_TURN):
            if not unread:
                break
            for address, each in list(unread.items()):
                try:
                    data = each.recv(DATAGRAM_BYTES)
                except BlockingIOError:
                    del unread[address]
                else:
                    self.handler.on_datagram(address, data, time.monotonic())
        while self._events:
            task, address, event = self._events.popleft()
            if self._tasks.get(address) is task:
                event(time.monotonic())
        self.handler.poll(time.monotonic())

    async def _follow(self, address: str) -> None:
        def tell(event: Callable[[float], None]) -> None:
            self._events.append((asyncio.current_task(), address, event))
            self._woken.set()

        cause = "the venue closed the connection"
        try:
            reader, self._writers[address] = await asyncio.open_connection(*split_address(address))
            tell(partial(self.handler.on_connected, address))
            while data := await reader.read(_READ_BYTES):
                tell(partial(self.handler.on_data, address, data))
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
        tell(partial(self.handler.on_closed, address, cause))


def _destinations(feed: UdpFeed) -> list[str]:
    units = feed.units.values()
    return sorted({at for each in units for at in (each.a, each.b, each.gap_a, each.gap_b) if at})


def _ip(text: str) -> IPv4Address:
    try:
        return IPv4Address(text)
    except ValueError:
        raise ValueError(f"expected an IPv4 address in numbers, got {text!r}") from None


def open_receiver(address: str, interface: str) -> socket.socket:
    """Any number of readers can join a group. A unicast address has room for one."""
    host, port = split_address(address)
    is_multicast = _ip(host).is_multicast
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    with suppress(OSError):  # some systems refuse a size that others cut down
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
    try:
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, is_multicast)
        receiver.bind((host, port))
        if is_multicast:
            group = socket.inet_aton(host) + socket.inet_aton(interface)
            receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group)
    except OSError as error:
        receiver.close()
        advice = "; where multicast is unavailable, use unicast" if is_multicast else ""
        if error.errno == errno.EADDRINUSE:
            advice = "" if is_multicast else "; a unicast address has room for one reader"
        raise LoginError(f"cannot receive on {address}: {error.strerror}{advice}") from None
    receiver.setblocking(False)
    return receiver

"""Physical ports (Rule 6.8): a shared line, with a bandwidth and a delay each way."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

from gateways.connection import Connection
from gateways.sequencer import Host
from gateways.settings import PhysicalPortSettings

# Beyond this many bytes on their way, the sender is made to wait.
MAX_IN_FLIGHT = 1 << 20

_SEGMENT = 1460
_SLICE_NS = 100_000  # a fast line moves this much time's worth of segments as one


class PhysicalPort:
    def __init__(self, settings: PhysicalPortSettings, host: Host) -> None:
        self.name = settings.name
        self.firm = settings.firm
        self.bandwidth_mbps = settings.bandwidth_mbps
        self.delay_us = settings.delay_us
        self.is_up = True
        self.host = host
        self.links: list[Link] = []
        self.inbound = _Direction(self)
        self.outbound = _Direction(self)

    def set_up(self, is_up: bool) -> None:
        """Going down loses every connection, and whatever was on its way."""
        self.is_up = is_up
        for link in [] if is_up else list(self.links):
            link.abort()
            link.connection.close(f"Physical port {self.name} went down")


class _Direction:
    def __init__(self, port: PhysicalPort) -> None:
        self.port = port
        self._free_ns = 0

    def piece_length(self) -> int:
        return max(_SEGMENT, int(self.port.bandwidth_mbps * _SLICE_NS / 8000))

    def arrival_ns(self, length: int) -> int:
        """Take the line for this many bytes."""
        start_ns = max(self._free_ns, self.port.host.wall_ns())
        self._free_ns = start_ns + round(length * 8000 / self.port.bandwidth_mbps)
        return self._free_ns + self.port.delay_us * 1000


class _Lane:
    """One connection's bytes in one direction, and what must follow them, such as a close."""

    def __init__(self, direction: _Direction, deliver: Callable[[bytes], None]) -> None:
        self.length = 0
        self._direction = direction
        self._host = direction.port.host
        self._deliver = deliver
        self._items: deque[tuple[int, bytes | Callable[[], None]]] = deque()
        self._is_waiting = False

    def send(self, data: bytes) -> None:
        self.length += len(data)
        step = self._direction.piece_length()
        for piece in (data[start : start + step] for start in range(0, len(data), step)):
            self._items.append((self._direction.arrival_ns(len(piece)), piece))
        self._wait()

    def then(self, action: Callable[[], None]) -> None:
        self._items.append((self._direction.arrival_ns(0), action))
        self._wait()

    def clear(self) -> None:
        self._items.clear()
        self.length = 0

    def _wait(self) -> None:
        if self._items and not self._is_waiting:
            self._is_waiting = True
            self._host.call_at(self._items[0][0], self._arrive)

    def _arrive(self) -> None:
        now_ns = self._host.wall_ns()
        while self._items and self._items[0][0] <= now_ns:
            item = self._items.popleft()[1]
            if isinstance(item, bytes):
                self.length -= len(item)
                self._deliver(item)
            else:
                item()
        self._is_waiting = False
        self._wait()


class Link:
    """It is the socket's protocol, and the connection's transport."""

    def __init__(self, port: PhysicalPort, connection: Connection) -> None:
        self.connection = connection
        self._port = port
        self._socket: Any = None
        self._inbound = _Lane(port.inbound, self._receive)
        self._outbound = _Lane(port.outbound, self._transmit)
        self._is_reading = True
        self._is_socket_full = False
        self._is_writing = True
        self._is_lost = False
        self._is_aborted = False

    def connection_made(self, transport: Any) -> None:
        self._socket = transport
        if self._port.is_up:
            self._port.links.append(self)
            self.connection.connection_made(self)
        else:
            self.abort()

    def data_received(self, data: bytes) -> None:
        self._inbound.send(data)
        if self._is_reading and self._inbound.length > MAX_IN_FLIGHT:
            self._is_reading = False
            self._socket.pause_reading()

    def eof_received(self) -> bool:
        self._inbound.then(self._receive_eof)
        return True

    def connection_lost(self, error: BaseException | None) -> None:
        self._is_lost = True
        self._outbound.clear()
        if self._is_aborted:
            self._finish()
        else:
            self._inbound.then(self._finish)

    def pause_writing(self) -> None:
        self._is_socket_full = True
        self._regulate()

    def resume_writing(self) -> None:
        self._is_socket_full = False
        self._regulate()

    def get_extra_info(self, name: str) -> Any:
        return self._socket.get_extra_info(name)

    def get_write_buffer_size(self) -> int:
        return 0 if self._is_lost else self._outbound.length + self._socket.get_write_buffer_size()

    def is_closing(self) -> bool:
        return self._is_lost or bool(self._socket.is_closing())

    def write(self, data: bytes) -> None:
        self._outbound.send(data)
        self._regulate()

    def write_eof(self) -> None:
        self._outbound.then(lambda: None if self.is_closing() else self._socket.write_eof())

    def close(self) -> None:
        self._outbound.then(self._socket.close)

    def abort(self) -> None:
        self._is_aborted = True
        self._inbound.clear()
        self._outbound.clear()
        if self._is_lost:
            self._port.host.call_soon(self._finish)
        else:
            self._socket.abort()

    def _receive(self, data: bytes) -> None:
        self.connection.data_received(data)
        if not self._is_reading and self._inbound.length <= MAX_IN_FLIGHT // 2:
            self._is_reading = True
            if not self.is_closing():
                self._socket.resume_reading()

    def _receive_eof(self) -> None:
        if not self.connection.eof_received():
            self.close()

    def _transmit(self, data: bytes) -> None:
        if not self.is_closing():
            self._socket.write(data)
            self._regulate()

    def _regulate(self) -> None:
        is_writing = not self._is_socket_full and self._outbound.length <= MAX_IN_FLIGHT
        if is_writing != self._is_writing:
            self._is_writing = is_writing
            (self.connection.resume_writing if is_writing else self.connection.pause_writing)()

    def _finish(self) -> None:
        if self in self._port.links:
            self._port.links.remove(self)
            self.connection.connection_lost(None)

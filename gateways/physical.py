"""Physical ports (Rule 6.8): a shared line, with a bandwidth and a delay each way."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from gateways.connection import TURN_BYTES, Connection
from gateways.sequencer import Host
from gateways.settings import PhysicalPortSettings
from gateways.tcp import send_reset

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
        self.pulls = 0  # faults that keep it down
        self.host = host
        self.links: list[Link] = []
        self.inbound = _Direction(self)
        self.outbound = _Direction(self)

    def set_speed(self, bandwidth_mbps: float, delay_us: int) -> None:
        """It applies to what is already on its way, too."""
        self.bandwidth_mbps = bandwidth_mbps
        self.delay_us = delay_us
        self.inbound.retime()
        self.outbound.retime()

    def set_up(self, is_up: bool) -> None:
        self.is_up = is_up
        if not is_up:
            self.cut()

    def is_working(self) -> bool:
        return self.is_up and not self.pulls

    def cut(self) -> None:
        """Every connection is lost, and whatever was on its way."""
        for link in list(self.links):
            link.connection.reset(f"Physical port {self.name} went down")


@dataclass(slots=True)
class _Piece:
    lane: _Lane
    content: bytes | Callable[[], None]  # or what must follow a lane's bytes, such as a close
    length: int
    sent_ns: int  # when its last byte is on the line


class _Direction:
    """One queue for all the port's connections, so that nothing overtakes."""

    def __init__(self, port: PhysicalPort) -> None:
        self._port = port
        self._pieces: deque[_Piece] = deque()
        self._wake_ns = 0  # of the one timer that counts, if any

    def piece_length(self) -> int:
        return max(_SEGMENT, int(self._port.bandwidth_mbps * _SLICE_NS / 8000))

    def add(self, lane: _Lane, content: bytes | Callable[[], None]) -> None:
        length = len(content) if isinstance(content, bytes) else 0
        start_ns = max(self._port.host.wall_ns(), self._pieces[-1].sent_ns if self._pieces else 0)
        self._pieces.append(_Piece(lane, content, length, start_ns + self._duration_ns(length)))
        self._wait()

    def discard(self, lane: _Lane) -> None:
        self._pieces = deque(piece for piece in self._pieces if piece.lane is not lane)
        self.retime()

    def retime(self) -> None:
        """What is not yet on the line goes at the present bandwidth, with no gaps."""
        free_ns = now_ns = self._port.host.wall_ns()
        for piece in self._pieces:
            if piece.sent_ns > now_ns:
                is_under_way = free_ns == now_ns
                free_ns += self._duration_ns(piece.length)
                piece.sent_ns = free_ns = min(free_ns, piece.sent_ns) if is_under_way else free_ns
        self._wait()

    def _duration_ns(self, length: int) -> int:
        return round(length * 8000 / self._port.bandwidth_mbps)

    def _next_arrival_ns(self) -> int:
        return self._pieces[0].sent_ns + self._port.delay_us * 1000

    def _wait(self) -> None:
        if self._pieces and not 0 < self._wake_ns <= self._next_arrival_ns():
            self._wake_ns = self._next_arrival_ns()
            self._port.host.call_at(self._wake_ns, partial(self._arrive, self._wake_ns))

    def _arrive(self, wake_ns: int) -> None:
        if wake_ns != self._wake_ns:
            return
        now_ns, arrived = self._port.host.wall_ns(), 0
        try:
            while self._pieces and self._next_arrival_ns() <= now_ns and arrived < TURN_BYTES:
                piece = self._pieces.popleft()
                arrived += piece.length
                piece.lane.arrive(piece.content)
        finally:  # one connection's error must not stop the line
            self._wake_ns = 0
            self._wait()


class _Lane:
    """One connection's share of a direction."""

    def __init__(self, direction: _Direction, deliver: Callable[[bytes], None]) -> None:
        self.length = 0
        self._direction = direction
        self._deliver = deliver

    def send(self, data: bytes) -> None:
        self.length += len(data)
        step = self._direction.piece_length()
        for start in range(0, len(data), step):
            self._direction.add(self, data[start : start + step])

    def then(self, action: Callable[[], None]) -> None:
        self._direction.add(self, action)

    def clear(self) -> None:
        self._direction.discard(self)
        self.length = 0

    def arrive(self, content: bytes | Callable[[], None]) -> None:
        if isinstance(content, bytes):
            self.length -= len(content)
            self._deliver(content)
        else:
            content()


class Link:
    """It is the socket's protocol, and the connection's transport."""

    def __init__(self, port: PhysicalPort, connection: Connection) -> None:
        self.connection = connection
        self._port = port
        self._socket: Any = None
        self._inbound = _Lane(port.inbound, self._receive)
        self._outbound = _Lane(port.outbound, self._transmit)
        self._is_reading = True
        self._is_held = False  # by the connection
        self._is_socket_full = False
        self._is_writing = True
        self._is_lost = False
        self._is_aborted = False

    def connection_made(self, transport: Any) -> None:
        self._socket = transport
        if self._port.is_working():
            self._port.links.append(self)
            self.connection.connection_made(self)
        else:
            send_reset(self)

    def data_received(self, data: bytes) -> None:
        self._inbound.send(data)
        self._regulate_reading()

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

    def pause_reading(self) -> None:
        self._is_held = True
        self._regulate_reading()

    def resume_reading(self) -> None:
        self._is_held = False
        self._regulate_reading()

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
        self._regulate_reading()

    def _regulate_reading(self) -> None:
        room = MAX_IN_FLIGHT if self._is_reading else MAX_IN_FLIGHT // 2
        is_reading = self._inbound.length <= room and not self._is_held
        if is_reading != self._is_reading and not self.is_closing():
            self._is_reading = is_reading
            (self._socket.resume_reading if is_reading else self._socket.pause_reading)()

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

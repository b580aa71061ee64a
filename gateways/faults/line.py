"""Stands between a connection and its transport while faults are set on its endpoint."""

from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from gateways.connection import Connection
from gateways.faults.fault import Fault

_CUT = "Disconnected by an injected fault"


class Piece(NamedTuple):
    data: bytes
    due_ns: int = 0
    gap_ns: int = 0  # after the piece before it
    held_by: tuple[Fault, ...] = ()
    overtakes: bool = False  # whatever is held
    is_cut: bool = False  # nothing more is written

    def is_held(self) -> bool:
        return any(fault.state == "active" for fault in self.held_by)


class Line:
    """Pieces leave in their order, whatever their delays."""

    def __init__(self, connection: Connection, plan: Callable[[bytes], list[Piece]]) -> None:
        self.connection = connection
        self._inner: Any = connection.transport
        self._plan = plan
        self._sequencer = connection.endpoint.sequencer
        self._queue: deque[Piece | Callable[[], None]] = deque()
        self._queued_bytes = 0
        self._written_ns = 0
        self._wake_ns = 0
        self._is_cut = False
        connection.transport = self

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def is_idle(self) -> bool:
        return not self._queue and not self._is_cut

    def remove(self) -> None:
        self.connection.transport = self._inner

    def get_write_buffer_size(self) -> int:
        return self._queued_bytes + int(self._inner.get_write_buffer_size())

    def write(self, data: bytes) -> None:
        for piece in [] if self._is_cut else self._plan(data):
            if piece.is_cut:
                self._is_cut = True
                break
            if piece.overtakes and self._is_blocked():
                self._inner.write(piece.data)
            else:
                self._queue.append(piece)
                self._queued_bytes += len(piece.data)
        self.pump()
        if self._queued_bytes > self.connection.allowance:
            self._sequencer.log.warning("too much held back", on=self.connection.endpoint.name)
            self._inner.abort()

    def write_eof(self) -> None:
        self._queue.append(self._inner.write_eof)
        self.pump()

    def close(self) -> None:
        self._queue.append(self._inner.close)
        self.pump()

    def cut(self) -> None:
        """Inside a batch. What is held is lost, with all that waits behind it."""
        queue = list(self._queue)
        held = [at for at, each in enumerate(queue) if isinstance(each, Piece) and each.is_held()]
        if held:
            self._queue, self._is_cut = deque(queue[: held[0]]), True
            self._queued_bytes = sum(len(e.data) for e in self._queue if isinstance(e, Piece))
        self.connection.close(_CUT)

    def pump(self) -> None:
        now_ns, ready = self._sequencer.host.wall_ns(), list[bytes]()
        while self._queue and not self._is_blocked() and not self._inner.is_closing():
            head = self._queue[0]
            if not isinstance(head, Piece):
                self._write(ready)
                self._queue.popleft()
                head()
            elif (due_ns := max(head.due_ns, self._written_ns + head.gap_ns)) > now_ns:
                self._wake_at(due_ns)
                break
            else:
                self._queue.popleft()
                self._queued_bytes -= len(head.data)
                self._written_ns = now_ns
                ready.append(head.data)
                if head.gap_ns:
                    self._write(ready)
        self._write(ready)

    def _is_blocked(self) -> bool:
        return bool(self._queue) and isinstance(head := self._queue[0], Piece) and head.is_held()

    def _write(self, ready: list[bytes]) -> None:
        if ready:
            self._inner.write(b"".join(ready))
            ready.clear()

    def _wake_at(self, due_ns: int) -> None:
        if due_ns != self._wake_ns:
            self._wake_ns = due_ns
            self._sequencer.host.call_at(due_ns, self.pump)

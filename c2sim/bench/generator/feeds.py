"""The generator's subscriptions. It drains them itself, so that no other process needs a core."""

from socket import MSG_DONTWAIT, socket
from typing import Final, final

from librt.strings import read_i64_le, read_u16_le
from librt.vecs import append, vec
from mypy_extensions import i64

from c2sim.bench.generator.requests import LoadError, Request

READ_SIZE: Final = 65_536

_FRAME_HEADER: Final = 8
_ORDER_ID: Final = 6
_EXEC_ID: Final = 18
_ORDER_EXECUTED: Final = 0x23
_FIRST_ADD: Final = 0x21
_EXECUTED_AT_PRICE: Final = 0x24
_DELETE: Final = 0x29  # Add, Reduce Size and Modify have the types before it
_DROPPED: Final = "a feed's subscriber was dropped, so the figures would flatter"


@final
class Depth:
    """Finds each request's message on a depth feed, which has them in the same order.

    It goes by the IDs in the answers: of the first fill if the request trades, else of the order.
    """

    def __init__(self) -> None:
        self._unread = b""
        self._requests: list[Request] = []
        self._found: i64 = 0
        self._ids = vec[i64]()  # of messages that wait for an answer; an ExecID is negated
        self._times_ns = vec[i64]()
        self._passed: i64 = 0

    def watch(self, requests: list[Request]) -> None:
        self._requests, self._found = requests, 0
        self._forget()

    def is_complete(self) -> bool:
        return self._found == len(self._requests)

    def describe_missing(self) -> str:
        if self.is_complete():
            return ""
        return f"request {self._requests[self._found].number} is not on the depth feed"

    def read(self, data: bytes, now_ns: i64) -> None:
        if len(self._unread):
            data = self._unread + data
        start: i64 = 0
        while start + _FRAME_HEADER <= len(data):
            end = start + i64(read_u16_le(data, start))
            if end < start + _FRAME_HEADER:
                raise LoadError("the depth feed is not PITCH")
            if end > len(data):
                break
            if not self.is_complete():
                self._read_frame(data, start + _FRAME_HEADER, end, now_ns)
            start = end
        self._unread = data[start:]
        self.match()

    def match(self) -> None:
        while self._passed < len(self._ids) and not self.is_complete():
            request = self._requests[self._found]
            wanted = -request.exec_id if request.trades else request.order_id
            if not wanted:  # the feed is ahead of the order port
                return
            if self._ids[self._passed] == wanted:
                request.published_ns = self._times_ns[self._passed]
                if request.published_ns and request.published_ns < request.start_ns:
                    raise LoadError("the depth feed had a request before it was sent")
                self._found += 1
            self._passed += 1
        if self._passed:
            self._forget()

    def _read_frame(self, data: bytes, start: i64, end: i64, now_ns: i64) -> None:
        while start < end:
            kind: i64 = data[start + 1]
            if kind == _ORDER_EXECUTED:
                self._note(-read_i64_le(data, start + _EXEC_ID), now_ns)
            elif _FIRST_ADD <= kind <= _DELETE and kind != _EXECUTED_AT_PRICE:
                self._note(read_i64_le(data, start + _ORDER_ID), now_ns)
            start += max(i64(data[start]), 1)

    def _note(self, identifier: i64, now_ns: i64) -> None:
        self._ids = append(self._ids, identifier)
        self._times_ns = append(self._times_ns, now_ns)

    def _forget(self) -> None:
        self._ids, self._times_ns, self._passed = vec[i64](), vec[i64](), 0


@final
class Feed:
    def __init__(self, connection: socket, is_depth: bool) -> None:
        self.connection = connection
        self.depth = Depth() if is_depth else None

    def receive(self) -> bytes:
        """Empty if nothing has come."""
        try:
            data = self.connection.recv(READ_SIZE, MSG_DONTWAIT)
        except BlockingIOError:
            return b""
        except ConnectionError:
            raise LoadError(_DROPPED) from None
        if not len(data):
            raise LoadError(_DROPPED)
        return data

    def drain(self) -> None:
        """A depth feed's messages still go to their requests, but with no time."""
        while True:
            data = self.receive()
            if self.depth is not None:
                self.depth.read(data, 0)
            if len(data) < READ_SIZE:
                return

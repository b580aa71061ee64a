"""The load generator's inner loops. They are compiled, and send orders encoded beforehand."""

import socket
from time import perf_counter_ns
from typing import Final, final

from mypy_extensions import i64

from protocols.boe2 import codec, messages
from protocols.boe2.framing import Framer

_READ_SIZE: Final = 65_536
_BOE_REFUSALS: Final = bytes(
    [
        *(messages.ORDER_REJECTED, messages.LOGOUT),
        *(messages.QUOTE_UPDATE_REJECTED, messages.QUOTE_UPDATE_ACKNOWLEDGMENT),
    ]
)
_FIRST_QUOTE_RESULT: Final = 61
_FIX_ACKNOWLEDGMENT: Final = b"\x01150=0\x01"
_FIX_REFUSALS: Final = [b"\x01150=8\x01", b"\x0135=3\x01", b"\x0135=5\x01"]


@final
class LoadError(Exception):
    """An order went unacknowledged, so the run measures nothing."""


class Counter:
    def acknowledgments(self, data: bytes) -> i64:
        """How many these bytes complete."""
        raise NotImplementedError


@final
class EchoCounter(Counter):
    def __init__(self, order_length: i64) -> None:
        self._order_length = order_length
        self._rest: i64 = 0

    def acknowledgments(self, data: bytes) -> i64:
        received = self._rest + len(data)
        self._rest = received % self._order_length
        return received // self._order_length


@final
class Boe2Counter(Counter):
    def __init__(self) -> None:
        self._framer = Framer()

    def acknowledgments(self, data: bytes) -> i64:
        self._framer.feed(data)
        count: i64 = 0
        while (message := self._framer.next_message()) is not None:
            if message[4] == messages.ORDER_ACKNOWLEDGMENT or _all_quotes_rest(message):
                count += 1
            elif message[4] in _BOE_REFUSALS:
                raise LoadError(f"the venue answered {codec.decode(message)}")
        return count


def _all_quotes_rest(message: bytes) -> bool:
    if message[4] != messages.QUOTE_UPDATE_ACKNOWLEDGMENT:
        return False
    results = message[_FIRST_QUOTE_RESULT::16]
    return len(results) > 0 and not results.strip(b"ALRN")


@final
class FixCounter(Counter):
    def __init__(self) -> None:
        self._rest = b""

    def acknowledgments(self, data: bytes) -> i64:
        data = self._rest + data
        end = data.rfind(b"\x0110=") + 1  # a message counts once its last field has begun
        self._rest = data[end:]
        for refusal in _FIX_REFUSALS:
            if (found := data.find(refusal, 0, end)) >= 0:
                raise LoadError(f"the venue answered {data[found : found + 300]!r}")
        return data.count(_FIX_ACKNOWLEDGMENT, 0, end)


def time_round_trips(connection: socket.socket, orders: list[bytes], counter: Counter) -> list[int]:
    """One at a time: nanoseconds from each send to its acknowledgment."""
    samples: list[int] = []
    for order in orders:
        start = perf_counter_ns()
        connection.sendall(order)
        while not counter.acknowledgments(_receive(connection)):
            pass
        samples.append(perf_counter_ns() - start)
    return samples


def time_all(connection: socket.socket, orders: list[bytes], counter: Counter, window: i64) -> int:
    """Nanoseconds to have every order acknowledged, with `window` of them in flight."""
    total: i64 = len(orders)
    sent: i64 = 0
    acknowledged: i64 = 0
    start = perf_counter_ns()
    while acknowledged < total:
        end = min(total, acknowledged + window)
        if end > sent:
            connection.sendall(b"".join(orders[sent:end]))
            sent = end
        acknowledged += counter.acknowledgments(_receive(connection))
    return perf_counter_ns() - start


def _receive(connection: socket.socket) -> bytes:
    data = connection.recv(_READ_SIZE)
    if not data:
        raise LoadError("the server closed the connection")
    return data

"""What the event loop does between one client's read and the next.

A write to a socket costs more than matching an order, and so does waking a process. So the reads
of one turn of the loop share their feed writes, and the loop stays awake for a moment after them.
"""

from collections import deque
from collections.abc import Callable
from typing import final

from mypy_extensions import i64


class Sender:
    def __init__(self, may_wait: bool) -> None:
        self.may_wait = may_wait

    def write(self) -> None:
        """Put the queued bytes on the wire."""
        raise NotImplementedError

    def hold(self) -> bool:
        """What is queued is in the journal. False if it was holding bytes already."""
        raise NotImplementedError

    def write_held(self) -> None:
        raise NotImplementedError


@final
class Pacer:
    def __init__(
        self,
        monotonic_ns: Callable[[], int],
        call_soon: Callable[[Callable[[], None]], object],
        awake_ns: i64,
    ) -> None:
        self._monotonic_ns = monotonic_ns
        self._call_soon = call_soon
        self._awake_ns = awake_ns
        self._held: deque[Sender] = deque()
        self._has_read = False
        self._sleep_ns: i64 = 0
        self._is_turning = False
        self._never_sleeps = False
        self._next_turn: Callable[[], None] = self._turn  # bound once

    def busy_poll(self) -> None:
        self._never_sleeps = True
        self._keep_turning()

    def hold(self, sender: Sender) -> None:
        if sender.hold():
            self._held.append(sender)

    def after_read(self) -> None:
        """The answers have been written."""
        self._has_read = True
        self._keep_turning()

    def release(self) -> None:
        """Between batches, or once the venue has failed."""
        while len(self._held):
            self._held.popleft().write_held()

    def _keep_turning(self) -> None:
        """While a callback is ready, the loop polls its sockets without waiting."""
        if not self._is_turning:
            self._is_turning = True
            self._call_soon(self._next_turn)

    def _turn(self) -> None:
        self._is_turning = False
        self.release()
        now_ns: i64 = self._monotonic_ns()
        if self._has_read:
            self._has_read = False
            self._sleep_ns = now_ns + self._awake_ns
        if self._never_sleeps or now_ns < self._sleep_ns:
            self._keep_turning()

"""Rule 6.8(c): a logical port's message rate."""

from typing import final

from mypy_extensions import i64

from protocols.times import SECOND_NS


@final
class Throttle:
    """Counts in a one-second window that the first message opens.

    One setting limits both the port and each symbol, so the port's count always trips first.
    """

    def __init__(self, limit: i64) -> None:
        self._limit = limit  # 0 is none
        self._opened_ns: i64 = 0
        self._count: i64 = 0

    def is_exceeded(self, wall_ns: i64) -> bool:
        """Count one message."""
        if not 0 <= wall_ns - self._opened_ns < SECOND_NS:
            self._opened_ns = wall_ns
            self._count = 0
        self._count += 1
        return 0 < self._limit < self._count

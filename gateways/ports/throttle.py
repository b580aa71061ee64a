"""A logical port's message rates (Rule 6.8(c))."""

from typing import Any, Final, final

from mypy_extensions import i64

from protocols.times import SECOND_NS

_SWEEP_AT: Final = 1024


@final
class Throttle:
    """Counts in a window, of a second unless told otherwise, that the first message opens.

    One setting limits both the port and each symbol, so the port's count always trips first.
    """

    def __init__(self, limit: i64, window_ns: i64 = SECOND_NS) -> None:
        self._limit = limit  # 0 is none
        self._window_ns = window_ns
        self._opened_ns: i64 = 0
        self._count: i64 = 0

    def is_exceeded(self, wall_ns: i64) -> bool:
        """Count one message."""
        if not self.is_open(wall_ns):
            self._opened_ns = wall_ns
            self._count = 0
        self._count += 1
        return 0 < self._limit < self._count

    def is_open(self, wall_ns: i64) -> bool:
        return 0 <= wall_ns - self._opened_ns < self._window_ns

    def save(self) -> list[int]:
        return [self._opened_ns, self._count]

    def restore(self, record: list[int]) -> None:
        self._opened_ns, self._count = record


@final
class Throttles:
    """One for each kind of request. Only those of the last second or so are kept."""

    def __init__(self, limit: i64, window_ns: i64 = SECOND_NS) -> None:
        self._limit = limit
        self._window_ns = window_ns
        self._by_key: dict[str, Throttle] = {}
        self._sweep_at = _SWEEP_AT

    def is_exceeded(self, key: str, wall_ns: i64) -> bool:
        if len(self._by_key) >= self._sweep_at:
            self._by_key = {k: each for k, each in self._by_key.items() if each.is_open(wall_ns)}
            self._sweep_at = _SWEEP_AT + 2 * len(self._by_key)
        return self._of(key).is_exceeded(wall_ns)

    def is_open(self, key: str, wall_ns: i64) -> bool:
        return key in self._by_key and self._by_key[key].is_open(wall_ns)

    def save(self) -> dict[str, Any]:
        return {key: each.save() for key, each in self._by_key.items()}

    def restore(self, record: dict[str, Any]) -> None:
        for key, saved in record.items():
            self._of(key).restore(saved)

    def _of(self, key: str) -> Throttle:
        return self._by_key.setdefault(key, Throttle(self._limit, self._window_ns))

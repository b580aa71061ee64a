"""The venue clock, which drives the day and transaction times. It is not the wall clock."""

from typing import final

from mypy_extensions import i64


class Clock:
    """Wall time."""

    def now_ns(self, wall_ns: i64) -> i64:
        return wall_ns


@final
class ScaledClock(Clock):
    def __init__(self, start_ns: i64, wall_start_ns: i64, speed: float) -> None:
        self._start_ns = start_ns
        self._wall_start_ns = wall_start_ns
        self._speed = speed

    def now_ns(self, wall_ns: i64) -> i64:
        return self._start_ns + int(float(wall_ns - self._wall_start_ns) * self._speed)


@final
class ManualClock(Clock):
    def __init__(self, start_ns: i64) -> None:
        self.time_ns = start_ns

    def now_ns(self, wall_ns: i64) -> i64:
        return self.time_ns

"""The venue clock, which drives the day and transaction times. It is not the wall clock."""

from typing import final

from mypy_extensions import i64


class Clock:
    """Wall time."""

    def now_ns(self, wall_ns: i64) -> i64:
        return wall_ns

    def wall_ns_at(self, time_ns: i64) -> i64:
        """When it will show this time; 0 if it does not move by itself."""
        return time_ns


@final
class ScaledClock(Clock):
    def __init__(self, start_ns: i64, wall_start_ns: i64, speed: float) -> None:
        self._start_ns = start_ns
        self._wall_start_ns = wall_start_ns
        self._speed = speed

    def now_ns(self, wall_ns: i64) -> i64:
        return self._start_ns + int(float(wall_ns - self._wall_start_ns) * self._speed)

    def wall_ns_at(self, time_ns: i64) -> i64:
        return self._wall_start_ns + int(float(time_ns - self._start_ns) / self._speed) + 1


@final
class ManualClock(Clock):
    def __init__(self, start_ns: i64) -> None:
        self.time_ns = start_ns

    def now_ns(self, wall_ns: i64) -> i64:
        return self.time_ns

    def wall_ns_at(self, time_ns: i64) -> i64:
        return 0

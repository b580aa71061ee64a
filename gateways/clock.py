"""The venue clock, which drives the day and transaction times. It is not the wall clock."""

from __future__ import annotations

from typing import Any, final

from mypy_extensions import i64


class Clock:
    """Wall time."""

    def now_ns(self, wall_ns: i64) -> i64:
        return wall_ns

    def wall_ns_at(self, time_ns: i64) -> i64:
        """When it will show this time; 0 if it does not move by itself."""
        return time_ns

    def set_back(self, time_ns: i64, wall_ns: i64) -> Clock:
        """One like it, that shows this time now."""
        return ScaledClock(time_ns, wall_ns, 1.0)

    def save(self) -> list[Any]:
        return ["wall"]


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

    def set_back(self, time_ns: i64, wall_ns: i64) -> Clock:
        return ScaledClock(time_ns, wall_ns, self._speed)

    def save(self) -> list[Any]:
        return ["scaled", self._start_ns, self._wall_start_ns, self._speed]


@final
class ManualClock(Clock):
    def __init__(self, start_ns: i64) -> None:
        self.time_ns = start_ns

    def now_ns(self, wall_ns: i64) -> i64:
        return self.time_ns

    def wall_ns_at(self, time_ns: i64) -> i64:
        return 0

    def set_back(self, time_ns: i64, wall_ns: i64) -> Clock:
        return ManualClock(time_ns)

    def save(self) -> list[Any]:
        return ["manual", self.time_ns]


def restore_clock(record: list[Any]) -> Clock:
    if record[0] == "manual":
        return ManualClock(record[1])
    return ScaledClock(record[1], record[2], record[3]) if record[0] == "scaled" else Clock()

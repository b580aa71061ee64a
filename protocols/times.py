"""Times are nanoseconds since 1970. Some fields are in the exchange's own time zone."""

from datetime import datetime
from typing import Final, final
from zoneinfo import ZoneInfo

from mypy_extensions import i64

SECOND_NS: Final = 1_000_000_000

_EASTERN: Final = ZoneInfo("America/New_York")


def eastern(time_ns: int) -> datetime:
    """To the second."""
    return datetime.fromtimestamp(time_ns // SECOND_NS, _EASTERN)


@final
class EasternDates:
    """It remembers the last hour's, since working one out is slow."""

    def __init__(self) -> None:
        self._hour: i64 = -1
        self._date: i64 = 0

    def yyyymmdd(self, time_ns: i64) -> i64:
        hour = time_ns // (3600 * SECOND_NS)
        if hour != self._hour:
            day = eastern(time_ns)
            self._hour, self._date = hour, day.year * 10_000 + day.month * 100 + day.day
        return self._date

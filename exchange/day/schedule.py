"""When series are open. All hours are US Eastern."""

from datetime import date, datetime, time, timedelta
from typing import Final, final
from zoneinfo import ZoneInfo

EASTERN: Final = ZoneInfo("America/New_York")
SECOND_NS: Final = 1_000_000_000

_MIDNIGHT: Final = time(0, 0)
_OPEN: Final = time(9, 30)
_CLOSE: Final = time(16, 0)
_SATURDAY: Final = 5


def eastern_date(time_ns: int) -> date:
    return datetime.fromtimestamp(time_ns // SECOND_NS, EASTERN).date()


def eastern_ns(day: date, hour: time) -> int:
    whole_seconds = datetime.combine(day, hour.replace(microsecond=0), EASTERN).timestamp()
    return int(whole_seconds) * SECOND_NS + hour.microsecond * 1000


class Schedule:
    def is_open(self, time_ns: int) -> bool:
        raise NotImplementedError

    def next_bell(self, time_ns: int) -> int:
        """The first time after this one at which a trading session ends or starts."""
        raise NotImplementedError


@final
class AlwaysOpen(Schedule):
    """Each session ends at midnight, and the next starts at once."""

    def is_open(self, time_ns: int) -> bool:
        return True

    def next_bell(self, time_ns: int) -> int:
        return eastern_ns(eastern_date(time_ns) + timedelta(days=1), _MIDNIGHT)


@final
class TradingHours(Schedule):
    """Rule 6.1: 09:30 to 16:00 on weekdays."""

    def is_open(self, time_ns: int) -> bool:
        bells = _bells(eastern_date(time_ns))
        return bool(bells) and bells[0] <= time_ns < bells[1]

    def next_bell(self, time_ns: int) -> int:
        day = eastern_date(time_ns)
        while True:
            for bell in _bells(day):
                if bell > time_ns:
                    return bell
            day += timedelta(days=1)


def _bells(day: date) -> list[int]:
    return [eastern_ns(day, _OPEN), eastern_ns(day, _CLOSE)] if day.weekday() < _SATURDAY else []

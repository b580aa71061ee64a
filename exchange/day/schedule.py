"""The bells of each day. All hours are US Eastern."""

from datetime import date, datetime, time, timedelta
from typing import Final, final
from zoneinfo import ZoneInfo

from exchange.day.calendar import Calendar

EASTERN: Final = ZoneInfo("America/New_York")
SECOND_NS: Final = 1_000_000_000

# The bells, in their order. A day is in the phase of the last one rung.
NEW_DAY: Final = 0
ORDER_ENTRY: Final = 1
OPENING: Final = 2
CLOSE: Final = 3
LATE_CLOSE: Final = 4
SESSION_END: Final = 5

_MIDNIGHT: Final = time(0)
_FULL_DAY: Final = [_MIDNIGHT, time(7, 30), time(9, 30), time(16), time(16, 15), time(16, 45)]
_HALF_DAY: Final = [_MIDNIGHT, time(7, 30), time(9, 30), time(13), time(13, 15), time(16, 45)]


def eastern_date(time_ns: int) -> date:
    return datetime.fromtimestamp(time_ns // SECOND_NS, EASTERN).date()


def eastern_ns(day: date, hour: time) -> int:
    whole_seconds = datetime.combine(day, hour.replace(microsecond=0), EASTERN).timestamp()
    return int(whole_seconds) * SECOND_NS + hour.microsecond * 1000


class Schedule:
    def __init__(self, opens_at_once: bool) -> None:
        self.opens_at_once = opens_at_once  # with no trigger and no delay

    def bells(self, day: date) -> list[int]:
        """The time of each bell. A day without trading has only the first."""
        raise NotImplementedError

    def closes_early(self, day: date) -> bool:
        return False

    def last_trading_day(self, expiry: date) -> date:
        raise NotImplementedError


@final
class AlwaysOpen(Schedule):
    """Each session ends at midnight, and the next opens at once."""

    def __init__(self) -> None:
        super().__init__(opens_at_once=True)

    def bells(self, day: date) -> list[int]:
        start, end = eastern_ns(day, _MIDNIGHT), eastern_ns(day + timedelta(days=1), _MIDNIGHT)
        return [start, start, start, end, end, end]

    def last_trading_day(self, expiry: date) -> date:
        return expiry


@final
class TradingHours(Schedule):
    """Rules 6.1 and 6.9."""

    def __init__(self, calendar: Calendar) -> None:
        super().__init__(opens_at_once=False)
        self._calendar = calendar

    def bells(self, day: date) -> list[int]:
        hours = _HALF_DAY if self.closes_early(day) else _FULL_DAY
        if not self._calendar.is_trading_day(day):
            hours = [_MIDNIGHT]
        return [eastern_ns(day, hour) for hour in hours]

    def closes_early(self, day: date) -> bool:
        return self._calendar.closes_early(day)

    def last_trading_day(self, expiry: date) -> date:
        return self._calendar.on_or_before(expiry)

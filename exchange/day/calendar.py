"""Which days the exchange trades: the New York Stock Exchange's, with the operator's changes."""

from collections.abc import Container, Iterable
from datetime import date, timedelta
from functools import cache, cached_property

_SATURDAY = 5


class Calendar:
    def __init__(
        self,
        holidays: Iterable[date] = (),
        early_closes: Iterable[date] = (),
        full_days: Iterable[date] = (),
    ) -> None:
        self._holidays = set(holidays)
        self._early_closes = set(early_closes)
        self._full_days = set(full_days)

    def is_trading_day(self, day: date) -> bool:
        if day in self._full_days or day in self._early_closes:
            return True
        return day.weekday() < _SATURDAY and day not in self._holidays and day not in self._closed

    def closes_early(self, day: date) -> bool:
        return day in self._early_closes or (day not in self._full_days and day in self._half_days)

    def on_or_before(self, day: date) -> date:
        while not self.is_trading_day(day):
            day -= timedelta(days=1)
        return day

    @cached_property
    def _closed(self) -> Container[date]:
        return _nyse("public")

    @cached_property
    def _half_days(self) -> Container[date]:
        return _nyse("half_day")


@cache
def _nyse(category: str) -> Container[date]:
    import holidays  # late: it adds a tenth of a second to start-up

    return holidays.financial_holidays("NYSE", categories=(category,))

"""What the exchange says for OPRA alone."""

from typing import final

from mypy_extensions import i64, mypyc_attr

from exchange.events import NOTICE, Event
from exchange.listings.series import OptionClass, Series


@final
@mypyc_attr(acyclic=True)
class SessionStarted(Event):
    def __init__(self, time_ns: i64) -> None:
        super().__init__(time_ns, NOTICE)


@final
@mypyc_attr(acyclic=True)
class RotationStarted(Event):
    """Rule 6.11: these series are about to open or reopen."""

    def __init__(self, time_ns: i64, series: list[Series]) -> None:
        super().__init__(time_ns, NOTICE)
        self.series = series


@final
@mypyc_attr(acyclic=True)
class ClassClosing(Event):
    """It precedes the cancels of the close."""

    def __init__(self, time_ns: i64, previous_closes: dict[int, int]) -> None:
        super().__init__(time_ns, NOTICE)
        self.previous_closes = previous_closes  # of each of its series, by index


@final
@mypyc_attr(acyclic=True)
class ClosedEarly(Event):
    """The last class has closed, on a half day."""

    def __init__(self, time_ns: i64) -> None:
        super().__init__(time_ns, NOTICE)


@final
@mypyc_attr(acyclic=True)
class IndexQuoted(Event):
    def __init__(self, time_ns: i64, option_class: OptionClass, bid: i64, ask: i64) -> None:
        super().__init__(time_ns, NOTICE)
        self.option_class = option_class
        self.bid = bid
        self.ask = ask


@final
@mypyc_attr(acyclic=True)
class OpenInterestSet(Event):
    def __init__(self, time_ns: i64, series: Series) -> None:
        super().__init__(time_ns, NOTICE)
        self.series = series

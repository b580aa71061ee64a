"""Commands from the operator and the world outside. The caller has checked their arguments."""

from typing import final

from mypy_extensions import i64

from exchange.commands import Command
from exchange.listings.osi import Osi
from exchange.listings.series import OptionClass, Series
from exchange.market.quotes import AwayQuote, AwaySale


@final
class UpdateAway(Command):
    def __init__(
        self,
        series: Series,
        quote: AwayQuote | None = None,
        sale: AwaySale | None = None,
        previous_close: i64 = 0,
    ) -> None:
        self.series = series
        self.quote = quote
        self.sale = sale
        self.previous_close = previous_close


@final
class DeclareSelfHelp(Command):
    def __init__(self, exchange: str, is_declared: bool) -> None:
        self.exchange = exchange
        self.is_declared = is_declared


@final
class UpdateUnderlying(Command):
    def __init__(self, option_class: OptionClass, last: i64, is_limit_state: bool) -> None:
        self.option_class = option_class
        self.last = last  # 0 if it did not trade
        self.is_limit_state = is_limit_state


@final
class SetHalt(Command):
    def __init__(self, option_class: OptionClass | None, halt: i64) -> None:
        self.option_class = option_class  # None is the whole market
        self.halt = halt  # NO_HALT lifts it


@final
class DirectOpening(Command):
    """Rule 6.11(c)."""

    def __init__(self, option_class: OptionClass, action: str) -> None:
        self.option_class = option_class
        self.action = action  # "hold", "release" or "force"


@final
class SwitchOff(Command):
    def __init__(self, option_class: OptionClass, switches: i64) -> None:
        self.option_class = option_class
        self.switches = switches


@final
class ListSeries(Command):
    def __init__(self, option_class: OptionClass, osi: Osi) -> None:
        self.option_class = option_class
        self.osi = osi


@final
class AdjustSeries(Command):
    def __init__(self, series: Series, osi: Osi, multiplier: i64) -> None:
        self.series = series
        self.osi = osi
        self.multiplier = multiplier


@final
class DelistSeries(Command):
    def __init__(self, series: Series) -> None:
        self.series = series

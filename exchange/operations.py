"""Commands from the operator and the world outside. The caller has checked their arguments."""

from typing import final

from mypy_extensions import i64

from exchange.access.efids import Efid
from exchange.commands import Command
from exchange.listings.osi import Osi
from exchange.listings.series import OptionClass, Series
from exchange.listings.strategies import Strategy
from exchange.market.quotes import AwayQuote, AwaySale
from exchange.market.sales import Sale
from exchange.protections.parameters import Terms
from exchange.risk.counters import Limit
from exchange.risk.selection import Selection
from exchange.routing.destinations import Destination


@final
class UpdateAway(Command):
    def __init__(
        self,
        series: Series,
        quote: AwayQuote | None = None,
        sale: AwaySale | None = None,
        previous_close: i64 = 0,
        previous_midpoint: i64 = 0,
    ) -> None:
        self.series = series
        self.quote = quote
        self.sale = sale
        self.previous_close = previous_close
        self.previous_midpoint = previous_midpoint


@final
class SetDestination(Command):
    def __init__(self, exchange: str, destination: Destination) -> None:
        self.exchange = exchange
        self.destination = destination


@final
class DeclareSelfHelp(Command):
    def __init__(self, exchange: str, is_declared: bool) -> None:
        self.exchange = exchange
        self.is_declared = is_declared


@final
class UpdateUnderlying(Command):
    def __init__(
        self, option_class: OptionClass, last: i64, is_limit_state: bool, bid: i64 = 0, ask: i64 = 0
    ) -> None:
        self.option_class = option_class
        self.last = last  # 0 if it did not trade
        self.is_limit_state = is_limit_state
        self.bid = bid  # of an index; both or neither
        self.ask = ask


@final
class SetOpenInterest(Command):
    def __init__(self, series: Series, contracts: i64) -> None:
        self.series = series
        self.contracts = contracts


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


@final
class ListStrategy(Command):
    def __init__(self, strategy: Strategy) -> None:
        self.strategy = strategy


@final
class ChangeTrade(Command):
    """Rule 6.29. The exchange keeps no trades, so the command brings those that it needs."""

    def __init__(self, series: Series, sales: list[Sale], now: Sale, is_leg: bool) -> None:
        self.series = series  # or a strategy, for a package
        self.sales = sales  # all of its trades that stand today, oldest first
        self.now = now  # what one of them becomes; a bust has no price and no size
        self.is_leg = is_leg


@final
class GrantRelief(Command):
    """Rule 6.14.01, for the rest of the day. With no changes, it ends the classes' relief."""

    def __init__(self, classes: list[OptionClass], changes: Terms, note: str) -> None:
        self.classes = classes
        self.changes = changes
        self.note = note


@final
class SetLimits(Command):
    def __init__(self, efid: Efid, limits: list[Limit]) -> None:
        self.efid = efid
        self.limits = limits


@final
class SetPortLimits(Command):
    def __init__(self, port: i64, limits: dict[str, int]) -> None:
        self.port = port
        self.limits = limits  # by the port's names for them


@final
class Kill(Command):
    """Rule 6.14(c)(7) and (9): either, or both."""

    def __init__(self, selection: Selection, cancels: bool, blocks: bool) -> None:
        self.selection = selection
        self.cancels = cancels
        self.blocks = blocks


@final
class FailOver(Command):
    """Rule 6.34. No bid or offer that was sent in bulk outlives its connection."""

    def __init__(self, orders_survive: bool) -> None:
        self.orders_survive = orders_survive


@final
class ResetByDesk(Command):
    def __init__(self, efid: Efid, resets: i64, symbol: str, custom_group: i64) -> None:
        self.efid = efid
        self.resets = resets  # 0 is everything
        self.symbol = symbol
        self.custom_group = custom_group

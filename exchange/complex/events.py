"""What the exchange says of strategies, their trades and their auctions."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from exchange.commands import CreateStrategy
from exchange.events import Event, MarketEvent, OrderEvent, Traded
from exchange.listings.strategies import Strategy
from exchange.orders import Order

# Why an auction ended.
TIME_UP: Final = 0
BETTER_ORDER: Final = 1
BETTER_LEG: Final = 2
SUSPENDED: Final = 3  # with no trade


@final
@mypyc_attr(acyclic=True)
class StrategyGiven(Event):
    """The answer to a request for one, new or not."""

    def __init__(self, time_ns: i64, request: CreateStrategy, created: int) -> None:
        super().__init__(time_ns, request.port)
        self.request = request
        self.created = created  # by the EFID, today


@final
@mypyc_attr(acyclic=True)
class StrategyListed(MarketEvent):
    def __init__(self, time_ns: i64, strategy: Strategy, creator: bytes) -> None:
        super().__init__(time_ns, strategy)
        self.strategy = strategy
        self.creator = creator  # an EFID; none if it is the operator's, or carried over


@final
@mypyc_attr(acyclic=True)
class PackageTraded(MarketEvent):
    """So many units of a strategy. Each leg has trades of its own."""

    def __init__(self, time_ns: i64, strategy: Strategy, price: i64, size: i64, kind: i64) -> None:
        super().__init__(time_ns, strategy)
        self.exec_id: i64 = 0
        self.price = price
        self.size = size
        self.kind = kind
        self.auction_id: i64 = 0
        self.feed_id: i64 = 0  # of the displayed order that it took size from, if any
        self.shown_price: i64 = 0  # and that order's price, and what it shows now
        self.shown: i64 = 0


@final
@mypyc_attr(acyclic=True)
class PackageFilled(OrderEvent):
    def __init__(
        self, order: Order, contra: Order | None, package: PackageTraded, was_resting: bool
    ) -> None:
        super().__init__(package.time_ns, order)
        self.contra = contra  # None if it legged
        self.package = package
        self.was_resting = was_resting


@final
@mypyc_attr(acyclic=True)
class LegFilled(OrderEvent):
    """It follows its package's fill, and its sizes are those of the whole order."""

    def __init__(self, fill: PackageFilled, leg: i64, contra: Order, trade: Traded) -> None:
        super().__init__(fill.time_ns, fill.order)
        self.fill = fill
        self.leg = leg  # its place in the strategy
        self.contra = contra
        self.trade = trade


@final
@mypyc_attr(acyclic=True)
class AuctionStarted(MarketEvent):
    def __init__(
        self, time_ns: i64, strategy: Strategy, auction_id: i64, order: Order, end_ns: i64
    ) -> None:
        super().__init__(time_ns, strategy)
        self.strategy = strategy
        self.auction_id = auction_id
        self.order = order
        self.size = order.leaves
        self.price: i64 = 0  # unless the Exchange announces it
        self.end_ns = end_ns


@final
@mypyc_attr(acyclic=True)
class AuctionCancelled(MarketEvent):
    """It has ended without filling its order."""

    def __init__(self, time_ns: i64, strategy: Strategy, auction_id: i64) -> None:
        super().__init__(time_ns, strategy)
        self.auction_id = auction_id


@final
@mypyc_attr(acyclic=True)
class OpeningIndicated(MarketEvent):
    def __init__(self, time_ns: i64, strategy: Strategy) -> None:
        super().__init__(time_ns, strategy)
        self.is_reopening = strategy.option_class.is_reopening
        self.price: int | None = None  # None while nothing matches
        self.reference: i64 = 0  # that price held within the SNBBO, or else the SNBBO's midpoint
        self.buy_size: i64 = 0  # at the reference
        self.sell_size: i64 = 0


@final
@mypyc_attr(acyclic=True)
class StrategyOpened(MarketEvent):
    """With no trade, it has a size and a price of 0."""

    def __init__(self, time_ns: i64, strategy: Strategy, price: i64, size: i64) -> None:
        super().__init__(time_ns, strategy)
        self.is_reopening = strategy.option_class.is_reopening
        self.price = price
        self.size = size

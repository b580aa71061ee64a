"""Everything that the exchange says: to an order's owner, and to the market.

An order event copies what later events of the same command may change. The order's other
terms are read from the order, so events are handled before the next command is applied.
"""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from exchange.access.efids import Efid
from exchange.commands import Amendment, BulkUpdate, MassCancel, Request, ResetRisk
from exchange.listings.series import OptionClass, Series
from exchange.market.quotes import AwayQuote, AwaySale
from exchange.market.sales import Sale
from exchange.orders import BOOKED, NOWHERE, Order
from exchange.refusals import Reason, Refusal

PUBLIC: Final = -1
EVERYONE: Final = -2  # the market and every port
COMPLEX_MARKET: Final = -3
NOTICE: Final = -4  # see `notices`

# Why an order is restated.
REFILLED: Final = 1
REPRICED: Final = 2
DECREMENTED: Final = 3
CARRIED: Final = 4
DONE_FOR_DAY: Final = 5
ELECTED: Final = 6  # a stop order
CONVERTED: Final = 7  # a market sell with no bid
ENTERED_BOOK: Final = 8  # at the price that its owner expects, after the opening or its election
DRILLED: Final = 9  # it rests for a set time, held to its drill-through price
RETURNED: Final = 10  # from the other exchanges
CANCEL_HELD: Final = 11  # until it returns from them
AUCTION_STARTED: Final = 12
AUCTION_ENDED: Final = 13

# Stages of an order that is sent to another exchange, short of a fill.
SENT: Final = 0
MISSED: Final = 1
REJECTED: Final = 2
UNANSWERED: Final = 3

# What became of one entry of a bulk update.
ADDED: Final = 0
REQUEUED: Final = 1
REDUCED: Final = 2
SAME: Final = 3
ADDED_TO_TAKE: Final = 4
CHANGED_TO_TAKE: Final = 5
REMOVED: Final = 6
REFUSED: Final = 7

# Kinds of trade.
REGULAR: Final = 0
SWEEP: Final = 1  # by an ISO
OPENING: Final = 2
REOPENING: Final = 3
LEG: Final = 4  # of a complex trade
LEGGED: Final = 5  # a package that traded with the books of its legs
AUCTION: Final = 6  # a package at the end of an auction


@mypyc_attr(acyclic=True)
class Event:
    def __init__(self, time_ns: i64, audience: i64) -> None:
        self.time_ns = time_ns
        self.audience = audience  # a port, PUBLIC, COMPLEX_MARKET, NOTICE or EVERYONE


@final
@mypyc_attr(acyclic=True)
class SessionEnded(Event):
    def __init__(self, time_ns: i64) -> None:
        super().__init__(time_ns, EVERYONE)


@final
@mypyc_attr(acyclic=True)
class DayStarted(Event):
    def __init__(self, time_ns: i64) -> None:
        super().__init__(time_ns, EVERYONE)


@mypyc_attr(acyclic=True)
class PortEvent(Event):
    def __init__(self, time_ns: i64, port: i64) -> None:
        super().__init__(time_ns, port)
        self.nbb: i64 = 0  # the NBBO that decided it
        self.nbo: i64 = 0


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Refused(PortEvent):
    def __init__(
        self, time_ns: i64, request: Request, refusal: Refusal, order: Order | None
    ) -> None:
        super().__init__(time_ns, request.port)
        self.request = request
        self.refusal = refusal
        self.order = order  # the one that a cancel or modify named, if known
        self.leaves: i64 = 0 if order is None else order.leaves


@final
@mypyc_attr(acyclic=True)
class MassCancelled(Event):
    """It follows the cancels."""

    def __init__(self, time_ns: i64, request: MassCancel, count: i64) -> None:
        super().__init__(time_ns, request.port)
        self.count = count


@final
@mypyc_attr(acyclic=True)
class RiskWasReset(Event):
    def __init__(self, time_ns: i64, request: ResetRisk) -> None:
        super().__init__(time_ns, request.port)
        self.request = request


@final
@mypyc_attr(acyclic=True)
class Outcome(Event):
    """Of one bulk entry. It stands ahead of whatever the entry caused."""

    def __init__(self, time_ns: i64, port: i64) -> None:
        super().__init__(time_ns, port)
        self.result: i64 = REFUSED
        self.order_id: i64 = 0  # 0 if there is no order
        self.event: PortEvent | None = None  # None if it asked for nothing
        self.joined_nbbo = False
        self.replaced: Cancelled | None = None  # the old order, if the entry got a new ID


@final
@mypyc_attr(acyclic=True)
class BulkAnswered(Event):
    """It precedes whatever its entries caused. If the whole is refused, it has no outcomes."""

    def __init__(self, time_ns: i64, request: BulkUpdate) -> None:
        super().__init__(time_ns, request.port)
        self.request = request
        self.refused: Refused | None = None
        self.outcomes: list[Outcome] = []


@mypyc_attr(acyclic=True)
class OrderEvent(PortEvent):
    def __init__(self, time_ns: i64, order: Order) -> None:
        super().__init__(time_ns, order.port)
        self.order = order
        self.cl_ord_id = order.cl_ord_id
        self.is_market = order.is_market
        self.limit = order.limit
        self.size = order.size
        self.leaves = order.leaves
        self.filled = order.filled
        self.notional = order.notional


@mypyc_attr(acyclic=True)
class Entered(OrderEvent):
    """It precedes the order's fills, yet says how the entry ended."""

    def __init__(self, time_ns: i64, order: Order) -> None:
        super().__init__(time_ns, order)
        self.traded = False
        self.set_nbbo = False
        self.place: i64 = NOWHERE
        self.resting_price: i64 = 0  # 0 if nothing is displayed
        self.is_drilled = False


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Accepted(Entered):
    pass


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Modified(Entered):
    def __init__(self, time_ns: i64, order: Order, orig_cl_ord_id: bytes) -> None:
        super().__init__(time_ns, order)
        self.orig_cl_ord_id = orig_cl_ord_id
        self.kept_priority = False


@final
@mypyc_attr(acyclic=True)
class Restated(OrderEvent):
    """A change that the user did not ask for."""

    def __init__(self, time_ns: i64, order: Order, cause: i64) -> None:
        super().__init__(time_ns, order)
        self.cause = cause
        self.is_resting = order.place == BOOKED
        self.resting_price: i64 = order.price if self.is_resting else 0
        self.shown = order.shown
        # A refill's feed ID, a prevented match's other order, a cap, an auction or why it ended.
        self.other_id: i64 = 0


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Cancelled(OrderEvent):
    def __init__(
        self, time_ns: i64, order: Order, reason: Reason, request: Amendment | None
    ) -> None:
        super().__init__(time_ns, order)
        self.reason = reason
        self.request = request  # None if unsolicited
        self.other_id: i64 = 0  # a prevented match's other order
        self.text = reason.cited
        self.is_silent = False  # its owner asked only for a count


@final
@mypyc_attr(acyclic=True)
class Routed(OrderEvent):
    def __init__(
        self, time_ns: i64, order: Order, stage: i64, exchange: str, price: i64, size: i64
    ) -> None:
        super().__init__(time_ns, order)
        self.stage = stage
        self.exchange = exchange
        self.price = price
        self.sent_size = size


@mypyc_attr(acyclic=True)
class MarketEvent(Event):
    def __init__(self, time_ns: i64, series: Series) -> None:
        audience: i64 = COMPLEX_MARKET if series.is_complex else PUBLIC
        super().__init__(time_ns, audience)
        self.series = series


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Traded(MarketEvent):
    def __init__(
        self,
        time_ns: i64,
        series: Series,
        exec_id: i64,
        buy: Order,
        sell: Order,
        price: i64,
        size: i64,
    ) -> None:
        super().__init__(time_ns, series)
        self.exec_id = exec_id
        self.price = price
        self.size = size
        self.buyer: Efid = buy.efid
        self.seller: Efid = sell.efid
        self.buy_order_id = buy.order_id
        self.sell_order_id = sell.order_id
        self.kind: i64 = REGULAR
        self.feed_id: i64 = 0  # of the displayed order that it took size from, if any
        self.volume: i64 = 0  # the series' contracts today, these included


@final
@mypyc_attr(acyclic=True)
class TradeChanged(MarketEvent):
    """The desk has busted or corrected one of today's trades, or a package."""

    def __init__(self, time_ns: i64, series: Series, was: Sale, now: Sale) -> None:
        super().__init__(time_ns, series)
        self.was = was
        self.now = now  # a bust has no price and no size
        self.is_leg = False
        self.is_first = False  # of the series' trades that stand today
        self.is_last = False
        self.volume: i64 = 0  # of the others


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Filled(OrderEvent):
    def __init__(self, order: Order, contra: Order, trade: Traded, was_resting: bool) -> None:
        super().__init__(trade.time_ns, order)
        self.contra = contra
        self.trade = trade
        self.was_resting = was_resting


@mypyc_attr(acyclic=True)
class DepthEvent(MarketEvent):
    def __init__(self, time_ns: i64, order: Order) -> None:
        super().__init__(time_ns, order.series)
        self.order = order
        self.feed_id = order.feed_id
        self.price = order.price
        self.size = order.shown


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Posted(DepthEvent):
    pass


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Requeued(DepthEvent):
    """A new price or size, at the back of the queue."""


@final
@mypyc_attr(acyclic=True)
class Revealed(DepthEvent):
    """All of its reserve is now shown, in the same place."""


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Reduced(DepthEvent):
    """A smaller size, in the same place."""

    def __init__(self, time_ns: i64, order: Order, cut: i64) -> None:
        super().__init__(time_ns, order)
        self.cut = cut


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Removed(DepthEvent):
    pass


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class TopChanged(MarketEvent):
    """The best bid and offer with their total sizes. An empty side is 0 at 0."""

    def __init__(
        self, time_ns: i64, series: Series, bid: i64, bid_size: i64, ask: i64, ask_size: i64
    ) -> None:
        super().__init__(time_ns, series)
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size
        self.bid_changed = False
        self.ask_changed = False


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class StateChanged(MarketEvent):
    def __init__(self, time_ns: i64, series: Series, state: str) -> None:
        super().__init__(time_ns, series)
        self.state = state


@final
@mypyc_attr(acyclic=True)
class Listed(MarketEvent):
    """A new series, or an adjusted one under its new name."""


@final
@mypyc_attr(acyclic=True)
class AwayQuoted(MarketEvent):
    def __init__(self, time_ns: i64, series: Series, quote: AwayQuote) -> None:
        super().__init__(time_ns, series)
        self.quote = quote


@final
@mypyc_attr(acyclic=True)
class AwayTraded(MarketEvent):
    def __init__(self, time_ns: i64, series: Series, sale: AwaySale) -> None:
        super().__init__(time_ns, series)
        self.sale = sale
        self.exec_id: i64 = 0  # if it filled an order that was routed from here
        self.is_sweep = False


@final
@mypyc_attr(acyclic=True)
class FilledAway(OrderEvent):
    def __init__(self, order: Order, trade: AwayTraded) -> None:
        super().__init__(trade.time_ns, order)
        self.trade = trade


@final
@mypyc_attr(acyclic=True)
class UnderlyingTraded(Event):
    def __init__(self, time_ns: i64, option_class: OptionClass, price: i64) -> None:
        super().__init__(time_ns, PUBLIC)
        self.option_class = option_class
        self.price = price

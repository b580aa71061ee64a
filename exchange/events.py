"""Everything that the exchange says: to an order's owner, and to the market.

An order event copies what later events of the same command may change. The order's other
terms are read from the order, so events are handled before the next command is applied.
"""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from exchange.access.efids import Efid
from exchange.commands import Amendment, Request
from exchange.listings.series import Series
from exchange.orders import Order
from exchange.refusals import Reason, Refusal

PUBLIC: Final = -1


@mypyc_attr(acyclic=True)
class Event:
    def __init__(self, time_ns: i64, audience: i64) -> None:
        self.time_ns = time_ns
        self.audience = audience  # a port, or PUBLIC


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Refused(Event):
    def __init__(
        self, time_ns: i64, request: Request, refusal: Refusal, order: Order | None
    ) -> None:
        super().__init__(time_ns, request.port)
        self.request = request
        self.refusal = refusal
        self.order = order  # the one that a cancel or modify named, if known
        self.leaves: i64 = 0 if order is None else order.leaves


@mypyc_attr(acyclic=True)
class OrderEvent(Event):
    def __init__(self, time_ns: i64, order: Order) -> None:
        super().__init__(time_ns, order.port)
        self.order = order
        self.leaves = order.leaves
        self.filled = order.filled
        self.notional = order.notional


@mypyc_attr(acyclic=True)
class Entered(OrderEvent):
    """It precedes the order's fills, yet says how the entry ended."""

    def __init__(self, time_ns: i64, order: Order) -> None:
        super().__init__(time_ns, order)
        self.traded = False
        self.resting_price: i64 = 0  # 0 if nothing rests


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


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Cancelled(OrderEvent):
    def __init__(
        self, time_ns: i64, order: Order, reason: Reason, request: Amendment | None
    ) -> None:
        super().__init__(time_ns, order)
        self.reason = reason
        self.request = request  # None if unsolicited


@mypyc_attr(acyclic=True)
class MarketEvent(Event):
    def __init__(self, time_ns: i64, series: Series) -> None:
        super().__init__(time_ns, PUBLIC)
        self.series = series


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Traded(MarketEvent):
    def __init__(
        self, time_ns: i64, exec_id: i64, resting: Order, incoming: Order, size: i64, volume: i64
    ) -> None:
        super().__init__(time_ns, resting.series)
        self.exec_id = exec_id
        self.price = resting.price  # price improvement goes to the taker
        self.size = size
        self.resting_order_id = resting.order_id
        self.buyer: Efid = resting.efid if resting.is_buy else incoming.efid
        self.seller: Efid = incoming.efid if resting.is_buy else resting.efid
        self.volume = volume  # the series' contracts today, these included


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Filled(OrderEvent):
    def __init__(self, order: Order, contra: Order, trade: Traded) -> None:
        super().__init__(trade.time_ns, order)
        self.contra = contra
        self.trade = trade
        self.was_resting = order.order_id == trade.resting_order_id


@mypyc_attr(acyclic=True)
class DepthEvent(MarketEvent):
    def __init__(self, time_ns: i64, order: Order) -> None:
        super().__init__(time_ns, order.series)
        self.order_id = order.order_id
        self.is_buy = order.is_buy
        self.price = order.price
        self.size = order.leaves


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Posted(DepthEvent):
    pass


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Requeued(DepthEvent):
    """A new price or size, at the back of the queue."""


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

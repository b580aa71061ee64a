"""The PITCH depth feed: every displayed order."""

from typing import Final, final

from mypy_extensions import i64, u8

from exchange.book.book import CLOSED, Book
from exchange.events import (
    AwayTraded,
    MarketEvent,
    Posted,
    Reduced,
    Removed,
    Requeued,
    Revealed,
    TradeChanged,
    Traded,
)
from exchange.orders import Order
from gateways.feeds.cboe import TRADING_STATUS, CboeFeed, condition_of
from protocols.pitch import depth
from protocols.pitch.frames import SPACE, SPREAD, Frames, trading_status

# A Trade's order ID counts down from here, far from any real one.
DISGUISED_IDS: Final = 36**12 // 2


@final
class DepthFeed(CboeFeed):
    def write_event(self, frames: Frames, event: MarketEvent) -> None:
        time_ns = event.time_ns
        if isinstance(event, Posted):
            _add(frames, time_ns, event.order, event.feed_id, event.size, event.price)
        elif isinstance(event, Removed):
            depth.delete_order(frames, time_ns, event.feed_id)
        elif isinstance(event, Traded):
            _write_trade(frames, event)
        elif isinstance(event, Requeued):
            depth.modify_order(frames, time_ns, event.feed_id, event.size, event.price, False)
        elif isinstance(event, Reduced):
            depth.reduce_size(frames, time_ns, event.feed_id, event.cut)
        elif isinstance(event, Revealed):
            depth.modify_order(frames, time_ns, event.feed_id, event.size, event.price, True)
        elif isinstance(event, AwayTraded) and event.exec_id:  # a routed order's fill
            _write_hidden(frames, event, event.sale.size, event.sale.price, event.exec_id, SPACE)
        elif isinstance(event, TradeChanged):
            _write_change(frames, event)

    def write_state(self, frames: Frames, book: Book) -> None:
        now_ns = self.sequencer.now_ns
        if book.state != CLOSED:
            trading_status(frames, now_ns, book.series.symbol, TRADING_STATUS[book.state])
        for order in book.orders():
            _add(frames, now_ns, order, order.feed_id, order.shown, order.price)


def _add(frames: Frames, time_ns: i64, order: Order, feed_id: i64, size: i64, price: i64) -> None:
    is_buy, symbol = order.is_buy, order.series.symbol
    if order.instructions.is_attributable:
        efid = order.efid.name
        depth.add_attributed_order(frames, time_ns, feed_id, is_buy, size, symbol, price, efid)
    else:
        depth.add_order(frames, time_ns, feed_id, is_buy, size, symbol, price)


def _write_trade(frames: Frames, trade: Traded) -> None:
    time_ns, size, exec_id = trade.time_ns, trade.size, trade.exec_id
    condition = condition_of(trade)
    if trade.feed_id:
        depth.order_executed(frames, time_ns, trade.feed_id, size, exec_id, condition)
    else:
        _write_hidden(frames, trade, size, trade.price, exec_id, condition)


def _write_change(frames: Frames, change: TradeChanged) -> None:
    """A correction is a Trade Break, and at once a Trade with the same execution ID."""
    exec_id, price, size = change.now
    depth.trade_break(frames, change.time_ns, exec_id)
    if size:
        _write_hidden(frames, change, size, price, exec_id, condition_after(change))


def condition_after(change: TradeChanged) -> u8:
    if change.is_leg:
        return SPREAD
    return SPACE


def _write_hidden(
    frames: Frames, event: MarketEvent, size: i64, price: i64, exec_id: i64, condition: u8
) -> None:
    order_id = DISGUISED_IDS - exec_id
    depth.trade(
        frames, event.time_ns, order_id, size, event.series.symbol, price, exec_id, condition
    )

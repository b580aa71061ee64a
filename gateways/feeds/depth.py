"""The PITCH depth feed: every displayed order."""

from typing import final

from exchange.book.book import CLOSED, Book
from exchange.events import MarketEvent, Posted, Reduced, Removed, Requeued, Traded
from gateways.feeds.cboe import TRADING_STATUS, CboeFeed
from protocols.pitch.depth import add_order, delete_order, modify_order, order_executed, reduce_size
from protocols.pitch.frames import Frames, trading_status


@final
class DepthFeed(CboeFeed):
    def write_event(self, frames: Frames, event: MarketEvent) -> None:
        time_ns = event.time_ns
        if isinstance(event, Posted):
            symbol = event.series.symbol
            add_order(
                frames, time_ns, event.order_id, event.is_buy, event.size, symbol, event.price
            )
        elif isinstance(event, Removed):
            delete_order(frames, time_ns, event.order_id)
        elif isinstance(event, Traded):
            order_executed(frames, time_ns, event.resting_order_id, event.size, event.exec_id)
        elif isinstance(event, Requeued):
            modify_order(frames, time_ns, event.order_id, event.size, event.price, False)
        elif isinstance(event, Reduced):
            reduce_size(frames, time_ns, event.order_id, event.cut)

    def write_state(self, frames: Frames, book: Book) -> None:
        now_ns, symbol = self.sequencer.now_ns, book.series.symbol
        if book.state != CLOSED:
            trading_status(frames, now_ns, symbol, TRADING_STATUS[book.state])
        for order in book.orders():
            add_order(
                frames, now_ns, order.order_id, order.is_buy, order.leaves, symbol, order.price
            )

"""The complex depth feed, with every displayed complex order, and the complex auction feed."""

from typing import cast, final

from mypy_extensions import i64

from exchange.book.book import CLOSED
from exchange.complex.events import (
    AuctionCancelled,
    AuctionStarted,
    OpeningIndicated,
    PackageTraded,
    StrategyListed,
    StrategyOpened,
)
from exchange.events import Event, MarketEvent, Posted, Reduced, Removed, Requeued, TradeChanged
from exchange.listings.strategies import Strategy
from exchange.orders import CUSTOMER, Order
from gateways.feeds.cboe import TRADING_STATUS, CboeFeed
from gateways.feeds.depth import DISGUISED_IDS
from protocols.pitch import complex as messages
from protocols.pitch import depth
from protocols.pitch.frames import Frames, trading_status


@final
class ComplexDepthFeed(CboeFeed):
    def write_event(self, frames: Frames, event: MarketEvent) -> None:
        time_ns = event.time_ns
        if isinstance(event, Posted):
            _add(frames, time_ns, event.order, event.feed_id, event.size, event.price)
        elif isinstance(event, Removed):
            depth.delete_order(frames, time_ns, event.feed_id)
        elif isinstance(event, PackageTraded):
            _write_trade(frames, event)
        elif isinstance(event, Requeued):
            messages.modify_order(frames, time_ns, event.feed_id, event.size, event.price)
        elif isinstance(event, Reduced):
            depth.reduce_size(frames, time_ns, event.feed_id, event.cut)
        elif isinstance(event, StrategyListed):
            _define(frames, time_ns, event.strategy)
        elif isinstance(event, OpeningIndicated):
            _write_indication(frames, event)
        elif isinstance(event, StrategyOpened):
            symbol, is_reopening = event.series.symbol, event.is_reopening
            messages.auction_summary(frames, time_ns, symbol, is_reopening, event.price, event.size)
        elif isinstance(event, TradeChanged):
            _write_change(frames, event)

    def write_image(self, frames: Frames) -> None:
        now_ns = self.sequencer.now_ns
        frames.stamp(now_ns)
        for book in self.sequencer.exchange.ledger.complex_books.values():
            if book.series.unit == frames.unit:
                _define(frames, now_ns, book.strategy)
                if book.state != CLOSED:
                    trading_status(frames, now_ns, book.series.symbol, TRADING_STATUS[book.state])
                for order in book.orders():
                    _add(frames, now_ns, order, order.feed_id, order.shown, order.price)


@final
class ComplexAuctionFeed(CboeFeed):
    """It has no state to give a subscriber, and no sequence numbers."""

    def deliver(self, event: Event) -> None:
        frames, time_ns = self.frames_of(cast(MarketEvent, event)), event.time_ns
        if isinstance(event, AuctionStarted):
            _define(frames, time_ns, event.strategy)
            _notify(frames, event)
        elif isinstance(event, AuctionCancelled):
            messages.auction_cancel(frames, time_ns, event.auction_id)
        elif isinstance(event, PackageTraded) and event.auction_id:
            auction_id, exec_id = event.auction_id, event.exec_id
            messages.auction_trade(frames, time_ns, auction_id, exec_id, event.price, event.size)

    def start_day(self, time_ns: i64) -> None:
        """It has no Unit Clear."""

    def write_image(self, frames: Frames) -> None:
        frames.stamp(self.sequencer.now_ns)


def _define(frames: Frames, time_ns: i64, strategy: Strategy) -> None:
    legs = [(int(leg.ratio), leg.series.symbol) for leg in strategy.legs]
    messages.instrument_definition(frames, time_ns, strategy.symbol, legs)


def _add(frames: Frames, time_ns: i64, order: Order, feed_id: i64, size: i64, price: i64) -> None:
    is_buy, symbol = order.is_buy, order.series.symbol
    if order.instructions.is_attributable:
        efid, is_customer = order.efid.name, order.capacity == CUSTOMER
        messages.add_attributed_order(
            frames, time_ns, feed_id, is_buy, size, symbol, price, efid, is_customer
        )
    else:
        messages.add_order(frames, time_ns, feed_id, is_buy, size, symbol, price)


def _write_trade(frames: Frames, package: PackageTraded) -> None:
    time_ns, size, price, exec_id = package.time_ns, package.size, package.price, package.exec_id
    if not package.feed_id:
        symbol = package.series.symbol
        messages.trade(frames, time_ns, DISGUISED_IDS - exec_id, size, symbol, price, exec_id)
    elif price == package.shown_price:
        messages.order_executed(frames, time_ns, package.feed_id, size, exec_id)
    else:
        feed_id, left = package.feed_id, package.shown
        messages.order_executed_at_price(frames, time_ns, feed_id, size, left, exec_id, price)


def _write_change(frames: Frames, change: TradeChanged) -> None:
    exec_id, price, size = change.now
    depth.trade_break(frames, change.time_ns, exec_id)
    if size:
        symbol, order_id = change.series.symbol, DISGUISED_IDS - exec_id
        messages.trade(frames, change.time_ns, order_id, size, symbol, price, exec_id)


def _write_indication(frames: Frames, event: OpeningIndicated) -> None:
    """Nothing legs in an opening, so the auction's own price is the indicative one."""
    price: i64 = event.price or 0
    messages.auction_update(
        frames,
        event.time_ns,
        event.series.symbol,
        event.is_reopening,
        event.reference,
        event.buy_size,
        event.sell_size,
        price,
        price,
    )


def _notify(frames: Frames, event: AuctionStarted) -> None:
    order = event.order
    messages.auction_notification(
        frames,
        event.time_ns,
        event.series.symbol,
        event.auction_id,
        order.is_buy,
        event.price,
        event.size,
        order.capacity == CUSTOMER,
        order.efid.name if order.instructions.is_attributable else b"",
        event.end_ns,
    )

"""The Top feed: best bid and offer, and trades."""

from typing import final

from exchange.book.book import Book
from exchange.events import MarketEvent, TopChanged, TradeChanged, Traded
from gateways.feeds.cboe import TRADING_STATUS, CboeFeed, condition_of
from gateways.feeds.depth import condition_after
from protocols.pitch.frames import Frames
from protocols.pitch.top import (
    BROKEN,
    Snapshot,
    market_snapshot,
    single_side_update,
    top_trade,
    two_side_update,
)


@final
class TopFeed(CboeFeed):
    def write_event(self, frames: Frames, event: MarketEvent) -> None:
        if isinstance(event, TopChanged):
            _write_update(frames, event)
        elif isinstance(event, Traded):
            time_ns, symbol = event.time_ns, event.series.symbol
            size, price, volume = event.size, event.price, event.volume
            top_trade(
                frames, time_ns, symbol, size, price, event.exec_id, volume, condition_of(event)
            )
        elif isinstance(event, TradeChanged):
            _write_change(frames, event)

    def write_state(self, frames: Frames, book: Book) -> None:
        top = book.top
        snapshot = Snapshot(
            symbol=book.series.symbol,
            time_ns=top.time_ns,
            bid=top.bid,
            bid_size=top.bid_size,
            ask=top.ask,
            ask_size=top.ask_size,
            last_price=book.last_price,
            last_size=book.last_size,
            volume=book.volume,
            status=TRADING_STATUS[book.state],
        )
        market_snapshot(frames, snapshot)


def _write_change(frames: Frames, change: TradeChanged) -> None:
    """A break repeats the trade. A correction then sends it anew."""
    time_ns, symbol, was, now = change.time_ns, change.series.symbol, change.was, change.now
    top_trade(frames, time_ns, symbol, was.size, was.price, was.exec_id, change.volume, BROKEN)
    if now.size:
        volume, condition = change.volume + now.size, condition_after(change)
        top_trade(frames, time_ns, symbol, now.size, now.price, now.exec_id, volume, condition)


def _write_update(frames: Frames, top: TopChanged) -> None:
    time_ns, symbol = top.time_ns, top.series.symbol
    if top.bid_changed and top.ask_changed:
        two_side_update(frames, time_ns, symbol, top.bid, top.bid_size, top.ask, top.ask_size)
    elif top.bid_changed:
        single_side_update(frames, time_ns, symbol, True, top.bid, top.bid_size)
    else:
        single_side_update(frames, time_ns, symbol, False, top.ask, top.ask_size)

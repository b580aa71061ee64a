"""The OPRA feed: C2's quotes and last sales, all on one line."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from exchange.events import Event, TopChanged, Traded
from exchange.listings.series import Series
from gateways.feeds.feed import Feed
from gateways.sequencer import Sequencer
from protocols.opra.blocks import LINE_INTEGRITY, START_OF_DAY, Blocks
from protocols.opra.messages import (
    NONE,
    REGULAR,
    THIS_QUOTE,
    UNCHANGED,
    Instrument,
    bbo_indicator,
    last_sale,
    quote,
)
from protocols.times import SECOND_NS

LINE_INTEGRITY_NS: Final = 60 * SECOND_NS

_MIN_SIZE_RISE: Final = 10  # a smaller rise makes no new national best


@final
class _NationalBest:
    """One side of the NBBO. C2 is the only participant."""

    def __init__(self) -> None:
        self._price: i64 = -1
        self._size: i64 = 0
        self._quoted_size: i64 = 0

    def update(self, price: i64, size: i64, counts: bool) -> i64:
        # Any fall counts, since a late subscriber starts from the quoted size.
        has_fallen = size < self._quoted_size
        self._quoted_size = size
        if not counts:
            self._price = -1
            return NONE
        if price == self._price and not has_fallen and size - self._size < _MIN_SIZE_RISE:
            return UNCHANGED
        self._price = price
        self._size = size
        return THIS_QUOTE


@final
class _Quoted:
    def __init__(self, series: Series, top: TopChanged) -> None:
        osi = series.osi
        self.instrument = Instrument(osi.root, osi.expiry, osi.is_call, osi.strike)
        self.sent = top
        self.latest = top
        self.is_waiting = False
        self.best_bid = _NationalBest()
        self.best_offer = _NationalBest()

    def has_new_price(self) -> bool:
        return self.latest.bid != self.sent.bid or self.latest.ask != self.sent.ask

    def has_new_size(self) -> bool:
        return (
            self.latest.bid_size != self.sent.bid_size or self.latest.ask_size != self.sent.ask_size
        )


@final
class OpraFeed(Feed):
    def __init__(self, name: str, channel: i64, sequencer: Sequencer) -> None:
        super().__init__(name, channel, sequencer)
        self._blocks = Blocks(0)
        books = sequencer.exchange.books
        self._series = vec[_Quoted]([_Quoted(book.series, book.top) for book in books])
        self._waiting: list[_Quoted] = []
        self._line_integrity_ns: i64 = 0

    def deliver(self, event: Event) -> None:
        if isinstance(event, TopChanged):
            quoted = self._series[event.series.index]
            quoted.latest = event  # Rule 6.35: it replaces a quote that is still waiting
            if not quoted.is_waiting:
                quoted.is_waiting = True
                self._waiting.append(quoted)
        elif isinstance(event, Traded):
            instrument = self._series[event.series.index].instrument
            last_sale(self._blocks, event.time_ns, instrument, event.size, event.price)

    def flush(self) -> None:
        """Quotes wait only until their batch ends. Price changes go before size changes."""
        for quoted in self._waiting:
            if quoted.has_new_price():
                self._send(quoted)
        for quoted in self._waiting:
            quoted.is_waiting = False
            if quoted.has_new_size():
                self._send(quoted)
        self._waiting.clear()
        data = self._blocks.take()
        if data:
            self.publish(data)

    def image(self) -> bytes:
        """The standing quotes, in blocks numbered so that they lead into the live ones."""
        if not self.subscribers:
            self._line_integrity_ns = self.sequencer.wall_ns
        last = self._blocks.last_sequence
        needed = self._standing_quotes(0).last_sequence
        if needed:
            return self._standing_quotes(max(last - needed, i64(0))).take()
        blocks = Blocks(last)
        blocks.control(LINE_INTEGRITY if last else START_OF_DAY, self.sequencer.now_ns)
        return blocks.take()

    def tick(self) -> None:
        super().tick()
        wall_ns = self.sequencer.wall_ns
        if self.subscribers and wall_ns - self._line_integrity_ns >= LINE_INTEGRITY_NS:
            self._line_integrity_ns = wall_ns
            self._blocks.control(LINE_INTEGRITY, self.sequencer.now_ns)
            self.sequencer.touch(self)

    def _send(self, quoted: _Quoted) -> None:
        quoted.sent = quoted.latest
        self._write(self._blocks, quoted, quoted.best_bid, quoted.best_offer)

    def _standing_quotes(self, after: i64) -> Blocks:
        blocks = Blocks(after)
        for quoted in self._series:
            if quoted.sent.bid_size or quoted.sent.ask_size:
                self._write(blocks, quoted, _NationalBest(), _NationalBest())
        blocks.close_block()
        return blocks

    def _write(
        self, blocks: Blocks, quoted: _Quoted, best_bid: _NationalBest, best_offer: _NationalBest
    ) -> None:
        top = quoted.sent
        # A zero offer never counts. A zero bid does, against an offer above zero.
        indicator = bbo_indicator(
            best_bid.update(top.bid, top.bid_size, top.bid > 0 or top.ask > 0),
            best_offer.update(top.ask, top.ask_size, top.ask > 0),
        )
        quote(
            blocks,
            self.sequencer.now_ns,
            quoted.instrument,
            REGULAR,
            indicator,
            top.bid,
            top.bid_size,
            top.ask,
            top.ask_size,
        )

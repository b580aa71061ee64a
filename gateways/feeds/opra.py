"""The OPRA feed: every exchange's quotes and last sales, all on one line."""

from typing import Any, Final, final

from librt.vecs import append, vec
from mypy_extensions import i64, mypyc_attr

from exchange import events
from exchange.book.book import HALTED, OPEN, QUEUING
from exchange.events import (
    AwayQuoted,
    AwayTraded,
    Event,
    Listed,
    StateChanged,
    TopChanged,
    TradeChanged,
    Traded,
    UnderlyingTraded,
)
from exchange.listings.series import Series
from gateways.feeds.feed import Feed
from gateways.sequencer import Sequencer
from protocols.opra import messages
from protocols.opra.blocks import (
    END_OF_DAY,
    LINE_INTEGRITY,
    START_OF_DAY,
    Blocks,
    sequence_of,
    split_blocks,
)
from protocols.opra.messages import C2, Instrument, last_sale, underlying_value
from protocols.opra.nbbo import REGULAR, Montage, restore_participant
from protocols.times import SECOND_NS

LINE_INTEGRITY_NS: Final = 60 * SECOND_NS


@final
@mypyc_attr(acyclic=True)
class _Quoted:
    """One series. While it is not open, C2's quote is empty."""

    def __init__(self, series: Series, is_open: bool, empty: TopChanged) -> None:
        self.series = series
        self.instrument = _instrument(series)
        self.montage = Montage()
        self.is_open = is_open
        self.is_waiting = False
        self.empty = self.top = self.sent = empty  # any series' will do
        self.quote_type: i64 = REGULAR
        self.sent_type: i64 = REGULAR

    def latest(self) -> TopChanged:
        return self.top if self.is_open else self.empty

    def has_new_price(self) -> bool:
        latest, sent = self.latest(), self.sent
        return latest.bid != sent.bid or latest.ask != sent.ask or self.quote_type != self.sent_type

    def has_new_size(self) -> bool:
        latest, sent = self.latest(), self.sent
        return latest.bid_size != sent.bid_size or latest.ask_size != sent.ask_size


@final
class OpraFeed(Feed):
    def __init__(self, name: str, channel: i64, sequencer: Sequencer) -> None:
        super().__init__(name, channel, sequencer)
        self._blocks = Blocks(0)
        self._series = vec[_Quoted]()
        for book in sequencer.exchange.ledger.books:
            self._add(book.series, book.is_open)
        self._waiting: list[_Quoted] = []
        self._line_integrity_ns: i64 = 0

    def deliver(self, event: Event) -> None:
        if isinstance(event, TopChanged):
            quoted = self._series[event.series.index]
            quoted.top = event  # Rule 6.35: it replaces a quote that is still waiting
            self._queue(quoted)
        elif isinstance(event, Traded):
            instrument, kind = self._series[event.series.index].instrument, _sale_type(event.kind)
            last_sale(self._blocks, event.time_ns, instrument, C2, kind, event.size, event.price)
        elif isinstance(event, StateChanged):
            self._change_state(self._series[event.series.index], event.state)
        elif isinstance(event, AwayQuoted):
            self._send_away_quote(event)
        elif isinstance(event, AwayTraded):
            self._send_away_sale(event)
        elif isinstance(event, Listed):
            self._list(event.series)
        elif isinstance(event, TradeChanged):
            self._send_change(event)
        elif isinstance(event, UnderlyingTraded) and event.option_class.is_index:
            underlying_value(self._blocks, event.time_ns, event.option_class.symbol, event.price)

    def end_session(self, time_ns: i64) -> None:
        self._send_waiting()
        self._blocks.control(END_OF_DAY, time_ns)

    def start_day(self, time_ns: i64) -> None:
        """Away quotes stand until they are changed, so a new day repeats them."""
        self._send_waiting()
        self._blocks.control(START_OF_DAY, time_ns)
        for quoted in self._series:
            quoted.montage = self._repeat(self._blocks, quoted)

    def flush(self) -> None:
        self._send_waiting()
        data = self._blocks.take()
        if data:
            self.publish(data)

    def image(self) -> bytes:
        """The standing quotes, in blocks numbered so that they lead into the live ones."""
        if not self.has_audience():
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
        if self.has_audience() and wall_ns - self._line_integrity_ns >= LINE_INTEGRITY_NS:
            self._line_integrity_ns = wall_ns
            self._blocks.control(LINE_INTEGRITY, self.sequencer.now_ns)
            self.sequencer.touch(self)

    def numbers(self) -> list[list[int]]:
        return [[self._blocks.last_sequence]]

    def set_numbers(self, numbers: list[list[int]]) -> None:
        self._blocks.last_sequence = numbers[0][0]

    def number_after(self, published: bytes) -> None:
        self._blocks.last_sequence = sequence_of(split_blocks(published)[-1])

    def save(self) -> dict[str, Any]:
        quotes = [[each.save() for each in quoted.montage.standing()] for quoted in self._series]
        return super().save() | {"quotes": quotes}

    def restore(self, record: dict[str, Any]) -> None:
        super().restore(record)
        for quoted, saved in zip(list(self._series), record["quotes"], strict=False):
            for participant in [restore_participant(each) for each in saved]:
                quoted.montage.repeat(participant)
                if participant.letter == C2:
                    quoted.quote_type = quoted.sent_type = participant.quote_type
            quoted.top = self.sequencer.exchange.book_of(quoted.series).top
            quoted.sent = quoted.latest()

    def catch_up(self) -> None:
        """For a feed that is added to a venue with quotes already standing."""
        exchange, now_ns = self.sequencer.exchange, self.sequencer.now_ns
        for book in exchange.listed_books():
            for quote in exchange.away.of(book):
                self.deliver(AwayQuoted(now_ns, book.series, quote))
            self.deliver(StateChanged(now_ns, book.series, book.state))
            self.deliver(book.top)
        self._send_waiting()
        self._blocks.take()

    def _queue(self, quoted: _Quoted) -> None:
        if not quoted.is_waiting:
            quoted.is_waiting = True
            self._waiting.append(quoted)

    def _change_state(self, quoted: _Quoted, state: str) -> None:
        """A halt is followed by a rotation. Neither quote may be merged away."""
        was_halted = quoted.quote_type == messages.HALTED
        quoted.is_open = state == OPEN
        quoted.quote_type = REGULAR
        if state == HALTED:
            quoted.quote_type = messages.HALTED
        elif state == QUEUING and was_halted:
            quoted.quote_type = messages.ROTATION
        if quoted.quote_type != REGULAR:
            self._send(quoted)
        self._queue(quoted)

    def _add(self, series: Series, is_open: bool) -> None:
        empty = self._series[0].empty if len(self._series) else TopChanged(0, series, 0, 0, 0, 0)
        self._series = append(self._series, _Quoted(series, is_open, empty))

    def _list(self, series: Series) -> None:
        if series.index == len(self._series):
            self._add(series, False)
            return
        quoted, instrument = self._series[series.index], _instrument(series)
        if instrument.long_form != quoted.instrument.long_form:
            self._rename(quoted, instrument)

    def _rename(self, quoted: _Quoted, instrument: Instrument) -> None:
        """C2 withdraws its quote under the old name. Every quote comes again under the new."""
        was_open, quoted.is_open = quoted.is_open, False
        if quoted.has_new_price():
            self._send(quoted)
        quoted.is_open = was_open
        quoted.instrument = instrument
        quoted.montage = self._repeat(self._blocks, quoted)
        self._queue(quoted)

    def _send_waiting(self) -> None:
        """Quotes wait only until their batch ends. Price changes go before size changes."""
        for quoted in self._waiting:
            if quoted.has_new_price():
                self._send(quoted)
        for quoted in self._waiting:
            quoted.is_waiting = False
            if quoted.has_new_size():
                self._send(quoted)
        self._waiting.clear()

    def _send(self, quoted: _Quoted) -> None:
        top, montage = quoted.latest(), quoted.montage
        quoted.sent = top
        quoted.sent_type = quoted.quote_type
        montage.update(C2, quoted.quote_type, top.bid, top.bid_size, top.ask, top.ask_size)
        messages.quote(self._blocks, self.sequencer.now_ns, quoted.instrument, montage)

    def _send_away_quote(self, event: AwayQuoted) -> None:
        quoted = self._series[event.series.index]
        exchange, bid, bid_size, ask, ask_size = event.quote
        quoted.montage.update(ord(exchange), REGULAR, bid, bid_size, ask, ask_size)
        messages.quote(self._blocks, event.time_ns, quoted.instrument, quoted.montage)

    def _send_away_sale(self, event: AwayTraded) -> None:
        instrument = self._series[event.series.index].instrument
        exchange, price, size, is_complex_leg = event.sale
        kind: i64 = messages.SWEEP if event.is_sweep else messages.ELECTRONIC
        if is_complex_leg:
            kind = messages.SPREAD
        last_sale(self._blocks, event.time_ns, instrument, ord(exchange), kind, size, price)

    def _send_change(self, event: TradeChanged) -> None:
        """A correction is a cancel, and a late report that takes the same place in the day."""
        instrument, time_ns = self._series[event.series.index].instrument, event.time_ns
        place = 2 * int(event.is_first) + int(event.is_last)
        for sale, kinds in ((event.was, messages.CANCELS), (event.now, messages.LATE_REPORTS)):
            if sale.size:
                kind = kinds[place]
                last_sale(self._blocks, time_ns, instrument, C2, kind, sale.size, sale.price)

    def _standing_quotes(self, after: i64) -> Blocks:
        blocks = Blocks(after)
        for quoted in self._series:
            self._repeat(blocks, quoted)
        blocks.close_block()
        return blocks

    def _repeat(self, blocks: Blocks, quoted: _Quoted) -> Montage:
        """Write a series' standing quotes for a reader that knows of none."""
        montage = Montage()
        for each in quoted.montage.standing() if quoted.series.is_listed else []:
            montage.repeat(each)
            messages.quote(blocks, self.sequencer.now_ns, quoted.instrument, montage)
        return montage


def _instrument(series: Series) -> Instrument:
    osi = series.osi
    return Instrument(osi.root, osi.expiry, osi.is_call, osi.strike)


def _sale_type(kind: i64) -> i64:
    if kind == events.SWEEP:
        return messages.SWEEP
    if kind == events.LEG:
        return messages.SPREAD
    return messages.REOPENING if kind == events.REOPENING else messages.ELECTRONIC

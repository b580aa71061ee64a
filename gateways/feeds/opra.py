"""The OPRA feed: every exchange's quotes and last sales, all on one line."""

from typing import Any, Final, final

from mypy_extensions import i64

from exchange import events, notices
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
from gateways.feeds.feed import Feed
from gateways.feeds.opra_day import OpraDay
from gateways.feeds.opra_quotes import Quotes
from gateways.sequencer import Sequencer
from gateways.storage.records import StateError
from gateways.storage.trades import TradeLog
from protocols.opra import messages
from protocols.opra.blocks import (
    EARLY_CLOSE,
    LINE_INTEGRITY,
    START_OF_DAY,
    Blocks,
    sequence_of,
    split_blocks,
)
from protocols.opra.messages import C2, last_sale, underlying_quote, underlying_value
from protocols.times import SECOND_NS

LINE_INTEGRITY_NS: Final = 60 * SECOND_NS


@final
class OpraFeed(Feed):
    def __init__(self, name: str, channel: i64, sequencer: Sequencer) -> None:
        super().__init__(name, channel, sequencer)
        self._blocks = Blocks(0)
        self._quotes = Quotes(self._blocks, sequencer)
        self._day = OpraDay(self._blocks, self._quotes, sequencer.exchange)
        self._line_integrity_ns: i64 = 0

    def deliver(self, event: Event) -> None:
        if isinstance(event, TopChanged):
            self._quotes.change_top(event)
        elif isinstance(event, Traded):
            instrument, kind = (
                self._quotes.at(event.series.index).instrument,
                _sale_type(event.kind),
            )
            last_sale(self._blocks, event.time_ns, instrument, C2, kind, event.size, event.price)
        elif isinstance(event, StateChanged):
            self._quotes.change_state(event.series, event.state)
        elif isinstance(event, AwayQuoted):
            self._quotes.send_away(event)
        elif isinstance(event, AwayTraded):
            self._send_away_sale(event)
        elif isinstance(event, Listed):
            self._quotes.list_series(event.series)
        elif isinstance(event, TradeChanged) and self._quotes.at(event.series.index).fits():
            self._send_change(event)
        elif isinstance(event, UnderlyingTraded) and event.option_class.is_index:
            underlying_value(self._blocks, event.time_ns, event.option_class.symbol, event.price)

    def take_notice(self, event: Event) -> None:
        blocks, time_ns = self._blocks, event.time_ns
        if isinstance(event, notices.RotationStarted):
            for series in event.series:
                self._quotes.start_rotation(series)
        elif isinstance(event, notices.SessionStarted):
            self._day.begin(time_ns)
        elif isinstance(event, notices.ClassClosing):
            self._day.note_close(event)
        elif isinstance(event, notices.ClosedEarly):
            self._quotes.send_waiting()
            blocks.control(EARLY_CLOSE, time_ns)
        elif isinstance(event, notices.IndexQuoted):
            underlying_quote(blocks, time_ns, event.option_class.symbol, event.bid, event.ask)
        elif isinstance(event, notices.OpenInterestSet):
            self._day.send_open_interest(time_ns, [self._quotes.at(event.series.index)])

    def end_session(self, time_ns: i64) -> None:
        self._quotes.send_waiting()
        logs = [each for each in self.sequencer.market_outlets if isinstance(each, TradeLog)]
        self._day.end(time_ns, logs[0])

    def start_day(self, time_ns: i64) -> None:
        self._quotes.send_waiting()
        self._blocks.control(START_OF_DAY, time_ns)
        self._quotes.start_day()

    def flush(self) -> None:
        self._quotes.send_waiting()
        data = self._blocks.take()
        if data:
            self.publish(data)

    def image(self) -> bytes:
        """The standing quotes, in blocks numbered so that they lead into the live ones."""
        if not self.has_audience():
            self._line_integrity_ns = self.sequencer.wall_ns
        last = self._blocks.last_sequence
        needed = self._quotes.standing(0).last_sequence
        if needed:
            return self._quotes.standing(max(last - needed, i64(0))).take()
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
        return super().save() | self._quotes.save() | self._day.save()

    def restore(self, record: dict[str, Any]) -> None:
        super().restore(record)
        self._quotes.restore(record)
        self._day.restore(record)

    def catch_up(self) -> None:
        """For a feed that is added to a venue with quotes already standing."""
        exchange, now_ns = self.sequencer.exchange, self.sequencer.now_ns
        for book in exchange.listed_books():
            if not self._quotes.at(book.series.index).fits():
                raise StateError(
                    f"series {book.series.name}: OPRA carries roots of up to"
                    f" {messages.MAX_ROOT_LENGTH} characters. Delist it before adding {self.name}"
                )
            for quote in exchange.away.of(book):
                self._quotes.send_away(AwayQuoted(now_ns, book.series, quote))
            self._quotes.change_state(book.series, book.state)
            if book.series.index in exchange.opening.turns:
                self._quotes.start_rotation(book.series)
            self._quotes.change_top(book.top)
        self._quotes.send_waiting()
        self._blocks.take()

    def _send_away_sale(self, event: AwayTraded) -> None:
        instrument = self._quotes.at(event.series.index).instrument
        exchange, price, size, is_complex_leg = event.sale
        kind: i64 = messages.SWEEP if event.is_sweep else messages.ELECTRONIC
        if is_complex_leg:
            kind = messages.SPREAD
        last_sale(self._blocks, event.time_ns, instrument, ord(exchange), kind, size, price)

    def _send_change(self, event: TradeChanged) -> None:
        """A correction is a cancel, and a late report that takes the same place in the day."""
        instrument, time_ns = self._quotes.at(event.series.index).instrument, event.time_ns
        place = 2 * int(event.is_first) + int(event.is_last)
        for sale, kinds in ((event.was, messages.CANCELS), (event.now, messages.LATE_REPORTS)):
            if sale.size:
                kind = kinds[place]
                last_sale(self._blocks, time_ns, instrument, C2, kind, sale.size, sale.price)


def _sale_type(kind: i64) -> i64:
    if kind == events.SWEEP:
        return messages.SWEEP
    if kind == events.LEG:
        return messages.SPREAD
    return messages.REOPENING if kind == events.REOPENING else messages.ELECTRONIC

"""OPRA's quotes: C2's, which wait for the end of their batch, and the other exchanges'."""

from typing import Any, final

from librt.vecs import append, vec
from mypy_extensions import i64, mypyc_attr

from exchange.book.book import HALTED, OPEN, QUEUING
from exchange.events import AwayQuoted, TopChanged
from exchange.listings.series import Series
from gateways.sequencer import Sequencer
from protocols.opra import messages
from protocols.opra.blocks import Blocks
from protocols.opra.messages import C2, MAX_ROOT_LENGTH, Instrument
from protocols.opra.nbbo import REGULAR, Montage, restore_participant


@final
@mypyc_attr(acyclic=True)
class Quoted:
    """One series. While it is not open, C2's quote is empty."""

    def __init__(self, series: Series, is_open: bool, empty: TopChanged) -> None:
        self.series = series
        self.instrument = _instrument(series)
        self.montage = Montage()
        self.is_open = is_open
        self.is_waiting = False
        self.was_quoted = False  # by C2, today
        self.empty = self.top = self.sent = empty  # any series' will do
        self.quote_type: i64 = REGULAR
        self.sent_type: i64 = REGULAR

    def fits(self) -> bool:
        """A longer root can be listed while the venue has no OPRA feed."""
        return len(self.series.osi.root) <= MAX_ROOT_LENGTH

    def latest(self) -> TopChanged:
        return self.top if self.is_open else self.empty

    def has_new_price(self) -> bool:
        latest, sent = self.latest(), self.sent
        return latest.bid != sent.bid or latest.ask != sent.ask or self.quote_type != self.sent_type

    def has_new_size(self) -> bool:
        latest, sent = self.latest(), self.sent
        return latest.bid_size != sent.bid_size or latest.ask_size != sent.ask_size


@final
class Quotes:
    def __init__(self, blocks: Blocks, sequencer: Sequencer) -> None:
        self._blocks = blocks
        self._sequencer = sequencer
        self._series = vec[Quoted]()
        for book in sequencer.exchange.ledger.books:
            self._add(book.series, book.is_open)
        self._waiting: list[Quoted] = []

    def at(self, index: i64) -> Quoted:
        return self._series[index]

    def every(self) -> list[Quoted]:
        return list(self._series)

    def quoted_today(self) -> list[int]:
        return [each.series.index for each in self._series if each.was_quoted]

    def change_top(self, top: TopChanged) -> None:
        quoted = self._series[top.series.index]
        quoted.top = top  # Rule 6.35: it replaces a quote that is still waiting
        self._queue(quoted)

    def change_state(self, series: Series, state: str) -> None:
        """A rotation lasts until the series stops queuing."""
        quoted = self._series[series.index]
        quoted.is_open = state == OPEN
        if state == HALTED:
            self._stand_aside(quoted, messages.HALTED)
        elif state != QUEUING or quoted.quote_type != messages.ROTATION:
            quoted.quote_type = REGULAR
        self._queue(quoted)

    def start_rotation(self, series: Series) -> None:
        self._stand_aside(self._series[series.index], messages.ROTATION)

    def send_away(self, event: AwayQuoted) -> None:
        quoted = self._series[event.series.index]
        exchange, bid, bid_size, ask, ask_size = event.quote
        quoted.montage.update(ord(exchange), REGULAR, bid, bid_size, ask, ask_size)
        messages.quote(self._blocks, event.time_ns, quoted.instrument, quoted.montage)

    def list_series(self, series: Series) -> None:
        if series.index == len(self._series):
            self._add(series, False)
            return
        quoted, instrument = self._series[series.index], _instrument(series)
        if instrument.long_form != quoted.instrument.long_form:
            self._rename(quoted, instrument)

    def send_waiting(self) -> None:
        """Quotes wait only until their batch ends. Price changes go before size changes."""
        for quoted in self._waiting:
            if quoted.has_new_price():
                self._send(quoted)
        for quoted in self._waiting:
            quoted.is_waiting = False
            if quoted.has_new_size():
                self._send(quoted)
        self._waiting.clear()

    def start_day(self) -> None:
        """Away quotes stand until they are changed, so a new day repeats them."""
        for quoted in self._series:
            quoted.was_quoted = False
            quoted.montage = self._repeat(self._blocks, quoted)

    def standing(self, after: i64) -> Blocks:
        blocks = Blocks(after)
        for quoted in self._series:
            self._repeat(blocks, quoted)
        blocks.close_block()
        return blocks

    def save(self) -> dict[str, Any]:
        quotes = [[each.save() for each in quoted.montage.standing()] for quoted in self._series]
        return {"quotes": quotes, "quoted_today": self.quoted_today()}

    def restore(self, record: dict[str, Any]) -> None:
        for quoted, saved in zip(self.every(), record["quotes"], strict=False):
            for participant in [restore_participant(each) for each in saved]:
                quoted.montage.repeat(participant)
                if participant.letter == C2:
                    quoted.quote_type = quoted.sent_type = participant.quote_type
            quoted.top = self._sequencer.exchange.book_of(quoted.series).top
            quoted.sent = quoted.latest()
            quoted.was_quoted = quoted.sent.bid > 0 or quoted.sent.ask > 0
        for index in record.get("quoted_today", []):
            self.at(index).was_quoted = True

    def _queue(self, quoted: Quoted) -> None:
        if not quoted.is_waiting:
            quoted.is_waiting = True
            self._waiting.append(quoted)

    def _stand_aside(self, quoted: Quoted, quote_type: i64) -> None:
        """At once, since neither a halt nor a rotation may be merged away."""
        quoted.quote_type = quote_type
        if quoted.has_new_price():
            self._send(quoted)

    def _add(self, series: Series, is_open: bool) -> None:
        empty = self._series[0].empty if len(self._series) else TopChanged(0, series, 0, 0, 0, 0)
        self._series = append(self._series, Quoted(series, is_open, empty))

    def _rename(self, quoted: Quoted, instrument: Instrument) -> None:
        """C2 withdraws its quote under the old name. Every quote comes again under the new."""
        was_open, quoted.is_open = quoted.is_open, False
        if quoted.has_new_price():
            self._send(quoted)
        quoted.is_open = was_open
        quoted.instrument = instrument
        quoted.montage = self._repeat(self._blocks, quoted)
        self._queue(quoted)

    def _send(self, quoted: Quoted) -> None:
        top, montage = quoted.latest(), quoted.montage
        quoted.sent = top
        quoted.sent_type = quoted.quote_type
        if top.bid or top.ask:
            quoted.was_quoted = True
        montage.update(C2, quoted.quote_type, top.bid, top.bid_size, top.ask, top.ask_size)
        messages.quote(self._blocks, self._sequencer.now_ns, quoted.instrument, montage)

    def _repeat(self, blocks: Blocks, quoted: Quoted) -> Montage:
        """Write a series' standing quotes for a reader that knows of none."""
        montage = Montage()
        for each in quoted.montage.standing() if quoted.series.is_listed else []:
            montage.repeat(each)
            messages.quote(blocks, self._sequencer.now_ns, quoted.instrument, montage)
        return montage


def _instrument(series: Series) -> Instrument:
    osi = series.osi
    return Instrument(osi.root, osi.expiry, osi.is_call, osi.strike)

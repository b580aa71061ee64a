"""What Cboe's own feeds share: units, frames, heartbeats, symbol mappings and trading status."""

from typing import Final, cast, final

from librt.vecs import vec
from mypy_extensions import i64, u8

from exchange.book.book import CLOSED, HALTED, OPEN, QUEUING, Book
from exchange.events import LEG, Event, Listed, MarketEvent, StateChanged, Traded, UnderlyingTraded
from exchange.listings.osi import format_osi
from exchange.listings.series import Series
from gateways.feeds.feed import Feed
from gateways.sequencer import Sequencer
from protocols.pitch.frames import (
    NO_SECOND,
    SPACE,
    SPREAD,
    UNSEQUENCED,
    Frames,
    end_of_session,
    sequence_of,
    split_frames,
    symbol_mapping,
    trading_status,
    unit_clear,
)
from protocols.times import SECOND_NS

HEARTBEAT_NS: Final = SECOND_NS
TRADING_STATUS: Final = {OPEN: b"T", CLOSED: b"S", QUEUING: b"Q", HALTED: b"H"}


@final
class _Unit:
    def __init__(self, number: i64, first_sequence: i64) -> None:
        self.frames = Frames(number, first_sequence)
        self.last_sent_ns: i64 = 0


class CboeFeed(Feed):
    def __init__(
        self, name: str, channel: i64, sequencer: Sequencer, first_sequence: i64 = 1
    ) -> None:
        super().__init__(name, channel, sequencer)
        self._units = [_Unit(unit, first_sequence) for unit in sequencer.exchange.catalog.units()]
        by_number = {int(unit.frames.unit): unit.frames for unit in self._units}
        unused = Frames(0, UNSEQUENCED)
        self._frames = vec[Frames]([by_number.get(unit, unused) for unit in range(256)])

    def write_event(self, frames: Frames, event: MarketEvent) -> None:
        raise NotImplementedError

    def write_state(self, frames: Frames, book: Book) -> None:
        raise NotImplementedError

    def deliver(self, event: Event) -> None:
        if not isinstance(event, UnderlyingTraded):
            self._write(cast(MarketEvent, event))

    def frames_of(self, event: MarketEvent) -> Frames:
        return self._frames[event.series.unit]

    def _write(self, event: MarketEvent) -> None:
        frames = self.frames_of(event)
        if isinstance(event, StateChanged):
            trading_status(frames, event.time_ns, event.series.symbol, TRADING_STATUS[event.state])
        elif isinstance(event, Listed):
            self.flush()  # a mapping is unsequenced, so it needs a frame of its own
            frames = Frames(frames.unit, UNSEQUENCED)
            write_mapping(frames, event.series)
            self.publish(frames.take())
        else:
            self.write_event(frames, event)

    def end_session(self, time_ns: i64) -> None:
        for unit in self._units:
            end_of_session(unit.frames, time_ns)

    def start_day(self, time_ns: i64) -> None:
        for unit in self._units:
            unit.frames.restart()
            unit_clear(unit.frames, time_ns)
        if self.udp is not None:
            self.udp.start_day()

    def flush(self) -> None:
        for unit in self._units:
            data = unit.frames.take()
            if data:
                unit.last_sent_ns = self.sequencer.wall_ns
                self.publish(data)

    def image(self) -> bytes:
        """Unsequenced, like a spin. A heartbeat ends it, and gives the next live number."""
        image: list[bytes] = []
        for unit in self._units:
            frames = Frames(unit.frames.unit, UNSEQUENCED)
            self.write_image(frames)
            frames.heartbeat(self._heartbeat_sequence(unit))
            image.append(frames.take())
            if not self.has_audience():
                unit.last_sent_ns = self.sequencer.wall_ns
        return b"".join(image)

    def write_image(self, frames: Frames) -> None:
        every_book = self.sequencer.exchange.listed_books()
        books = [book for book in every_book if book.series.unit == frames.unit]
        for book in books:
            write_mapping(frames, book.series)
        frames.stamp(self.sequencer.now_ns)
        for book in books:
            self.write_state(frames, book)

    def tick(self) -> None:
        super().tick()
        for unit in self._units:
            if self.has_audience() and self.sequencer.wall_ns - unit.last_sent_ns >= HEARTBEAT_NS:
                unit.frames.heartbeat(self._heartbeat_sequence(unit))
                self.sequencer.touch(self)

    def shut_down(self, cause: str) -> None:
        self.end_session(self.sequencer.now_ns)
        super().shut_down(cause)

    def numbers(self) -> list[list[int]]:
        every = [unit.frames for unit in self._units]
        return [[frames.unit, frames.next_sequence, frames.second] for frames in every]

    def set_numbers(self, numbers: list[list[int]]) -> None:
        for unit, sequence, second in numbers:
            self._frames[unit].next_sequence = sequence
            self._frames[unit].second = second

    def number_after(self, published: bytes) -> None:
        for frame in split_frames(published):
            count, unit, sequence = frame[2], frame[3], sequence_of(frame)
            if sequence != UNSEQUENCED:
                self.set_numbers([[unit, sequence + count, NO_SECOND]])

    def _heartbeat_sequence(self, unit: _Unit) -> i64:
        is_live = self.sequencer.exchange.day.is_in_session()
        return unit.frames.next_sequence if is_live else UNSEQUENCED


def condition_of(trade: Traded) -> u8:
    if trade.kind == LEG:
        return SPREAD
    return SPACE


def write_mapping(frames: Frames, series: Series) -> None:
    symbol_mapping(frames, series.symbol, format_osi(series.osi, padded=True).encode())

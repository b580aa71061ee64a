"""Top's images: a Market Snapshot of each series, made again whenever a message names it."""

from typing import Final, final

from mypy_extensions import i64

from gateways.feeds.cboe import CboeFeed
from gateways.feeds.udp.mirror import Mirror, Shown
from protocols.pitch.frames import HEADER_LENGTH, UNSEQUENCED, Frames

_SYMBOL_MAPPING: Final = 0x2E
_SYMBOL_END: Final = 12  # a shorter message names no series


@final
class _Snapshot(Shown):
    def __init__(self, message: bytes) -> None:
        self._message = message

    def write(self, frames: Frames, symbol: bytes, time_ns: i64) -> None:
        frames.add(self._message)


@final
class TopMirror(Mirror):
    def __init__(self, feed: CboeFeed) -> None:
        super().__init__()
        self._feed = feed
        self._named: dict[bytes, None] = {}  # in order, unlike a set

    def apply(self, frame: bytes, start: i64) -> None:
        if frame[start + 1] == _SYMBOL_MAPPING:
            self._named[frame[start + 2 : start + 8]] = None
        elif frame[start] >= _SYMBOL_END:
            self._named[frame[start + 6 : start + _SYMBOL_END]] = None

    def settle(self) -> None:
        exchange, frames = self._feed.sequencer.exchange, Frames(0, UNSEQUENCED)
        for symbol in self._named:
            series = exchange.catalog.by_symbol(symbol)
            if series is None:
                self.replace(symbol, None)
            else:
                self._feed.write_state(frames, exchange.book_of(series))
                self.replace(symbol, _Snapshot(frames.take()[HEADER_LENGTH:]))
        self._named.clear()

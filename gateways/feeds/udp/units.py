"""What the gap and spin servers know of a feed. They catch up on it off the message path."""

from typing import final

from mypy_extensions import i64

from gateways.feeds.cboe import CboeFeed
from gateways.feeds.udp.backlog import Backlog
from gateways.feeds.udp.depth_mirror import DepthMirror
from gateways.feeds.udp.mirror import Mirror
from gateways.feeds.udp.top_mirror import TopMirror
from protocols.pitch.frames import (
    HEADER_LENGTH,
    UNSEQUENCED,
    Frames,
    sequence_of,
    split_frames,
)


@final
class Units:
    def __init__(self, feed: CboeFeed, protocol: str, messages_kept: int) -> None:
        self.unread: list[bytes] = []  # as published
        self.backlogs = {unit: Backlog(first, messages_kept) for unit, first, _ in feed.numbers()}
        self.mirrors: dict[int, Mirror] = {}
        self._feed = feed
        self._protocol = protocol

    def start_day(self) -> None:
        """No message tells of all that a new day changes, so the books are read again."""
        self.mirrors.clear()

    def catch_up(self) -> None:
        """Inside a batch, and between commands."""
        self._feed.flush()
        for data in self.unread:
            for frame in split_frames(data):
                if frame[2] and sequence_of(frame) != UNSEQUENCED:
                    self.backlogs[frame[3]].add(frame)
                if len(self.mirrors):
                    _apply(self.mirrors[frame[3]], frame)
        self.unread.clear()
        if not len(self.mirrors):
            self.mirrors = {unit: self._read_books(unit) for unit in self.backlogs}
        for mirror in self.mirrors.values():
            mirror.settle()

    def _read_books(self, unit: int) -> Mirror:
        mirror: Mirror = DepthMirror(self._protocol == "complex-pitch")
        if self._protocol == "top":
            mirror = TopMirror(self._feed)
        frames = Frames(unit, UNSEQUENCED)
        self._feed.write_image(frames)
        for frame in split_frames(frames.take()):
            _apply(mirror, frame)
        return mirror


def _apply(mirror: Mirror, frame: bytes) -> None:
    start: i64 = HEADER_LENGTH
    while start < len(frame):
        mirror.apply(frame, start)
        start += frame[start]

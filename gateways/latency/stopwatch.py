"""Times each port's answers, and its client's reactions to the feeds. Nothing here is stored."""

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from gateways.latency.histogram import Histogram

NO_PORT: Final = -1


@final
class PortTimes:
    def __init__(self) -> None:
        self.service = Histogram()
        self.reaction = Histogram()
        self.reaction_to_others = Histogram()
        self.last_news: i64 = 0  # the number of the latest that it has reacted to


@final
class Stopwatch:
    """News is what the feeds have said of the market since they were last written to."""

    def __init__(self, wall_ns: Callable[[], int]) -> None:
        self.times_service = False
        self.times_reaction = False
        self.reader: i64 = NO_PORT  # whose read this batch is
        self._wall_ns = wall_ns
        self._has_unsent_news = False
        self._unsent_cause: i64 = NO_PORT
        self._news: i64 = 0
        self._news_ns: i64 = 0
        self._news_cause: i64 = NO_PORT  # the port that alone brought it about

    def note_news(self) -> None:
        is_shared = self._has_unsent_news and self._unsent_cause != self.reader
        self._unsent_cause = NO_PORT if is_shared else self.reader
        self._has_unsent_news = self.times_reaction

    def before_feed_write(self) -> None:
        if self._has_unsent_news:
            self._has_unsent_news = False
            self._news += 1
            self._news_ns = self._wall_ns()
            self._news_cause = self._unsent_cause

    def note_request(self, times: PortTimes, read_ns: i64) -> None:
        """Only the first since the news is a reaction to it."""
        if times.last_news != self._news and read_ns >= self._news_ns:
            times.last_news = self._news
            times.reaction.add(read_ns - self._news_ns, 1)
            if self._news_cause != self.reader:
                times.reaction_to_others.add(read_ns - self._news_ns, 1)

    def after_answer(self, times: PortTimes, read_ns: i64, messages: i64) -> None:
        """Each message of a read has waited for all of them."""
        if self.times_service:
            written_ns: i64 = self._wall_ns()
            if written_ns >= read_ns:  # else the clock was set back
                times.service.add(written_ns - read_ns, messages)

    def skip_news(self, times: PortTimes) -> None:
        """Its next request is no reaction to what has been said so far."""
        times.last_news = self._news

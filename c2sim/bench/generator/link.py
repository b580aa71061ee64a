"""One session's socket. The clock is read straight after each read, before any parsing."""

from collections.abc import Callable
from select import POLLIN, poll
from signal import SIG_BLOCK, pthread_sigmask
from socket import MSG_DONTWAIT, socket
from time import perf_counter_ns
from typing import Final, final

from mypy_extensions import i64

from c2sim.bench.generator.batch import Batch
from c2sim.bench.generator.feeds import READ_SIZE, Depth, Feed
from c2sim.bench.generator.requests import Flow, LoadError
from c2sim.bench.generator.wires.wire import Wire

SECOND_NS: Final = 1_000_000_000
CLOSED: Final = "the server closed the connection"


@final
class Link:
    def __init__(
        self,
        connection: socket,
        wire: Wire,
        feeds: list[Feed],
        patience_ns: i64,
        clock: Callable[[], int] = perf_counter_ns,
    ) -> None:
        self.connection = connection
        self.wire = wire
        self.clock = clock
        self.batch = Batch(0, False)
        self.depth = Depth()
        self.woken_ns: i64 = 0  # when it last stopped waiting
        self._feeds = feeds
        self._followed: Feed | None = None
        self._timed: Feed | None = None
        self._patience_ns = patience_ns
        self._unsent = b""
        self._sent_ns: i64 = clock()
        self._progress_ns: i64 = self._sent_ns
        self._answers: i64 = 0
        self._descriptor: i64 = connection.fileno()
        self._poll = poll()
        self._poll.register(connection, POLLIN)

    def prepare(self, flow: Flow, count: i64, needs_fills: bool) -> Batch:
        """Encodes the next turn's requests. The session is kept alive meanwhile."""
        batch = Batch(self.batch.first + len(self.batch.requests), needs_fills)
        for index in range(count):
            request = flow.next_request()
            batch.add(request)
            self.wire.encode(request)
            if index % 1024 == 0:
                self.keep_alive()
        self.batch = batch
        return batch

    def follow(self, feed: Feed) -> None:
        """From the first turn on, timed or not: an earlier turn's message may have the same ID."""
        assert feed.depth is not None
        self._followed, self.depth = feed, feed.depth

    def begin(self, times_feed: bool) -> None:
        if self._timed is not None:
            self._poll.unregister(self._timed.connection)
        self._timed = None
        self.drain()
        if self._followed is not None and not self.batch.is_complete():
            self.depth.watch(self.batch.requests)
            if times_feed:
                self._timed = self._followed
                self._poll.register(self._followed.connection, POLLIN)
        self.note_progress(self.clock())

    def is_complete(self) -> bool:
        return self.batch.is_complete() and self.depth.is_complete()

    def is_blocked(self) -> bool:
        """Whether the server has stopped taking bytes."""
        return len(self._unsent) > 0

    def flush(self) -> None:
        """It never waits: what the socket does not take stays for the next call."""
        data = self._unsent + self.wire.take()
        if len(data):
            try:
                self._unsent = data[self.connection.send(data, MSG_DONTWAIT) :]
            except BlockingIOError:
                self._unsent = data

    def receive(self) -> None:
        """It blocks until bytes come, or for as long as the socket's own timeout."""
        try:
            data = self.connection.recv(READ_SIZE)
        except BlockingIOError:
            self.check_patience(self.clock())
            return
        now_ns: i64 = self.clock()
        if not len(data):
            raise LoadError(CLOSED)
        self.wire.read(data, self.batch, now_ns)
        self.depth.match()
        if len(self.wire.out):
            self.flush()
        self.check_patience(now_ns)

    def listen(self, timeout_ms: int) -> bool:
        """Reads the order port and the timed feed. False if neither had anything."""
        ready = self._poll.poll(timeout_ms)
        self.woken_ns = self.clock()
        for descriptor, _ in ready:
            if descriptor == self._descriptor:
                self.receive()
            elif self._timed is not None:
                data = self._timed.receive()
                self.depth.read(data, self.clock())
        self.check_patience(self.woken_ns)
        return len(ready) > 0

    def drain(self) -> None:
        _heed_signals()
        for feed in self._feeds:
            if feed is not self._timed:
                feed.drain()

    def keep_alive(self) -> None:
        _heed_signals()
        now_ns: i64 = self.clock()
        if now_ns - self._sent_ns > SECOND_NS:
            self._sent_ns = now_ns
            self.wire.write_heartbeat()
            self.flush()

    def note_progress(self, now_ns: i64) -> None:
        self._progress_ns, self._answers = now_ns, self.batch.answers

    def check_patience(self, now_ns: i64) -> None:
        """Only an answer is progress: a server may send heartbeats and nothing else."""
        if self.batch.answers != self._answers:
            self.note_progress(now_ns)
            self._sent_ns = max(self._sent_ns, self.batch.latest_start_ns)
        elif now_ns - self._progress_ns > self._patience_ns:
            raise LoadError(f"no answer for {self._patience_ns / SECOND_NS:g} s")
        if now_ns - self._sent_ns > SECOND_NS and self.wire.is_logged_in:
            self.keep_alive()


def _heed_signals() -> None:
    """Compiled code would not notice Ctrl-C. This call changes nothing, but runs the handlers."""
    pthread_sigmask(SIG_BLOCK, ())

"""Applies commands one at a time, in batches: journal first, sockets after.

Whatever wakes the venue calls `begin`, submits its commands and calls `commit`.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple, final

import structlog
from librt.vecs import vec
from mypy_extensions import i64

from exchange.book.ranking import NO_KEY
from exchange.commands import Command, PassTime
from exchange.events import COMPLEX_MARKET, NOTICE, PUBLIC, Event, SessionEnded
from exchange.exchange import Exchange
from gateways.clock import Clock
from gateways.latency.pacing import Pacer, Sender
from gateways.latency.stopwatch import Stopwatch
from gateways.precedence import Precedence
from gateways.storage import journal as entries
from gateways.storage.history import History
from gateways.storage.journal import Journal


class Host(NamedTuple):
    """What the venue needs of its surroundings. Tests pass their own."""

    wall_ns: Callable[[], int]
    call_soon: Callable[[Callable[[], None]], object]
    call_at: Callable[[int, Callable[[], None]], object]  # at a wall time
    stop: Callable[[], None]
    pacer: Pacer | None = None  # with none, every write is made at once


class Outlet:
    """A port, a feed or a log: it turns events into bytes."""

    def __init__(self) -> None:
        self.is_touched = False

    def deliver(self, event: Event) -> None:
        raise NotImplementedError

    def take_notice(self, event: Event) -> None:
        """Only OPRA has a use for one."""

    def end_session(self, time_ns: i64) -> None:
        """The trading day is over."""

    def start_day(self, time_ns: i64) -> None:
        """Sequence numbers restart."""

    def flush(self) -> None:
        """Journal what the batch produced, and queue it on connections."""


@final
class Sequencer:
    def __init__(
        self, exchange: Exchange, clock: Clock, histories: list[History], host: Host
    ) -> None:
        self.exchange = exchange
        self.clock = clock
        self.journal = Journal()
        self.histories = histories
        self.log: Any = structlog.get_logger()
        self.host = host
        self.precedence = Precedence(host.call_soon)
        self.stopwatch = Stopwatch(host.wall_ns)
        self.ports = vec[Outlet]()  # in the exchange's order
        self.market_outlets = vec[Outlet]()
        self.complex_outlets = vec[Outlet]()
        self.wall_ns: i64 = 0
        self.now_ns: i64 = exchange.ledger.now_ns
        self.last_read_ns: i64 = 0  # on the wall clock, of any connection
        self.connections_opened: i64 = 0
        self.failure = ""  # why the venue stopped sending, if it has
        self.is_closed = False
        self.is_replaying = False  # it then writes nothing, and sets no alarm
        self.is_failed_over = False  # Rule 6.34: the backup site is the active one
        # It sees each command first, and says whether to keep it from the exchange.
        self.withholds: Callable[[Command], bool] | None = None
        self.batches: i64 = 0
        self.commands: i64 = 0
        self._pacer = host.pacer
        self._wall_clock = host.wall_ns
        self._is_read = False  # the batch is that of a read
        self._touched: list[Outlet] = []
        self._senders: list[Sender] = []
        self._has_market_events = False
        self._has_complex_events = False
        self._alarm_ns: i64 = NO_KEY  # the venue time that it has asked to be woken at

    def attach(
        self,
        ports: Iterable[Outlet],
        market_outlets: Iterable[Outlet],
        complex_outlets: Iterable[Outlet],
    ) -> None:
        self.ports = vec[Outlet](ports)
        self.market_outlets = vec[Outlet](market_outlets)
        self.complex_outlets = vec[Outlet](complex_outlets)

    def begin(self) -> None:
        if self._pacer is not None:
            self._pacer.release()
        wall_ns: i64 = self._wall_clock()
        self.begin_at(wall_ns, self._read_clock(wall_ns))

    def begin_read(self) -> None:
        """Only in such a batch may the feeds' writes wait."""
        self._is_read = True
        wall_ns: i64 = self._wall_clock()
        self.last_read_ns = wall_ns
        self.begin_at(wall_ns, self._read_clock(wall_ns))

    def begin_at(self, wall_ns: i64, now_ns: i64) -> None:
        self.wall_ns = wall_ns
        self.now_ns = now_ns
        self.journal.begin(wall_ns, now_ns)
        if self.exchange.next_due_ns() <= now_ns and not self.is_closed:
            self.pass_time()

    def in_own_batch(self, action: Callable[[], None]) -> None:
        self.begin()
        action()
        self.commit()

    def follow_clock(self) -> None:
        """After the manual clock has been moved, within a batch."""
        self.now_ns = self._read_clock(self.wall_ns)
        self.pass_time()

    def pass_time(self) -> None:
        """One moment after another, so that the feeds show each as it was."""
        self.journal.add(entries.TIME_PASSED, 0, 0, str(self.now_ns).encode())
        now_ns = self.now_ns
        while (due_ns := self.exchange.next_due_ns()) < now_ns:
            self.now_ns = due_ns
            self.submit(PassTime())
            self._flush_market()
        self.now_ns = now_ns
        self.submit(PassTime())

    def submit(self, command: Command) -> None:
        if self.withholds is not None and self.withholds(command):
            return
        self.commands += 1
        for event in self.exchange.apply(command, self.now_ns):
            if event.audience == PUBLIC:
                self._has_market_events = True
                for outlet in self.market_outlets:
                    outlet.deliver(event)
            elif event.audience >= 0:
                port = self.ports[event.audience]
                self.touch(port)
                port.deliver(event)
            elif event.audience == COMPLEX_MARKET:
                self._has_complex_events = True
                for outlet in self.complex_outlets:
                    outlet.deliver(event)
            elif event.audience == NOTICE:
                self._has_market_events = True
                for outlet in self.market_outlets:
                    outlet.take_notice(event)
            else:
                self._turn_day(event)

    def touch(self, outlet: Outlet) -> None:
        """Have the outlet flushed when the batch ends."""
        if not outlet.is_touched:
            outlet.is_touched = True
            self._touched.append(outlet)

    def has_news(self) -> bool:
        """Whether the feeds have more to say than a heartbeat."""
        return self._has_market_events or self._has_complex_events

    def write_after_journal(self, sender: Sender) -> None:
        self._senders.append(sender)

    def commit(self) -> None:
        for outlet in self._touched:
            outlet.is_touched = False
            outlet.flush()
        self._touched.clear()
        self._flush_market()
        self.batches += 1
        senders, self._senders = self._senders, []
        pacer = self._pacer if self._is_read else None
        self._is_read = False
        if self._record():
            for sender in senders:
                if pacer is not None and sender.may_wait:
                    pacer.hold(sender)
                else:
                    sender.write()
            if pacer is not None:
                pacer.after_read()
            self._write_history()
        if self.exchange.next_prompt_ns() < self._alarm_ns and not self.is_replaying:
            self._set_alarm(self.exchange.next_prompt_ns())

    def fail(self, error: OSError) -> None:
        self.failure = f"cannot write to the state folder: {error.strerror}"
        if self._pacer is not None:
            self._pacer.release()
        self.host.stop()

    def _read_clock(self, wall_ns: i64) -> i64:
        """The wires carry microseconds, and venue time never goes back."""
        now_ns = self.clock.now_ns(wall_ns)
        return max(self.now_ns, now_ns - now_ns % 1000)

    def _set_alarm(self, time_ns: i64) -> None:
        """An auction, or an away exchange's delay, may be far shorter than the venue's tick."""
        wall_ns = self.clock.wall_ns_at(time_ns)
        if wall_ns:
            self._alarm_ns = time_ns
            self.host.call_at(wall_ns, partial(self._wake, time_ns))

    def _wake(self, time_ns: int) -> None:
        """An alarm that an earlier one has replaced does nothing."""
        if time_ns == self._alarm_ns and not self.is_closed:
            self._alarm_ns = NO_KEY
            self.begin()
            self.commit()

    def _turn_day(self, event: Event) -> None:
        self._has_market_events = self._has_complex_events = True
        for outlet in [*self.ports, *self.market_outlets, *self.complex_outlets]:
            if isinstance(event, SessionEnded):
                outlet.end_session(event.time_ns)
            else:
                outlet.start_day(event.time_ns)

    def _flush_market(self) -> None:
        if self._has_market_events:
            for outlet in self.market_outlets:
                outlet.flush()
            self._has_market_events = False
        if self._has_complex_events:
            for outlet in self.complex_outlets:
                outlet.flush()
            self._has_complex_events = False

    def _record(self) -> bool:
        """Nothing may leave that is not on record."""
        if not self.failure:
            try:
                self.journal.commit()
            except OSError as error:
                self.fail(error)
        return not self.failure

    def _write_history(self) -> None:
        if not (self.is_replaying or self.is_closed):
            try:
                for history in self.histories:
                    history.write()
            except OSError as error:
                self.fail(error)

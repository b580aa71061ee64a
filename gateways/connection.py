"""One TCP connection to a port or a feed, as an asyncio protocol."""

from __future__ import annotations

from collections import deque
from functools import partial
from typing import Any, Final, Protocol, final

from mypy_extensions import i64

from gateways.addresses import format_address
from gateways.latency.pacing import Sender
from gateways.latency.stopwatch import NO_PORT, PortTimes
from gateways.precedence import OTHER
from gateways.sequencer import Outlet, Sequencer
from gateways.storage import journal as entries
from gateways.storage.records import StateError
from gateways.tcp import send_reset
from protocols.session import Recovery
from protocols.times import SECOND_NS

# One batch may pass this limit, so a reader has a grace period to get back under it.
MAX_UNSENT_BYTES: Final = 32 * 1024 * 1024
CATCH_UP_NS: Final = 5 * SECOND_NS
CATCH_UP_FACTOR: Final = 4  # beyond this many times the limit, there is no grace
# After its last byte, a connection stays half open for this long. Closing it with input still
# unread would send a reset, which can cost the client that last message.
LINGER_NS: Final = 5 * SECOND_NS
MAX_LINGERING: Final = 32
# Of a longer read, this much is handled before the other connections have had their turns.
TURN_BYTES: Final = 32_768

PRIMARY: Final = "primary"
SECONDARY: Final = "secondary"  # the backup site
RECOVERY: Final = "recovery"  # BOE v3's third address, which is never the active one
SITES: Final = (PRIMARY, SECONDARY, RECOVERY)  # a snapshot holds the index


class Faults(Protocol):
    """Those that are set on an endpoint. Its methods are called inside a batch."""

    def on_open(self, connection: Connection) -> None: ...

    def on_received(self, connection: Connection, message: bytes) -> None:
        """Before the message is handled. It is lost if the connection is closed."""


class Endpoint(Outlet):
    """A listening address. Its methods are called inside a batch."""

    def __init__(self, name: str, channel: i64, sequencer: Sequencer) -> None:
        super().__init__()
        self.name = name
        self.channel = channel  # its number in the journal
        self.sequencer = sequencer
        self.closing: list[Connection] = []
        self.is_feed = False
        self.rank: i64 = OTHER
        self.times = PortTimes()
        self.faults: Faults | None = None
        self.received_messages: i64 = 0
        self.sent_bytes: i64 = 0

    def connections(self) -> list[Connection]:
        """The open ones."""
        raise NotImplementedError

    def on_open(self, connection: Connection) -> None:
        raise NotImplementedError

    def on_data(self, connection: Connection, data: bytes) -> None:
        raise NotImplementedError

    def on_close(self, connection: Connection, cause: str) -> None:
        raise NotImplementedError

    def shut_down(self, cause: str) -> None:
        """Say goodbye on every connection, and close it."""
        raise NotImplementedError

    def tick(self) -> None:
        for connection in list(self.closing):
            if self.sequencer.wall_ns >= connection.linger_until_ns:
                connection.transport.abort()


@final
class Connection(Sender):
    def __init__(self, endpoint: Endpoint, site: str = PRIMARY) -> None:
        super().__init__(may_wait=endpoint.is_feed)
        self.endpoint = endpoint
        self.site = site
        self.transport: Any = None
        self.number: i64 = 0
        self.peer = ""
        self.opened_ns: i64 = 0
        self.linger_until_ns: i64 = 0
        self.is_open = True
        self.allowance: i64 = MAX_UNSENT_BYTES
        self._sequencer = endpoint.sequencer
        self._ready: list[bytes] = []  # leaves when the batch ends
        self._held_parts: i64 = 0  # of those, how many the pacer holds
        self._waiting: deque[bytes | Recovery] = deque()  # a recovery, and what follows it
        self._waiting_bytes: i64 = 0
        self._unread: deque[bytes] = deque()  # the rest of a long read, or one that is outranked
        self._read_ns: i64 = 0
        self._unanswered: i64 = 0  # the messages of this batch's read
        self._is_reading = True
        self._is_paused = False
        self._is_due = False
        self._is_pumping = False
        self._has_client_finished = False
        self._catch_up_by_ns: i64 = 0

    def connection_made(self, transport: Any) -> None:
        self.transport = transport
        self.peer = _address(transport, "peername")
        self._sequencer.connections_opened += 1
        self.number = self._sequencer.connections_opened
        self._sequencer.begin()
        self.opened_ns = self._sequencer.wall_ns
        own = _address(transport, "sockname")
        self.record(entries.CONNECTED, f"{self.peer} {own} {self.site}".encode())
        for lingering in self.endpoint.closing[:-MAX_LINGERING]:
            lingering.transport.abort()
        self.endpoint.on_open(self)
        if self._sequencer.is_closed:  # it was accepted a moment before
            self.reset("The venue was reset")
        elif self.endpoint.faults is not None:
            self.endpoint.faults.on_open(self)
        self._sequencer.commit()

    def data_received(self, data: bytes) -> None:
        is_outranked = self.endpoint.rank > self._sequencer.precedence.first_rank
        if len(data) <= TURN_BYTES and not len(self._unread) and not is_outranked:
            self._handle_in_own_batch(data, True)
        elif self.is_open:
            is_first = not self._unread
            self._unread.extend(
                [data[at : at + TURN_BYTES] for at in range(0, len(data), TURN_BYTES)]
            )
            if len(self._unread) > 1 and self._is_reading:
                self._is_reading = False
                self.transport.pause_reading()
            if is_first:
                self._read_ns = self._sequencer.host.wall_ns()
                if is_outranked:
                    self._sequencer.precedence.wait(self.endpoint.rank, self._take_turn)
                else:
                    self._take_turn()

    def handle(self, data: bytes) -> None:
        try:
            if self.is_open:  # a bell that was due may have ended the session
                self.endpoint.on_data(self, data)
        except Exception:
            self._sequencer.log.exception("internal error", on=self.endpoint.name, peer=self.peer)
            self.close("Internal error")

    def eof_received(self) -> bool:
        """The client may still be reading, so the transport stays open while anything waits."""
        self._finish_reading()
        self._close_in_own_batch("The client closed the connection")
        self._has_client_finished = True
        if self.endpoint.faults is not None and not self._waiting:
            self.transport.close()  # behind whatever they delay
        return bool(self._waiting) or self.endpoint.faults is not None

    def connection_lost(self, error: BaseException | None) -> None:
        self._finish_reading()
        self._close_in_own_batch("The connection was lost")
        self._waiting.clear()
        self.endpoint.closing.remove(self)

    def pause_writing(self) -> None:
        self._is_paused = True

    def resume_writing(self) -> None:
        self._is_paused = False
        self._catch_up_by_ns = 0
        self._schedule_pump()

    def record(self, kind: i64, data: bytes) -> None:
        self._sequencer.journal.add(kind, self.endpoint.channel, self.number, data)

    def send(self, data: bytes) -> None:
        """The bytes must be in the journal's open record."""
        if len(self._waiting):
            self._waiting.append(data)
            self._waiting_bytes += len(data)
        else:
            self._ready.append(data)
        self._mark_due()

    def send_recovery(self, recovery: Recovery) -> None:
        if self._sequencer.is_replaying:  # the journal says when it was done
            return
        self.record(entries.RESENT, b"")  # its place in line, so that the wire's order is on record
        self._waiting.append(recovery)
        if len(self._waiting) == 1:
            self._pump()

    def close(self, cause: str) -> None:
        """Take no more input. What is already queued still goes out."""
        if self.is_open:
            self.is_open = False
            self.linger_until_ns = self._sequencer.wall_ns + LINGER_NS
            self.endpoint.closing.append(self)
            self.endpoint.on_close(self, cause)
            self.record(entries.DISCONNECTED, cause.encode())
            self._mark_due()

    def reset(self, cause: str) -> None:
        """Close with no last word. What is queued is lost."""
        send_reset(self.transport)
        self.close(cause)

    def is_drained(self) -> bool:
        return not self._waiting and not self.transport.get_write_buffer_size()

    def write(self) -> None:
        self._is_due = False
        ready, transport = self._ready, self.transport
        data = ready[0] if len(ready) == 1 else b"".join(ready)
        ready.clear()
        if transport.is_closing():
            return
        if len(data):
            self._write_timed(data)
        if self._is_paused or len(self._waiting):
            self._hold_to_allowance()
        if not self.is_open and not self._waiting and not transport.is_closing():
            if self._has_client_finished:
                transport.close()
            else:
                transport.write_eof()

    def hold(self) -> bool:
        self._is_due = False
        is_first = not self._held_parts
        self._held_parts = len(self._ready)
        return is_first

    def write_held(self) -> None:
        if len(self._ready) > self._held_parts:  # the rest never reached the journal
            del self._ready[self._held_parts :]
        self._held_parts = 0
        self.write()

    def _write_timed(self, data: bytes) -> None:
        endpoint, stopwatch = self.endpoint, self._sequencer.stopwatch
        if endpoint.is_feed:
            stopwatch.before_feed_write()
        self.transport.write(data)
        endpoint.sent_bytes += len(data)
        if self._unanswered:
            stopwatch.after_answer(endpoint.times, self._read_ns, self._unanswered)

    def _hold_to_allowance(self) -> None:
        unsent: i64 = self.transport.get_write_buffer_size() + self._waiting_bytes
        wall_ns = self._sequencer.wall_ns
        if unsent <= self.allowance:
            self._catch_up_by_ns = 0
        elif unsent > CATCH_UP_FACTOR * self.allowance or 0 < self._catch_up_by_ns <= wall_ns:
            self._sequencer.log.warning(
                "slow reader dropped", on=self.endpoint.name, peer=self.peer
            )
            self.transport.abort()
        elif not self._catch_up_by_ns:
            self._catch_up_by_ns = wall_ns + CATCH_UP_NS

    def _mark_due(self) -> None:
        if not self._is_due:
            self._is_due = True
            self._sequencer.write_after_journal(self)

    def _pump(self) -> None:
        """Release one chunk of the recovery, so that other connections get their turns."""
        has_read = False
        while self._waiting:
            part = self._waiting[0]
            if isinstance(part, bytes):
                self._ready.append(part)
                self._waiting_bytes -= len(part)
            elif part.is_done:
                self.record(entries.RECOVERED, b"stopped")
            elif has_read or not self._release_chunk(part):
                break
            else:
                has_read = True
            self._waiting.popleft()
        self._mark_due()
        self._schedule_pump()

    def _release_chunk(self, recovery: Recovery) -> bool:
        """True if it was the last."""
        try:
            chunk = recovery.next_chunk(self._sequencer.wall_ns)
        except (OSError, StateError) as error:
            self._sequencer.log.error("cannot resend", on=self.endpoint.name, cause=str(error))
            recovery.is_done = True
            self.transport.abort()
        else:
            self._ready.append(chunk)
            if len(chunk):
                self.record(entries.RESENT, chunk)
        if recovery.is_done:
            self.record(entries.RECOVERED, b"")
        return recovery.is_done

    def _handle_in_own_batch(self, data: bytes, is_just_read: bool = False) -> None:
        if not self.is_open:
            return
        sequencer, endpoint = self._sequencer, self.endpoint
        sequencer.begin_read()
        sequencer.stopwatch.reader = endpoint.channel
        if is_just_read:
            self._read_ns = sequencer.wall_ns
        commands, messages = sequencer.commands, endpoint.received_messages
        self.handle(data)
        if sequencer.commands != commands and self.is_open:  # a logout is no order
            sequencer.stopwatch.note_request(endpoint.times, self._read_ns)
        self._unanswered = endpoint.received_messages - messages
        sequencer.commit()
        self._unanswered = 0
        sequencer.stopwatch.reader = NO_PORT

    def _take_turn(self) -> None:
        if self._unread:
            self._handle_in_own_batch(self._unread.popleft())
        if self._unread:
            self._sequencer.precedence.wait(self.endpoint.rank, self._take_turn)
        elif not self._is_reading and not self.transport.is_closing():
            self._is_reading = True
            self.transport.resume_reading()

    def _finish_reading(self) -> None:
        while self._unread:
            self._handle_in_own_batch(self._unread.popleft())

    def _schedule_pump(self) -> None:
        if self._waiting and not self._is_pumping:
            self._is_pumping = True
            self._sequencer.host.call_soon(self._pump_in_own_batch)

    def _pump_in_own_batch(self) -> None:
        self._is_pumping = False
        if self._waiting and not self._is_paused:
            self._sequencer.in_own_batch(self._pump)

    def _close_in_own_batch(self, cause: str) -> None:
        if self.is_open:
            self._sequencer.in_own_batch(partial(self.close, cause))


def _address(transport: Any, name: str) -> str:
    host, port = (transport.get_extra_info(name) or ("unknown", 0))[:2]
    return format_address(host, port)

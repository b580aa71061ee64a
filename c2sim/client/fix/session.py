"""An initiator's FIX 4.2 session: sequence numbers, resends and heartbeats."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple

from c2sim.client.errors import LoginError, SessionError
from c2sim.client.fix.framing import Frame, Framer
from c2sim.client.fix.messages import Pairs, encode, number, parse, read_report, request_body
from c2sim.client.link import CONNECT_TIMEOUT_S, TICK_S
from c2sim.client.session import ReconnectError, Session
from c2sim.client.terms import Request

Body = Sequence[tuple[int, Any]]

_OVERDUE_S = 1.0  # for an answer, which may be the last message and lost
_END_OF_DAY = "End of day"
_MAX_HELD = 100_000  # beyond it messages are dropped, since the resend has them too
_SERVED_OUT_OF_ORDER = ("A", "2", "5")


class _Sent(NamedTuple):
    request: Request
    time: datetime


class FixSession(Session):
    def __init__(self, ids: Body, heartbeat_s: int, resume: tuple[int, int] | None) -> None:
        super().__init__()
        self.last_sent, self.received[0] = resume or (0, 0)
        self._ids = ids
        self._heartbeat_s = heartbeat_s
        self._resets = resume is None  # until one Logon has been answered
        self._unanswered: dict[int, _Sent] = {}
        self._forget_connection()

    def _forget_connection(self) -> None:
        self._framer = Framer()
        self._logon = 0  # the number of the venue's
        self._held: dict[int, Pairs] = {}  # beyond a gap
        self._asked_from = 0
        self._is_testing = self._has_logged_out = False

    def open(self) -> None:
        self._forget_connection()
        if self._resets:
            self.last_sent = self.received[0] = 0
        reset = [(141, "Y")] if self._resets else []
        self._send("A", [(98, 0), (108, self._heartbeat_s), *reset])

    def receive(self, data: bytes) -> None:
        self._is_testing = False
        for frame in self._framer.feed(data):
            if pairs := _pairs(frame):
                self._sequence(pairs)
            else:  # it leaves a gap, which only another message can show
                self._test()
        if self._logon and self.received[0] >= self._logon and not self._has_logged_out:
            self.is_ready = True
        while (
            self._unanswered
            and self._unanswered[first := next(iter(self._unanswered))].request.answer
        ):
            del self._unanswered[first]

    def send(self, request: Request) -> None:
        now = datetime.now(UTC)
        self._send(*request_body(request, now), now)
        self._unanswered[self.last_sent] = _Sent(request, now)

    def tick(self, idle_s: float, silent_s: float) -> None:
        patience_s = self._heartbeat_s + 1
        if silent_s >= (2 * patience_s if self._logon else CONNECT_TIMEOUT_S):
            raise ReconnectError(f"the venue was silent for {silent_s:.0f} seconds")
        if not self._logon:
            return
        is_overdue = self._unanswered and min(idle_s, silent_s) >= _OVERDUE_S
        if (is_overdue or silent_s >= patience_s) and not self._is_testing:
            self._test()
        elif idle_s >= self._heartbeat_s - TICK_S:
            self._send("0")
            self._asked_from = 0  # the resend may itself have been lost

    def log_out(self) -> None:
        self.is_leaving = True
        self._log_out()

    def _test(self) -> None:
        if self._logon and not self._is_testing:
            self._is_testing = True
            self._send("1", [(112, f"T{self.last_sent}")])

    def _log_out(self, text: str = "") -> None:
        if not self._has_logged_out:
            self.is_ready, self._has_logged_out = False, True
            self._send("5", [(58, text)] if text else [])

    def _send(self, msg_type: str, body: Body = (), now: datetime | None = None) -> None:
        self._write(msg_type, self.last_sent + 1, body, now)
        self.last_sent += 1

    def _write(self, msg_type: str, sequence: int, body: Body, now: datetime | None = None) -> None:
        header = [(35, msg_type), (34, sequence), *self._ids, (52, now or datetime.now(UTC))]
        self.write(encode([*header, *body]))

    def _sequence(self, pairs: Pairs) -> None:
        fields, expected = dict(pairs), self.received[0] + 1
        msg_type, sequence = fields.get(35), number(fields.get(34)) or 0
        if msg_type == "5" and not self._logon:
            raise LoginError(fields.get(58, "the venue sent Logout"))
        if msg_type == "4" and (fields.get(123) != "Y" or sequence <= expected):
            self.received[0] = max(expected, number(fields.get(36)) or 0) - 1
        elif sequence < expected:
            self._on_low(fields, sequence)
        elif sequence == expected:
            self.received[0] = sequence
            self._handle(pairs)
        else:
            self._hold(pairs, sequence)
        self._release()

    def _on_low(self, fields: dict[int, str], sequence: int) -> None:
        if fields.get(43) == "Y":
            return
        cause = f"MsgSeqNum too low, expecting {self.received[0] + 1} but received {sequence}"
        self._log_out(cause)
        if fields.get(35) == "A":
            raise SessionError(f"the venue's numbers have restarted; make a new client: {cause}")
        raise ReconnectError(cause)

    def _hold(self, pairs: Pairs, sequence: int) -> None:
        if dict(pairs).get(35) in _SERVED_OUT_OF_ORDER:
            self._handle(pairs)
            self._held[sequence] = []
        elif len(self._held) < _MAX_HELD:
            self._held.setdefault(sequence, pairs)
        if self._asked_from != self.received[0] + 1:
            self._asked_from = self.received[0] + 1
            self._send("2", [(7, self._asked_from), (16, 0)])

    def _release(self) -> None:
        while (pairs := self._held.pop(self.received[0] + 1, None)) is not None:
            fields = dict(pairs)
            following = number(fields.get(36)) if fields.get(35) == "4" else None
            self.received[0] = max(self.received[0] + 1, (following or 0) - 1)
            self._handle(pairs)
        if self._held and next(reversed(self._held)) <= self.received[0]:
            self._held = {at: each for at, each in self._held.items() if at > self.received[0]}

    def _handle(self, pairs: Pairs) -> None:
        fields = dict(pairs)
        msg_type = fields.get(35)
        if msg_type == "A":
            self._logon, self._resets = int(fields[34]), False
            self._heartbeat_s = number(fields.get(108)) or self._heartbeat_s
        elif msg_type == "1":
            self._send("0", [(112, fields[112])] if fields.get(112) else [])
        elif msg_type == "2":
            self._resend(number(fields.get(7)) or 1, number(fields.get(16)) or self.last_sent)
        elif msg_type == "5":
            self._log_out()
            text = fields.get(58, "no reason given")
            raise (SessionError if text == _END_OF_DAY else ReconnectError)(f"logged out: {text}")
        elif msg_type in ("3", "j"):
            sent = self._unanswered.get(number(fields.get(45)) or 0)
            if sent is not None and sent.request.answer is None:
                self.deliver(sent.request.refusal(fields.get(58, "Rejected by the session")))
        elif report := read_report(pairs):
            self.deliver(report)

    def _resend(self, first: int, last: int) -> None:
        """Whatever has had its answer, or belongs to the session, becomes a gap fill."""
        last = min(last, self.last_sent)
        for sequence, (request, time) in self._unanswered.items():
            if first <= sequence <= last and request.answer is None:
                self._fill_gap(first, sequence)
                self._resend_request(sequence, request, time)
                first = sequence + 1
        self._fill_gap(first, last + 1)

    def _resend_request(self, sequence: int, request: Request, time: datetime) -> None:
        msg_type, body = request_body(request, time)
        self._write(msg_type, sequence, [(43, "Y"), (122, time), *body])

    def _fill_gap(self, first: int, following: int) -> None:
        if first < following:
            now = datetime.now(UTC)
            self._write("4", first, [(43, "Y"), (122, now), (123, "Y"), (36, following)], now)


def _pairs(frame: Frame) -> Pairs:
    """Empty if it is garbled."""
    with suppress(ValueError):
        return [] if frame.problem else parse(frame.raw)
    return []

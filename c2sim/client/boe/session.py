"""A member's BOE session of either version: its numbers, replay and heartbeats."""

import logging
from collections import Counter, deque

from c2sim.client.errors import LoginError, SessionError
from c2sim.client.link import TICK_S
from c2sim.client.reports import Report
from c2sim.client.session import ReconnectError, Session
from c2sim.client.terms import Request
from protocols.boe2.codec import DecodeError, Fields
from protocols.boe2.framing import Framer, FramingError

HEARTBEAT_S = 1.0
SILENCE_S = 5.0

_SEQUENCE_AHEAD = "Q"
_END_OF_DAY = "E"
_REPLAYS_OF_A_GAP = 4

_log = logging.getLogger("c2sim.client")


class BoeSession(Session):
    _NAME: str
    _HEARTBEAT: bytes
    _LOGOUT: bytes
    _LAST_RECEIVED: str  # the Login Response's field for the client's last number

    def __init__(self) -> None:
        super().__init__()
        self._framer = Framer()
        self._last_sent = self._last_answered = 0
        self._unanswered: deque[tuple[int, Request]] = deque()
        self._response: Fields = {}  # to the latest login
        self._replays: Counter[tuple[int, int]] = Counter()  # asked for, by unit and last number

    def receive(self, data: bytes) -> None:
        self._framer.feed(data)
        try:
            for raw in iter(self._framer.next_message, None):
                self._read(raw)
        except (FramingError, DecodeError) as error:
            raise ReconnectError(f"the venue's bytes are not {self._NAME}: {error}") from None
        finally:
            while self._unanswered and self._unanswered[0][1].answer:
                self._last_answered = self._unanswered.popleft()[0]

    def send(self, request: Request) -> None:
        self.write(self._encode(request, self._last_sent + 1))
        self._last_sent += 1
        self._unanswered.append((self._last_sent, request))

    def tick(self, idle_s: float, silent_s: float) -> None:
        if silent_s >= SILENCE_S:
            raise ReconnectError(f"the venue was silent for {SILENCE_S:g} seconds")
        if idle_s >= HEARTBEAT_S - TICK_S:
            self.write(self._HEARTBEAT)

    def log_out(self) -> None:
        self.is_ready, self.is_leaving = False, True
        self.write(self._LOGOUT)

    def _encode(self, request: Request, sequence: int) -> bytes:
        raise NotImplementedError

    def _read(self, raw: bytes) -> None:
        raise NotImplementedError

    def _units(self) -> list[Fields]:
        return [{"UnitNumber": unit, "UnitSequence": last} for unit, last in self.received.items()]

    def _handle(self, fields: Fields, report: Report | None) -> None:
        if "LoginResponseStatus" in fields:
            self._on_login_response(fields)
        elif "LogoutReason" in fields:
            cause = f"logged out: {fields['LogoutReason']}: {fields['LogoutReasonText']}"
            raise (SessionError if fields["LogoutReason"] == _END_OF_DAY else ReconnectError)(cause)
        elif self._take_number(fields["MatchingUnit"], fields["SequenceNumber"]) and report:
            self.deliver(report)

    def _on_login_response(self, fields: Fields) -> None:
        status, text = fields["LoginResponseStatus"], fields["LoginResponseText"]
        has_forgotten = status == "A" and fields[self._LAST_RECEIVED] < self._last_answered
        if status == _SEQUENCE_AHEAD or has_forgotten:
            raise SessionError("the venue's numbers have restarted; make a new client")
        if status != "A":
            raise LoginError(f"{status}: {text}")
        self._response = fields
        self._last_sent = max(self._last_sent, fields[self._LAST_RECEIVED])

    def _on_replay_complete(self) -> None:
        self._check_replay()
        self.is_ready = True
        self._settle_unanswered(self._response.get(self._LAST_RECEIVED, 0))

    def _check_replay(self) -> None:
        for each in self._response.get("Units", []):
            self._check_gap(each["UnitNumber"], each["UnitSequence"])

    def _settle_unanswered(self, last_received: int) -> None:
        """Rejects have no number, so no replay has them."""
        unanswered, self._unanswered = self._unanswered, deque()
        for sequence, request in unanswered:
            if request.answer is None and sequence > last_received:
                self.send(request)
            elif request.answer is None:
                self.deliver(request.refusal("The answer was lost with the connection"))

    def _take_number(self, unit: int, sequence: int) -> bool:
        """False for a repeat."""
        if sequence == 0:
            return True
        if sequence <= self.received.get(unit, 0):
            return False
        self._check_gap(unit, sequence - 1)
        self.received[unit] = sequence
        return True

    def _check_gap(self, unit: int, reached: int) -> None:
        """Only a login brings a replay. What each of several leaves out was never sent."""
        last = self.received.get(unit, 0)
        if reached <= last:
            return
        if self._replays[unit, last] < _REPLAYS_OF_A_GAP:
            self._replays[unit, last] += 1
            self.write(self._LOGOUT)
            raise ReconnectError(f"unit {unit} skipped from {last} to {reached + 1}")
        _log.warning("no replay has messages %d to %d of unit %d", last + 1, reached, unit)
        self.received[unit] = reached

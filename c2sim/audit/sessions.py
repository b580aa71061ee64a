"""Logins, heartbeats, the client's own sequence numbers, and logouts."""

from dataclasses import dataclass

from c2sim.audit import habits, logins
from c2sim.audit.habits import Finding, OnFinding, elapsed
from c2sim.client.fix.messages import number
from c2sim.traffic.message import Message

_SECOND_NS = 10**9
_TOO_DEEP = "R: "
_LATE_NS = _SECOND_NS  # beyond the interval; FIX's TestRequest comes then too


@dataclass
class Connection:
    heard: Message  # the client's latest
    login: Message | None = None
    accepted: Message | None = None
    refusal: str = ""
    is_ready: bool = False
    is_leaving: bool = False  # either side has sent a logout
    is_late: bool = False
    is_excused: bool = False  # a fault refuses its login
    interval_ns: int = _SECOND_NS
    last_sequence: int = 0


class Sessions:
    def __init__(self, on_finding: OnFinding) -> None:
        self.connections: dict[int, Connection] = {}
        self.is_refusing = False  # by an injected fault
        self._has_faults = False  # so a client may have had cause to hang up
        self._too_deep: Message | None = None  # the latest login that was refused so
        self._found = on_finding

    def current(self) -> Connection | None:
        """The one that is logged in."""
        logged_in = (each for each in self.connections.values() if each.accepted)
        active = (each for each in logged_in if not logins.is_deep(each.login))
        return next((each for each in active if not each.is_leaving), None)

    def is_early(self, message: Message) -> bool:
        connection = self.connections.get(message.connection)
        return connection is not None and not connection.is_ready

    def take(self, message: Message) -> None:
        if message.kind == "connected":
            self.connections[message.connection] = Connection(message)
        elif "fault" in message.fields:
            self._has_faults = True
        elif "login_status" in message.fields.get("injected", ()):
            self.is_refusing = bool(message.fields["injected"]["login_status"])
        elif message.kind == "garbled" and message.is_from_client:
            self._found(Finding(habits.MALFORMED, message, message.text))
        connection = self.connections.get(message.connection)
        if connection is None or message.kind == "connected":
            return
        if message.kind == "disconnected":
            self._on_close(self.connections.pop(message.connection), message)
        elif message.is_from_client:
            self._from_client(connection, message)
        else:
            self._from_venue(connection, message)

    def check_silence(self, now_ns: int) -> None:
        for connection in self.connections.values():
            self._check_silence(connection, now_ns)

    def _check_silence(self, connection: Connection, now_ns: int) -> None:
        if connection.accepted is None or connection.is_leaving or connection.is_late:
            return
        silent_ns = now_ns - max(connection.heard.time_ns, connection.accepted.time_ns)
        if silent_ns >= connection.interval_ns + _LATE_NS:
            connection.is_late = True
            due = f"a heartbeat was due after {connection.interval_ns // _SECOND_NS} s"
            detail = f"nothing followed this for {elapsed(silent_ns)}; {due}"
            self._found(Finding(habits.LATE_HEARTBEAT, connection.heard, detail))

    def _from_client(self, connection: Connection, message: Message) -> None:
        self._check_silence(connection, message.time_ns)
        connection.heard, connection.is_late = message, False
        if message.kind == "login":
            connection.login, connection.is_excused = message, self.is_refusing
            connection.last_sequence = (
                0 if message.fields.get(141) == "Y" else connection.last_sequence
            )
        connection.is_leaving |= message.kind == "logout"
        is_reset = message.kind == "sequence-reset" and message.fields.get(123) != "Y"
        if message.protocol == "boe3" and message.request and not message.sequence:
            connection.last_sequence += 1  # 0 counts as the next number
        if not message.sequence or message.is_poss_dup or is_reset:
            return
        if message.sequence <= connection.last_sequence:
            flag = ", with no PossDupFlag" if message.protocol == "fix" else ""
            detail = f"number {message.sequence} came after {connection.last_sequence}{flag}"
            self._found(Finding(habits.STALE_SEQUENCE, message, detail))
        connection.last_sequence = max(connection.last_sequence, message.sequence)

    def _from_venue(self, connection: Connection, message: Message) -> None:
        fields = message.fields
        if message.kind == "login":
            connection.accepted = message
            connection.is_ready = message.protocol == "fix"
            connection.interval_ns = (number(fields.get(108)) or 1) * _SECOND_NS
            name = "ClientSequence" if message.protocol == "boe3" else "LastReceivedSequenceNumber"
            connection.last_sequence = fields.get(name, connection.last_sequence)
            if not logins.is_deep(connection.login):
                self._too_deep = None
        elif message.kind == "replay-complete":
            connection.is_ready = not logins.is_deep(connection.login)
        elif message.kind == "session-reject" and not message.is_poss_dup:
            detail = f"the venue rejected message {fields.get(45)}: {message.text}"
            self._found(Finding(habits.MALFORMED, message, detail))
        elif message.kind in ("logout", "login-refused"):
            self._check_silence(connection, message.time_ns)
            connection.is_leaving, connection.refusal = True, message.text

    def _on_close(self, connection: Connection, end: Message) -> None:
        self._check_silence(connection, end.time_ns)
        if connection.accepted:
            if end.is_from_client and not connection.is_leaving:
                self._found(Finding(habits.NO_LOGOUT, end, "it was logged in", self._has_faults))
        elif connection.login and not connection.is_excused and not _is_outage(connection, end):
            self._on_refusal(connection.login, connection.refusal or end.text)

    def _on_refusal(self, login: Message, cause: str) -> None:
        """A client cannot know that it has missed too much until it asks."""
        if login.protocol != "boe3" or not cause.startswith(_TOO_DEEP):
            self._found(Finding(habits.FAILED_LOGIN, login, cause))
            return
        if self._too_deep is not None and self._too_deep.fields == login.fields:
            before = elapsed(login.time_ns - self._too_deep.time_ns)
            detail = f"the same login had been refused with R {before} before"
            self._found(Finding(habits.REPEATED_LOGIN, login, detail))
        self._too_deep = login


def _is_outage(connection: Connection, end: Message) -> bool:
    """The client gave up first, or the port or its site was out of service."""
    cause = connection.refusal or end.text
    return (end.is_from_client and not connection.refusal) or any(
        words in cause for words in ("is disabled", "site", "injected fault")
    )

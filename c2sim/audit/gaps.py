"""Which of the venue's sequenced messages the client has had, and whether it asks for the rest."""

from dataclasses import dataclass, field

from c2sim.audit import logins
from c2sim.audit.habits import IGNORED_GAP, Finding, OnFinding
from c2sim.client.fix.messages import number
from c2sim.traffic.message import Message
from protocols.boe3.login import MAX_UNITIZED_REPLAY


@dataclass
class _Unit:
    reached: int  # all up to here was delivered, or is past asking for
    beyond: set[int] = field(default_factory=set)  # delivered after a gap
    owed: set[int] = field(default_factory=set)  # reports that were made and not delivered
    shown_by: Message | None = None  # the first to show a gap that the client has yet to ask for
    is_asked: bool = False

    def reach(self, sequence: int) -> None:
        self.reached = max(self.reached, sequence)
        while self.reached + 1 in self.beyond:
            self.reached += 1
        if self.beyond and self.reached >= max(self.beyond):
            self.beyond.clear()
        if not self.beyond:
            self.shown_by, self.is_asked = None, False


class Gaps:
    def __init__(self, on_finding: OnFinding, grace_ns: int) -> None:
        self._found = on_finding
        self._grace_ns = grace_ns
        self._units: dict[int, _Unit] = {}
        self._logins: dict[int, Message] = {}  # by connection
        self._tops: dict[int, dict[int, int]] = {}  # by connection and unit, at its BOE login
        # Logins that skipped more than a port will replay, and the last number had, by unit.
        self._skips: dict[int, tuple[Finding, int]] = {}

    def reached(self) -> dict[int, int]:
        return {name: unit.reached for name, unit in self._units.items()}

    def take(self, message: Message) -> None:
        if message.kind == "garbled":
            return
        if "renumbered" in message.fields:
            if message.sequence <= self.reached().get(message.unit, 0) + 1:
                self.finish(message.time_ns)
                self._units[message.unit] = _Unit(message.sequence - 1)
        elif message.kind == "disconnected":
            self._on_close(message)
        elif message.is_from_client:
            self._from_client(message)
        else:
            self._from_venue(message)

    def finish(self, now_ns: int) -> None:
        while self._skips:
            self._found(self._skips.popitem()[1][0])
        for name, unit in self._units.items():
            if unit.shown_by is not None and not unit.is_asked:
                is_doubtful = now_ns - unit.shown_by.time_ns < self._grace_ns
                missed = _numbers(name, unit.reached + 1, min(unit.beyond) - 1)
                detail = f"this showed that it had missed {missed}, which it never asked for"
                self._found(Finding(IGNORED_GAP, unit.shown_by, detail, is_doubtful))
                unit.owed.clear()
                unit.reach(max(unit.beyond))

    def _on_close(self, end: Message) -> None:
        """On BOE a close is the way to ask, so the next login tells."""
        self._logins.pop(end.connection, None)
        self._tops.pop(end.connection, None)
        shown_by = self._units[0].shown_by if 0 in self._units else None
        if shown_by is not None and shown_by.connection == end.connection:
            self.finish(end.time_ns)

    def _from_client(self, message: Message) -> None:
        if message.kind == "login":
            self._logins[message.connection] = message
        elif message.kind == "resend-request" and 0 in self._units:
            first = number(message.fields.get(7)) or 0
            self._units[0].is_asked |= first <= self._units[0].reached + 1

    def _from_venue(self, message: Message) -> None:
        login = self._logins.get(message.connection)
        if message.kind == "login" and message.is_delivered and login is not None:
            if message.protocol == "fix":
                self._on_logon(login, message)
            else:
                self._on_login_response(login, message)
        elif message.kind == "replay-complete":
            for name, top in self._tops.pop(message.connection, {}).items():
                self._units[name].reach(top)  # what the replay left out does not exist
        if message.sequence:
            self._on_sequenced(message)

    def _on_sequenced(self, message: Message) -> None:
        unit = self._units.setdefault(message.unit, _Unit(message.sequence - 1))
        if not message.is_delivered:
            if message.kind == "report" and message.sequence > unit.reached:
                unit.owed.add(message.sequence)
            return
        unit.owed.discard(message.sequence)
        last = message.sequence
        if message.kind == "sequence-reset":
            last = (number(message.fields.get(36)) or 0) - 1
        if message.sequence <= unit.reached + 1:
            unit.reach(last)
            return
        unit.beyond.add(message.sequence)
        if unit.shown_by is None and message.kind != "logout":
            unit.shown_by = message

    def _on_logon(self, login: Message, answer: Message) -> None:
        unit = self._units.setdefault(0, _Unit(answer.sequence - 1))
        if login.fields.get(141) == "Y" and unit.owed:
            missed = _numbers(0, min(unit.owed), max(unit.owed))
            detail = f"ResetSeqNumFlag (141) threw away {missed}, which it had not had"
            self._found(Finding(IGNORED_GAP, login, detail))
        if login.fields.get(141) == "Y" or answer.sequence <= unit.reached:
            self._units[0] = _Unit(answer.sequence - 1)
        else:
            unit.beyond, unit.shown_by, unit.is_asked = set(), None, False

    def _on_login_response(self, login: Message, answer: Message) -> None:
        claims, wants_none = logins.claims(login), logins.skips_other_units(login)
        tops = {each["UnitNumber"]: each["UnitSequence"] for each in answer.fields["Units"]}
        for name, top in tops.items():
            had = min(self._units[name].reached if name in self._units else top, top)
            had = max(had, min(self._deep_top(name), top))
            claim = claims.get(name, top if wants_none else 0)
            if logins.is_deep(login) and name in self._skips and claim <= self._skips[name][1]:
                del self._skips[name]
            if claim > had:
                self._on_skip(login, name, had, claim, top)
            self._units[name] = _Unit(max(had, claim), is_asked=top > max(had, claim))
        self._tops[answer.connection] = tops

    def _deep_top(self, name: int) -> int:
        """Of a deep replay that is under way on another connection."""
        deep = [tops for key, tops in self._tops.items() if logins.is_deep(self._logins.get(key))]
        return max((tops.get(name, 0) for tops in deep), default=0)

    def _on_skip(self, login: Message, name: int, had: int, claim: int, top: int) -> None:
        detail = f"this login asked for no replay of {_numbers(name, had + 1, claim)}"
        finding = Finding(IGNORED_GAP, login, f"{detail}, of which it had missed some")
        if login.protocol == "boe3" and top - had > MAX_UNITIZED_REPLAY:
            self._skips.setdefault(name, (finding, had))  # a deep replay may yet fetch them
        else:
            self._found(finding)


def _numbers(unit: int, first: int, last: int) -> str:
    span = f"message {first}" if first == last else f"messages {first} to {last}"
    return f"{span} of unit {unit}" if unit else span

"""Pairs requests with answers, and asks of each refusal whether the client could have known."""

from collections import deque
from typing import NamedTuple

from c2sim.audit import habits
from c2sim.audit.habits import Finding, OnFinding, elapsed
from c2sim.audit.lockouts import Lockouts, lockout_code
from c2sim.audit.reserves import Reserves
from c2sim.client.reports import Report
from c2sim.client.terms import Terms
from c2sim.traffic.message import Message

_NO_SUCH_ORDER = ("J", "O")
_HABITS_BY_CODE = {"D": habits.REUSED_ID, "K": habits.OVER_RATE}
_DURING_REPLAY = "y"


class _End(NamedTuple):
    """Of an order, or of one of its ClOrdIDs."""

    how: str
    told_ns: int | None
    is_asked_for: bool


class Requests:
    def __init__(self, on_finding: OnFinding, grace_ns: int, lockouts: Lockouts) -> None:
        self.injected_rejects = 0
        self._found = on_finding
        self._grace_ns = grace_ns
        self._waiting: dict[tuple[str, str], deque[Message]] = {}
        self._early: set[Message] = set()
        self._ends: dict[str, _End] = {}
        self._live: dict[str, str] = {}  # the root of each, by ClOrdID and by OrderID
        self._lockouts = lockouts
        self._reserves = Reserves(on_finding)
        self._refused: dict[str, str] = {}  # the order that each refused BOE v3 modify was for

    def take(self, message: Message, is_early: bool) -> None:
        if "rejects" in message.fields.get("injected", ()):
            self.injected_rejects = message.fields["injected"]["rejects"]
        elif message.request is not None:
            self._on_request(message, is_early)
        elif message.report is not None:
            self._on_report(message, message.report)

    def _on_request(self, message: Message, is_early: bool) -> None:
        assert message.request is not None
        if is_early:
            self._early.add(message)
            self._found(Finding(habits.DURING_REPLAY, message, "the login was not yet complete"))
        if "RiskReset" in message.request.terms:
            self._lockouts.reset()
        if not message.key[0]:  # a kind whose answer is not followed
            return
        waiting = self._waiting.setdefault(message.key, deque())
        if not (message.is_poss_dup and any(each.sequence == message.sequence for each in waiting)):
            waiting.append(message)

    def forget(self, message: Message) -> None:
        """It never reached the venue."""
        if message in self._waiting.get(message.key, ()):
            self._waiting[message.key].remove(message)

    def _on_report(self, message: Message, report: Report) -> None:
        request = self._request_for(message, report)
        terms = request.request.terms if request and request.request else {}
        root = self._lockouts.root_in(terms) or self._lockouts.root_of(report.symbol)
        root = root or self._live.get(terms.get("OrigClOrdID", report.cl_ord_id), "")
        if request is not None:
            request.answer = message
            if report.is_rejection or report.kind == "quoted":
                self._judge(request, report, root)
            self._early.discard(request)
        self._follow_order(message, report, terms, root)
        self._lockouts.follow(message, report, root, terms)
        if message.protocol == "boe3":
            self._reserves.follow(request, report)
            self._follow_modify(message, report, terms)

    def _request_for(self, message: Message, report: Report) -> Message | None:
        waiting = self._waiting.get(message.key)
        if not waiting or report.is_quote:
            return None
        request = waiting.popleft()
        if not waiting:
            del self._waiting[message.key]
        return request

    def _judge(self, request: Message, report: Report, root: str) -> None:
        said = f"the venue answered {report.code}: {report.text}".rstrip(": ")
        if report.kind == "rejected" and self.injected_rejects:
            self.injected_rejects -= 1
        elif report.kind == "risk-reset-rejected":
            return
        elif code := lockout_code(report):
            self._judge_lockout(request, code, root)
        elif report.code == _DURING_REPLAY and request not in self._early:
            self._found(Finding(habits.DURING_REPLAY, request, said))
        elif report.is_rejection and not report.kind.startswith("quote"):
            if report.code in _HABITS_BY_CODE:
                self._found(Finding(_HABITS_BY_CODE[report.code], request, said))
            elif report.code in _NO_SUCH_ORDER:
                self._judge_target(request, said)

    def _judge_lockout(self, request: Message, code: str, root: str) -> None:
        known_ns = request.time_ns - (self._lockouts.told_ns(code, root) or request.time_ns)
        if known_ns > 0:
            detail = f"it had been told of the lockout ({code}) {elapsed(known_ns)} before"
            self._found(Finding(habits.DURING_LOCKOUT, request, detail, known_ns < self._grace_ns))

    def _judge_target(self, request: Message, said: str) -> None:
        assert request.request is not None
        terms = request.request.terms
        name = terms.get("OrigClOrdID") or terms.get("OrderID", "")
        end, order = self._ends.get(name), self._refused.get(name, "")
        if order in self._live:
            detail = f"{order} is still live, since its modify to {name} was refused"
            self._found(Finding(habits.LEFT_LIVE, request, detail))
            return
        if end is None:
            if name not in self._live:  # else it went in a mass cancel that gave only a count
                self._found(Finding(habits.UNKNOWN_ORDER, request, said))
            return
        known_ns = -1 if end.told_ns is None else request.time_ns - end.told_ns
        is_foreseen = end.how == "cancelled" or request.protocol == "boe3"
        if known_ns > 0 or (end.is_asked_for and is_foreseen):
            habit = habits.UNKNOWN_ORDER if end.how == "replaced" else habits.FINISHED_ORDER
            when = f"{elapsed(known_ns)} before" if known_ns > 0 else "by its own request"
            is_doubtful = known_ns < self._grace_ns and not end.is_asked_for
            self._found(Finding(habit, request, f"{name} was {end.how} {when}", is_doubtful))

    def _follow_order(self, message: Message, report: Report, request: Terms, root: str) -> None:
        names = [name for name in (report.cl_ord_id, report.order_id) if name]
        told_ns = message.time_ns if message.is_delivered else None
        if report.kind == "modified" and request:
            old = request.get("OrigClOrdID", report.orig_cl_ord_id)
            self._end([old], _End("replaced", told_ns, True))
        if report.kind in ("accepted", "modified") and request:
            self._live |= dict.fromkeys(names, root)
            self._ends.pop(report.cl_ord_id, None)
        if report.kind == "rejected" and report.cl_ord_id not in self._live:
            self._end(names, _End("rejected", told_ns, False))
        elif report.kind == "cancelled":
            self._end(names, _End("cancelled", told_ns, bool(request)))
        elif report.kind in ("filled", "modified", "restated") and report.leaves == 0:
            how = "filled" if report.kind == "filled" else "reduced to nothing"
            self._end(names, _End(how, told_ns, False))

    def _follow_modify(self, message: Message, report: Report, request: Terms) -> None:
        """The client may already have named the order by the ID of a modify that fails."""
        name = report.cl_ord_id
        if report.kind in ("accepted", "modified"):
            self._refused.pop(name, None)
        elif report.kind == "modify-rejected" and request and name not in self._live:
            order: str = request.get("OrigClOrdID", "")
            self._refused[name] = self._refused.get(order, order)
            told_ns = message.time_ns if message.is_delivered else None
            self._end([name], _End("refused", told_ns, False))

    def _end(self, names: list[str], end: _End) -> None:
        """A replay tells of it again, or for the first time."""
        for name in names:
            self._live.pop(name, None)
            if name not in self._ends or self._ends[name].told_ns is None:
                self._ends[name] = end

"""What a run found. Every text here is already safe for a terminal and for XML."""

from typing import Literal, get_args

import msgspec

from c2sim.decode.message import describe
from c2sim.traffic.message import Message
from c2sim.traffic.transcript import summary, wall_time

NOTICE = (
    "This is not Cboe's certification. c2sim is a simulator that is not affiliated with Cboe, and"
    " a pass here does not approve any software for use on an exchange."
)

_KEPT_MESSAGES = 300  # a scenario's last, with any that are blamed

Status = Literal["passed", "failed", "not run"]


class StepOutcome(msgspec.Struct):
    text: str
    status: Status = "not run"
    tries: int = 0


class Failure(msgspec.Struct):
    step: int
    expected: str
    cause: str
    rule: str


class Entry(msgspec.Struct):
    time: str
    port: str
    direction: str  # empty for a step, a connection or its end
    summary: str
    fields: list[tuple[str, str, str]]  # each one's name, value and meaning
    is_blamed: bool


class Outcome(msgspec.Struct):
    name: str
    title: str
    feature: str
    rule: str
    status: Status = "not run"
    seconds: float = 0.0
    steps: list[StepOutcome] = []
    failure: Failure | None = None
    messages: list[Entry] = []
    left_out: int = 0
    driver_output: str = ""

    def retries(self) -> int:
        return sum(max(step.tries - 1, 0) for step in self.steps)


class Results(msgspec.Struct):
    notice: str
    version: str
    started: str
    protocol: str
    features: list[str]
    only: list[str]
    skip: list[str]
    driver: str | None  # the program's name; its arguments might hold a secret
    scenarios: list[Outcome]
    seconds: float = 0.0
    passed: bool = False

    def count(self, status: Status) -> int:
        return sum(each.status == status for each in self.scenarios)

    def tally(self) -> str:
        counts = {status: self.count(status) for status in get_args(Status)}
        return ", ".join(f"{count} {status}" for status, count in counts.items() if count)


def transcript(messages: list[Message], blamed: list[Message]) -> tuple[list[Entry], int]:
    """And how many it leaves out."""
    marked, first = set(blamed[:_KEPT_MESSAGES]), len(messages) - _KEPT_MESSAGES
    kept = [each for place, each in enumerate(messages) if place >= first or each in marked]
    return [_entry(each, each in marked) for each in kept], len(messages) - len(kept)


def _entry(message: Message, is_blamed: bool) -> Entry:
    fields = describe(message.protocol, message.raw).fields if message.raw else []
    rows = [(each.name, each.value, each.meaning) for each in fields]
    time, direction = wall_time(message.time_ns), message.direction()
    return Entry(time, message.port, direction, summary(message), rows, is_blamed)


def explanation(outcome: Outcome, messages: int | None = None) -> list[str]:
    """Of a failure, with the messages that are blamed and that many of the last."""
    failure = outcome.failure
    assert failure is not None
    first = 0 if messages is None else len(outcome.messages) - messages
    shown = [each for at, each in enumerate(outcome.messages) if at >= first or each.is_blamed]
    return [
        f"Step {failure.step}: {failure.expected}",
        f"Cause: {failure.cause}",
        *([f"Rule: {failure.rule}"] if failure.rule else []),
        *(_line(each, outcome.feature == "feeds") for each in shown),
    ]


def _line(entry: Entry, has_ports: bool) -> str:
    arrow = {"client to venue": "->", "venue to client": "<-"}.get(entry.direction, "  ")
    text = f"{entry.port}: {entry.summary}" if entry.port and has_ports else entry.summary
    return f"{'!' if entry.is_blamed else ' '} {entry.time[11:23]} {arrow} {text}"

"""A scenario's traffic, and what the audit finds in it."""

import asyncio
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from c2sim.audit import habits
from c2sim.audit.conduct import Conduct
from c2sim.audit.habits import Finding
from c2sim.client.waiting import Watch
from c2sim.traffic.message import Message

T = TypeVar("T")

MAX_MESSAGES = 20_000  # in one scenario

# Dropping a connection is one way to recover, and a refused login fails only a step that logs in.
_NOT_GRADED = (habits.NO_LOGOUT, habits.FAILED_LOGIN)


class StepError(Exception):
    """The client failed the step."""

    def __init__(self, cause: str, *blamed: Message | None, rule: str = "") -> None:
        super().__init__(cause)
        self.blamed = [each for each in blamed if each is not None]
        self.rule = rule


class Record:
    def __init__(self, series: dict[int, str]) -> None:
        self._series = series
        self.messages: list[Message] = []
        self.claimed: set[Message] = set()  # by a step, so that none serves twice
        self.failed_login: Finding | None = None  # the latest
        self.on_request: Callable[[Message], None] = lambda message: None
        self.trouble: Callable[[], str] = lambda: ""  # that no wait can outlast
        self._finding: Finding | None = None  # the first since the last check
        self._watch = Watch()
        self.start_day()

    def start_day(self) -> None:
        # A step is told only after what it depends on has been delivered, so nothing crosses.
        self.conduct = Conduct(self._on_finding, grace_ns=0, series=self._series)

    def start_scenario(self) -> None:
        self.messages, self.claimed, self.failed_login, self._finding = [], set(), None, None

    def is_full(self) -> bool:
        return len(self.messages) >= MAX_MESSAGES

    def add(self, message: Message) -> None:
        self.conduct.take(message)
        if not self.is_full():
            self.messages.append(message)
        if message.request is not None:
            self.on_request(message)
        self._watch.notify()

    def note(self, text: str) -> None:
        self.messages.append(Message(time.time_ns(), "", "", 0, False, "note", text=text))

    def tick(self) -> None:
        self.conduct.check_silence(time.time_ns())
        self._watch.notify()

    def unclaimed(self, port: str | None, kind: str, is_from_client: bool) -> Iterator[Message]:
        return (
            each
            for each in self.messages
            if each.kind == kind
            and each.is_from_client == is_from_client
            and port in (None, each.port)
            and each not in self.claimed
        )

    def check(self) -> None:
        """Each finding fails one try at one step."""
        if self._finding is not None:
            (habit, message, detail, _), self._finding = self._finding, None
            raise StepError(f"{habit.title}: {detail}", message, message.answer, rule=habit.rule)
        if self.is_full():
            raise StepError(f"there were over {MAX_MESSAGES} messages")

    async def until(
        self, condition: Callable[[], T | None], timeout_s: float, why_not: Callable[[], str]
    ) -> T:
        def checked() -> T | None:
            self.check()
            if not (value := condition()) and (trouble := self.trouble()):
                raise StepError(trouble)
            return value

        try:
            return await self._watch.until(checked, timeout_s)
        except TimeoutError:
            raise StepError(f"after {timeout_s:g} s, {why_not()}") from None

    async def pass_time(self, seconds: float) -> None:
        await asyncio.sleep(seconds)
        self.check()

    def _on_finding(self, finding: Finding) -> None:
        if finding.habit == habits.FAILED_LOGIN:
            self.failed_login = finding
        elif finding.habit not in _NOT_GRADED and self._finding is None:
            self._finding = finding

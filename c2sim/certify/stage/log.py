"""A scenario's traffic, and the waits on it."""

import asyncio
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from c2sim.client.waiting import Watch
from c2sim.traffic.message import Message

T = TypeVar("T")

MAX_MESSAGES = 20_000  # in one scenario


class StepError(Exception):
    """The client failed the step."""

    def __init__(self, cause: str, *blamed: Message | None, rule: str = "") -> None:
        super().__init__(cause)
        self.blamed = [each for each in blamed if each is not None]
        self.rule = rule


class Log:
    def __init__(self) -> None:
        self.messages: list[Message] = []
        self.claimed: set[Message] = set()  # by a step, so that none serves twice
        self.trouble: Callable[[], str] = lambda: ""  # that no wait can outlast
        self._failure: tuple[str, Message, str] | None = None  # the first since the last check
        self._watch = Watch()

    def start_scenario(self) -> None:
        self.messages, self.claimed, self._failure = [], set(), None

    def is_full(self) -> bool:
        return len(self.messages) >= MAX_MESSAGES

    def add(self, message: Message) -> None:
        if not self.is_full():
            self.messages.append(message)
        self._watch.notify()

    def note(self, text: str) -> None:
        self.messages.append(Message(time.time_ns(), "", "", 0, False, "note", text=text))

    def fail(self, cause: str, message: Message, rule: str) -> None:
        self._failure = self._failure or (cause, message, rule)

    def tick(self) -> None:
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
        """Each failure fails one try at one step."""
        if self._failure is not None:
            (cause, message, rule), self._failure = self._failure, None
            raise StepError(cause, message, message.answer, rule=rule)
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

"""Lets tasks wait for a condition on a client's state."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeVar

T = TypeVar("T")


class Watch:
    def __init__(self) -> None:
        self.failure: Exception | None = None  # ends every wait that is not yet satisfied
        self._changed = asyncio.Event()

    def notify(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()

    def fail(self, failure: Exception) -> None:
        self.failure = self.failure or failure
        self.notify()

    async def follow(self, work: Callable[[], Awaitable[None]], ending: Exception) -> None:
        """However the work ends, even by a callback's error, no waiter hangs."""
        try:
            await work()
        except Exception as error:
            self.fail(error)
        finally:
            self.fail(ending)

    async def until(
        self, condition: Callable[[], T | None], timeout: float | None, what: str = "the condition"
    ) -> T:
        """Returns the first value of the condition that is true."""
        try:
            async with asyncio.timeout(timeout):
                while not (value := condition()):
                    if self.failure is not None:
                        raise self.failure
                    await self._changed.wait()
        except TimeoutError:
            raise TimeoutError(f"waited {timeout:g} s for {what}") from None
        return value

"""Keeps a client under its port's rate limit."""

import asyncio
import time

_BURST_SHARE = 0.1


class Pace:
    """A token bucket. Its burst and a second's refill together make the limit."""

    def __init__(self, rate_limit: int) -> None:
        self._interval_s = 1 / (rate_limit * (1 - _BURST_SHARE)) if rate_limit else 0.0
        self._burst_s = max(rate_limit * _BURST_SHARE - 1, 0) * self._interval_s
        self._due_s = 0.0

    async def take_turn(self) -> None:
        """One caller at a time."""
        wait_s = self._due_s - self._burst_s - time.monotonic()
        if self._interval_s and wait_s > 0:
            await asyncio.sleep(wait_s)
        self._due_s = max(self._due_s, time.monotonic()) + self._interval_s

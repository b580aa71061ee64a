"""A FIX client on a thread of its own, so that sync and async tests can call it alike."""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from typing import TypeVar

from c2sim.client import OrderClient, Port, SessionError

T = TypeVar("T")


class OtherSide:
    def __init__(self, port: Port) -> None:
        self._port = port
        self._client: OrderClient | None = None
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="c2sim", daemon=True)
        self._thread.start()

    def call(self, action: Callable[[OrderClient], Awaitable[T]]) -> T:
        return asyncio.run_coroutine_threadsafe(self._call(action), self._loop).result()

    def log_out(self) -> None:
        """The next call logs in afresh."""
        if self._client is not None:
            asyncio.run_coroutine_threadsafe(self._client.close(), self._loop).result()
            self._client = None

    def close(self) -> None:
        try:
            self.log_out()
        finally:
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()

    async def _call(self, action: Callable[[OrderClient], Awaitable[T]]) -> T:
        if self._client is not None:
            try:
                return await action(self._client)
            except SessionError:  # the day has ended, or the numbers were set back
                await self._client.close()
        self._client = self._port.client()
        await self._client.connect()
        return await action(self._client)

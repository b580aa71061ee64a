"""Stays subscribed to a feed. Over TCP, a new subscription brings the state and heals any gap."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Self, TypeVar

from c2sim.client.errors import LoginError, SessionError
from c2sim.client.feeds.handling import Counts, Sink
from c2sim.client.feeds.udp_link import UdpLink, check_feed
from c2sim.client.link import CONNECT_TIMEOUT_S, pause_s
from c2sim.client.udp_feed import UdpFeed
from c2sim.client.values import split_address
from c2sim.client.waiting import Watch
from protocols.layout import Fields

T = TypeVar("T")

_READ_BYTES = 1 << 18
_PAUSE_S = 0.02
_SETTLING_S = 1.0  # on a feed that never pauses

_log = logging.getLogger("c2sim.client")


class Subscriber:
    silence_s: float | None = 5.0
    has_frames = False  # Cboe's, rather than OPRA's blocks

    def __init__(
        self,
        address: str | UdpFeed,
        *,
        timeout: float | None = 10.0,
        on_message: Callable[[str, Fields], None] | None = None,
    ) -> None:
        """`on_message` gets each message's name and fields, once the book has it."""
        self.address = address
        self.timeout = timeout
        self.subscriptions = 0
        self.is_current = False  # connected, and past the opening state
        self._on_message = on_message or (lambda name, fields: None)
        self.counts = Counts()  # of its latest connect() over UDP
        if isinstance(address, str):
            split_address(address)  # so that a bad one is refused at once
        else:
            check_feed(address)
        self._watch = Watch()
        self._watch.failure = SessionError("the reader is not connected; call connect() first")
        self._task: asyncio.Task[None] | None = None
        self._start_afresh()

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.close()

    async def connect(self) -> None:
        """Returns once it has the current state."""
        if self._task is None or self._task.done():
            self._watch.failure = None
            closed = SessionError("the reader is closed")
            address = self.address
            work = (
                partial(self._stay_subscribed, address)
                if isinstance(address, str)
                else partial(self._receive, address)
            )
            self._task = asyncio.create_task(self._watch.follow(work, closed))
        try:
            await self._watch.until(lambda: self.is_current, self.timeout, "the feed's state")
        except BaseException:
            await self.close()
            raise

    async def close(self) -> None:
        if self._task is not None:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def until(self, condition: Callable[[], T | None], timeout: float | None = None) -> T:
        """Tries the condition whenever the book is current, and returns its first true value."""
        return await self._watch.until(
            lambda: condition() if self.is_current else None,
            self.timeout if timeout is None else timeout,
        )

    def _start_afresh(self) -> None:
        raise NotImplementedError

    def _has_state(self) -> bool:
        raise NotImplementedError

    def _feed(self, data: bytes) -> list[tuple[str, Fields]]:
        """Applies and returns the new messages. Raises ValueError if it loses the stream."""
        raise NotImplementedError

    def _feed_in_order(self, data: bytes) -> list[tuple[str, Fields]]:
        """As `_feed`, once a UDP handler has seen to their order."""
        return self._feed(data)

    def _start_unit(self, unit: int) -> None:
        self._start_afresh()

    def _pass_gap(self) -> None:
        """What comes next does not follow on."""

    def sink(self) -> Sink:
        """For a UDP handler that the caller runs, in place of `connect`."""
        return _Sink(self)

    async def _receive(self, feed: UdpFeed) -> None:
        link, earlier = UdpLink(feed, self.sink(), not self.has_frames), self.subscriptions

        def after_turn() -> None:
            self.is_current = link.handler.is_current()
            self.subscriptions = earlier + link.handler.joins
            self._watch.notify()

        self.counts = link.handler.counts
        self._start_afresh()
        try:
            await link.run(after_turn)
        finally:
            self.is_current = False

    async def _stay_subscribed(self, address: str) -> None:
        first, failures = self.subscriptions, 0
        while True:
            before = self.subscriptions
            try:
                cause = await self._subscribe(address)
            except OSError as error:
                cause = str(error) or "timed out"
            if self.subscriptions == first:
                raise LoginError(f"cannot read the feed at {self.address}: {cause}")
            _log.info("%s: %s", self.address, cause)
            failures = 1 if self.subscriptions > before else failures + 1
            await asyncio.sleep(pause_s(failures))

    async def _subscribe(self, address: str) -> str:
        """Why it ended."""
        async with asyncio.timeout(CONNECT_TIMEOUT_S):
            reader, writer = await asyncio.open_connection(*split_address(address))
        try:
            self._start_afresh()
            deadline_s = time.monotonic() + _SETTLING_S
            while True:
                data = await self._read(reader, deadline_s)
                if not data:
                    return "the venue closed the connection"
                try:
                    messages = self._feed(data)
                except ValueError as error:
                    return str(error)
                for name, fields in messages:
                    self._on_message(name, fields)
                self._watch.notify()
        finally:
            self.is_current = False
            writer.close()

    async def _read(self, reader: asyncio.StreamReader, deadline_s: float) -> bytes:
        """No message marks the last unit's state, or the end of OPRA's. A pause does."""
        if not self.is_current and self._has_state():
            if time.monotonic() < deadline_s:
                with suppress(TimeoutError):
                    async with asyncio.timeout(_PAUSE_S):
                        return await reader.read(_READ_BYTES)
            self.is_current, self.subscriptions = True, self.subscriptions + 1
            self._watch.notify()
        async with asyncio.timeout(self.silence_s):
            return await reader.read(_READ_BYTES)


class _Sink:
    def __init__(self, reader: Subscriber) -> None:
        self._reader = reader

    def start_unit(self, unit: int) -> None:
        self._reader._start_unit(unit)

    def deliver(self, data: bytes) -> None:
        try:
            messages = self._reader._feed_in_order(data)
        except ValueError as error:
            raise SessionError(f"{self._reader.address} is not this feed: {error}") from None
        for name, fields in messages:
            self._reader._on_message(name, fields)

    def pass_gap(self, unit: int, count: int) -> None:
        _log.info("%s: unit %d lost %d on both copies", self._reader.address, unit, count)
        self._reader._pass_gap()

"""Keeps a session connected."""

import asyncio
import itertools
import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from c2sim.client.errors import LoginError, SessionError
from c2sim.client.session import ReconnectError, Session, TooFarBehindError
from c2sim.client.values import split_address
from c2sim.client.waiting import Watch

TICK_S = 0.1
CONNECT_TIMEOUT_S = 5.0

_LOGOUT_TIMEOUT_S = 2.0
_TRIES_AT_A_SITE = 10  # about nine seconds

_log = logging.getLogger("c2sim.client")


def pause_s(failures: int) -> float:
    """Before the next try."""
    return min(0.025 * 2.0 ** min(failures, 10), 2.0) if failures else 0.0


class Link:
    def __init__(
        self, session: Session, addresses: Sequence[str], reconnects: bool, watch: Watch
    ) -> None:
        self.logins = 0
        self._session = session
        self._addresses = [(each, split_address(each)) for each in addresses]
        self._recovery: list[tuple[str, tuple[str, int]]] = []
        self._reconnects = reconnects
        self._watch = watch
        self._site = 0
        self._is_wrong_site = False
        self._writer: asyncio.StreamWriter | None = None
        self._task: asyncio.Task[None] | None = None
        self._sent_s = self._heard_s = 0.0
        session.write = self._write

    def add_recovery(self, address: str) -> None:
        """It serves deep replays only."""
        self._recovery.append((address, split_address(address)))

    def start(self) -> None:
        if self._task is None or self._task.done():
            self._watch.failure, self._session.is_leaving = None, False
            closed = SessionError("the client is closed")
            self._task = asyncio.create_task(self._watch.follow(self._stay_connected, closed))

    async def stop(self) -> None:
        task = self._task
        if task is None:
            return
        try:
            if self._session.is_ready:
                self._session.log_out()
                await asyncio.wait([task], timeout=_LOGOUT_TIMEOUT_S)
        finally:
            self._session.is_leaving |= not task.done()
            task.cancel()
        await asyncio.wait([task])

    async def drain(self) -> None:
        await asyncio.sleep(0)  # or a long run of requests would leave every report unread
        if self._writer is not None:
            with suppress(OSError):  # the reader meets it too, and recovers
                await self._writer.drain()

    def leave_site(self) -> None:
        """Rule 6.34: the site that is not active takes logins, and refuses every request."""
        if len(self._addresses) > 1 and self._session.is_ready:
            self._is_wrong_site = True
            self._session.log_out()
            self._session.is_leaving = False

    def _write(self, data: bytes) -> None:
        self._sent_s = time.monotonic()
        if self._writer is not None and not self._writer.is_closing():
            self._writer.write(data)

    async def _stay_connected(self) -> None:
        first_login, failures = self.logins, 0
        while not self._session.is_leaving:
            logins, address = self.logins, self._addresses[self._site][0]
            try:
                await self._visit_site()
            except (OSError, ReconnectError, LoginError) as error:
                cause, is_down = str(error) or "timed out", isinstance(error, OSError)
            _log.info("%s: %s", address, cause)
            failures = 0 if self.logins > logins else failures + 1
            if self.logins == first_login and (not is_down or failures == len(self._addresses)):
                raise LoginError(f"cannot log in at {address}: {cause}")
            if self.logins > first_login and not (self._reconnects or self._session.is_leaving):
                raise SessionError(f"{address}: {cause}")
            self._choose_site(failures, is_down)
            await asyncio.sleep(pause_s(failures))

    def _choose_site(self, failures: int, is_down: bool) -> None:
        """A site that answers is worth more tries, since the other would only be standing by."""
        if self._is_wrong_site or (failures and (is_down or failures % _TRIES_AT_A_SITE == 0)):
            self._site = (self._site + 1) % len(self._addresses)
        elif not failures:
            self._site = 0
        self._is_wrong_site = False

    async def _visit_site(self) -> None:
        for rounds in itertools.count():
            try:
                await self._converse(self._addresses[self._site][1], self._session.open)
            except TooFarBehindError as error:
                await self._replay_deeply(str(error))
            await asyncio.sleep(pause_s(rounds))

    async def _replay_deeply(self, refusal: str) -> None:
        """However far it gets, the active address then tells whether that is far enough."""
        others = [each for site, each in enumerate(self._addresses) if site != self._site]
        cause = "a deep replay needs the port's recovery or secondary address"
        for name, address in [*self._recovery, *others]:
            try:
                await self._converse(address, self._session.open_deep_replay)
            except (OSError, LoginError, TooFarBehindError) as error:
                cause = f"no deep replay at {name}: {str(error) or 'timed out'}"
            except ReconnectError as error:
                _log.info("%s: %s", name, error)
                return
        raise LoginError(f"{refusal}; {cause}")

    async def _converse(self, address: tuple[str, int], log_in: Callable[[], None]) -> None:
        async with asyncio.timeout(CONNECT_TIMEOUT_S):
            reader, self._writer = await asyncio.open_connection(*address)
        self._heard_s, is_counted = time.monotonic(), False
        try:
            log_in()
            while True:
                listened_s = time.monotonic()  # a stall of our own is no silence of the venue's
                await self._read(reader, is_counted)
                if self._session.is_ready and not is_counted:
                    self.logins, is_counted = self.logins + 1, True
                    self._watch.notify()
                self._session.tick(time.monotonic() - self._sent_s, listened_s - self._heard_s)
        finally:
            self._session.is_ready = False
            self._writer.close()
            self._writer = None
            self._watch.notify()

    async def _read(self, reader: asyncio.StreamReader, is_logged_in: bool) -> None:
        try:
            async with asyncio.timeout(TICK_S) as tick:
                data = await reader.read(65_536)
        except TimeoutError:
            if tick.expired():
                return
            raise
        if not data:
            hint = "" if is_logged_in else ". Check the IDs and the port; the venue's log says why"
            raise ReconnectError(f"the venue closed the connection{hint}")
        self._heard_s = time.monotonic()
        self._session.receive(data)
        self._watch.notify()

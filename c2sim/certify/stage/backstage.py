"""What every suite's stage has: the venue, its other side, and the scenario's traffic."""

import asyncio
import json
from collections.abc import Callable
from contextlib import AsyncExitStack, ExitStack, suppress

from c2sim.certify.options import Options
from c2sim.certify.stage.log import Log
from c2sim.certify.suite.scenarios import Scenario
from c2sim.client import ControlError, OrderClient
from c2sim.hosting.process import VenueProcess

_TICK_S = 0.05


class Backstage:
    record: Log
    keeps_days = False  # whether a client may stay on from one scenario to the next

    def __init__(self, venue: VenueProcess, options: Options) -> None:
        self.venue = venue
        self.control = venue.control
        self.options = options
        self.symbols = {each.osi: each.symbol for each in self.control.series()}
        self._undo = ExitStack()
        self._clients = AsyncExitStack()
        self._house: dict[str, OrderClient] = {}

    async def open(self, stack: AsyncExitStack) -> None:
        stack.push_async_callback(self.drop_all)
        stack.callback(asyncio.create_task(self._tick()).cancel)

    def announcement(self) -> str:
        """Where the client connects."""
        raise NotImplementedError

    def passwords(self) -> set[str]:
        raise NotImplementedError

    def masked(self, text: str) -> str:
        """A driver may well log the lines that it is told, or say why its login failed."""
        for password in self.passwords() - {""}:
            for form in (json.dumps(password)[1:-1], password):
                text = text.replace(form, "*" * 8)
        return text

    async def drop_all(self) -> None:
        """The client's connections."""
        raise NotImplementedError

    async def start_day(self) -> None:
        await self.drop_all()
        self._undo.pop_all()
        self.control.reset()

    async def tidy(self) -> None:
        """For the next scenario of the same day."""
        self._undo.close()

    async def start_scenario(self, scenario: Scenario) -> None:
        self.record.start_scenario()

    async def end_scenario(self) -> None:
        await self.dismiss_house()

    async def dismiss_house(self) -> None:
        self._house = {}
        await self._clients.aclose()

    async def house(self, name: str) -> OrderClient:
        """The other side, or another port of the firm."""
        if name not in self._house:
            client = self.venue.ports[name].client()
            self._house[name] = await self._clients.enter_async_context(client)
        return self._house[name]

    def undo_later(self, action: Callable[[], object]) -> None:
        def undo() -> None:
            with suppress(ControlError):  # a later step has undone it
                action()

        self._undo.callback(undo)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(_TICK_S)
            self.record.tick()

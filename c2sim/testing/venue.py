"""What a test gets: where to connect, the control API, the other side, and the traffic."""

import json
import subprocess
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar, Unpack

from c2sim.client import Control, Leg, Order, OrderClient, Port, Strategy
from c2sim.client.order_client import Options
from c2sim.client.requests import Instructions
from c2sim.client.values import Price
from c2sim.hosting.process import OTHER_SIDE, VenueProcess, isolated
from c2sim.testing.other_side import OtherSide

T = TypeVar("T")

_SHOWN_LINES = 200


class Venue(Control):
    """Every call returns once the venue has acted and sent its reports."""

    def __init__(self, process: VenueProcess) -> None:
        super().__init__(process.control.address, token="")
        self.feeds = dict(process.feeds)  # addresses, by name
        self.udp = dict(process.udp)  # the same feeds over UDP, with the first login of each
        self._process = process
        self._other_side: OtherSide | None = None

    def port(self, name: str) -> Port:
        if name not in self._process.ports:
            names = ", ".join(each for each in self._process.ports if each != OTHER_SIDE)
            raise LookupError(f"the venue has no port {name!r}; it has {names}")
        return self._process.ports[name]

    def client(self, port: str, **options: Unpack[Options]) -> OrderClient:
        """For `async with`."""
        return self.port(port).client(**options)

    def buy(
        self,
        size: int,
        instrument: str | Strategy,
        price: Price | None = None,
        **instructions: Unpack[Instructions],
    ) -> Order:
        """As the other side, whose EFID is OTHR."""
        return self._as_other_side(lambda it: it.buy(size, instrument, price, **instructions))

    def sell(
        self,
        size: int,
        instrument: str | Strategy,
        price: Price | None = None,
        **instructions: Unpack[Instructions],
    ) -> Order:
        return self._as_other_side(lambda it: it.sell(size, instrument, price, **instructions))

    def cancel(self, order: Order) -> None:
        self.refresh(order)
        self._as_other_side(lambda it: it.cancel(order))

    def define(self, *legs: Leg) -> Strategy:
        return self._as_other_side(lambda it: it.define(*legs))

    def refresh(self, order: Order) -> Order:
        """One of the other side's, with all that has happened to it so far."""

        async def is_followed(client: OrderClient) -> bool:
            return order in client.orders

        if not self._as_other_side(is_followed):
            raise LookupError(
                f"{order.cl_ord_id} is not the other side's since the day or a reset began"
            )
        return order

    def reset(self, checkpoint: str | None = None) -> None:
        if self._other_side is not None:
            self._other_side.log_out()
        super().reset(checkpoint)

    def traffic(self, port: str | None = None) -> list[str]:
        """This test's messages so far, decoded, one a line."""
        return self._command("decode", "--brief", *(["--port", port] if port else [])).splitlines()

    def bad_habits(self) -> list[dict[str, Any]]:
        """What `c2sim audit` finds in this test so far, unless it is all doubtful."""
        found = json.loads(self._command("audit", "--json"))["habits"]
        return [
            each
            for each in found
            if each["port"] != OTHER_SIDE and each["count"] > each["doubtful"]
        ]

    def last_traffic(self) -> str:
        """For a failure's report, which it must never spoil."""
        try:
            lines = self.traffic()
        except (OSError, RuntimeError) as error:
            return f"The traffic cannot be read: {error}"
        left_out = len(lines) - _SHOWN_LINES
        note = [f"({left_out} earlier lines are left out)"] if left_out > 0 else []
        return "\n".join([*note, *lines[-_SHOWN_LINES:]]) or "Nothing connected to an order port."

    def close(self) -> None:
        if self._other_side is not None:
            self._other_side.close()

    def _as_other_side(self, action: Callable[[OrderClient], Awaitable[T]]) -> T:
        async def act(client: OrderClient) -> T:
            result = await action(client)
            await self._catch_up(client)
            return result

        if self._other_side is None:
            self._other_side = OtherSide(self._process.ports[OTHER_SIDE])
        return self._other_side.call(act)

    async def _catch_up(self, client: OrderClient) -> None:
        following = self.ports()[OTHER_SIDE]["next_outbound"]
        await client.until(lambda: client.received[0] + 1 >= following)

    def _command(self, name: str, *options: str) -> str:
        """In another process, since it needs the packages that a project may shadow."""
        command = [*isolated("c2sim"), name, str(self._process.state), *options]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode and not done.stdout:
            raise RuntimeError(done.stderr.strip())
        return done.stdout

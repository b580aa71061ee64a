"""What every TCP tap does: it runs a relay for each of the client's connections."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, Protocol, TypeVar

from c2sim.certify.stage.log import Log
from gateways.tcp import send_reset

READ_BYTES = 16_384

_MAX_CONNECTIONS = 64


class _Relay(Protocol):
    async def run(self) -> None: ...


AnyRelay = TypeVar("AnyRelay", bound=_Relay)


class Relaying(Generic[AnyRelay]):
    record: Log

    def __init__(self) -> None:
        self.connections: dict[AnyRelay, asyncio.Task[None]] = {}

    def start(self, writer: asyncio.StreamWriter, new_relay: Callable[[], AnyRelay]) -> None:
        if len(self.connections) >= _MAX_CONNECTIONS or self.record.is_full():
            send_reset(writer.transport)
            return
        with suppress(OSError):  # asyncio does so only for a socket that it has made itself
            writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        relay = new_relay()
        self.connections[relay] = task = asyncio.create_task(relay.run())
        task.add_done_callback(lambda _: self.connections.pop(relay))

    async def drop_all(self) -> None:
        if tasks := list(self.connections.values()):
            await asyncio.sleep(0)  # a task that has not begun would not close its connection
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)

"""Runs a venue on the event loop until a signal stops it."""

import asyncio
import gc
import signal
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

from exchange.rulebook import Rulebook
from gateways.addresses import format_address, listen
from gateways.connection import Endpoint
from gateways.control.app import start_control
from gateways.sequencer import Host
from gateways.settings import Settings
from gateways.venue import Venue

TICK_S = 0.02
SHUTDOWN_GRACE_S = 2.0

_POLL_S = 0.003


class Addresses(NamedTuple):
    control: str
    ports: dict[str, str]
    feeds: dict[str, str]


class StorageError(Exception):
    pass


async def serve(
    settings: Settings, rulebook: Rulebook, state: Path, on_ready: Callable[[Addresses], None]
) -> None:
    loop, stopping = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stopping.set)
    with ExitStack() as stack:
        # Every address is bound before anything is stored, so a busy one leaves no trace.
        control = stack.enter_context(listen(settings.control.listen, "the control API"))
        ports = {
            p.name: stack.enter_context(listen(p.listen, f"port {p.name}")) for p in settings.ports
        }
        feeds = {
            f.name: stack.enter_context(listen(f.listen, f"feed {f.name}")) for f in settings.feeds
        }
        addresses = Addresses(_bound(control), _all_bound(ports), _all_bound(feeds))
        host = Host(time.time_ns, loop.call_soon, _call_at, stopping.set)
        venue = Venue(settings, rulebook, state, host)
        stack.callback(venue.close)
        servers = [
            await _accept(venue, endpoint, listener)
            for endpoint, listener in zip(
                venue.endpoints, [*ports.values(), *feeds.values()], strict=True
            )
        ]
        runner = await start_control(lambda: venue, control, settings.control)
        gc.freeze()  # so that no collection walks the start-up objects
        ticker = asyncio.create_task(_tick(venue))
        ticker.add_done_callback(lambda _: stopping.set())
        try:
            on_ready(addresses)
            await stopping.wait()
        finally:
            for server in servers:
                server.close()
            await _shut_down(venue)
            await runner.cleanup()
            if not ticker.cancel():
                ticker.result()
    if venue.sequencer.failure:
        raise StorageError(venue.sequencer.failure)


async def _accept(venue: Venue, endpoint: Endpoint, listener: socket.socket) -> asyncio.Server:
    # A compiled class cannot inherit from asyncio.Protocol; Connection has its methods.
    factory = cast(Callable[[], asyncio.Protocol], partial(venue.connect, endpoint))
    return await asyncio.get_running_loop().create_server(factory, sock=listener.dup(), backlog=512)


def _call_at(wall_ns: int, callback: Callable[[], None]) -> None:
    """The loop's timers count whole milliseconds, so the last stretch is spent polling."""
    loop, wait_s = asyncio.get_running_loop(), (wall_ns - time.time_ns()) / 1e9
    if wait_s > _POLL_S:
        loop.call_later(wait_s - _POLL_S / 2, _call_at, wall_ns, callback)
    elif wait_s > 0:
        loop.call_soon(_call_at, wall_ns, callback)
    else:
        loop.call_soon(callback)


async def _tick(venue: Venue) -> None:
    while True:
        await asyncio.sleep(TICK_S)
        venue.tick()


async def _shut_down(venue: Venue) -> None:
    venue.shut_down()
    closing = [connection for endpoint in venue.endpoints for connection in endpoint.closing]
    deadline = time.monotonic() + SHUTDOWN_GRACE_S
    while time.monotonic() < deadline:
        await asyncio.sleep(TICK_S)
        if all(connection.is_drained() for connection in closing):
            break
    for endpoint in venue.endpoints:
        for connection in list(endpoint.closing):
            connection.transport.abort()


def _bound(listener: socket.socket) -> str:
    return format_address(*listener.getsockname()[:2])


def _all_bound(listeners: dict[str, socket.socket]) -> dict[str, str]:
    return {name: _bound(listener) for name, listener in listeners.items()}

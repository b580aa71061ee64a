"""Runs a venue on the event loop until a signal stops it."""

import asyncio
import contextvars
import signal
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import NamedTuple, cast

from exchange.rulebook import Rulebook
from gateways.addresses import bound_address, listen
from gateways.background import Child
from gateways.collector import collect_in_lull, start_collecting
from gateways.connection import PRIMARY, RECOVERY, SECONDARY
from gateways.control.app import start_control
from gateways.latency.pacing import Pacer
from gateways.sequencer import Host
from gateways.service import Service
from gateways.settings import LatencySettings, Settings
from gateways.storage.folder import StateFolder
from gateways.udp_addresses import FeedAddresses
from gateways.udp_sockets import open_networks

TICK_S = 0.02
SHUTDOWN_GRACE_S = 2.0

_POLL_S = 0.003


class Addresses(NamedTuple):
    control: str
    ports: dict[str, str]
    feeds: dict[str, str]
    secondary: dict[str, str]
    recovery: dict[str, str]
    udp: dict[str, FeedAddresses]


class StorageError(Exception):
    pass


async def serve(
    settings: Settings,
    rulebook: Rulebook,
    folder: StateFolder,
    is_kept: bool,
    on_ready: Callable[[Addresses], None],
    busy_polls: bool = False,
) -> None:
    """The folder is locked. `is_kept` says whether it will outlast the run."""
    loop, stopping = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stopping.set)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if ignored, no child could be waited for
    with ExitStack() as stack:

        def bind(kind: str, addresses: dict[str, str | None]) -> dict[str, socket.socket]:
            return {
                name: stack.enter_context(listen(address, f"{kind} {name}"))
                for name, address in addresses.items()
                if address is not None
            }

        # Every address is bound before anything is stored, so a busy one leaves no trace.
        control = stack.enter_context(listen(settings.control.listen, "the control API"))
        ports = bind("port", {each.name: each.listen for each in settings.ports})
        feeds = bind("feed", {each.name: each.listen for each in settings.feeds})
        secondary = bind("port", {each.name: each.secondary_listen for each in settings.ports})
        recovery = bind("port", {each.name: each.recovery_listen for each in settings.ports})
        networks, recovery_servers = open_networks(settings, stack)
        addresses = Addresses(
            bound_address(control),
            _all_bound(ports),
            _all_bound(feeds),
            _all_bound(secondary),
            _all_bound(recovery),
            {name: network.addresses for name, network in networks.items()},
        )
        pacer = _pacer(settings.latency)
        host = Host(time.time_ns, loop.call_soon, _call_at, stopping.set, pacer)
        service = Service(settings, rulebook, folder, host, Child if is_kept else None, networks)
        stack.callback(service.close)
        servers = [
            await _accept(partial(connect, service, name), listener)
            for listeners, connect in (
                (ports, partial(_to_port, PRIMARY)),
                (feeds, _to_feed),
                (secondary, partial(_to_port, SECONDARY)),
                (recovery, partial(_to_port, RECOVERY)),
                (recovery_servers, _to_server),
            )
            for name, listener in listeners.items()
        ]
        runner = await start_control(service, control, settings.control)
        start_collecting()
        if busy_polls:
            pacer.busy_poll()
        ticker = asyncio.create_task(_tick(service))
        ticker.add_done_callback(lambda _: stopping.set())
        try:
            if not service.venue.sequencer.failure:
                on_ready(addresses)
            await stopping.wait()
        finally:
            for server in servers:
                server.close()
            await runner.cleanup()
            await _shut_down(service)
            if not ticker.cancel():
                ticker.result()
        service.stop()
    if service.venue.sequencer.failure:
        raise StorageError(service.venue.sequencer.failure)


def _pacer(settings: LatencySettings) -> Pacer:
    # Given no context, the loop would copy one for each turn.
    call_soon = partial(asyncio.get_running_loop().call_soon, context=contextvars.copy_context())
    return Pacer(time.monotonic_ns, call_soon, settings.stay_awake_us * 1000)


def _to_port(site: str, service: Service, name: str) -> object:
    return service.venue.connect(service.venue.ports[name], site)


def _to_feed(service: Service, name: str) -> object:
    return service.venue.connect(service.venue.feeds[name])


def _to_server(service: Service, name: str) -> object:
    return service.venue.connect(service.venue.servers[name])


async def _accept(connect: Callable[[], object], listener: socket.socket) -> asyncio.Server:
    # A compiled class cannot inherit from asyncio.Protocol; Connection has its methods.
    factory = cast(Callable[[], asyncio.Protocol], connect)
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


async def _tick(service: Service) -> None:
    while True:
        await asyncio.sleep(TICK_S)
        service.tick()
        if service.is_in_lull():
            collect_in_lull()


async def _shut_down(service: Service) -> None:
    service.shut_down()
    deadline = time.monotonic() + SHUTDOWN_GRACE_S
    while time.monotonic() < deadline:
        await asyncio.sleep(TICK_S)
        if all(connection.is_drained() for connection in service.closing()):
            break
    for connection in service.closing():
        connection.transport.abort()


def _all_bound(listeners: dict[str, socket.socket]) -> dict[str, str]:
    return {name: bound_address(listener) for name, listener in listeners.items()}

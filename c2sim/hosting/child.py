"""The venue's own process. It gives its addresses in a line of JSON, and ends with its stdin."""

import json
import os
import signal
import sys
import threading
from pathlib import Path
from typing import TypeVar

import uvloop
from msgspec import Struct, to_builtins
from msgspec.structs import replace

from c2sim.cli.logs import configure_logs
from c2sim.cli.serve import state_folder
from c2sim.configuration.consistency import check_consistency
from c2sim.configuration.load import load_rulebook, load_settings
from c2sim.configuration.shape import KeyProblemError
from c2sim.errors import C2simError, UsageError
from c2sim.hosting.process import OTHER_SIDE, OTHER_SIDE_EFID
from gateways.feed_settings import FeedSettings
from gateways.server import Addresses, serve
from gateways.setting_values import FREE_LOOPBACK_PORT
from gateways.settings import (
    ControlSettings,
    FirmSettings,
    PortSettings,
    Settings,
)
from gateways.storage.folder import StateFolder
from gateways.udp_addresses import CHANNEL_KEYS

Table = TypeVar("Table", bound=Struct)


def private_settings(config: Path) -> Settings:
    given, free = load_settings(config), FREE_LOOPBACK_PORT
    ports = [
        replace(
            port,
            listen=free,
            secondary_listen=port.secondary_listen and free,
            recovery_listen=port.recovery_listen and free,
        )
        for port in given.ports
    ]
    other_side = PortSettings(
        OTHER_SIDE,
        OTHER_SIDE,
        "fix",
        OTHER_SIDE_EFID,
        cancel_on_disconnect="none",
        rate_limit=0,
        max_order_size=999_999,
        heartbeat_timeout=0,  # for a test that stops in a debugger
        routing="book-only",
        attributed="no",
    )
    settings = replace(
        given,
        control=ControlSettings(),
        firms=[*given.firms, FirmSettings(OTHER_SIDE, [OTHER_SIDE_EFID])],
        ports=[*ports, other_side],
        feeds=[_on_free_ports(feed) for feed in given.feeds],
    )
    try:
        check_consistency(settings)
    except KeyProblemError as error:
        raise UsageError(f"{config}: {error}, and the other side needs that name") from None
    return settings


def _on_free_ports(feed: FeedSettings) -> FeedSettings:
    """Multicast becomes unicast, which every machine has."""
    free, udp, recovery = FREE_LOOPBACK_PORT, feed.udp, feed.recovery
    if udp is not None:
        units = [_freed(each, *CHANNEL_KEYS, "spin_listen") for each in udp.units]
        udp = replace(_freed(udp, *CHANNEL_KEYS), interface="127.0.0.1", units=units)
    if recovery is not None:
        recovery = replace(recovery, gap_listen=free, spin_listen=free)
    return replace(feed, listen=free, udp=udp, recovery=recovery)


def _freed(table: Table, *keys: str) -> Table:
    return replace(table, **{key: getattr(table, key) and FREE_LOOPBACK_PORT for key in keys})


def _announce(settings: Settings, state: Path, addresses: Addresses) -> None:
    efids = {firm.name: firm.efids for firm in settings.firms}
    shared = ("name", "protocol", "kind", "username", "session_sub_id", "password")
    ports = [
        {key: getattr(port, key) for key in shared}
        | {"address": addresses.ports[port.name], "secondary": addresses.secondary.get(port.name)}
        | {"recovery": addresses.recovery.get(port.name), "unit": port.unit}
        | {"efids": port.efids or efids[port.firm]}
        for port in settings.ports
    ]
    rate_limits = {port.name: port.rate_limit for port in settings.ports}
    ready = {"control": addresses.control, "feeds": addresses.feeds, "state": str(state)}
    logins = {
        feed.name: to_builtins(feed.recovery.logins[0]) for feed in settings.feeds if feed.recovery
    }
    udp = {name: to_builtins(at) | logins.get(name, {}) for name, at in addresses.udp.items()}
    print(json.dumps(ready | {"ports": ports, "rate_limits": rate_limits, "udp": udp}), flush=True)
    threading.Thread(target=_stop_with_stdin, daemon=True).start()


def _stop_with_stdin() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def main(config: Path) -> None:
    configure_logs(as_json=True)
    settings = private_settings(config)
    with state_folder(None) as state:
        rulebook, folder = load_rulebook(settings.rulebook), StateFolder(state)
        uvloop.run(
            serve(settings, rulebook, folder, False, lambda at: _announce(settings, state, at))
        )


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]))
    except C2simError as failure:
        print(failure, file=sys.stderr)
        sys.exit(failure.exit_status)

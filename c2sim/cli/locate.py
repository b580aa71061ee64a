"""Finds a running venue's port or feed, and connects to it."""

import json
import socket
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from msgspec import to_builtins

from c2sim.client.udp_feed import UdpFeed
from c2sim.configuration.load import load_settings
from c2sim.configuration.shape import not_among
from c2sim.errors import C2simError, UsageError
from gateways.addresses import format_address, parse_address
from gateways.feed_settings import FeedSettings
from gateways.settings import PortSettings, Settings
from gateways.udp_addresses import feed_addresses

CONNECT_TIMEOUT_S = 5.0

Listener = TypeVar("Listener", PortSettings, FeedSettings)


class Location(NamedTuple):
    config: Path | None
    ready_file: Path | None
    address: str | None

    def connect(self, listener: PortSettings | FeedSettings) -> socket.socket:
        section = "ports" if isinstance(listener, PortSettings) else "feeds"
        address = self._address(listener.name, listener.listen, section, listener.name)
        host, port = parse_address(address)
        try:
            return socket.create_connection((host, port), CONNECT_TIMEOUT_S)
        except OSError as error:
            cause = f"{error.strerror or error}. Is the venue running?"
            raise C2simError(f"cannot connect to {listener.name} at {address}: {cause}") from None

    def udp_feed(self, settings: Settings, feed: FeedSettings) -> UdpFeed:
        """With its last login, which leaves the first to the user's own handler."""
        if feed.udp is None:
            raise UsageError(f"--udp: feed {feed.name} has no udp table")
        if self.address is not None:
            raise UsageError("--udp takes its addresses from --config or --ready-file")

        def fixed(key: str, address: str) -> str:
            if not parse_address(address)[1]:
                raise UsageError(f"{feed.name}'s {key} picks a free port: give --ready-file")
            return format_address(*parse_address(address))

        entry = self._from_ready_file(feed.name, ("udp", feed.name))
        entry = entry or to_builtins(feed_addresses(settings, feed, fixed, fixed))
        login = to_builtins(feed.recovery.logins[-1]) if feed.recovery else {}
        try:
            return UdpFeed.from_ready(entry, **login)
        except (ValueError, KeyError, TypeError, AttributeError):
            raise UsageError(f"{self.ready_file}: {feed.name}'s udp entry is malformed") from None

    def control_address(self) -> str:
        listen = load_settings(self.config).control.listen
        return format_address(*parse_address(self._address("the control API", listen, "control")))

    def control_token(self) -> str:
        return load_settings(self.config).control.token

    def _address(self, name: str, listen: str, *keys: str) -> str:
        address = str(self.address or self._from_ready_file(name, keys) or listen)
        try:
            port = parse_address(address)[1]
        except ValueError as error:
            raise UsageError(f"address {address}: {error}") from None
        if port == 0:
            raise UsageError(f"{name} picks a free port: give --ready-file or --address")
        return address

    def _from_ready_file(self, name: str, keys: tuple[str, ...]) -> Any:
        if self.ready_file is None:
            return None
        try:
            return reduce(getitem, keys, json.loads(self.ready_file.read_bytes()))
        except OSError as error:
            raise UsageError(f"{self.ready_file}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError):
            problem = f"no address for {name}; give the venue's own --config too"
            raise UsageError(f"{self.ready_file}: {problem}") from None


def choose(listeners: list[Listener], name: str | None, what: str) -> Listener:
    """The one with this name, or else the first."""
    for listener in listeners:
        if name in (None, listener.name):
            return listener
    if not listeners:
        raise UsageError(f"the configuration has no {what}")
    raise UsageError(str(not_among(what, name, [listener.name for listener in listeners])))

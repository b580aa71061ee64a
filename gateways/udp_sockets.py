"""Opens a feed's UDP socket, and its gap and spin servers' listeners."""

import errno
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from ipaddress import IPv4Address
from typing import NamedTuple

from gateways.addresses import ListenError, bound_address, is_loopback, listen, parse_address
from gateways.feed_settings import FeedSettings, UdpSettings
from gateways.settings import Settings
from gateways.udp_addresses import FeedAddresses, feed_addresses, gap_server_name, spin_server_name

_SEND_BUFFER_BYTES = 4 << 20
_TRIES_FOR_A_PORT = 100


class Network(NamedTuple):
    """What a feed needs of the network. It outlasts a reset, and tests pass their own."""

    addresses: FeedAddresses
    send: Callable[[bytes, tuple[str, int]], object]


def open_networks(
    settings: Settings, stack: ExitStack
) -> tuple[dict[str, Network], dict[str, socket.socket]]:
    """By feed, with the listeners by server. Nothing is sent."""
    opened = {feed.name: _open(settings, feed, stack) for feed in settings.feeds if feed.udp}
    listeners = {name: each for _, servers in opened.values() for name, each in servers.items()}
    return {name: network for name, (network, _) in opened.items()}, listeners


def _open(
    settings: Settings, feed: FeedSettings, stack: ExitStack
) -> tuple[Network, dict[str, socket.socket]]:
    udp, owner = feed.udp, f"feed {feed.name}"
    assert udp is not None
    listeners: dict[str, socket.socket] = {}  # by address
    claimed: set[tuple[str, int]] = set()  # units may give one address twice

    def destination(key: str, address: str) -> str:
        host, port = parse_address(address)
        if port and (host, port) not in claimed:
            claimed.add((host, port))
            _claim(stack, f"{host}:{port}", owner, key)
        port = port or _free_port(stack, owner)
        _check_route(udp, host, port, f"{owner}: {key}")
        return f"{host}:{port}"

    def listener(key: str, address: str) -> str:
        opened = stack.enter_context(listen(address, owner, key))
        listeners[bound_address(opened)] = opened
        return bound_address(opened)

    sender = stack.enter_context(_sender(udp, _free_port(stack, owner), owner))
    addresses = feed_addresses(settings, feed, destination, listener)
    named = {spin_server_name(feed.name, unit): at.spin for unit, at in addresses.units.items()}
    named[gap_server_name(feed.name)] = addresses.gap
    servers = {name: listeners[address] for name, address in named.items() if address}
    if any(IPv4Address(host).is_multicast for host in _hosts(addresses)):
        _choose_interface(sender, udp)
    return Network(addresses, sender.sendto), servers


def _hosts(addresses: FeedAddresses) -> list[str]:
    every = [each for at in addresses.units.values() for each in (at.a, at.b, at.gap_a, at.gap_b)]
    return [parse_address(each)[0] for each in every if each]


def _sender(udp: UdpSettings, port: int, owner: str) -> socket.socket:
    """It is never connected, so it does not hear of a destination with no listener."""
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sender.bind((udp.interface, port))
    except OSError as error:
        sender.close()
        cause = f"cannot send from {udp.interface}: {error.strerror}"
        raise ListenError(f"{owner}: udp.interface: {cause}") from None
    sender.setblocking(False)
    with suppress(OSError):  # some systems refuse a size that others cut down
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
    return sender


def _choose_interface(sender: socket.socket, udp: UdpSettings) -> None:
    ttl = int(not is_loopback(udp.interface)) if udp.ttl is None else udp.ttl
    sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(udp.interface))
    sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, bytes([ttl]))


def _check_route(udp: UdpSettings, host: str, port: int, owner: str) -> None:
    """Connecting a UDP socket finds the route, and sends nothing."""
    is_multicast = IPv4Address(host).is_multicast
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.bind((udp.interface, 0))
            if is_multicast:
                _choose_interface(probe, udp)
                if is_loopback(udp.interface):  # where every listener is on this machine
                    group = socket.inet_aton(host) + socket.inet_aton(udp.interface)
                    probe.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group)
            probe.connect((host, port))
        except OSError as error:
            problem = f"cannot send to {host}:{port} from {udp.interface}: {error.strerror}"
            if is_multicast:
                problem = (
                    f"multicast is unavailable on {udp.interface} ({error.strerror})."
                    f' Use a unicast address instead, such as "127.0.0.1:{port}"'
                )
            raise ListenError(f"{owner}: {problem}") from None


def _claim(stack: ExitStack, address: str, owner: str, key: str) -> None:
    """Nothing else stops two venues from mixing their numbers on one destination.

    The claim is a name in Linux's abstract namespace, which ends with its process.
    """
    if sys.platform != "linux":
        return
    try:
        claim = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_STREAM))
        claim.bind(f"\0c2sim/udp/{address}")
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            cause = f"another venue sends there. Stop that one, or change `{key}`"
            raise ListenError(f"{owner} cannot send to {address}: {cause}") from None


def _free_port(stack: ExitStack, owner: str) -> int:
    """A listener must be able to bind it. So its TCP twin is held, which keeps other venues off."""
    for _ in range(_TRIES_FOR_A_PORT):
        twin = stack.enter_context(socket.socket())
        twin.bind(("127.0.0.1", 0))
        port: int = twin.getsockname()[1]
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise
            else:
                return port
    raise ListenError(f"{owner} finds no free UDP port")

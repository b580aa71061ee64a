"""One port's or feed's traffic, from the journal, in the order that they had on the wire."""

import re
from collections import deque
from collections.abc import Iterator
from ipaddress import IPv4Address, IPv6Address, ip_address

from c2sim.export.pcap import CLIENT, FILE_HEADER, VENUE, Address, Tcp, datagram
from c2sim.export.source import Batch, Source, Start
from gateways.connection import PRIMARY
from gateways.feed_settings import FeedSettings
from gateways.feeds.udp.channel import OPRA_UNIT
from gateways.ports.injected import REFUSED_LOGIN
from gateways.settings import PortSettings
from gateways.storage import journal
from gateways.storage.journal import JournalEntry
from gateways.storage.snapshots import Snapshot, unpack
from gateways.udp_addresses import FeedAddresses
from protocols.opra.blocks import split_blocks
from protocols.pitch.frames import split_frames

_KINDS = (
    *(journal.CONNECTED, journal.DISCONNECTED, journal.RECEIVED, journal.SENT, journal.RESENT),
    *(journal.RECOVERED, journal.PUBLISHED, journal.FAULTED),
)
# Where a feed's entries go that are of no connection.
_COPIES = {
    journal.PUBLISHED: ("a", "b"),
    journal.SENT: ("a", "b"),
    journal.RESENT: ("gap_a", "gap_b"),
}
CLIENT_CLOSED = "The client closed the connection"
LOST = "The connection was lost"
_VENUE_RESETS = ("The primary site is down", "The venue moved to its other site", "Physical port ")
_UNKNOWN_SUBSCRIBER = -1

# The journal hides those of a Logon. Any other message may bear them too.
_FIX_PASSWORD = re.compile(rb"(\x01(?:554|925)=)([^\x01]*)")


class _Connection:
    def __init__(self, tcp: Tcp) -> None:
        self.tcp = tcp
        self.site = PRIMARY
        self.ready: list[bytes] = []  # leaves when the batch ends
        self.held: deque[list[bytes]] = deque()  # for each replay or resend, what waits behind it
        self.is_subscribed = False
        self.cause: str | None = None  # of its close

    def send(self, data: bytes) -> None:
        (self.held[-1] if self.held else self.ready).append(data)


def traffic(source: Source, name: str) -> Iterator[bytes]:
    yield FILE_HEADER
    capture = _Capture(name)
    for item in source.read(*_KINDS):
        yield from capture.start(item) if isinstance(item, Start) else capture.take(item)
    if capture.has_faults:
        source.warn(f"{name} had injected faults, and the capture shows its bytes without them")


class _Capture:
    def __init__(self, name: str) -> None:
        self.has_faults = False
        self._name = name
        self._channel = -1  # until a configuration has it
        self._is_feed = self._is_fix = False
        self._connections: dict[int, _Connection] = {}
        self._udp: FeedAddresses | None = None
        self._is_opra = False
        self._opened = 0
        self._wall_ns = 0

    def start(self, start: Start) -> Iterator[bytes]:
        if not start.is_continued:
            for connection in self._connections.values():
                yield connection.tcp.reset(self._wall_ns, VENUE)
            self._connections.clear()
        endpoints: list[PortSettings | FeedSettings] = [
            *start.settings.ports,
            *start.settings.feeds,
        ]
        for channel, endpoint in enumerate(endpoints):
            if endpoint.name == self._name:
                self._channel, self._is_fix = channel, endpoint.protocol == "fix"
                self._is_feed = isinstance(endpoint, FeedSettings)
                self._is_opra = endpoint.protocol == "opra"
                self._udp = start.udp.get(self._name) if self._is_feed else None
                if start.base is not None and start.is_continued:
                    self._adopt(start.base, endpoint)
                break

    def take(self, batch: Batch) -> Iterator[bytes]:
        self._wall_ns = batch[0].wall_ns
        ours = [entry for entry in batch if entry.channel == self._channel]
        for entry in ours:
            if self._udp is not None and not entry.connection and entry.kind in _COPIES:
                yield from self._datagrams(self._udp, entry)
            if entry.kind == journal.CONNECTED:
                peer, own, site = entry.data.decode().split()
                connection = self._add(entry.connection, peer, own)
                connection.site = site
                yield connection.tcp.open(self._wall_ns)
            elif entry.kind == journal.PUBLISHED:
                for connection in self._connections.values():
                    if connection.is_subscribed:
                        connection.send(entry.data)
            elif entry.kind == journal.FAULTED:
                self.has_faults = True
            elif entry.connection in self._connections:
                yield from self._note(self._connections[entry.connection], entry)
        for number in list(self._connections) if ours else ():
            yield from self._write(number)

    def _datagrams(self, udp: FeedAddresses, entry: JournalEntry) -> Iterator[bytes]:
        """The port that they came from is not on record, so each bears its destination's."""
        for data in split_blocks(entry.data) if self._is_opra else split_frames(entry.data):
            unit = udp.units[OPRA_UNIT if self._is_opra else data[3]]
            for address in filter(None, (getattr(unit, key) for key in _COPIES[entry.kind])):
                target = _address(address)
                source = Address(IPv4Address(udp.interface), target.port)
                yield datagram(self._wall_ns, source, target, data)

    def _adopt(self, snapshot: Snapshot, endpoint: PortSettings | FeedSettings) -> None:
        """Those from before the first journal. They have no handshake, as in a late capture."""
        record, self._wall_ns = unpack(snapshot.gateways), snapshot.heading.wall_ns
        if isinstance(endpoint, PortSettings):
            for number, peer, site, _ in record["ports"][self._name]["connections"]:
                own = (endpoint.listen, endpoint.secondary_listen, endpoint.recovery_listen)[site]
                self._add(number, peer, own or endpoint.listen)
        elif record["connections_opened"]:  # a snapshot does not say who subscribes
            self._add(_UNKNOWN_SUBSCRIBER, "", endpoint.listen).is_subscribed = True

    def _add(self, number: int, peer: str, own: str) -> _Connection:
        self._opened += 1
        client, venue = _address(peer), _address(own)
        if client.ip.version != venue.ip.version:
            client, venue = _as_ipv6(client), _as_ipv6(venue)
        connection = self._connections[number] = _Connection(Tcp(client, venue, self._opened))
        return connection

    def _note(self, connection: _Connection, entry: JournalEntry) -> Iterator[bytes]:
        if entry.kind == journal.RECEIVED:
            data = _without_fix_password(entry.data) if self._is_fix else entry.data
            yield connection.tcp.send(self._wall_ns, CLIENT, data)
        elif entry.kind == journal.SENT:
            connection.send(entry.data)
            connection.is_subscribed = (
                self._is_feed and connection.site == PRIMARY
            )  # from its image
        elif entry.kind == journal.RESENT and entry.data:
            connection.ready.append(entry.data)
        elif entry.kind == journal.RESENT:
            connection.held.append([])
        elif entry.kind == journal.RECOVERED and connection.held:
            connection.ready += connection.held.popleft()
        elif entry.kind == journal.DISCONNECTED:
            connection.cause, connection.is_subscribed = entry.data.decode(), False
            if connection.cause == CLIENT_CLOSED:
                yield connection.tcp.finish(self._wall_ns, CLIENT)

    def _write(self, number: int) -> Iterator[bytes]:
        """As the venue does when a batch ends."""
        connection, wall_ns = self._connections[number], self._wall_ns
        tcp, cause = connection.tcp, connection.cause or ""
        is_refused_subscriber = self._is_feed and cause == REFUSED_LOGIN
        if cause == LOST or cause.startswith(_VENUE_RESETS) or is_refused_subscriber:
            del self._connections[number]
            yield tcp.reset(wall_ns, CLIENT if cause == LOST else VENUE)
            return
        if connection.ready:
            yield tcp.send(wall_ns, VENUE, b"".join(connection.ready))
            connection.ready.clear()
        if connection.cause is not None and not connection.held:
            del self._connections[number]
            yield tcp.finish(wall_ns, VENUE)
            if cause != CLIENT_CLOSED:
                yield tcp.finish(wall_ns, CLIENT)


def _address(text: str) -> Address:
    """A host that is a name, or is not on record, becomes 0.0.0.0."""
    host, _, port = text.rpartition(":")
    try:
        return Address(ip_address(host.strip("[]")), int(port))
    except ValueError:
        return Address(IPv4Address(0), int(port or 0))


def _as_ipv6(address: Address) -> Address:
    return address if address.ip.version == 6 else Address(IPv6Address(0), address.port)


def _without_fix_password(message: bytes) -> bytes:
    hidden = _FIX_PASSWORD.sub(lambda match: match[1] + b"*" * len(match[2]), message)
    if hidden == message:
        return message
    body = hidden[: hidden.rindex(b"\x0110=") + 1]
    return body + b"10=%03d\x01" % (sum(body) % 256)

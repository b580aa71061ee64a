"""All that one feed has for UDP. A venue that is replaying has none, and so sends nothing."""

from typing import final

from gateways.addresses import parse_address
from gateways.feed_settings import FeedSettings, RecoverySettings
from gateways.feeds.cboe import CboeFeed
from gateways.feeds.feed import Carrier, Feed
from gateways.feeds.udp.channel import Channel
from gateways.feeds.udp.gap import GapServer
from gateways.feeds.udp.mappings import MappingLoop
from gateways.feeds.udp.server import RecoveryServer
from gateways.feeds.udp.spin import SpinServer
from gateways.feeds.udp.units import Units
from gateways.storage import journal as entries
from gateways.udp_addresses import gap_server_name, spin_server_name
from gateways.udp_sockets import Network
from protocols.times import SECOND_NS


@final
class Publisher(Carrier):
    def __init__(self, feed: Feed, settings: FeedSettings, network: Network) -> None:
        assert settings.udp is not None
        self._feed = feed
        self._protocol: str = settings.protocol
        self._network = network
        self._live = self._channel("udp", "a", "b")
        self.channels = [self._live]
        self.gap_server: GapServer | None = None
        self.spin_servers: list[SpinServer] = []
        self._units: Units | None = None
        self._mappings: MappingLoop | None = None
        if settings.protocol in ("pitch", "top"):
            lap_ns, sequencer = round(settings.udp.mapping_lap * SECOND_NS), feed.sequencer
            self._mappings = MappingLoop(sequencer.exchange.catalog, lap_ns, sequencer.wall_ns)
        if settings.recovery is not None:
            self._add_servers(settings.recovery)

    def servers(self) -> list[RecoveryServer]:
        return [] if self.gap_server is None else [self.gap_server, *self.spin_servers]

    def take(self, data: bytes) -> None:
        self._live.queue(data)
        if self._units is not None:
            self._units.unread.append(data)

    def tick(self) -> None:
        sequencer = self._feed.sequencer
        if self._units is not None and self.gap_server is not None:
            self._units.catch_up()
            self.gap_server.keep_replay_alive()
            for server in self.spin_servers:
                server.keep_images()
        if self._mappings is not None and (data := self._mappings.due(sequencer.wall_ns)):
            sequencer.journal.add(entries.SENT, self._feed.channel, 0, data)
            self._live.queue(data)

    def start_day(self) -> None:
        """Yesterday's numbers mean nothing now, and a closed connection is sure to tell of that."""
        for server in self.servers():
            server.shut_down("A new day has begun")
        for channel in self.channels:  # a late datagram would pass for one of today's
            if channel.faults is not None:
                channel.faults.release_all()
        self._live.is_turning_day = True
        if self._units is not None:
            self._units.start_day()

    def _channel(self, name: str, key_a: str, key_b: str) -> Channel:
        destinations = {
            unit: [parse_address(getattr(at, key)) for key in (key_a, key_b) if getattr(at, key)]
            for unit, at in self._network.addresses.units.items()
        }
        feed, is_opra = self._feed, self._protocol == "opra"
        return Channel(f"{feed.name}/{name}", feed, is_opra, destinations, self._network.send)

    def _add_servers(self, settings: RecoverySettings) -> None:
        feed, replay = self._feed, self._channel("replay", "gap_a", "gap_b")
        assert isinstance(feed, CboeFeed)
        units = self._units = Units(feed, self._protocol, settings.max_messages_behind)
        self.channels.append(replay)
        self.gap_server = GapServer(gap_server_name(feed.name), settings, units, replay)
        self.spin_servers = [
            SpinServer(spin_server_name(feed.name, unit), feed, settings.logins, units, unit)
            for unit in units.backlogs
        ]

"""The exchange with its ports and feeds. It knows nothing of the event loop or the state folder."""

from typing import NamedTuple

import msgspec

from exchange.exchange import Exchange
from exchange.listings.series import Series
from exchange.operations import FailOver
from exchange.packing import unlink_all
from exchange.rulebook import Rulebook
from gateways.assembly import build_clock, build_exchange, starting_catalog
from gateways.clock import Clock, ManualClock
from gateways.connection import PRIMARY, Connection, Endpoint
from gateways.faults.board import FaultBoard
from gateways.feed_settings import FeedSettings
from gateways.feeds.complex import ComplexAuctionFeed, ComplexDepthFeed
from gateways.feeds.depth import DepthFeed
from gateways.feeds.feed import Feed
from gateways.feeds.opra import OpraFeed
from gateways.feeds.top import TopFeed
from gateways.feeds.udp.publisher import Publisher
from gateways.feeds.udp.server import RecoveryServer
from gateways.physical import Link, PhysicalPort
from gateways.ports.drop import DropPort
from gateways.ports.kinds import build_port
from gateways.ports.port import Port
from gateways.sequencer import Host, Sequencer
from gateways.settings import Settings
from gateways.storage import journal as entries
from gateways.storage.history import History, Stream
from gateways.storage.packages import PackageLog
from gateways.storage.strategies import StrategyLog
from gateways.storage.trades import TradeLog
from gateways.udp_sockets import Network
from protocols.pitch.frames import UNSEQUENCED


class Surroundings(NamedTuple):
    """What stays when one venue takes another's place."""

    rulebook: Rulebook
    host: Host
    reports: History
    trades: History


class Venue:
    def __init__(
        self, settings: Settings, exchange: Exchange, clock: Clock, around: Surroundings
    ) -> None:
        self.settings = settings
        self.exchange = exchange
        self.clock = clock
        self.around = around
        # Every name that the configuration has listed, though the series may since have another.
        self.configured_series: set[str] = set()
        self.sequencer = Sequencer(exchange, clock, [around.reports, around.trades], around.host)
        self.sequencer.stopwatch.times_service = settings.latency.service
        self.sequencer.stopwatch.times_reaction = settings.latency.reaction
        self.ports = {
            port.name: build_port(port, index, self.sequencer, around.reports)
            for index, port in enumerate(settings.ports)
        }
        for drop in self.ports.values():
            if isinstance(drop, DropPort):
                drop.follow(list(self.ports.values()))
        self.physical_ports = {
            each.name: PhysicalPort(each, around.host) for each in settings.physical_ports
        }
        self.feeds = {
            feed.name: _build_feed(feed, channel, self.sequencer)
            for channel, feed in enumerate(settings.feeds, start=len(self.ports))
        }
        self.trades = TradeLog(Stream(around.trades), self.sequencer.journal)
        self.packages = PackageLog(Stream(around.trades), self.trades)
        self.endpoints: list[Endpoint] = [*self.ports.values(), *self.feeds.values()]
        self.publishers: dict[str, Publisher] = {}  # by feed
        self.servers: dict[str, RecoveryServer] = {}
        self.faults = FaultBoard(self.sequencer, self.physical_ports, settings)
        feeds, kinds = self.feeds.values(), (ComplexDepthFeed, ComplexAuctionFeed)
        self.sequencer.attach(
            self.ports.values(),
            [*(feed for feed in feeds if not isinstance(feed, kinds)), self.trades],
            [
                *(feed for feed in feeds if isinstance(feed, kinds)),
                StrategyLog(self.sequencer.journal),
                self.packages,
            ],
        )

    def open_udp(self, networks: dict[str, Network]) -> None:
        """Once it is live, so that no replay sends a datagram."""
        for settings in self.settings.feeds:
            if settings.udp is not None:
                feed = self.feeds[settings.name]
                publisher = Publisher(feed, settings, networks[feed.name])
                feed.udp = self.publishers[feed.name] = publisher
                self.servers |= {server.name: server for server in publisher.servers()}
        self.endpoints += self.servers.values()

    def connect(self, endpoint: Endpoint, site: str = PRIMARY) -> Connection | Link:
        """The protocol for a new connection. No physical port leads to another site."""
        site = endpoint.site if isinstance(endpoint, RecoveryServer) else site
        connection = Connection(endpoint, site)
        line = endpoint.settings.physical_port if isinstance(endpoint, Port) else None
        if line is None or site != PRIMARY:
            return connection
        return Link(self.physical_ports[line], connection)

    def record_request(self, request: dict[str, object]) -> None:
        self.sequencer.journal.add(entries.CONTROLLED, 0, 0, msgspec.json.encode(request))

    def record_listing(self, series: Series) -> None:
        listing = {"index": series.index, "series": series.name}
        self.sequencer.journal.add(entries.LISTED, 0, 0, msgspec.json.encode(listing))

    def tick(self) -> None:
        """Heartbeats, timeouts and whatever the venue clock has brought due."""
        self.sequencer.begin()
        for endpoint in self.endpoints:
            endpoint.tick()
        self.faults.tidy()
        self.sequencer.commit()

    def advance_clock(self, duration_ns: int) -> None:
        """Inside a batch."""
        assert isinstance(self.clock, ManualClock)
        self.clock.time_ns += duration_ns
        self.sequencer.follow_clock()

    def change_site(self, is_failed_over: bool, orders_survive: bool) -> None:
        """Rule 6.34, inside a batch. A client that waits at the new site stays."""
        self.sequencer.is_failed_over = is_failed_over
        for port in self.ports.values():
            port.change_site()
        self.sequencer.submit(FailOver(orders_survive))

    def shut_down(self, cause: str) -> None:
        """Inside a batch."""
        self.faults.clear()
        self.sequencer.journal.add(entries.STOPPING, 0, 0, cause.encode())
        for endpoint in self.endpoints:
            endpoint.shut_down(cause)

    def close(self) -> None:
        """Its last connections may still drain, but nothing reaches its exchange."""
        self.sequencer.is_closed = True
        self.sequencer.withholds = lambda _: True
        self.sequencer.journal.close()

    def discard(self) -> None:
        self.close()
        unlink_all(self.exchange.ledger)


def new_venue(settings: Settings, around: Surroundings) -> Venue:
    """As configured."""
    wall_ns = around.host.wall_ns()
    clock, catalog = build_clock(settings.clock, wall_ns), starting_catalog(settings, wall_ns)
    exchange = build_exchange(settings, around.rulebook, catalog, clock.now_ns(wall_ns))
    venue = Venue(settings, exchange, clock, around)
    venue.configured_series = {series.name for series in catalog.series}
    venue.sequencer.wall_ns = wall_ns
    return venue


def _build_feed(settings: FeedSettings, channel: int, sequencer: Sequencer) -> Feed:
    if settings.protocol == "complex-auction":
        return ComplexAuctionFeed(settings.name, channel, sequencer, UNSEQUENCED)
    kinds = {
        "pitch": DepthFeed,
        "top": TopFeed,
        "opra": OpraFeed,
        "complex-pitch": ComplexDepthFeed,
    }
    feed: Feed = kinds[settings.protocol](settings.name, channel, sequencer)
    return feed

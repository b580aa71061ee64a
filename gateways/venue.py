"""The exchange with its ports, feeds and storage. It knows nothing of the event loop."""

from pathlib import Path

import msgspec

from exchange.listings.series import Series
from exchange.rulebook import Rulebook
from gateways.assembly import build_clock, build_exchange
from gateways.clock import ManualClock
from gateways.connection import Connection, Endpoint
from gateways.feeds.cboe import ComplexFeed
from gateways.feeds.depth import DepthFeed
from gateways.feeds.feed import Feed
from gateways.feeds.opra import OpraFeed
from gateways.feeds.top import TopFeed
from gateways.physical import Link, PhysicalPort
from gateways.ports.boe2 import Boe2Port
from gateways.ports.drop import DropPort
from gateways.ports.fix import FixPort
from gateways.ports.port import Port
from gateways.sequencer import Host, Sequencer
from gateways.settings import FeedSettings, PortSettings, Settings
from gateways.storage import journal as entries
from gateways.storage.history import History, Stream
from gateways.storage.journal import Journal
from gateways.storage.trades import TradeLog
from protocols.pitch.frames import UNSEQUENCED

JOURNAL_NAME = "journal"
HISTORY_NAME = "history"


class Venue:
    def __init__(self, settings: Settings, rulebook: Rulebook, state: Path, host: Host) -> None:
        wall_ns = host.wall_ns()
        self.settings = settings
        self.clock = build_clock(settings.clock, wall_ns)
        self.exchange = build_exchange(settings, rulebook, self.clock.now_ns(wall_ns))
        self.journal_path = (state / JOURNAL_NAME).resolve()
        self._journal = Journal(self.journal_path)
        self._history = history = History(state / HISTORY_NAME)
        self.sequencer = Sequencer(self.exchange, self.clock, self._journal, history, host)
        self.ports = {
            port.name: _port_class(port)(port, index, self.sequencer, history)
            for index, port in enumerate(settings.ports)
        }
        for drop in self.ports.values():
            if isinstance(drop, DropPort):
                drop.follow(list(self.ports.values()))
        self.physical_ports = {
            each.name: PhysicalPort(each, host) for each in settings.physical_ports
        }
        self.feeds = {
            feed.name: _build_feed(feed, channel, self.sequencer)
            for channel, feed in enumerate(settings.feeds, start=len(self.ports))
        }
        self.trades = TradeLog(Stream(history))
        self.endpoints: list[Endpoint] = [*self.ports.values(), *self.feeds.values()]
        self.sequencer.attach(self.ports.values(), [*self.feeds.values(), self.trades])
        self._record_start(settings)

    def connect(self, endpoint: Endpoint) -> Connection | Link:
        """The protocol for a new connection."""
        if isinstance(endpoint, Port) and endpoint.settings.physical_port is not None:
            return Link(self.physical_ports[endpoint.settings.physical_port], Connection(endpoint))
        return Connection(endpoint)

    def record_request(self, request: dict[str, object]) -> None:
        self._journal.add(entries.CONTROLLED, 0, 0, msgspec.json.encode(request))

    def record_listing(self, series: Series) -> None:
        listing = {"index": series.index, "series": series.name}
        self._journal.add(entries.LISTED, 0, 0, msgspec.json.encode(listing))

    def tick(self) -> None:
        """Heartbeats, timeouts and whatever the venue clock has brought due."""
        self.sequencer.begin()
        for endpoint in self.endpoints:
            endpoint.tick()
        self.sequencer.commit()

    def advance_clock(self, duration_ns: int) -> None:
        assert isinstance(self.clock, ManualClock)
        self.sequencer.commit()  # a batch has one time
        self.clock.time_ns += duration_ns
        self.sequencer.begin()
        self.sequencer.pass_time()
        self.sequencer.commit()

    def shut_down(self) -> None:
        self.sequencer.begin()
        for endpoint in self.endpoints:
            endpoint.shut_down()
        self.sequencer.commit()

    def close(self) -> None:
        self.sequencer.is_closed = True
        self._journal.close()
        self._history.close()

    def _record_start(self, settings: Settings) -> None:
        record = msgspec.to_builtins(settings)
        for port in record["ports"]:
            del port["password"]
        self.sequencer.begin()
        start = {
            "settings": record,
            "series": [series.name for series in self.exchange.catalog.series],
        }
        self._journal.add(entries.STARTED, 0, 0, msgspec.json.encode(start))
        self.sequencer.commit()


def _port_class(settings: PortSettings) -> type[Boe2Port] | type[FixPort]:
    if settings.protocol != "fix":
        return Boe2Port
    return DropPort if settings.kind == "drop" else FixPort


def _build_feed(settings: FeedSettings, channel: int, sequencer: Sequencer) -> Feed:
    if settings.protocol == "complex-auction":
        return ComplexFeed(settings.name, channel, sequencer, UNSEQUENCED)
    kinds = {"pitch": DepthFeed, "top": TopFeed, "opra": OpraFeed, "complex-pitch": ComplexFeed}
    feed: Feed = kinds[settings.protocol](settings.name, channel, sequencer)
    return feed

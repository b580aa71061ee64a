"""A venue from a snapshot. It comes back replaying: it writes, sends and logs nothing."""

from typing import Any, NoReturn

import msgspec
import structlog

from exchange import state
from exchange.exchange import Exchange
from exchange.rulebook import Rulebook
from gateways.assembly import build_classes, build_exchange
from gateways.clock import Clock, restore_clock
from gateways.connection import SITES, Connection
from gateways.feeds.opra import OpraFeed
from gateways.ports.port import Port
from gateways.recovery.changes import apply_changes, list_added_series
from gateways.recovery.saving import port_streams, port_throttles
from gateways.settings import Settings
from gateways.storage.records import StateError
from gateways.storage.snapshots import Heading, Record, Snapshot, unpack
from gateways.venue import Surroundings, Venue


class Unplugged:
    """The transport of a connection that only the journal remembers."""

    def is_closing(self) -> bool:
        return True

    def abort(self) -> None:
        pass


def stored_settings(heading: Heading) -> Settings:
    try:
        return msgspec.convert(heading.settings, Settings)
    except msgspec.ValidationError as error:
        raise StateError(f"the stored configuration cannot be read: {error}") from None


def restore_exchange(snapshot: Snapshot, settings: Settings, rulebook: Rulebook) -> Exchange:
    exchange = build_exchange(settings, rulebook, build_classes(settings), snapshot.heading.now_ns)
    state.restore(exchange, unpack(snapshot.exchange))
    return exchange


def restore_venue(snapshot: Snapshot, settings: Settings, around: Surroundings) -> Venue:
    """Just as it was. The settings may differ from the stored ones only in their secrets."""
    exchange = restore_exchange(snapshot, settings, around.rulebook)
    record = unpack(snapshot.gateways)
    return _around(exchange, restore_clock(record["clock"]), record, snapshot, settings, around)


def adapt_venue(
    snapshot: Snapshot, settings: Settings, around: Surroundings, clock: Clock | None = None
) -> Venue:
    """Under settings that may add to the stored ones, or change what `changes` allows."""
    exchange = restore_exchange(snapshot, settings, around.rulebook)
    record = unpack(snapshot.gateways)
    list_added_series(exchange, settings, record["renamed_series"], around.host.wall_ns())
    clock = clock or restore_clock(record["clock"])
    venue = _around(exchange, clock, record, snapshot, settings, around)
    apply_changes(venue, stored_settings(snapshot.heading))
    return venue


def remembered_connection(port: Port, number: int, peer: str, site: str) -> Connection:
    connection = Connection(port, site)
    connection.transport, connection.number, connection.peer = Unplugged(), number, peer
    port.on_open(connection)
    return connection


def detach(venue: Venue) -> None:
    """Forget a restored venue's connections and faults. Their orders stay."""
    for port in venue.ports.values():
        port.injected.clear()
        for connection in port.connections():
            port.cut(connection, "")
        port.closing.clear()
    venue.sequencer.commit()


def go_live(venue: Venue) -> None:
    venue.sequencer.is_replaying = False
    venue.sequencer.log = structlog.get_logger()


def _around(
    exchange: Exchange,
    clock: Clock,
    record: Record,
    snapshot: Snapshot,
    settings: Settings,
    around: Surroundings,
) -> Venue:
    venue = Venue(settings, exchange, clock, around)
    names = [series.name for series in exchange.catalog.series]
    venue.configured_series = {*record["renamed_series"], *names}
    sequencer = venue.sequencer
    sequencer.is_replaying = True
    sequencer.log = structlog.wrap_logger(None, processors=[_drop])
    sequencer.wall_ns = snapshot.heading.wall_ns
    sequencer.connections_opened = record["connections_opened"]
    sequencer.is_failed_over = record["is_failed_over"]
    venue.trades.stream.restore(record["trades"])
    if "packages" in record:
        venue.trades.restore_changes(record["trade_changes"])
        venue.packages.stream.restore(record["packages"])
        venue.packages.restore_changes(record["package_changes"])
    for name, saved in record["ports"].items():
        _restore_port(venue.ports[name], saved)
    for name, line in venue.physical_ports.items():
        if name in record["physical_ports"]:
            line.is_up, line.bandwidth_mbps, line.delay_us = record["physical_ports"][name]
    for name, feed in venue.feeds.items():
        if name in record["feeds"]:
            feed.restore(record["feeds"][name])
        elif isinstance(feed, OpraFeed):
            feed.catch_up()
    return venue


def _restore_port(port: Port, record: Record) -> None:
    port.is_enabled = record["is_enabled"]
    for number, peer, site, is_logged_in in record["connections"]:
        connection = remembered_connection(port, number, peer, SITES[site])
        if is_logged_in and connection.is_open:
            port.admit(connection)
    port.session.restore(record["session"])
    port.session.is_logged_in = port.connection is not None
    for unit, saved in record["streams"].items():
        if unit in port.session.stores:  # a venue with no class has a unit all the same
            port_streams(port)[unit].restore(saved)
    for name, throttle in port_throttles(port).items():
        throttle.restore(record["throttles"][name])
    port.injected.restore(record["injected"])
    port.drop_watch.set_acted(record["lost_drop_copy"])


def _drop(*arguments: Any) -> NoReturn:
    raise structlog.DropEvent

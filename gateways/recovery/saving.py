"""A venue's snapshot. It is taken between batches."""

from collections.abc import Iterator

import msgspec

from exchange import state
from gateways.connection import SITES
from gateways.ports.port import Port
from gateways.ports.throttle import Throttle, Throttles
from gateways.settings import Settings
from gateways.storage.history import Stream
from gateways.storage.snapshots import Cause, Heading, Record, Snapshot, pack, state_hash
from gateways.venue import Venue


def take_snapshot(venue: Venue, cause: Cause) -> Snapshot:
    sequencer = venue.sequencer
    venue.exchange.ledger.now_ns = sequencer.now_ns
    exchange = pack(state.save(venue.exchange))
    heading = Heading(
        cause=cause,
        wall_ns=sequencer.wall_ns,
        now_ns=sequencer.now_ns,
        date=venue.exchange.day.date.isoformat(),
        hash=state_hash(exchange, hashed_numbers(venue)),
        files=sorted({name for stream in streams_of(venue) for name in stream.files()}),
        settings=stored_form(venue.settings),
    )
    return Snapshot(heading, exchange, pack(_save_gateways(venue)))


def stored_form(settings: Settings) -> Record:
    """As JSON has it, and with no secret."""
    record: Record = msgspec.json.decode(msgspec.json.encode(settings))
    del record["control"]["token"]
    for port in record["ports"]:
        del port["password"]
    for feed in record["feeds"]:
        for login in (feed.get("recovery") or {}).get("logins", []):
            del login["password"]
    return record


def streams_of(venue: Venue) -> Iterator[Stream]:
    yield venue.trades.stream
    yield venue.packages.stream
    for port in venue.ports.values():
        yield from port_streams(port).values()


def port_streams(port: Port) -> dict[int, Stream]:
    return {unit: each for unit, each in port.session.stores.items() if isinstance(each, Stream)}


def port_throttles(port: Port) -> dict[str, Throttle | Throttles]:
    return {
        "messages": port.throttle,
        "mass_cancels": port.mass_cancels.throttles,
        "reset_levels": port.resets.levels,
        "resets_done": port.resets.done,
    }


def hashed_numbers(venue: Venue) -> Record:
    """What the hash covers beside the exchange."""
    sequences = {
        name: [port.session.next_inbound(), *(each.count() for each in port_streams(port).values())]
        for name, port in venue.ports.items()
    }
    changes = {"trade_changes": venue.trades.save_changes()} if venue.trades.changes else {}
    return {"ports": sequences, "trades": venue.trades.count(), **changes}


def _save_gateways(venue: Venue) -> Record:
    names = {series.name for series in venue.exchange.catalog.series}
    return {
        "clock": venue.clock.save(),
        "connections_opened": venue.sequencer.connections_opened,
        "is_failed_over": venue.sequencer.is_failed_over,
        "renamed_series": sorted(venue.configured_series - names),
        "ports": {name: _save_port(port) for name, port in venue.ports.items()},
        "physical_ports": {
            name: [line.is_up, line.bandwidth_mbps, line.delay_us]
            for name, line in venue.physical_ports.items()
        },
        "feeds": {name: feed.save() for name, feed in venue.feeds.items()},
        "trades": venue.trades.stream.save(),
        "trade_changes": venue.trades.save_changes(),
        "packages": venue.packages.stream.save(),
        "package_changes": venue.packages.save_changes(),
    }


def _save_port(port: Port) -> Record:
    return {
        "is_enabled": port.is_enabled,
        "session": port.session.save(),
        "streams": {unit: stream.save() for unit, stream in port_streams(port).items()},
        "throttles": {name: each.save() for name, each in port_throttles(port).items()},
        "lost_drop_copy": port.drop_watch.has_acted,
        "injected": port.injected.save(),
        "connections": [
            [each.number, each.peer, SITES.index(each.site), each is port.connection]
            for each in port.connections()
        ],
    }

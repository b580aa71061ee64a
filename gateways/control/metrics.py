"""Prometheus metrics, read from the venue at each scrape so that the message path pays nothing."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from prometheus_client import ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector, CollectorRegistry

from exchange.book.book import CLOSED, HALTED, OPEN, QUEUING
from gateways.build import installed_version, is_compiled
from gateways.connection import Endpoint
from gateways.venue import Venue
from protocols.times import SECOND_NS

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

E = TypeVar("E", bound=Endpoint)
_Row = tuple[list[str], int | float]  # the labels' values, and the sample's


def scrape(venue: Venue) -> bytes:
    registry = CollectorRegistry()
    registry.register(_VenueCollector(venue))
    ProcessCollector(registry=registry)
    return generate_latest(registry)


class _VenueCollector(Collector):
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def collect(self) -> Iterable[Metric]:
        return [*_of_venue(self._venue), *_of_ports(self._venue), *_of_feeds(self._venue)]


def _of_venue(venue: Venue) -> Iterator[Metric]:
    sequencer = venue.sequencer
    build = [installed_version(), str(is_compiled()).lower(), venue.exchange.rulebook.name]
    yield _family("build_info", "The build", ["version", "compiled", "rulebook"], [(build, 1)])
    for name, meaning, value in (
        ("healthy", "0 once the venue has failed", not sequencer.failure),
        ("venue_time_seconds", "The venue's clock, in Unix time", sequencer.now_ns / SECOND_NS),
        ("trades_total", "Trades", venue.trades.count()),
        ("batches_total", "Batches applied", sequencer.batches),
        ("commands_total", "Commands applied", sequencer.commands),
        ("journal_written_bytes_total", "Bytes journalled", sequencer.journal.written_bytes),
    ):
        yield _family(name, meaning, [], [([], value)])
    states = Counter(book.state for book in venue.exchange.listed_books())
    rows: list[_Row] = [([state], states[state]) for state in (CLOSED, QUEUING, OPEN, HALTED)]
    yield _family("series", "Listed series", ["state"], rows)


def _of_ports(venue: Venue) -> Iterator[Metric]:
    ports = venue.ports.values()
    yield from _for_each(
        "port",
        ports,
        ("logged_in", "1 while a client is logged in", lambda port: port.connection is not None),
        ("enabled", "1 unless it is disabled", lambda port: port.is_enabled),
        ("open_orders", "Open orders", lambda port: len(port.rules.orders)),
        ("open_quotes", "Open bids and offers sent in bulk", lambda port: len(port.rules.quotes)),
        ("next_inbound", "The sequence number expected", lambda port: port.session.next_inbound()),
        ("received_messages_total", "Messages received", lambda port: port.received_messages),
        ("sent_bytes_total", "Bytes sent", lambda port: port.sent_bytes),
    )
    rows: list[_Row] = [
        ([port.name, str(unit)], store.count() + 1)
        for port in ports
        for unit, store in port.session.stores.items()
    ]
    yield _family("port_next_outbound", "The sequence number sent next", ["port", "unit"], rows)


def _of_feeds(venue: Venue) -> Iterator[Metric]:
    return _for_each(
        "feed",
        venue.feeds.values(),
        ("subscribers", "Subscribers", lambda feed: len(feed.subscribers)),
        ("sent_bytes_total", "Bytes sent", lambda feed: feed.sent_bytes),
    )


def _for_each(
    label: str, endpoints: Iterable[E], *readings: tuple[str, str, Callable[[E], int | float]]
) -> Iterator[Metric]:
    for name, meaning, read in readings:
        rows = [([each.name], read(each)) for each in endpoints]
        yield _family(f"{label}_{name}", meaning, [label], rows)


def _family(name: str, meaning: str, labels: list[str], rows: Iterable[_Row]) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"c2sim_{name}", meaning, labels=labels)
    for values, value in rows:
        family.add_metric(values, value)
    return family

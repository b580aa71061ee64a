"""Prometheus metrics, read from the venue at each scrape so that the message path pays nothing.

They come line by line. prometheus_client writes a scrape at once, which would hold up orders.
"""

import os
import resource
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TypeVar

from exchange.book.book import CLOSED, HALTED, OPEN, QUEUING
from gateways.build import installed_version, is_compiled
from gateways.connection import Endpoint
from gateways.control.latency import BOUNDS_NS, histograms_of
from gateways.feeds.udp.channel import Channel
from gateways.latency.histogram import Histogram
from gateways.venue import Venue
from protocols.times import SECOND_NS

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

E = TypeVar("E", bound=Endpoint | Channel)
_Row = tuple[dict[str, str], int | float]  # the labels, and the value

_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})
_BOUNDS = [*(repr(bound_ns / SECOND_NS) for bound_ns in BOUNDS_NS), "+Inf"]
_BOOKS_AT_ONCE = 100
_STARTED = time.time()
_HISTOGRAMS = {
    "service": "From reading a message to writing its answer",
    "reaction": "From writing a feed message to reading the port's next request",
    "reaction_to_others": "The same, unless the port's own request caused the message",
}


def scrape(venue: Venue) -> Iterator[bytes]:
    for section in (_of_venue, _of_series, _of_ports, _of_latency, _of_feeds):
        yield from section(venue)
    yield from _of_process()


def _of_venue(venue: Venue) -> Iterator[bytes]:
    sequencer = venue.sequencer
    build = {"compiled": str(is_compiled()).lower(), "rulebook": venue.exchange.rulebook.name}
    build["version"] = installed_version()
    yield from _family("c2sim_build_info", "The build", [(build, 1)])
    for name, meaning, value in (
        ("healthy", "0 once the venue has failed", not sequencer.failure),
        ("venue_time_seconds", "The venue's clock, in Unix time", sequencer.now_ns / SECOND_NS),
        ("trades_total", "Trades", venue.trades.count()),
        ("batches_total", "Batches applied", sequencer.batches),
        ("commands_total", "Commands applied", sequencer.commands),
        ("journal_written_bytes_total", "Bytes journalled", sequencer.journal.written_bytes),
    ):
        yield from _family(f"c2sim_{name}", meaning, [({}, value)])


def _of_series(venue: Venue) -> Iterator[bytes]:
    states: Counter[str] = Counter()
    books = venue.exchange.each_listed_book()
    while some := [book.state for book in islice(books, _BOOKS_AT_ONCE)]:
        states.update(some)
        yield b""  # a place to pause
    rows = [({"state": state}, states[state]) for state in (CLOSED, QUEUING, OPEN, HALTED)]
    yield from _family("c2sim_series", "Listed series", rows)


def _of_ports(venue: Venue) -> Iterator[bytes]:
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
    rows = (
        ({"port": port.name, "unit": str(unit)}, store.count() + 1)
        for port in ports
        for unit, store in list(port.session.stores.items())
    )
    yield from _family("c2sim_port_next_outbound", "The sequence number sent next", rows)


def _of_latency(venue: Venue) -> Iterator[bytes]:
    for kind, meaning in _HISTOGRAMS.items():
        name = f"c2sim_port_{kind}_seconds"
        yield _heading(name, meaning, "histogram")
        for port in venue.ports.values():
            histogram = histograms_of(port, venue.sequencer.stopwatch)[kind]
            yield b"" if histogram is None else _buckets(name, port.name, histogram)


def _buckets(name: str, port: str, histogram: Histogram) -> bytes:
    """In one part, so that its lines agree."""
    if not histogram.count:  # 200 idle ports would make 13,000 lines
        return b""
    label, counts = _labels({"port": port}), [*histogram.counts_up_to(BOUNDS_NS), histogram.count]
    lines = [
        f'{name}_bucket{{{label},le="{bound}"}} {count}\n'
        for bound, count in zip(_BOUNDS, counts, strict=True)
    ]
    lines.append(f"{name}_sum{{{label}}} {histogram.sum_ns / SECOND_NS}\n")
    lines.append(f"{name}_count{{{label}}} {histogram.count}\n")
    return "".join(lines).encode()


def _of_feeds(venue: Venue) -> Iterator[bytes]:
    yield from _for_each(
        "feed",
        venue.feeds.values(),
        ("subscribers", "Subscribers", lambda feed: len(feed.subscribers)),
        ("sent_bytes_total", "Bytes sent", lambda feed: feed.sent_bytes),
    )
    publishers = venue.publishers.values()
    yield from _for_each(
        "channel",
        [channel for each in publishers for channel in each.channels],
        ("datagrams_total", "Datagrams sent, A and B together", lambda channel: channel.sent),
        ("unsent_total", "Datagrams that the system refused", lambda channel: channel.unsent),
    )
    yield from _for_each(
        "server",
        venue.servers.values(),
        ("logged_in", "Clients of a gap or spin server", lambda server: len(server.logged_in())),
        ("accepted_total", "Requests accepted", lambda server: server.accepted),
        ("refused_total", "Requests refused", lambda server: server.refused),
    )


def _of_process() -> Iterator[bytes]:
    readings = [
        ("cpu_seconds_total", "CPU time", time.process_time()),
        ("start_time_seconds", "Its start, in Unix time", _STARTED),
        ("max_fds", "Files that it may open", resource.getrlimit(resource.RLIMIT_NOFILE)[0]),
    ]
    with suppress(OSError):  # only Linux has these
        pages = Path("/proc/self/statm").read_bytes().split()
        for kind, count in zip(("virtual", "resident"), pages, strict=False):
            size = int(count) * os.sysconf("SC_PAGESIZE")
            readings.append((f"{kind}_memory_bytes", f"Its {kind} memory", size))
        readings.append(("open_fds", "Its open files", len(os.listdir("/proc/self/fd"))))
    for name, meaning, value in readings:
        yield from _family(f"process_{name}", meaning, [({}, value)])


def _for_each(
    label: str, endpoints: Iterable[E], *readings: tuple[str, str, Callable[[E], int | float]]
) -> Iterator[bytes]:
    for name, meaning, read in readings:
        rows = (({label: each.name}, read(each)) for each in endpoints)
        yield from _family(f"c2sim_{label}_{name}", meaning, rows)


def _family(name: str, meaning: str, rows: Iterable[_Row]) -> Iterator[bytes]:
    yield _heading(name, meaning, "counter" if name.endswith("_total") else "gauge")
    for labels, value in rows:
        named = f"{name}{{{_labels(labels)}}}" if labels else name
        yield f"{named} {float(value)}\n".encode()


def _heading(name: str, meaning: str, kind: str) -> bytes:
    return f"# HELP {name} {meaning}\n# TYPE {name} {kind}\n".encode()


def _labels(labels: dict[str, str]) -> str:
    return ",".join([f'{name}="{value.translate(_ESCAPES)}"' for name, value in labels.items()])

"""Runs a journal's records again, through the same ports and rules that first ran them."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from gateways.connection import Connection
from gateways.control.calls import Call
from gateways.control.routes import find_route
from gateways.feeds.feed import Feed
from gateways.recovery.differences import first_difference, outputs
from gateways.recovery.restoring import remembered_connection
from gateways.storage import journal as entries
from gateways.storage.journal import EVERY_KIND, JournalEntry, entries_of, times_of
from gateways.storage.records import JOURNAL_MAGIC, RecordReader
from gateways.venue import Venue

_PORT_INPUTS = (
    *(entries.CONNECTED, entries.DISCONNECTED, entries.RECEIVED, entries.GARBLED),
    *(entries.TIMED, entries.RECOVERED, entries.INJECTED, entries.QUEUED),
    *(entries.DROP_COPY_LOST, entries.DROP_COPY_BACK),
)
_INPUTS = sum(1 << kind for kind in (*_PORT_INPUTS, entries.CONTROLLED, entries.STOPPING))


def batches(path: Path) -> Iterator[tuple[RecordReader, bytes]]:
    """A journal's records, but for the first, which says only how it started."""
    reader = RecordReader(path, JOURNAL_MAGIC)
    return ((reader, payload) for payload in reader.payloads() if reader.count > 1)


class Replayer:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self._sequencer = venue.sequencer
        self._ports = list(venue.ports.values())
        self._connections = {
            int(each.number): each for port in self._ports for each in port.connections()
        }

    def check(self, reader: RecordReader, payload: bytes) -> str | None:
        """Run a record, and say if its orders, trades or ports' messages come out otherwise."""
        made = self.run(reader, payload)
        if made == payload:
            return None
        recorded = outputs(entries_of(reader, payload, EVERY_KIND))
        replayed = outputs(entries_of(reader, made, EVERY_KIND)) if made else {}
        for feed in self.venue.feeds.values():
            key = entries.PUBLISHED, feed.channel
            if key in recorded and recorded[key] != replayed.get(key):
                feed.number_after(recorded[key])
        return first_difference(self.venue, reader, recorded, replayed)

    def run(self, reader: RecordReader, payload: bytes) -> bytes:
        """The record that its inputs make now."""
        self._sequencer.begin_at(*times_of(reader, payload))
        for entry in entries_of(reader, payload, _INPUTS):
            if entry.kind == entries.CONNECTED:
                self._sequencer.connections_opened = entry.connection
            if entry.kind == entries.RECEIVED and entry.connection in self._connections:
                self._connections[entry.connection].handle(entry.data)
            elif entry.kind == entries.CONTROLLED:
                self._control(**json.loads(entry.data))
            elif entry.kind == entries.STOPPING:
                self.venue.shut_down(entry.data.decode())
            elif not isinstance(self.venue.endpoints[entry.channel], Feed):
                self._on_port(entry)
        self._sequencer.commit()
        return self._sequencer.journal.latest

    def _on_port(self, entry: JournalEntry) -> None:
        port = self._ports[entry.channel]
        if entry.kind == entries.CONNECTED:
            peer, _, site = entry.data.decode().split()
            self._connections[entry.connection] = remembered_connection(
                port, entry.connection, peer, site
            )
        elif entry.kind == entries.TIMED and port.connection is not None:
            port.act_on(entry.data[0])
        elif entry.kind == entries.INJECTED:
            port.injected.change(json.loads(entry.data))
        elif entry.kind == entries.QUEUED:
            port.set_in_flight(int(entry.data))
        elif entry.kind == entries.DROP_COPY_LOST:
            port.drop_watch.act()
        elif entry.kind == entries.DROP_COPY_BACK:
            port.drop_watch.reset()
        elif entry.connection in self._connections:
            self._on_connection(self._connections[entry.connection], entry)

    def _on_connection(self, connection: Connection, entry: JournalEntry) -> None:
        port = self._ports[entry.channel]
        if entry.kind == entries.DISCONNECTED:
            connection.close(entry.data.decode())
            del self._connections[entry.connection]
            port.closing.clear()
        elif entry.kind == entries.GARBLED and connection.is_open:
            port.on_garbled(connection, entry.data.decode())
        elif entry.kind == entries.RECOVERED and connection is port.connection and not entry.data:
            port.session.finish_recovery()

    def _control(self, method: str, path: str, body: str) -> None:
        """One that fails may have failed alike at first. If it did not, the outputs differ."""
        with suppress(Exception):
            handler, names = find_route(method, path)
            handler(Call(self.venue, method, path, names, body.encode()))

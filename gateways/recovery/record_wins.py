"""Takes the rest of a journal at its word, once a replay has come out otherwise.

The orders leave the books and follow their recorded steps. The inputs still run, so that sessions,
the day and the operator's requests take their course; with no order to act on, no rule decides
anything. What that sends is then replaced by what was sent.
"""

import json

from exchange.commands import (
    BulkUpdate,
    CancelOrder,
    Command,
    CreateStrategy,
    ModifyOrder,
    NewOrder,
)
from exchange.day.schedule import eastern_date
from gateways.feeds.opra import OpraFeed
from gateways.recovery.recorded_orders import RecordedOrders
from gateways.recovery.replayer import Replayer
from gateways.storage import journal as entries
from gateways.storage.journal import EVERY_KIND, JournalEntry, entries_of
from gateways.storage.records import RecordReader
from gateways.storage.trades import read_trades


class RecordWins:
    def __init__(self, replayer: Replayer) -> None:
        self._replayer = replayer
        self._venue = replayer.venue
        self._ports = list(self._venue.ports.values())
        self._feeds = {int(feed.channel): feed for feed in self._venue.feeds.values()}
        self._orders = RecordedOrders(self._venue.exchange)
        self._venue.sequencer.withholds = self._withhold

    def impose(self, reader: RecordReader, payload: bytes) -> None:
        stores = [store for port in self._ports for store in port.session.stores.values()]
        counts = [store.count() for store in stores]
        numbers = [feed.numbers() for feed in self._feeds.values()]
        for entry in entries_of(reader, payload, 1 << entries.LISTED):
            if "legs" in (listing := json.loads(entry.data)):
                self._orders.strategies.note_listing(listing)
        self._replayer.run(reader, payload)
        for store, count in zip(stores, counts, strict=True):
            if store.count() != count:
                store.renumber(count)
        for feed, its_numbers in zip(self._feeds.values(), numbers, strict=True):
            feed.set_numbers(its_numbers)
        self._orders.take_steps(entries_of(reader, payload, 1 << entries.STEPS))
        for entry in entries_of(reader, payload, EVERY_KIND):
            self._take(entry)
        self._keep_packages()
        self._orders.end_batch()

    def finish(self) -> None:
        self._venue.sequencer.withholds = None
        self._orders.put_back()
        for feed in self._feeds.values():
            if isinstance(feed, OpraFeed):
                numbers = feed.numbers()
                feed.catch_up()
                feed.set_numbers(numbers)

    def _keep_packages(self) -> None:
        """So that a bust still takes a complex trade whole. Only the day's are kept."""
        for package in sorted(self._orders.strategies.packages.values(), key=lambda p: p.number):
            if eastern_date(package.time_ns) == self._venue.exchange.day.date:
                self._venue.packages.keep(package)

    def _withhold(self, command: Command) -> bool:
        if isinstance(command, NewOrder | BulkUpdate | ModifyOrder | CancelOrder):
            self._orders.note_request(command)
            return True
        return isinstance(command, CreateStrategy)

    def _take(self, entry: JournalEntry) -> None:
        if entry.kind == entries.TRADED:
            self._venue.trades.keep(entry.data)
            for trade in read_trades(entry.data):
                self._orders.note_trade(trade)
        elif entry.kind == entries.PUBLISHED:
            self._feeds[entry.channel].number_after(entry.data)
        elif entry.kind == entries.SENT and entry.channel < len(self._ports):
            self._ports[entry.channel].session.keep_as_sent(entry.data)
        elif entry.kind == entries.RENUMBERED:
            unit, sequence = map(int, entry.data.split())
            self._ports[entry.channel].session.stores[unit].renumber(sequence - 1)

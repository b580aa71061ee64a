"""Compares what a record holds with what its inputs make now, and words the first difference."""

from collections.abc import Callable, Iterable
from itertools import zip_longest
from typing import Any

from exchange.prices import format_price
from gateways.control.calls import iso_time
from gateways.storage import journal as entries
from gateways.storage.journal import JournalEntry
from gateways.storage.records import RecordReader
from gateways.storage.steps import KIND_NAMES, Step, read_steps
from gateways.storage.trades import Trade, read_trades
from gateways.venue import Venue
from gateways.wires import wire_of
from protocols.text import EXEC_ID_DIGITS, ORDER_ID_DIGITS, base36, printable

Outputs = dict[tuple[int, int], bytes]  # by kind and channel

_OUTPUTS = (entries.STEPS, entries.TRADED, entries.SENT, entries.PUBLISHED)


def outputs(found: Iterable[JournalEntry]) -> Outputs:
    joined: Outputs = {}
    for entry in found:
        if entry.kind in _OUTPUTS:
            key = entry.kind, entry.channel
            joined[key] = joined.get(key, b"") + entry.data
    return joined


def first_difference(
    venue: Venue, reader: RecordReader, recorded: Outputs, replayed: Outputs
) -> str | None:
    """Feeds are left out: their packing and their heartbeats follow their subscribers."""
    keys = sorted(recorded | replayed, key=lambda key: (_OUTPUTS.index(key[0]), key[1]))
    for kind, channel in keys:
        was, now = recorded.get((kind, channel), b""), replayed.get((kind, channel), b"")
        is_feed = kind != entries.TRADED and channel >= len(venue.ports)
        if was != now and not is_feed:
            place = f"{reader.path.name}, record {reader.count}, at"
            what = _describe(venue, kind, channel, was, now)
            return f"{place} {iso_time(venue.sequencer.now_ns)}: {what}"
    return None


def _describe(venue: Venue, kind: int, channel: int, was: bytes, now: bytes) -> str:
    if kind == entries.TRADED:
        return _contrast(read_trades(was), read_trades(now), _trade)
    port = venue.settings.ports[channel]
    if kind == entries.STEPS:
        return f"on {port.name}, {_contrast(read_steps(was), read_steps(now), _step)}"
    wire = wire_of(port.protocol)
    return f"on {port.name}, {_contrast(wire.split(was), wire.split(now), wire.show)}"


def _contrast(was: Iterable[Any], now: Iterable[Any], show: Callable[[Any], str]) -> str:
    old, new = next(pair for pair in zip_longest(was, now) if pair[0] != pair[1])
    words = ["nothing more" if each is None else show(each) for each in (old, new)]
    if words[0] == words[1]:
        words = [repr(old), repr(new)]
    return f"the journal has {words[0]}, and the replay gives {words[1]}"


def _step(step: Step) -> str:
    subject = base36(step.order_id, ORDER_ID_DIGITS) if step.order_id else printable(step.cl_ord_id)
    terms = step.reason or f"{step.size} at {format_price(step.price)}, {step.leaves} open"
    return f"order {subject} {KIND_NAMES[step.kind]} ({terms})"


def _trade(trade: Trade) -> str:
    terms = f"{trade.size} at {format_price(trade.price)}"
    return f"trade {base36(trade.exec_id, EXEC_ID_DIGITS)} of {terms}"

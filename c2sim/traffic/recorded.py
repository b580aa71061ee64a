"""The order ports' traffic in a state folder's journals."""

import json
from collections import Counter
from collections.abc import Iterator

from c2sim.errors import UsageError
from c2sim.export.source import Source, Start
from c2sim.export.traffic import CLIENT_CLOSED, LOST
from c2sim.traffic.message import Message
from c2sim.traffic.reading import read
from gateways.recovery.damage import interpreting
from gateways.settings import PortSettings
from gateways.storage import journal
from gateways.storage.journal import JournalEntry
from gateways.wires import wire_of

_KINDS = (
    *(journal.CONNECTED, journal.DISCONNECTED, journal.RECEIVED, journal.GARBLED),
    *(journal.SENT, journal.RESENT, journal.RENUMBERED, journal.INJECTED, journal.FAULTED),
)

_Withheld = Counter[tuple[int, str, bytes]]  # by run, port and message


def recorded_messages(source: Source, only_port: str | None) -> Iterator[Start | Message]:
    """A note has "fault", "injected" or "renumbered" in its `fields`."""
    with interpreting(source.place):
        names = [each.name for each in source.settings().ports]
    if only_port is not None and only_port not in names:
        raise UsageError(f"--port {only_port}: expected one of {', '.join(names)}")
    with interpreting(source.place):
        yield from _read(source, only_port)


def _read(source: Source, only_port: str | None) -> Iterator[Start | Message]:
    withheld = Counter(
        (run, port.name, entry.data)
        for item in _on_ports(source, only_port, journal.WITHHELD)
        if not isinstance(item, Start)
        for run, port, entry in [item]
    )
    for item in _on_ports(source, only_port, *_KINDS):
        if isinstance(item, Start):
            yield item
        else:
            yield from _messages(*item, withheld)


def _on_ports(
    source: Source, only_port: str | None, *kinds: int
) -> Iterator[Start | tuple[int, PortSettings, JournalEntry]]:
    run, ports = 0, list[PortSettings]()
    for item in source.read(*kinds):
        if isinstance(item, Start):
            run, ports = item.run, item.settings.ports
            yield item
            continue
        for entry in item:
            if entry.channel < len(ports) and only_port in (None, ports[entry.channel].name):
                yield run, ports[entry.channel], entry


def _messages(
    run: int, port: PortSettings, entry: JournalEntry, withheld: _Withheld
) -> Iterator[Message]:
    head = entry.wall_ns, port.name, port.protocol, entry.connection
    if entry.kind == journal.RECEIVED:
        yield read(Message(*head, True, raw=entry.data))
    elif entry.kind in (journal.SENT, journal.RESENT):
        for raw in wire_of(port.protocol).split(entry.data):
            is_withheld = entry.connection != 0 and withheld[run, port.name, raw] > 0
            if is_withheld:
                withheld[run, port.name, raw] -= 1
            is_delivered = entry.connection != 0 and not is_withheld
            yield read(Message(*head, False, raw=raw, is_delivered=is_delivered))
    else:
        yield _event(Message(*head, False), entry.kind, entry.data.decode(errors="replace"))


def _event(message: Message, kind: int, text: str) -> Message:
    if kind == journal.CONNECTED:
        message.kind, message.text = "connected", f"from {text.split()[0]}"
    elif kind == journal.DISCONNECTED:
        message.kind, message.text = "disconnected", text
        message.is_from_client = text in (CLIENT_CLOSED, LOST)
    elif kind == journal.GARBLED:
        message.kind, message.is_from_client = "garbled", True
        message.text = text or "a wrong BodyLength (9) or CheckSum (10), or no FIX at all"
    elif kind == journal.RENUMBERED:
        message.unit, message.sequence = map(int, text.split())
        message.kind, message.fields = "note", {"renumbered": True}
        message.text = f"unit {message.unit} goes on from {message.sequence}"
    elif kind == journal.INJECTED:
        message.kind, message.fields = "note", {"injected": json.loads(text)}
    else:
        message.kind, message.text = "note", f"fault {text}"
        message.fields = {"fault": True}
    return message

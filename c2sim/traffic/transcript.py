"""Traffic as a person reads it."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from c2sim.cli.stored import reading, warn
from c2sim.decode.message import describe
from c2sim.decode.values import safe_name
from c2sim.export.source import Source, Start
from c2sim.traffic.message import Message
from c2sim.traffic.recorded import recorded_messages


def wall_time(time_ns: int) -> str:
    return datetime.fromtimestamp(time_ns / 1e9, UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def summary(message: Message) -> str:
    """On one line, and safe for a terminal."""
    if message.raw:
        line = describe(message.protocol, message.raw).gist().line()
        is_unsaid = message.kind == "garbled" and message.text not in line
        return f"{line} ({safe_name(message.text)})" if is_unsaid else line
    words = [] if message.kind == "note" else [message.kind]
    return safe_name(": ".join([*words, *filter(None, [message.text])]))


def recorded(folder: Path, port: str | None) -> Iterator[tuple[str, str, bytes]]:
    """Each message's label, protocol and bytes. A note has only a label."""
    with reading(folder) as state:
        source, run = Source(state, warn), 1
        for item in recorded_messages(source, port):
            if isinstance(item, Start):
                if item.run != run:
                    yield "The venue was reset", "", b""
                run = item.run
            elif item.raw:
                yield f"{_heading(item)} {item.direction()}", item.protocol, item.raw
            elif item.text:
                yield f"{_heading(item)} {summary(item)}", "", b""


def _heading(message: Message) -> str:
    return f"{wall_time(message.time_ns)} {message.port}"

"""What a source yields: messages, and notes between them."""

from collections.abc import Iterator
from typing import NamedTuple

from c2sim.decode.message import Decoded, describe_each
from c2sim.decode.streams import Frame
from c2sim.decode.unreadable import UNREADABLE, unreadable


class Message(NamedTuple):
    label: str  # where it was found
    protocol: str
    decoded: Decoded


class Note(NamedTuple):
    text: str
    is_problem: bool = False  # whether bytes are missing or unread


Entry = Message | Note


def messages_of(label: str, protocol: str, frame: Frame) -> Iterator[Message]:
    parts = describe_each(protocol, frame.raw)
    if frame.problem:
        parts = _with_problem(parts, frame)
    return (Message(label, protocol, part) for part in parts)


def _with_problem(parts: list[Decoded], frame: Frame) -> list[Decoded]:
    """Fields are shown only of bytes that begin as a message does."""
    if parts[0].name in (UNREADABLE, "Unknown", "Frame", "Block"):
        return [unreadable(frame.raw, frame.problem)]
    last = parts[-1]
    if frame.problem in last.problem:
        return parts
    return [
        *parts[:-1],
        last._replace(problem="; ".join(filter(None, (frame.problem, last.problem)))),
    ]

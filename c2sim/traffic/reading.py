"""Fills a message in from its bytes."""

from c2sim.traffic import boe2, boe3, fix
from c2sim.traffic.message import Message

_READERS = {"boe2": boe2.read, "boe3": boe3.read, "fix": fix.read}


def read(message: Message, problem: str = "") -> Message:
    """`problem` is the framing's, if it found one."""
    try:
        if not problem:
            _READERS[message.protocol](message)
    except ValueError as error:
        problem = str(error)
    if problem:
        message.kind, message.text = "garbled", problem
    return message

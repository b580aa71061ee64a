"""Writes a long answer in short turns, so that no order waits for the whole of it."""

import asyncio
from collections.abc import Iterable, Iterator
from time import perf_counter_ns

import msgspec

from gateways.control.calls import Answer

TURN_NS = 20_000
LONGEST_TURN_NS = 1_000_000

_SHARE_OF_A_BUSY_LOOP = 8  # with turns no longer than usual, a flood would starve the answer
_encode = msgspec.json.Encoder().encode
_unfinished: list[Iterable[bytes]] = []  # they divide that share


async def in_turns(parts: Iterable[bytes]) -> bytes:
    body, pause_ns = bytearray(), perf_counter_ns() + TURN_NS
    _unfinished.append(parts)
    try:
        for part in parts:
            body += part
            if (paused_ns := perf_counter_ns()) >= pause_ns:
                await asyncio.sleep(0)
                now_ns = perf_counter_ns()
                share_ns = (now_ns - paused_ns) // (_SHARE_OF_A_BUSY_LOOP * len(_unfinished))
                pause_ns = now_ns + min(max(TURN_NS, share_ns), LONGEST_TURN_NS)
    finally:
        _unfinished.remove(parts)
    return bytes(body)


def json_parts(answer: Answer) -> Iterator[bytes]:
    """A value that is an iterator is a list, whose rows are made as they are written."""
    yield b"{"
    for index, (name, value) in enumerate(answer.items()):
        yield b"%s%s:" % (b"," if index else b"", _encode(name))
        if isinstance(value, Iterator):
            yield b"["
            for number, row in enumerate(value):
                yield b"," + _encode(row) if number else _encode(row)
            yield b"]"
        else:
            yield _encode(value)
    yield b"}"

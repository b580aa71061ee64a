"""`c2sim watch --udp`."""

import asyncio
import sys
from contextlib import suppress

from c2sim.client.errors import ClientError
from c2sim.client.feeds.udp_link import UdpLink, check_feed
from c2sim.client.udp_feed import UdpFeed
from c2sim.errors import C2simError
from c2sim.tape.cboe import CboeTape
from c2sim.tape.opra import OpraTape


class _EnoughError(Exception):
    pass


class _Printer:
    def __init__(self, name: str, tape: OpraTape | CboeTape, count: int | None) -> None:
        self._greeting = f"Watching {name} over UDP. Ctrl-C stops."
        self._tape = tape
        self._left = count
        self._printed: set[int] = set()  # the units with a line since they last started

    def greet(self) -> None:
        """Once, when it is listening."""
        if self._greeting:
            _note(self._greeting)
            self._greeting = ""

    def start_unit(self, unit: int) -> None:
        if unit in self._printed:
            _note(f"Unit {unit} starts afresh.")
            self._printed.remove(unit)

    def deliver(self, data: bytes) -> None:
        for line in self._tape.feed(data):
            print(line, flush=True)
            self._printed.add(1 if isinstance(self._tape, OpraTape) else data[3])
            if self._left is not None:
                self._left -= 1
                if not self._left:
                    raise _EnoughError

    def pass_gap(self, unit: int, count: int) -> None:
        _note(f"Unit {unit} lost {count} on both copies.")


def watch_datagrams(name: str, feed: UdpFeed, tape: OpraTape | CboeTape, count: int | None) -> None:
    printer = _Printer(name, tape, count)
    try:
        check_feed(feed)
    except ValueError as error:
        raise C2simError(f"cannot read {name} over UDP: {error}") from None
    try:
        with suppress(KeyboardInterrupt, _EnoughError):
            asyncio.run(UdpLink(feed, printer, isinstance(tape, OpraTape)).run(printer.greet))
    except ValueError as error:
        raise C2simError(f"this is not the feed's protocol: {error}") from None
    except ClientError as error:
        raise C2simError(str(error)) from None


def _note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)

"""`c2sim watch`."""

import socket
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from c2sim.cli.locate import Location, choose
from c2sim.cli.watch_udp import watch_datagrams
from c2sim.configuration.load import load_settings
from c2sim.errors import C2simError
from c2sim.tape.cboe import CboeTape
from c2sim.tape.opra import OpraTape
from protocols.pitch.reader import MESSAGES


def run(
    location: Location, name: str | None, count: int | None, shows_all: bool, over_udp: bool
) -> None:
    settings = load_settings(location.config)
    feed = choose(settings.feeds, name, "feed")
    tape: OpraTape | CboeTape = OpraTape(shows_all)
    if feed.protocol != "opra":
        tape = CboeTape(MESSAGES[feed.protocol], shows_all)
    if over_udp:
        watch_datagrams(feed.name, location.udp_feed(settings, feed), tape, count)
        return
    with location.connect(feed) as connection, suppress(KeyboardInterrupt):
        connection.settimeout(None)
        print(f"Watching {feed.name}. Ctrl-C stops.", file=sys.stderr, flush=True)
        for line in islice(_lines(connection, tape), count):
            print(line, flush=True)


def _lines(connection: socket.socket, tape: OpraTape | CboeTape) -> Iterator[str]:
    try:
        while data := connection.recv(65_536):
            yield from tape.feed(data)
    except ValueError as error:
        raise C2simError(f"this is not the feed's protocol: {error}") from None
    except OSError as error:
        raise C2simError(f"the feed was lost: {error.strerror}") from None
    print("The venue closed the feed.", file=sys.stderr)

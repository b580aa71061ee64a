"""What a purge costs, by how much it cancels and how much else rests."""

import socket
import statistics
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from time import perf_counter_ns, time_ns
from typing import NamedTuple

from c2sim.bench.generator.requests import LoadError
from c2sim.bench.generator.wires.boe import BoeWire
from c2sim.bench.measuring.progress import Progress
from c2sim.bench.processes.configuration import MAKER_EFIDS, OTHER_EFIDS, Setup
from c2sim.bench.processes.staging import stage_venue
from c2sim.bench.processes.venue import Venue
from c2sim.bench.session import PATIENCE_S, Session
from c2sim.bench.workloads.quotes import Quotes
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.framing import Framer
from protocols.boe3 import codec as boe3_codec
from protocols.boe3 import messages as boe3_messages
from protocols.boe3.framing import new_framer

QUOTES_PER_EFID = 2 * Setup().series


class _Version(NamedTuple):
    encode_purge: Callable[[Fields], bytes]
    decode: Callable[[bytes], Fields]
    make_framer: Callable[[], Framer]
    heartbeat: bytes


_VERSIONS = {
    "boe2": _Version(
        partial(codec.encode, messages.PURGE_ORDERS),
        codec.decode,
        Framer,
        codec.encode(messages.SERVER_HEARTBEAT, {}),
    ),
    "boe3": _Version(
        partial(boe3_codec.encode, boe3_messages.PURGE_ORDERS),
        boe3_codec.decode,
        new_framer,
        boe3_codec.encode(boe3_messages.SERVER_HEARTBEAT, {}),
    ),
}


class Purge(NamedTuple):
    cancelled: int
    left_resting: int
    milliseconds: float


def measure_purges(quotes: int, rounds: int, protocol: str, progress: Progress) -> list[Purge]:
    """One EFID's quotes and then all the firm's, each in an empty venue and in a full one."""
    efids = min(max(quotes // QUOTES_PER_EFID, 1), len(MAKER_EFIDS))
    samples: dict[tuple[int, int], list[int]] = {}
    progress.expect(rounds)
    with stage_venue(Setup()) as venue:
        for number in range(rounds):
            progress.step(f"round {number + 1} of {rounds}")
            _run_round(venue, protocol, efids, samples)
    return [
        Purge(
            purged * QUOTES_PER_EFID, left * QUOTES_PER_EFID, round(statistics.median(ns) / 1e6, 2)
        )
        for (purged, left), ns in sorted(samples.items())
    ]


def _run_round(
    venue: Venue, protocol: str, efids: int, samples: dict[tuple[int, int], list[int]]
) -> None:
    with ExitStack() as stack:
        maker, other, purger = (
            stack.enter_context(venue.session(f"{protocol}-{name}", protocol))
            for name in ("maker", "other", "purge")
        )
        purger.link.connection.settimeout(PATIENCE_S)
        for others in (0, efids):
            _quote(venue, other, OTHER_EFIDS[:others])
            # In the full venue, the small purge also passes over the firm's other EFIDs.
            for purged, quoted in ((1, others or 1), (efids, efids)):
                _quote(venue, maker, MAKER_EFIDS[:quoted])
                efid = MAKER_EFIDS[0] if purged == 1 else ""
                elapsed_ns = _purge(
                    purger.link.connection, _VERSIONS[protocol], efid, purged * QUOTES_PER_EFID
                )
                samples.setdefault((purged, others + quoted - purged), []).append(elapsed_ns)


def _quote(venue: Venue, session: Session, efids: list[str]) -> None:
    """A bid and an offer in every series, under each EFID."""
    for seed, efid in enumerate(efids):
        assert isinstance(session.link.wire, BoeWire)
        session.link.wire.quote_as(efid)
        flow = Quotes(venue.symbols, seed)
        session.pour(flow, flow.warm_up())
    venue.drain()


def _purge(connection: socket.socket, version: _Version, efid: str, expected: int) -> int:
    """Nanoseconds from the request to its acknowledgment."""
    fields = {"MassCancelInst": "FS" if efid else "AS", "MassCancelID": "P", "ClearingFirm": efid}
    stamp = {"SendTime": time_ns()} if version is _VERSIONS["boe3"] else {}
    request, framer = version.encode_purge(fields | stamp), version.make_framer()
    start = perf_counter_ns()
    connection.sendall(request)
    while (answer := framer.next_message()) is None or answer == version.heartbeat:
        if answer is None:
            framer.feed(data := connection.recv(65_536))
            if not data:
                raise LoadError("the venue closed the purge port")
    elapsed_ns = perf_counter_ns() - start
    if version.decode(answer).get("CancelledOrderCount") != expected:
        raise LoadError(f"a purge of {expected} quotes was answered {version.decode(answer)}")
    return elapsed_ns

"""What a purge costs, by how much it cancels and how much else rests."""

import socket
import statistics
from contextlib import ExitStack
from time import perf_counter_ns
from typing import NamedTuple

from c2sim.bench.generator.requests import LoadError
from c2sim.bench.generator.wires.boe2 import Boe2Wire
from c2sim.bench.measuring.progress import Progress
from c2sim.bench.processes.configuration import MAKER_EFIDS, OTHER_EFIDS, Setup
from c2sim.bench.processes.staging import stage_venue
from c2sim.bench.processes.venue import Venue
from c2sim.bench.session import PATIENCE_S, Session
from c2sim.bench.workloads.quotes import Quotes
from protocols.boe2 import codec, messages
from protocols.boe2.framing import Framer

QUOTES_PER_EFID = 2 * Setup().series


class Purge(NamedTuple):
    cancelled: int
    left_resting: int
    milliseconds: float


def measure_purges(quotes: int, rounds: int, progress: Progress) -> list[Purge]:
    """One EFID's quotes and then all the firm's, each in an empty venue and in a full one."""
    efids = min(max(quotes // QUOTES_PER_EFID, 1), len(MAKER_EFIDS))
    samples: dict[tuple[int, int], list[int]] = {}
    progress.expect(rounds)
    with stage_venue(Setup()) as venue:
        for number in range(rounds):
            progress.step(f"round {number + 1} of {rounds}")
            _run_round(venue, efids, samples)
    return [
        Purge(
            purged * QUOTES_PER_EFID, left * QUOTES_PER_EFID, round(statistics.median(ns) / 1e6, 2)
        )
        for (purged, left), ns in sorted(samples.items())
    ]


def _run_round(venue: Venue, efids: int, samples: dict[tuple[int, int], list[int]]) -> None:
    with ExitStack() as stack:
        maker, other, purger = (
            stack.enter_context(venue.session(name)) for name in ("maker", "other", "purge")
        )
        purger.link.connection.settimeout(PATIENCE_S)
        for others in (0, efids):
            _quote(venue, other, OTHER_EFIDS[:others])
            # In the full venue, the small purge also passes over the firm's other EFIDs.
            for purged, quoted in ((1, others or 1), (efids, efids)):
                _quote(venue, maker, MAKER_EFIDS[:quoted])
                efid = MAKER_EFIDS[0] if purged == 1 else ""
                elapsed_ns = _purge(purger.link.connection, efid, purged * QUOTES_PER_EFID)
                samples.setdefault((purged, others + quoted - purged), []).append(elapsed_ns)


def _quote(venue: Venue, session: Session, efids: list[str]) -> None:
    """A bid and an offer in every series, under each EFID."""
    for seed, efid in enumerate(efids):
        assert isinstance(session.link.wire, Boe2Wire)
        session.link.wire.quote_as(efid)
        flow = Quotes(venue.symbols, seed)
        session.pour(flow, flow.warm_up())
    venue.drain()


def _purge(connection: socket.socket, efid: str, expected: int) -> int:
    """Nanoseconds from the request to its acknowledgment."""
    fields = {"MassCancelInst": "FS" if efid else "AS", "MassCancelID": "P", "ClearingFirm": efid}
    request, framer = codec.encode(messages.PURGE_ORDERS, fields), Framer()
    start = perf_counter_ns()
    connection.sendall(request)
    while (answer := framer.next_message()) is None or answer[4] == messages.SERVER_HEARTBEAT:
        if answer is None:
            framer.feed(data := connection.recv(65_536))
            if not data:
                raise LoadError("the venue closed the purge port")
    elapsed_ns = perf_counter_ns() - start
    if codec.decode(answer).get("CancelledOrderCount") != expected:
        raise LoadError(f"a purge of {expected} quotes was answered {codec.decode(answer)}")
    return elapsed_ns

"""What a purge costs, by how much it cancels and how much else rests."""

import socket
import statistics
from collections.abc import Callable
from contextlib import ExitStack
from time import perf_counter_ns
from typing import NamedTuple

from c2sim.bench.load import Counter, LoadError, time_all
from c2sim.bench.servers import Servers
from c2sim.bench.sessions import IN_FLIGHT, session
from c2sim.bench.workload import MAKER_EFIDS, OTHER_EFIDS, QUOTES_PER_EFID, make_full_quotes
from protocols.boe2 import codec, messages
from protocols.boe2.framing import Framer


class Purge(NamedTuple):
    cancelled: int
    left_resting: int
    milliseconds: float


def measure_purges(
    servers: Servers, quotes: int, rounds: int, on_step: Callable[[], None]
) -> list[Purge]:
    """One EFID's quotes and then all the firm's, each in an empty venue and in a full one."""
    efids = min(max(quotes // QUOTES_PER_EFID, 1), len(MAKER_EFIDS))
    ours = [make_full_quotes(efid, servers.symbols) for efid in MAKER_EFIDS[:efids]]
    theirs = [make_full_quotes(efid, servers.symbols) for efid in OTHER_EFIDS[:efids]]
    samples: dict[tuple[int, int], list[int]] = {}
    for _ in range(rounds):
        with ExitStack() as stack:
            maker, other, (purger, _) = (
                stack.enter_context(session(servers, name)) for name in ("maker", "other", "purge")
            )
            for others in (0, efids):
                _quote(other, theirs[:others])
                # In the full venue, the small purge also passes over the firm's other EFIDs.
                for purged, quoted in ((1, others or 1), (efids, efids)):
                    _quote(maker, ours[:quoted])
                    efid = MAKER_EFIDS[0] if purged == 1 else ""
                    elapsed_ns = _purge(purger, efid, purged * QUOTES_PER_EFID)
                    samples.setdefault((purged, others + quoted - purged), []).append(elapsed_ns)
        on_step()
    return [
        Purge(
            purged * QUOTES_PER_EFID, left * QUOTES_PER_EFID, round(statistics.median(ns) / 1e6, 2)
        )
        for (purged, left), ns in sorted(samples.items())
    ]


def _quote(client: tuple[socket.socket, Counter], by_efid: list[list[bytes]]) -> None:
    connection, counter = client
    time_all(connection, [update for updates in by_efid for update in updates], counter, IN_FLIGHT)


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

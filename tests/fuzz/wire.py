"""What the BOE and FIX harnesses share: a venue that takes a run of inputs, and the oracles.

An input's first byte picks the port and holds the flags below. Its messages follow.
"""

import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from structlog.testing import capture_logs

from c2sim.export.rows import order_rows
from c2sim.export.source import Source
from support.spreads import FEEDS
from support.venues import CALL, SimulatedVenue, drop_port

INPUTS_PER_RUN = 50  # a venue takes far longer to start than an input to check

PORT_BITS = 3
NOT_LOGGED_IN = 4
IN_PIECES = 8
TIME_PASSES = 16
OLD_RULEBOOK = 32  # the first input of a run decides
AS_IT_IS = 192  # both bits, so that most inputs have their framing made right

FIRST_AUCTION = 36**11 + 2  # if a run's first order starts one

_PUT = "XYZ190215P00105000"


def flags_of(data):
    return data[0] if data else 0


def is_mended(flags):
    return flags & AS_IT_IS != AS_IT_IS


@contextmanager
def scratch_venue(**changes):
    with (
        tempfile.TemporaryDirectory(prefix="c2sim-fuzz-") as folder,
        capture_logs() as logs,
        closing(SimulatedVenue(Path(folder), **changes)) as sim,
    ):
        yield sim, logs


def check_run(inputs, ports, connect):
    """`connect(sim, data)` gives a client, and the bytes for it to send."""
    inputs = iter(inputs)
    data = next(inputs)
    rulebook = "2018-05" if flags_of(data) & OLD_RULEBOOK else "2019-01"
    ports = [*ports, drop_port(drop_reports="all", name="copy")]
    ports[0] = ports[0] | {"efid_risk_reset": True, "rate_limit": 0}
    with scratch_venue(rulebook=rulebook, more_ports=ports, feeds=FEEDS) as (sim, logs):
        sim.away("1.00", "1.20")
        sim.away("1.00", "1.20", series=_PUT)
        sides = [{"series": CALL, "side": "buy"}, {"series": _PUT, "side": "sell"}]
        sim.post("/v1/strategies", legs=sides)
        watchers = [sim.fix("copy").logon("98=0|108=300|"), *map(sim.feed, sim.venue.feeds)]
        while data is not None:
            client, sent = connect(sim, data)
            _send(sim, client, sent, flags_of(data))
            for each in (client, *watchers):
                each.rest()  # a client checks each message's framing as it reads
                assert not each._buffer, f"badly framed: {each._buffer!r}"
            assert not [each for each in logs if each["log_level"] == "error"], logs[-3:]
            sim.call("POST", "/v1/risk/ALPH/reset")  # a lockout would stop the next input early
            data = next(inputs, None)
        sim.post("/v1/snapshots")  # so that the replay has a hash to confirm
        sim.replay()
        _check_export(sim)


def _check_export(sim):
    """The steps on record must lead to the orders that the books hold."""
    rows = order_rows(Source(sim.service.folder, print), None)
    exported = {int(row.order_id, 36): row.leaves for row in rows if row.status == "open"}
    ledger = sim.venue.exchange.ledger
    books = [*ledger.books, *ledger.complex_books.values()]
    assert exported == {each.order_id: each.leaves for book in books for each in book.every_order()}


def _send(sim, client, sent, flags):
    size = 7 if flags & IN_PIECES else len(sent) + 1
    for start in range(0, len(sent), size):
        client.link.send(sent[start : start + size])
    if flags & TIME_PASSES:
        sim.advance(3)
        sim.wait(0.2)
    client.link.drop()

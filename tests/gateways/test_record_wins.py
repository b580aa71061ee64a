"""A crashed journal's tail under a corrected rule: here, an allocation that has changed."""

import re

import pytest

from gateways.recovery.rerun import MismatchError, rerun
from gateways.storage.folder import StateFolder
from support.corrections import correct_the_rule
from support.venues import bulk_port

DIFFERENCE = (
    r"journal-000001, record \d+, at 2019-01-14T10:00:00-05:00: on alpha-boe, the journal has order"
    r" 100000000001 filled \(2 at 1.10, 8 open\), and the replay gives order 100000000001 filled"
    r" \(8 at 1.10, 2 open\)"
)


@pytest.fixture
def traded(simulate):
    """A sale of 8 went pro rata: 2 to A's 10, and 6 to B's 30."""
    sim = simulate(more_ports=[bulk_port()])
    sim.alpha, sim.beta, sim.depth = sim.boe().login(), sim.fix().logon(), sim.subscribe("depth")
    sim.set_limits({"scope": "firm", "measure": "count", "limit": 99})
    sim.alpha.link.send(sim.alpha.order_bytes("A", size=10) + sim.alpha.order_bytes("B", size=30))
    sim.beta.link.send(sim.beta.encode("D", sim.beta.order_body("S", "2", 8)))
    return sim


def sizes(sim):
    orders = sim.venue.exchange.ledger.books[0].every_order()
    return [(order.cl_ord_id.decode(), order.leaves) for order in orders]


def test_trades_messages_and_sizes_stand_and_a_warning_names_the_difference(traded, logs):
    sim = traded
    sim.alpha.order("C", size=7, price=10900)
    sim.alpha.modify("B2", "B", 25, 11000)
    sim.beta.order("T", "2", 9)  # 3 to A's 8, and 6 to B's 19
    sim.crash()
    reports = [message for message in sim.beta.rest() if message[35] == "8"]
    correct_the_rule(sim)
    for _ in range(2):  # the second start has nothing to warn of
        sim.start()
        assert sizes(sim) == [("A", 5), ("B2", 13), ("C", 7)]
        assert [trade["size"] for trade in sim.get("/v1/trades")["trades"]] == [2, 6, 3, 6]
        assert sim.get("/v1/risk/ALPH")["limits"][0]["used"] == "4"
        replayed = sim.boe().login().replayed
        assert [m["SequenceNumber"] for m in replayed] == list(range(1, 9))
        assert [m["LastShares"] for m in replayed if "ExecID" in m] == [2, 6, 3, 6]
        sim.crash()
    (warning,) = [entry for entry in logs if entry["log_level"] == "warning"]
    assert warning["event"] == "replay differs; the record wins"
    assert re.fullmatch(DIFFERENCE, warning["first"])
    beta = sim.start().fix(sequence=sim.beta.sequence).logon()
    resent = [message for message in beta.resend() if message[35] == "8"]
    assert [(m[34], m[17], m[32]) for m in resent[-len(reports) :]] == [
        (m[34], m[17], m[32]) for m in reports
    ]
    depth = sim.subscribe("depth")
    ack = beta.order("U", "2", 6)
    assert (ack[37], ack[17] in [m[17] for m in resent]) == ("100000000006", False)
    assert [(m[17], m[32]) for m in beta.rest()] == [("000000005", "5"), ("000000006", "1")]
    assert depth.rest()[0]["sequence"] == sim.depth.rest()[-1]["sequence"] + 1


@pytest.mark.parametrize("is_corrected", [True, False])
def test_every_kind_of_order_from_after_the_difference_goes_on_working(traded, is_corrected):
    sim, alpha = traded, traded.alpha
    alpha.mass_cancel("AM")
    sim.away("0.90", "1.30")
    alpha.order("RESERVE", size=9, price=10000, MaxFloor=3)
    alpha.order("STOP", size=2, price=12000, OrdType="4", StopPx=11500)
    alpha.order("ADJUSTED", "2", 4, 9800, RoutingInst="P", DisplayIndicator="m")
    alpha.order("GTD", price=9500, TimeInForce="6", ExpireTime=sim.venue.sequencer.now_ns + 10**9)
    sim.away("0.90", "1.00", "N", series="XYZ190215P00105000")
    alpha.order("ROUTED", size=3, price=10000, Symbol="000002")
    sim.boe("alpha-bulk").login().quote("Q", ("2", 5, 12500))
    sim.halt(symbol="ABC")
    assert sim.book() == ("3@1.00 10@0.95", "4@1.01 5@1.25")
    sim.crash()
    if is_corrected:
        correct_the_rule(sim)
    seen = len(sim.start().boe().login().replayed)
    assert (sim.book(), sim.states()[2]) == (("3@1.00 10@0.95", "4@1.01"), "halted")
    sim.advance(1)
    beta = sim.fix(sequence=sim.beta.sequence).logon()
    beta.order("HIT", "2", 9, "1.00")
    assert sim.book() == ("", "4@0.98")
    sim.away("0.90", "1.30", last="1.15")
    fills = sim.venue.ports["alpha-boe"].session.stores[1].count()
    sim.crash()
    later = sim.start().boe().login(units={1: seen}).replayed
    assert seen + len(later) == fills
    assert [(m["ClOrdID"], m.get("LastShares")) for m in later if m["name"] != "OrderRestated"] == [
        *(("ROUTED", 3), ("GTD", None), ("RESERVE", 3), ("RESERVE", 6)),
        *(("ADJUSTED", 2), ("STOP", 2)),
    ]


def test_tail_that_runs_into_the_next_day(traded):
    sim = traded
    sim.alpha.order("G", size=7, price=10900, TimeInForce="1")
    sim.advance_to("2019-01-15 08:00")
    sim.boe().login().order("NEXT", price=10800)
    sim.crash()
    correct_the_rule(sim)
    sim.start()
    assert [m["SequenceNumber"] for m in sim.boe().login().replayed] == [1]
    sim.advance_to("2019-01-15 09:30")
    sim.open_class()
    assert sim.book() == ("7@1.09 10@1.08", "")


def test_clean_stop_needs_no_such_thing(traded, logs):
    traded.stop()
    correct_the_rule(traded)
    assert sizes(traded.start()) == [("A", 8), ("B", 24)]
    assert not [entry for entry in logs if entry["log_level"] == "warning"]


def test_replay_names_the_difference_and_fails(traded):
    correct_the_rule(traded)
    rulebook = traded.rulebook(traded.venue.settings)
    with pytest.raises(MismatchError, match=DIFFERENCE):
        rerun(StateFolder(traded.state), lambda _: rulebook, traded.host)

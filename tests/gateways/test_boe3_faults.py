"""Injected faults, and a crash under a corrected rule."""

import pytest

from support.boe3 import connect, names, v3_port
from support.corrections import correct_the_rule
from support.shared import pick


@pytest.fixture
def sim(simulate):
    return simulate(more_ports=[v3_port("v3"), v3_port("bulk", "bulk")])


def fault(sim, kind, target="v3", **terms):
    return sim.post("/v1/faults", target=target, kind=kind, **terms)


def send_orders(client, letters):
    """The lower-case ones are rejected, and so not sequenced."""
    client.link.send(b"".join(client.order_bytes(e, size=int(e.isupper())) for e in letters))


def heard(client):
    return "".join(each.get("ClOrdID", "") for each in client.rest())


@pytest.mark.parametrize(("kind", "expected"), [("skip", "aC"), ("repeat", "aBBC")])
def test_only_sequenced_messages_are_skipped_or_repeated(sim, kind, expected):
    alpha = connect(sim).login()
    fault(sim, kind)
    send_orders(alpha, "aBC")
    assert heard(alpha) == expected


@pytest.mark.parametrize(("counting", "replayed"), [("sent", "CD"), ("received", "")])
def test_disconnect_at_the_third_message(sim, counting, replayed):
    alpha = connect(sim).login()
    fault(sim, "disconnect", at=3, counting=counting)
    sim.wait(1)  # a heartbeat does not count
    send_orders(alpha, "ABCD")
    assert (heard(alpha), alpha.link.is_closed) == ("AB", True)
    again = connect(sim).login({1: 2})
    assert "".join(each["ClOrdID"] for each in again.replayed) == replayed
    assert again.order("E")["InFlight"] == 0


def test_held_acknowledgment_lets_heartbeats_pass(sim):
    maker = connect(sim, "bulk").login()
    fault(sim, "hold-acks", "bulk")
    assert maker.quote("Q", ("1", 5, 11000)) is None
    sim.wait(1)
    assert names(maker.rest()) == ["ServerHeartbeat"]
    sim.call("DELETE", "/v1/faults")
    sim.run_callbacks()
    assert names(maker.rest()) == ["QuoteUpdateAcknowledgment"]


def test_garble_reject_and_refused_login(sim):
    alpha = connect(sim).login()
    fault(sim, "reject", code="K", text="Slow down")
    assert pick(alpha.order("A"), "OrderRejectReason", "Text") == ("K", "Slow down")
    fault(sim, "garble")
    assert alpha.order("B")["raw"][:2] != b"\xb0\xe3"
    alpha.link.drop()
    fault(sim, "refuse-logins", code="R")
    assert connect(sim).login().status == "R"


def test_record_wins_over_a_corrected_rule(sim, logs):
    alpha, beta = connect(sim).login(), sim.fix().logon()
    alpha.link.send(alpha.order_bytes("A", size=10) + alpha.order_bytes("B", size=30))
    beta.order("S", "2", 8)  # pro rata: 2 and 6
    sent = [*alpha.rest(), alpha.modify("B2", "B", 25, 11000)]
    sim.crash()
    correct_the_rule(sim)
    alpha = connect(sim.start()).login()
    assert [each["raw"][14:] for each in alpha.replayed] == [each["raw"][14:] for each in sent]
    assert [each["event"] for each in logs].count("replay differs; the record wins") == 1
    assert sim.book() == ("27@1.10", "")
    sim.post(f"/v1/trades/{sim.get('/v1/trades')['trades'][0]['id']}/bust")
    assert pick(alpha.next(), "name", "ClOrdID", "LastShares") == ("TradeCancelOrCorrect", "A", 2)

"""PATCH /v1/ports/{name}."""

import pytest

from support.shared import pick

BOE, FIX = "/v1/ports/alpha-boe", "/v1/ports/beta-fix"


def numbered(reports):
    return [pick(each, "SequenceNumber", "ClOrdID") for each in reports]


def test_boe_replay_crosses_a_raised_number(sim):
    alpha = sim.boe().login()
    alpha.order("A")
    assert sim.patch(BOE, next_outbound=100)["next_outbound"] == {"1": 100}
    assert alpha.order("B")["SequenceNumber"] == 100
    sim.patch(BOE, next_outbound={1: 200})
    for seen, expected in [(0, [(1, "A"), (100, "B")]), (50, [(100, "B")]), (150, [])]:
        alpha.link.drop()
        alpha = sim.boe().login(units={1: seen})
        assert numbered(alpha.replayed) == expected
        assert alpha.response["Units"] == [{"UnitNumber": 1, "UnitSequence": 199}]


@pytest.mark.parametrize("sent", [3, 1200], ids=["in memory", "on disk"])
def test_boe_lowered_number_forgets_what_came_after(sim, sent):
    alpha = sim.boe().login()
    alpha.link.send(b"".join(alpha.order_bytes(f"A{number}") for number in range(sent)))
    alpha.rest()
    sim.patch(BOE, next_outbound=2)
    alpha.order("B")
    alpha.link.drop()
    assert sim.boe().login(units={1: 3}).response["LoginResponseStatus"] == "Q"
    assert numbered(sim.boe().login().replayed) == [(1, "A0"), (2, "B")]


def test_boe_inbound_number(sim):
    sim.patch(BOE, next_inbound=50)
    alpha = sim.boe().login()
    assert alpha.response["LastReceivedSequenceNumber"] == 49
    sim.patch(BOE, next_inbound=1)
    assert alpha.order("A", SequenceNumber=1)["name"] == "OrderAcknowledgment"
    sim.patch(BOE, next_inbound=50)
    assert alpha.order("B", SequenceNumber=49)["LogoutReason"] == "!"


def test_fix_resend_fills_a_raised_number_and_forgets_a_lowered_one(sim):
    beta = sim.fix().logon()
    beta.order("A")
    assert sim.patch(FIX, next_outbound=100)["next_outbound"] == 100
    assert beta.order("B")[34] == "100"
    assert [pick(each, 34, 11, 36) for each in beta.resend(2)] == [
        ("2", "A", None),
        ("3", None, "100"),
        ("100", "B", None),
    ]
    sim.patch(FIX, next_outbound=200)
    assert [pick(each, 34, 36) for each in beta.resend(150)] == [("150", "200")]
    sim.patch(FIX, next_outbound=2)
    beta.order("C")
    assert [pick(each, 34, 11) for each in beta.resend(2)] == [("2", "C")]


def test_fix_inbound_number(sim):
    beta = sim.fix().logon()
    beta.order("A")
    sim.patch(FIX, next_inbound=1)
    assert pick(beta.order("B"), 35, 7) == ("2", "1")
    assert sim.patch(FIX, next_inbound=50)["next_inbound"] == 50
    assert "expecting 50" in beta.order("C")[58]
    assert sim.fix(sequence=50).logon().order("D")[150] == "0"
    assert sim.resting() == ["A", "D"]


@pytest.mark.parametrize("path", [BOE, FIX])
def test_heartbeat_timeout_is_relaxed_removed_and_restored(sim, path):
    def connect():
        return sim.boe().login() if path == BOE else sim.fix().logon("98=0|108=5|141=Y|")

    client = connect()
    assert sim.patch(path, heartbeat_timeout=40)["heartbeat_timeout"] == 40
    sim.wait(39.8)
    assert not client.link.is_closed
    sim.wait(0.4)
    assert client.link.is_closed
    sim.patch(path, heartbeat_timeout=0)
    client = connect()
    sim.wait(100)
    assert (client.link.is_closed, len(client.rest()) >= 20) == (False, True)
    assert sim.patch(path, heartbeat_timeout=None)["heartbeat_timeout"] is None
    sim.wait(12.2)
    assert client.link.is_closed


def test_disabled_boe_port(simulate):
    sim = simulate(boe={"cancel_on_disconnect": "all"})
    alpha = sim.boe().login()
    alpha.order("A")
    assert pick(sim.patch(BOE, enabled=False), "enabled", "logged_in") == (False, False)
    assert (alpha.next()["LogoutReason"], alpha.link.is_closed, sim.resting()) == ("A", True, [])
    assert sim.boe().login().response["LoginResponseStatus"] == "D"
    sim.patch(BOE, enabled=True)
    assert numbered(sim.boe().login().replayed) == [(1, "A"), (2, "A")]


def test_disabled_fix_port(simulate):
    sim = simulate(fix={"enabled": False})
    refused = sim.fix().logon()
    assert (refused.response, refused.link.is_closed) == (None, True)
    sim.patch(FIX, enabled=True)
    beta = sim.fix().logon()
    assert pick(beta.response, 35, 34) == ("A", "1")
    changed = sim.patch(FIX, enabled=False, next_inbound=1, next_outbound=1)
    assert (pick(beta.next(), 35, 34), beta.link.is_closed) == (("5", "2"), True)
    assert pick(changed, "next_inbound", "next_outbound") == (1, 1)

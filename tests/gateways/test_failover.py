"""Rule 6.34."""

import pytest

from gateways.control.calls import ControlError
from support.venues import bulk_port

BACKUP = {"secondary_listen": "127.0.0.1:0", "cancel_on_disconnect": "all"}


@pytest.fixture
def sites(simulate):
    def start(**changes):
        boe = BACKUP | changes.pop("boe", {})
        return simulate(boe=boe, fix=BACKUP, more_ports=[bulk_port(**BACKUP)], **changes)

    return start


def test_secondary_takes_logins_and_refuses_everything_else(sites):
    sim = sites(boe={"cancel_on_disconnect": "day", "cancel_on_reject": True})
    primary = sim.boe().login()
    primary.order("G", TimeInForce="1")
    assert sim.boe(secondary=True).login().response["LoginResponseStatus"] == "B"
    primary.link.drop()
    alpha, beta = sim.boe(secondary=True).login(), sim.fix(secondary=True).logon()
    assert [message["ClOrdID"] for message in alpha.replayed] == ["G"]
    assert alpha.order("A")["OrderRejectReason"] == "I"
    assert alpha.cancel("G")["CancelRejectReason"] == "I"
    assert alpha.modify("G2", "G", 5, 11000)["ModifyRejectReason"] == "I"
    assert [message["CancelRejectReason"] for message in alpha.mass_cancel("AM")] == ["I"]
    assert alpha.reset_risk("S", RiskRoot="XYZ") == "I"
    assert beta.order("B")[58] == "I: The backup site is not active (Rule 6.34)"
    quote = sim.boe("alpha-bulk", secondary=True).login().quote("Q", ("1", 5, 10000))
    assert (quote["name"], quote["QuoteRejectReason"]) == ("QuoteUpdateRejected", "a")
    assert sim.resting() == ["G"]


def test_leaving_the_standby_cancels_nothing(sites):
    sim = sites()
    sim.boe().login().order("G", TimeInForce="1")
    sim.advance_to("2019-01-15 10:00")
    sim.open_class()
    sim.boe(secondary=True).login().link.drop()
    assert sim.resting() == ["G"]


@pytest.mark.parametrize(
    ("setting", "asked", "survive"),
    [({}, None, False), ({"orders_survive": True}, None, True), ({}, True, True)],
)
def test_drill(sites, setting, asked, survive):
    sim = sites(backup=setting)
    alpha, waiting, feed = sim.boe().login(), sim.fix(secondary=True).logon(), sim.feed("depth")
    alpha.order("A")
    sim.boe("alpha-bulk").login().quote("Q", ("1", 5, 10000))
    answer = sim.call("POST", "/v1/failover", asked and {"orders_survive": asked})
    assert answer == {"site": "backup", "cancelled": 2 - survive, "open": int(survive)}
    assert (alpha.link.is_closing(), alpha.rest()) == (True, [])  # no Logout
    assert (waiting.link.is_closed, feed.link.is_closed) == (False, False)
    assert sim.link("alpha-boe").is_closing()
    alpha = sim.boe(secondary=True).login(units={1: 1})
    assert [(m["name"], m["SequenceNumber"]) for m in alpha.replayed] == (
        [] if survive else [("OrderCancelled", 2)]
    )
    assert waiting.order("S", "2", 4)[150] == "0"
    assert sim.book() == (("6@1.10", "") if survive else ("", "4@1.10"))


def test_backup_site_stays_active_through_a_restart_until_the_way_back(sites):
    sim = sites(backup={"orders_survive": True})
    sim.call("POST", "/v1/failover")
    sim.boe(secondary=True).login().order("GONE")
    sim.crash()
    assert (sim.start().get("/v1/status")["site"], sim.resting()) == ("backup", [])
    alpha = sim.boe(secondary=True).login()
    alpha.order("A")
    with pytest.raises(ControlError, match="the backup site is already the active one"):
        sim.call("POST", "/v1/failover")
    assert sim.call("DELETE", "/v1/failover") == {"site": "primary", "cancelled": 0, "open": 1}
    assert alpha.link.is_closing()
    assert sim.boe().login().cancel("A")["name"] == "OrderCancelled"


def test_port_with_one_address_reconnects_there(simulate):
    sim = simulate(boe=BACKUP)
    beta = sim.fix().logon()
    sim.call("POST", "/v1/failover")
    assert beta.link.is_closing()
    beta = sim.fix(sequence=2).logon()
    assert beta.order("A")[150] == "0"
    sim.call("DELETE", "/v1/failover")
    assert beta.link.is_closing()


def test_drill_needs_a_secondary_address(sim):
    with pytest.raises(ControlError, match="no port has a secondary address"):
        sim.call("POST", "/v1/failover")

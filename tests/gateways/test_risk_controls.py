"""Risk settings, resets and the desk, through the ports and the control API."""

import pytest

from gateways.storage.journal import CONTROLLED, read_journal
from protocols.boe2 import messages
from support.clients import resized, results
from support.shared import pick
from support.venues import CALL, bulk_port

VOLUME = {"scope": "class", "measure": "volume", "limit": 10}
XYZ = {"class": "XYZ"}


def test_trip_and_reset_on_both_protocols(simulate):
    limits = [VOLUME | {"efid": "ALPH"}, VOLUME | {"efid": "BETA", "scope": "firm", "interval": 5}]
    sim = simulate(risk={"limits": limits}, more_ports=[bulk_port()], fix={"efid_risk_reset": True})
    alpha, maker, beta = sim.boe().login(), sim.boe("alpha-bulk").login(), sim.fix().logon()
    alpha.order("A", size=12)
    maker.quote("Q", ("1", 5, 9000))
    beta.order("B", "2", 15)
    assert pick(beta.drain()[-1], 150, 14, 58) == (
        "4",
        "12",
        "f: BETA volume 12 hit limit 10 (Rule 6.14(c)(5))",
    )
    assert pick(maker.next(), "name", "CancelReason") == ("QuoteCancelled", "s")
    assert results(maker.quote("Q", ("1", 5, 9000))) == "s"
    alpha.drain()
    assert pick(alpha.order("N"), "OrderRejectReason", "Text") == (
        "s",
        "XYZ volume 12 hit limit 10 (Rule 6.14(c)(5))",
    )
    assert maker.reset_risk("S", RiskRoot="XYZ", ClearingFirm="ALPH") == "Y"
    assert alpha.order("N")["name"] == "OrderAcknowledgment"
    assert [beta.order("C", tags={7692: letters})[150] for letters in ("S", "SF")] == ["8", "0"]


@pytest.mark.parametrize(
    ("letters", "fields", "result"),
    [
        *(("", {}, "E"), ("SX", {"RiskRoot": "XYZ"}, "E"), ("F", {}, "D"), ("G", {}, "D")),
        *(("S", {}, "U"), ("S", {"RiskRoot": "NOPE"}, "U")),
        ("S", {"RiskRoot": "XYZ", "ClearingFirm": "BETA"}, "c"),
        ("C", {"CustomGroupID": 5}, "Y"),
    ],
)
def test_reset_result(sim, letters, fields, result):
    alpha = sim.boe().login()
    assert alpha.reset_risk(letters, **fields) == result
    assert alpha.reset_risk(letters, **fields) == (" " if result == "Y" else result)


def test_reset_during_replay_or_cut_short(sim):
    alpha = sim.boe()
    reset = alpha.encode(messages.RESET_RISK, RiskReset="C", SequenceNumber=0)
    alpha.link.send(alpha.login_bytes() + reset)
    assert alpha.rest()[-1]["RiskResetResult"] == "y"
    assert alpha.ask(resized(reset[:-1]))["RiskResetResult"] == "E"


def test_the_same_reset_is_ignored_for_a_second(sim):
    alpha = sim.boe().login()
    for wait, result, reason in ((0, "Y", None), (0.9, " ", "s"), (0.1, "Y", None)):
        sim.wait(wait)
        alpha.rest()
        sim.post("/v1/risk/ALPH/block", **XYZ)
        assert alpha.reset_risk("S", RiskRoot="XYZ") == result
        assert alpha.order(f"A{wait}").get("OrderRejectReason") == reason


def test_resets_a_second_may_be_limited(simulate):
    alpha = simulate(risk={"resets_per_second": 2}).boe().login()
    assert [alpha.reset_risk("C", CustomGroupID=group) for group in (1, 2, 3)] == ["Y", "Y", "C"]
    answers = [alpha.order(name, RiskReset="S") for name in "ABC"]
    assert [each.get("OrderRejectReason") for each in answers] == [None, None, "K"]
    assert "'SX' is not a mix" in alpha.order("D", RiskReset="SX")["Text"]


def test_control_api_shows_how_near_each_limit_is(simulate):
    sim = simulate(alpha={"efid_group": ["ALPH", "ALPB"]}, risk={"percentage_interval": 2})
    sim.set_limits(
        {"scope": "class", "class": "XYZ", "measure": "percentage", "limit": 80, "rolling": True},
        {"scope": "efid-group", "measure": "notional", "limit": 1000},
    )
    alpha, beta = sim.boe().login(), sim.fix().logon()
    alpha.order("A")
    beta.order("B", "2", 4)

    def use(efid):
        limits = sim.get(f"/v1/risk/{efid}")["limits"]
        return [pick(each, "interval", "used", "percent_used") for each in limits]

    assert use("ALPH") == [(2, "40", 50), (None, "440", 44)]
    sim.advance(2)
    assert (use("ALPH")[0], use("ALPB")) == ((2, "0", 0), [(None, "440", 44)])
    exposure = sim.get("/v1/risk")["exposures"][0]
    assert pick(exposure, "firm", "booked_bids", "executed_bids") == ("alpha", "660.00", "440.00")
    beta.order("C", "2", 6)
    alpha.drain()
    assert alpha.order("N", ClearingFirm="ALPB")["OrderRejectReason"] == "+"
    lockouts = sim.post("/v1/risk/ALPH/reset", scope="efid-group")["lockouts"]
    assert [pick(each, "class", "reason") for each in lockouts] == [("XYZ", "class-tripped")]
    assert sim.call("POST", "/v1/risk/ALPH/reset")["lockouts"] == []


def test_desk_kills_and_blocks(sim):
    sim.away(None, "1.20")
    alpha = sim.boe().login()
    alpha.order("A")
    alpha.order("GTC", TimeInForce="1")
    alpha.order("AWAY", price=12000)
    answer = sim.post("/v1/risk/ALPH/kill", **XYZ, keep_gtc=True, block=True)
    assert (pick(answer, "cancelled", "away"), sim.resting()) == ((1, 1), ["GTC"])
    assert pick(alpha.next(), "ClOrdID", "CancelReason") == ("A", "U")
    sim.post("/v1/risk/ALPH/block", custom_groups=[7])
    sim.post("/v1/risk/ALPH/reset", **XYZ)
    assert alpha.order("N", CustomGroupID=7)["OrderRejectReason"] == "f"
    sim.post("/v1/risk/ALPH/reset", custom_group=7)
    assert alpha.order("N", CustomGroupID=7)["name"] == "OrderAcknowledgment"


def test_relief_takes_effect_and_is_recorded(sim):
    sim.away("1.00", "1.10")
    alpha, terms = sim.boe().login(), {"price": 16100, "RoutingInst": "B"}
    assert (
        alpha.order("A", **terms)["Text"] == "Price 1.61 is over NBO 1.10 + 0.50 (Rule 6.14(c)(1))"
    )
    sim.post("/v1/relief", **{"class": "*"}, off=["fat-finger"], note="Earnings")
    assert alpha.order("A", **terms)["name"] == "OrderAcknowledgment"
    sim.call("DELETE", "/v1/relief/XYZ")
    assert alpha.order("B", **terms)["name"] == "OrderRejected"
    assert [
        pick(each, "classes", "changes", "note") for each in sim.get("/v1/relief")["relief"]
    ] == [
        (["XYZ", "ABC"], {"off": ["fat-finger"]}, "Earnings"),
        (["XYZ"], {}, ""),
    ]
    journal = read_journal(sim.state)
    assert [each.kind for each in journal if b"Earnings" in each.data] == [CONTROLLED]


@pytest.mark.parametrize(
    ("changes", "furthest"),
    [
        ({}, 16000),
        ({"xyz": {"protections": {"fat_finger": ["0.10"] * 7}}}, 12000),
        ({"boe": {"fat_finger": ["0.20"] * 7}}, 13000),
        ({"xyz": {"protections": {"off": ["fat-finger"]}}}, None),
        ({"price_protections": False, "boe": {"fat_finger": ["0.20"] * 7}}, None),
    ],
)
def test_protection_settings(simulate, changes, furthest):
    sim = simulate(**changes)
    sim.away("1.00", "1.10")
    alpha = sim.boe().login()
    assert alpha.order("A", price=furthest or 500_000)["name"] == "OrderAcknowledgment"
    assert furthest is None or alpha.order("B", price=furthest + 100)["name"] == "OrderRejected"


def test_pre_open_buffer_from_a_midpoint_that_is_given(simulate):
    sim = simulate(boe={"pre_open_fat_finger": ["0.20"] * 7})
    sim.advance_to("2019-01-15 09:00")
    sim.post("/v1/away", exchange="X", series=CALL, previous_midpoint="1.00")
    assert (
        sim.boe()
        .login()
        .order("A", price=12100)["Text"]
        .startswith("Price 1.21 is over mid 1.00 + 0.20")
    )


def test_drill_through_on_the_wire(sim):
    alpha, beta = sim.boe().login({0x25: "Price WorkingPrice"}), sim.fix().logon()
    beta.order("B", "2", 5, "1.00")
    assert pick(alpha.order("A", price=13000), "Price", "WorkingPrice") == (13000, 11500)
    sim.advance(1)
    assert [each.get("CancelReason") for each in alpha.drain()] == [None, "X"]


def test_port_limits_from_the_file_and_the_control_api(simulate):
    sim = simulate(fix={"max_notional": 1100, "gross_limit_cutoff": 2000, "duplicate_count": 1})
    beta = sim.fix().logon()
    answers = [beta.order(f"B{n}", size=size) for n, size in enumerate((11, 10, 10, 9, 1))]
    assert [each.get(58, "").partition(" (")[0] for each in answers] == [
        *("m: Notional 1210 is over 1100", "", "m: Like order 2 is over the 1 limit"),
        *("", "m: Gross 2090 is over cutoff 2000"),
    ]
    port = sim.patch("/v1/ports/beta-fix", gross_limit_cutoff=0, max_order_size=2)
    assert pick(port, "gross_limit_cutoff", "max_notional") == (0, 1100)
    assert [beta.order(f"C{size}", size=size)[150] for size in (2, 3)] == ["0", "8"]


@pytest.mark.parametrize(("letter", "left"), [(None, []), ("Y", []), ("N", ["A"])])
def test_cancel_on_reject_by_port_which_a_modify_may_override(simulate, letter, left):
    sim = simulate(boe={"cancel_on_reject": True})
    alpha = sim.boe().login()
    alpha.order("A")
    alpha.order("B")
    alpha.modify("M", "A", 5, 30100, CancelOrigOnReject=letter)
    alpha.cancel("B", ClearingFirm="ALPB")
    assert sim.resting() == left


@pytest.mark.parametrize(
    ("scope", "left"), [("all", []), ("day", ["GTC"]), ("none", ["DAY", "GTC"])]
)
@pytest.mark.parametrize("is_silent", [False, True])
@pytest.mark.parametrize("protocol", ["boe", "fix"])
def test_cancel_on_disconnect_when_lost_or_silent(simulate, protocol, is_silent, scope, left):
    sim = simulate(**{protocol: {"cancel_on_disconnect": scope}})
    client = sim.boe().login() if protocol == "boe" else sim.fix().logon("98=0|108=5|")
    client.order("DAY")
    client.order("GTC", **({"TimeInForce": "1"} if protocol == "boe" else {"tags": {59: "1"}}))
    if is_silent:
        sim.wait(13)
    else:
        client.link.drop()
    assert (client.link.is_closed, sim.resting()) == (True, left)

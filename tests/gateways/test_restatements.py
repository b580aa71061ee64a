"""Changes that the user did not ask for, and the fields that a modify may change."""

import pytest

from protocols.boe2 import messages
from support.shared import pick

LIQUIDITY = "BaseLiquidityIndicator SubLiquidityIndicator"
RETURNS = {
    messages.ORDER_ACKNOWLEDGMENT: f"{LIQUIDITY} LeavesQty OrderQty Price MaxFloor StopPx",
    messages.ORDER_RESTATED: "Price OrderQty LeavesQty WorkingPrice DisplayPrice SecondaryOrderID",
    messages.ORDER_MODIFIED: "MaxFloor StopPx OrdType",
    messages.ORDER_CANCELLED: "MaxFloor StopPx SecondaryOrderID",
    messages.ORDER_EXECUTION: "MaxFloor StopPx CumQty AvgPx DayOrderQty DayCumQty DayAvgPx",
}
BOTH = {"carried_restatements": True, "done_for_day_restatements": True}


@pytest.fixture
def sim(simulate):
    return simulate(fix={"opt_in_tags": [9690, 9691]})


@pytest.fixture
def alpha(sim):
    return sim.boe().login(RETURNS)


@pytest.fixture
def beta(sim):
    return sim.fix().logon()


def replayed(sim, client):
    client.link.drop()
    return sim.boe().login(RETURNS).replayed


def bodies(reports):
    return [{k: v for k, v in each.items() if k not in (9, 10, 43, 52, 122)} for each in reports]


def resent(client):
    return bodies(each for each in client.resend() if each[35] == "8")


def added_ids(depth):
    return [order_id for name, order_id in depth.live("order_id") if name == "add_order_short"]


def test_boe_reprice_reload_and_decrement(sim, alpha, beta):
    sim.away("1.00", "1.10")
    depth = sim.subscribe("depth")
    ack = alpha.order("A", "1", 20, 11500, RoutingInst="B", MaxFloor=4, PreventMatch="DF")
    sim.away("1.00", "1.20")
    beta.order("S", "2", 4)
    alpha.link.send(alpha.order_bytes("OWN", "2", 3, PreventMatch="DF"))
    reports = [ack, *alpha.rest()]
    own, cancelled = (each for each in reports if each["ClOrdID"] == "OWN")
    restated = [each for each in reports if each["name"] == "OrderRestated"]
    keys = ("RestatementReason", "OrderQty", "LeavesQty", "SecondaryOrderID")
    assert [pick(each, *keys) for each in restated] == [
        ("P", 20, 20, 0),
        ("L", 20, 16, added_ids(depth)[1]),
        ("W", 17, 13, own["OrderID"]),
    ]
    prices = {pick(each, "OrderID", "Price", "WorkingPrice", "DisplayPrice") for each in restated}
    assert prices == {(ack["OrderID"], 11500, 11000, 11000)}
    assert pick(cancelled, "CancelReason", "SecondaryOrderID") == ("V", ack["OrderID"])
    assert [each["SequenceNumber"] for each in reports] == list(range(1, 8))
    assert replayed(sim, alpha) == reports


def test_fix_reprice_reload_and_decrement(sim, alpha, beta):
    sim.away("1.00", "1.10")
    depth = sim.subscribe("depth")
    ack = beta.order("A", "1", 20, "1.15", {9303: "B", 111: 4, 7928: "DF"})
    sim.away("1.00", "1.20")
    alpha.order("S", "2", 4)
    beta.link.send(beta.encode("D", beta.order_body("OWN", "2", 3, tags={7928: "DF"})))
    reports = [ack, *beta.rest()]
    own, cancelled = (each for each in reports if each[11] == "OWN")
    restated = [each for each in reports if each[150] == "D"]
    assert [pick(each, 378, 39, 38, 14, 151) for each in restated] == [
        ("6", "0", "20", "0", "20"),
        ("4", "1", "20", "4", "16"),
        ("5", "1", "17", "4", "13"),
    ]
    assert {pick(each, 20, 37, 41, 32, 44, 111, 9690, 9691) for each in restated} == {
        ("0", ack[37], None, "0", "1.15", "4", "1.10", "1.10")
    }
    assert (int(restated[1][198], 36), restated[2][198]) == (added_ids(depth)[1], own[37])
    assert (cancelled[58][:3], cancelled[198]) == ("V: ", ack[37])
    assert len({each[17] for each in reports}) == 7
    assert resent(beta) == bodies(reports)


def test_lower_case_decrement_cuts_only_leaves(alpha):
    alpha.order("A", PreventMatch="dF")
    alpha.order("OWN", "2", 3, PreventMatch="dF")
    restated = [each for each in alpha.rest() if each["ClOrdID"] == "A"]
    assert [pick(each, "OrderQty", "LeavesQty") for each in restated] == [(10, 7)]


@pytest.mark.parametrize(
    ("terms", "field", "old", "new"),
    [({}, "MaxFloor", 4, 2), ({}, "MaxFloor", 4, 0), ({"OrdType": "4"}, "StopPx", 12000, 13000)],
)
def test_boe_reports_have_the_modified_value(sim, alpha, terms, field, old, new):
    reports = [
        alpha.order("A", **terms, **{field: old}),
        alpha.modify("B", "A", 10, 11000, **{field: new}),
        alpha.modify("C", "B", 9, 11000),
        alpha.cancel("C"),
    ]
    assert [each[field] for each in reports] == [old, new, new, new]
    assert reports[2]["OrdType"] == terms.get("OrdType", "2")
    assert replayed(sim, alpha) == reports


@pytest.mark.parametrize(
    ("terms", "tag", "old", "new"), [({}, 111, "4", "2"), ({40: 4}, 99, "1.20", "1.30")]
)
def test_fix_reports_have_the_modified_value(beta, terms, tag, old, new):
    reports = [
        beta.order("A", tags=terms | {tag: old}),
        beta.amend("G", {11: "B", 41: "A", 38: 10, 44: "1.10", tag: new}),
        beta.amend("G", {11: "C", 41: "B", 38: 9, 44: "1.10"}),
        beta.amend("F", {11: "D", 41: "C"}),
    ]
    assert [pick(each, 150, tag) for each in reports] == [
        ("0", old),
        ("5", new),
        ("5", new),
        ("4", new),
    ]
    assert resent(beta) == bodies(reports)


def test_elected_stop_keeps_its_stop_price_in_reports(sim, alpha, beta):
    alpha.order("A", OrdType="4", StopPx=10500)
    beta.order("B", tags={40: 4, 99: "1.05"})
    sim.away("1.05", "1.30")
    assert alpha.rest() == beta.rest() == []
    alpha.order("S", "2", 20)
    assert [each["StopPx"] for each in alpha.rest() if each["ClOrdID"] == "A"] == [10500]
    assert [pick(each, 150, 99) for each in beta.rest()] == [("2", "1.05")]


def test_boe_done_for_day_and_carried(simulate):
    sim = simulate(boe=BOTH)
    alpha, beta = sim.boe().login(RETURNS), sim.fix().logon()
    beta.order("S", "2", 4, "1.00")
    order_id = alpha.order("A", TimeInForce="1")["OrderID"]
    assert pick(alpha.next(), "CumQty", "DayOrderQty", "DayCumQty") == (4, 0, 0)
    sim.advance_to("2019-01-15 09:30")
    done, _logout = alpha.rest()
    alpha = sim.boe().login(RETURNS)
    keys = ("name", "OrderID", "OrderQty", "LeavesQty", *LIQUIDITY.split())
    assert [pick(each, *keys) for each in (done, *alpha.replayed)] == [
        ("OrderAcknowledgment", order_id, 10, 6, "A", letter) for letter in "DC"
    ]
    sim.open_class()
    sim.fix().logon().order("T", "2", 1)
    (fill,) = alpha.rest()
    assert pick(fill, "CumQty", "AvgPx") == (5, 10200)
    assert pick(fill, "DayOrderQty", "DayCumQty", "DayAvgPx") == (6, 1, 11000)
    assert replayed(sim, alpha)[-1] == fill


def test_days_starting_size_does_not_follow_a_modify(sim):
    sim.fix().logon().order("A", tags={59: 1})
    sim.advance_to("2019-01-15 09:00")
    modified = sim.fix().logon().amend("G", {11: "B", 41: "A", 38: 25, 44: "1.10"})
    assert pick(modified, 38, 424) == ("25", "10")


def test_fix_done_for_day_and_carried(simulate):
    sim = simulate(fix=BOTH)
    sim.boe().login().order("S", "2", 4, 10000)
    beta = sim.fix().logon()
    beta.order("A", tags={59: 1})
    sim.advance_to("2019-01-15 09:30")
    assert pick(beta.rest()[-2], 20, 150, 39, 14, 151) == ("3", "3", "3", "4", "6")
    beta = sim.fix().logon()
    assert beta.response[34] == "2"
    (carried,) = resent(beta)
    assert pick(carried, 34, 20, 150, 378, 39, 424, 425) == ("1", "3", "D", "1", "1", "6", "0")
    sim.open_class()
    sim.boe().login().order("T", "2", 1)
    assert pick(beta.next(), 14, 6, 424, 425, 426) == ("5", "1.02", "6", "1", "1.10")


@pytest.mark.parametrize(
    ("setting", "letters"),
    [({}, ""), ({"carried_restatements": True}, "C"), ({"done_for_day_restatements": True}, "D")],
)
def test_each_restatement_between_days_is_an_opt_in(simulate, setting, letters):
    sim = simulate(boe=setting)
    plain = sim.boe().login({messages.ORDER_ACKNOWLEDGMENT: "BaseLiquidityIndicator"})
    assert plain.response["LoginResponseStatus"] == ("F" if setting else "A")
    plain.link.drop()
    alpha = sim.boe().login(RETURNS)
    alpha.order("A", TimeInForce="1")
    sim.advance_to("2019-01-15 07:30")
    reports = alpha.rest()[:-1] + sim.boe().login(RETURNS).replayed
    assert "".join(each["SubLiquidityIndicator"] for each in reports) == letters


@pytest.mark.parametrize("expiry", ["20190301-15:00:00", "99991231-23:59:59"])
def test_fix_gtd_is_carried_with_its_expire_time(simulate, expiry):
    sim = simulate(fix=BOTH)
    assert sim.fix().logon().order("A", tags={59: 6, 126: expiry})[150] == "0"
    sim.advance_to("2019-01-15 07:30")
    assert [pick(each, 378, 126) for each in resent(sim.fix().logon())] == [("1", expiry)]

"""XYZ is on matching unit 1, and ABC (feed symbol 000003) on unit 7."""

import pytest

from protocols.boe3 import messages
from support.boe3 import connect, filled_in, names, v3_port
from support.shared import pick
from support.venues import START_NS

ABC = "ABC190215C00050000"
FIRM = {"ClearingFirm": "ALPH"}


@pytest.fixture
def sim(simulate):
    may = {"efid_risk_reset": True}
    ports = [v3_port("v3", **may), v3_port("one", unit=1, **may), v3_port("seven", unit=7, **may)]
    return simulate(abc={"unit": 7}, more_ports=[*ports, v3_port("purge", "purge")])


@pytest.fixture
def alpha(sim):
    client = connect(sim).login()
    client.order("X", CustomGroupID=5)
    client.order("A", Symbol="000003", CustomGroupID=5)
    return client


@pytest.fixture
def purger(sim):
    return connect(sim, "purge").login()


def locked_units(client):
    """Where an order of custom group 5 is refused."""
    locked = []
    for unit, symbol in ((1, "000001"), (7, "000003")):
        terms = {"Symbol": symbol, "CustomGroupID": 5, "TimeInForce": "3"}
        locked += [unit] * (client.order("T", price=500, **terms)["name"] == "OrderRejected")
        client.rest()
    return locked


def test_mass_cancel_clears_only_its_session(sim, alpha):
    sim.boe().login().order("OTHER", price=10000)
    *cancels, answer = alpha.mass_cancel("AB", MassCancelID="M1")
    assert [pick(each, "ClOrdID", "CancelReason", "CancelSubReason") for each in cancels] == [
        *(("X", "U", "A"), ("A", "U", "A"))
    ]
    assert answer["name"] == "MassCancelAcknowledgment"
    assert filled_in(answer) == {"MassCancelID": "M1", "CancelledOrderCount": 2} | dict.fromkeys(
        ("TransactionTime", "RequestReceivedTime"), START_NS
    )
    assert sim.book() == ("10@1.00", "")


@pytest.mark.parametrize(
    ("instruction", "fields", "text"),
    [
        ("", {}, "MassCancelInst is required"),
        ("A", {"SendTime": 0}, "SendTime is required"),
        ("A", {"MassCancelID": "M"}, "reply M takes no MassCancelID"),
        ("AM", {"MassCancelID": "M"}, "reply M takes no MassCancelID"),
        ("AS", {}, "needs a MassCancelID"),
        ("AS", {"MassCancelID": "M "}, "may not end in a space"),
        ("AA", {"MassCancelID": "M"}, "is not [AF][MSB][NL]"),
        ("AI", {"MassCancelID": "M"}, "is not [AF][MSB][NL]"),
        ("F", {}, "needs ClearingFirm"),
        ("AML", {}, "A lockout needs filter F"),
    ],
)
def test_mass_cancel_rejected(alpha, instruction, fields, text):
    [answer] = alpha.mass_cancel(instruction, **fields)
    assert pick(answer, "name", "MassCancelID") == (
        *("MassCancelRejected", fields.get("MassCancelID", "")),
    )
    assert text in answer["Text"]


def test_roles(sim, alpha, purger):
    assert names(alpha.purge("A")) == ["PurgeRejected"]
    assert names(purger.mass_cancel("A")) == ["MassCancelRejected"]
    assert (purger.order("A")["name"], purger.reset_risk("C")) == ("OrderRejected", "D")
    assert sim.book() == ("10@1.10", "")


@pytest.mark.parametrize("kind", [messages.PURGE_ORDERS, messages.PURGE_ORDERS_V2])
def test_purge_stops_at_its_unit_and_reaches_every_session(sim, alpha, purger, kind):
    older = sim.boe().login()
    older.order("V2")
    assert purger.purge("AM", MassCancelID="P", kind=kind) == []
    assert [each["ClOrdID"] for each in alpha.rest() + older.rest()] == ["X", "V2"]
    assert sim.book(ABC) == ("10@1.10", "")


@pytest.mark.parametrize(("groups", "root", "subreason"), [([], "XYZ", "B"), ([5], "", "C")])
def test_purge_filter_is_the_subreason(alpha, purger, groups, root, subreason):
    purger.purge("A", *groups, RiskRoot=root)
    assert [each["CancelSubReason"] for each in alpha.rest()] == [subreason]


@pytest.mark.parametrize(
    ("groups", "fields", "reason"),
    [
        ([], {"RiskRoot": "ABC"}, "Y"),
        ([], {"MatchingUnit": 7}, "Y"),
        ([], {"TargetMatchingUnit": 7, "kind": messages.PURGE_ORDERS_V2}, "Y"),
        ([5], {"RiskRoot": "XYZ"}, "Z"),
        ([], {"SendTime": 0}, "Z"),
    ],
)
def test_purge_rejected(alpha, purger, groups, fields, reason):
    assert [each["PurgeRejectReason"] for each in purger.purge("A", *groups, **fields)] == [reason]
    assert alpha.rest() == []


def test_style_a_notifies_each_port_that_lost_orders(sim, alpha, purger):
    one, seven, older = (
        connect(sim, "one").login(),
        connect(sim, "seven").login(),
        sim.boe().login(),
    )
    for client, name in ((one, "1"), (one, "2"), (older, "3")):
        client.order(name)
    [answer] = purger.purge("FAL", MassCancelID="P", RiskRoot="XYZ", **FIRM)
    assert pick(answer, "name", "CancelledOrderCount") == ("PurgeAcknowledgment", 4)
    common = FIRM | {"TransactionTime": START_NS, "MassCancelID": "P", "SourceMatchingUnit": 1}
    common |= {"RiskRoot": "XYZ", "MassCancelLockout": "Y"}
    assert [[filled_in(e) for e in each.rest()] for each in (alpha, one, seven, older)] == [
        *([common | {"CancelledOrderCount": 1}], [common | {"CancelledOrderCount": 2}], [], [])
    ]


def test_style_i_acknowledges_the_unit_and_then_the_total(alpha, purger):
    answers = purger.purge("AI", MassCancelID="P")
    fields = ("SourceMatchingUnit", "CancelledOrderCount")
    assert ([pick(each, *fields) for each in answers], alpha.rest()) == ([(1, 1), (0, 1)], [])


def test_ten_like_requests_a_second(sim, purger):
    answers = [each for _ in range(11) for each in purger.purge("AS", MassCancelID="P")]
    assert [each.get("PurgeRejectReason") for each in answers] == [None] * 10 + ["K"]


@pytest.mark.parametrize(("groups", "letters"), [([], "F"), ([], "E"), ([5], "C")])
def test_lockout_and_reset_stop_at_their_unit(sim, alpha, purger, groups, letters):
    purger.purge("FML", *groups, **FIRM)
    alpha.rest()
    sim.stop()
    alpha = connect(sim.start()).login()
    assert locked_units(alpha) == [1]
    assert connect(sim, "seven").login().reset_risk(letters, CustomGroupID=5) == "Y"
    assert locked_units(alpha) == [1]
    assert connect(sim, "one").login().reset_risk(letters, CustomGroupID=5) == "Y"
    assert locked_units(alpha) == []


def test_reset_for_one_unit_leaves_a_wider_lockout_on_the_others(sim, alpha):
    alpha.mass_cancel("FML", **FIRM)
    assert locked_units(alpha) == [1, 7]
    assert alpha.reset_risk("F", TargetMatchingUnit=7) == "Y"
    assert locked_units(alpha) == [1]
    assert [pick(e, "scope", "unit") for e in sim.get("/v1/risk/ALPH")["lockouts"]] == [("firm", 1)]
    assert alpha.reset_risk("F") == "Y"
    assert locked_units(alpha) == []


@pytest.mark.parametrize(
    ("scope", "root", "soft", "hard"), [("class", "XYZ", "T", "S"), ("firm", "", "E", "F")]
)
def test_t_and_e_lift_a_block_keep_the_counts_and_leave_a_trip(sim, alpha, scope, root, soft, hard):
    sim.set_limits({"scope": scope, "measure": "volume", "limit": 5})
    beta = sim.fix().logon()
    beta.order("S1", 2, 3, "1.10")
    alpha.mass_cancel("FML", RiskRoot=root, **FIRM)
    assert (alpha.reset_risk(soft, RiskRoot=root), locked_units(alpha)) == ("Y", [])
    alpha.order("AGAIN")
    beta.order("S2", 2, 2, "1.10")
    alpha.rest()
    sim.wait(0.1)
    assert (alpha.reset_risk(soft, RiskRoot=root), locked_units(alpha)[0]) == ("Y", 1)
    assert (alpha.reset_risk(soft + hard, RiskRoot=root), locked_units(alpha)) == ("Y", [])


@pytest.mark.parametrize(
    ("port", "letters", "fields", "result"),
    [
        ("v3", "", {}, "E"),
        ("v3", "S", {}, "U"),
        ("v3", "T", {"RiskRoot": "NONE"}, "U"),
        ("v3", "C", {"ClearingFirm": ""}, "c"),
        ("v3", "S", {"RiskRoot": "XYZ", "TargetMatchingUnit": 1}, "M"),
        ("v3", "F", {"TargetMatchingUnit": 2}, "M"),
        ("one", "F", {"TargetMatchingUnit": 7}, "M"),
        ("one", "S", {"RiskRoot": "ABC"}, "M"),
    ],
)
def test_reset_refused(sim, port, letters, fields, result):
    assert connect(sim, port).login().reset_risk(letters, **fields) == result


def test_same_reset_within_100_ms_is_ignored(sim, alpha):
    found = [alpha.reset_risk("F")]
    for microseconds in (99_999, 1):
        sim.wait_us(microseconds)
        found.append(alpha.reset_risk("F"))
    assert found == ["Y", " ", "Y"]


def test_cancel_on_disconnect_has_subreason_j(simulate):
    sim = simulate(more_ports=[v3_port("v3", cancel_on_disconnect="all")])
    client = connect(sim).login()
    client.order("A")
    client.link.drop()
    [cancel] = connect(sim).login({1: 1}).replayed
    assert pick(cancel, "CancelReason", "CancelSubReason") == ("A", "J")


def test_one_turns_reads_go_purge_first_then_unitized_then_the_rest(sim, purger):
    one, older = connect(sim, "one").login(), sim.boe().login()
    one.order("RESTING", "2", price=11000)
    purge = {"MassCancelInst": "AS", "MassCancelID": "P", "SendTime": 1}
    older.link.connection.data_received(older.order_bytes("TAKER", size=1, price=11500))
    one.link.connection.data_received(one.order_bytes("NEW", "2", price=11200))
    purger.link.connection.data_received(purger.encode(messages.PURGE_ORDERS, **purge))
    sim.run_callbacks()
    assert purger.next()["CancelledOrderCount"] == 1
    assert [each["price"] for each in sim.get("/v1/trades")["trades"]] == ["1.12"]


def test_e_leaves_a_trip_that_a_later_block_has_covered(sim, alpha):
    sim.set_limits({"scope": "firm", "measure": "volume", "limit": 5})
    sim.fix().logon().order("S", 2, 5, "1.10")
    alpha.rest()
    alpha.reset_risk("F", TargetMatchingUnit=1)
    alpha.mass_cancel("FML", **FIRM)
    for unit in (1, 7):
        alpha.reset_risk("E", TargetMatchingUnit=unit)
    assert locked_units(alpha) == [7]


def test_desks_kill_answers_no_request(sim, alpha):
    sim.post("/v1/risk/ALPH/kill")
    assert pick(alpha.next(), "CancelSubReason", "RequestReceivedTime") == ("T", 0)


def test_order_that_is_away_keeps_the_purges_subreason(sim, purger):
    sim.away("1.00", "1.20")
    sim.patch("/v1/routing/X", behaviour="fade")
    connect(sim).login().order("R", price=12000)
    purger.purge("AM", RiskRoot="XYZ")
    sim.post("/v1/checkpoints", name="away")
    sim.post("/v1/reset", checkpoint="away")
    alpha = connect(sim).login()
    sim.advance(1)
    assert pick(alpha.rest()[-1], "CancelReason", "CancelSubReason") == ("U", "B")

"""Mass cancels, purges and their lockouts, on BOE and FIX."""

import pytest

from protocols.boe2 import messages
from support.clients import results
from support.shared import pick
from support.venues import bulk_port, drop_port, purge_port

ABC = "000003"
ALL = {"A", "GTC", "ABC", "B", "G1", "G2", "R"}
RETURNS = {messages.PURGE_REJECTED: "MassCancelID", messages.CANCEL_REJECTED: "MassCancelID"}
ALPHA_FIX = {"name": "alpha-fix", "firm": "alpha", "protocol": "fix", "username": "BETA"}


@pytest.fixture
def sim(simulate):
    ports = [purge_port(), purge_port("fix"), bulk_port(), ALPHA_FIX, drop_port(drop_reports="all")]
    sim = simulate(more_ports=ports, boe={"efid_risk_reset": True})
    sim.beta = sim.fix().logon()
    sim.beta.order("THEIRS", tags={7699: 1})
    yield sim
    assert "THEIRS" in sim.resting()
    sim.beta.drain()
    assert sim.beta.order("MORE", tags={7699: 1})[150] == "0"


@pytest.fixture
def alpha(sim):
    alpha = sim.boe().login(RETURNS)
    alpha.order("A")
    alpha.order("GTC", TimeInForce="1")
    alpha.order("ABC", Symbol=ABC)
    alpha.order("B", ClearingFirm="ALPB")
    alpha.order("G1", CustomGroupID=1)
    alpha.order("G2", CustomGroupID=65_535, Symbol=ABC)
    alpha.order("R", RoutingFirmID="BETA")
    return alpha


@pytest.fixture
def purger(sim):
    return sim.boe("alpha-boe2-purge").login(RETURNS)


def cancelled(reports):
    return {each["ClOrdID"] for each in reports if each.get("CancelReason") == "U"}


def counts(reports):
    acks = [each for each in reports if each["name"] == "MassCancelAcknowledgment"]
    assert all(
        pick(each, "MatchingUnit", "SequenceNumber", "MessageLength") == (0, 0, 41) for each in acks
    )
    return [pick(each, "MassCancelID", "CancelledOrderCount") for each in acks]


FILTERS = [
    ("A", {}, ALL),
    ("A", {"ClearingFirm": "ALPB"}, ALL),
    ("F", {"ClearingFirm": "ALPB"}, {"B"}),
    ("F", {"ClearingFirm": "ALPH", "RoutingFirmID": "BETA"}, {"R"}),
    ("A", {"RiskRoot": "ABC"}, {"ABC", "G2"}),
    ("FMNSP", {"ClearingFirm": "ALPH", "RiskRoot": "XYZ"}, {"A", "G1", "R"}),
    ("AMNBC", {}, ALL),
    ("AMNC", {}, set()),
    (None, {"MassCancel": "1"}, ALL),
    (None, {"MassCancel": "2", "ClearingFirm": "ALPB"}, {"B"}),
]
TAGS = {"RiskRoot": 55, "MassCancel": 7693, "RoutingFirmID": 7933, "MassCancelID": 7695}
TAGS |= {"MassCancelLockout": 7697}


def over_fix(client, instruction, **fields):
    header = {115: fields.pop("ClearingFirm", None)}
    tags = {11: "MC", 7700: instruction} | {TAGS[name]: each for name, each in fields.items()}
    body = "".join(f"{tag}={each}|" for tag, each in tags.items() if each is not None)
    client.link.send(client.encode("F", f"60={client.now()}|{body}", header))
    return client.drain()


@pytest.mark.parametrize(("instruction", "fields", "gone"), FILTERS)
@pytest.mark.parametrize("way", ["cancel", "purge", "fix"])
def test_filters(sim, alpha, purger, way, instruction, fields, gone):
    if way == "cancel":
        assert cancelled(alpha.mass_cancel(instruction, **fields)) == gone
        return
    if way == "purge":
        assert purger.purge(instruction, **fields) == []
    else:
        assert over_fix(sim.fix("alpha-fix-purge").logon(), instruction, **fields) == []
    assert cancelled(alpha.drain()) == gone


def test_custom_groups_of_orders_and_quotes(sim, alpha, purger):
    maker = sim.boe("alpha-bulk").login()
    maker.quote("Q1", ("1", 5, 9000), ("2", 5, 20000), CustomGroupID=1)
    maker.quote("Q2", ("1", 5, 9000), CustomGroupID=2, short=True)
    assert counts(purger.purge("AB", 1, 9, MassCancelID="P")) == [("P", 2)]
    assert cancelled(alpha.drain()) == {"G1"}
    assert [pick(each, "name", "Side") for each in maker.drain()] == [("QuoteCancelled", "2")]
    fix = sim.fix("alpha-fix-purge").logon()
    answer = fix.ask("F", f"11=P|60={fix.now()}|7700=AS|7695=P2|7698=2|7699=2|7699=65535|")
    assert pick(answer, 35, 20, 150, 7695, 7696) == ("8", "3", "M", "P2", "2")


def test_mass_cancel_keeps_to_its_port_and_a_purge_reaches_them_all(sim, alpha, purger):
    maker, fix = sim.boe("alpha-bulk").login(), sim.fix("alpha-fix").logon()
    maker.quote("Q", ("1", 5, 9000))
    fix.order("F1")
    assert [
        pick(each, 150, 11, 41, 7696, 58) for each in over_fix(fix, "AB", MassCancelID="M")
    ] == [
        ("4", "F1", None, None, "U: Mass cancel or purge (Rule 6.14(c)(7))"),
        ("M", None, None, "1", None),
    ]
    fix.order("F2")
    assert counts(purger.purge("AB", MassCancelID="P")) == [("P", 9)]
    assert (len(fix.drain()), len(maker.drain()), cancelled(alpha.drain())) == (1, 1, ALL)


@pytest.mark.parametrize(
    ("instruction", "legacy", "each", "on_cancel", "on_purge"),
    [
        *(("AM", None, True, False, False), ("AS", None, False, True, True)),
        *(("AB", None, True, True, True), (None, "1", True, False, True)),
        (None, "3", False, True, True),
    ],
)
@pytest.mark.parametrize("is_purge", [False, True])
def test_acknowledgment_styles(
    sim, alpha, purger, instruction, legacy, each, on_cancel, on_purge, is_purge
):
    drop, depth = sim.fix("alpha-drop").logon(), sim.subscribe("depth")
    fields = {"MassCancel": legacy, "MassCancelID": "M1"}
    if is_purge:
        answers = purger.purge(instruction, **fields)
        reports = alpha.drain()
    else:
        answers = reports = alpha.mass_cancel(instruction, **fields)
    is_counted = on_purge if is_purge else on_cancel
    assert counts(answers) == counts(answers[-1:]) == [("M1", 7)] * is_counted
    assert cancelled(reports) == (ALL if each else set())
    assert [copy[150] for copy in drop.drain() if copy[35] == "8"] == ["4"] * 7
    assert depth.live() == [("delete_order",)] * 7


def test_purge_with_both_styles_obeys_the_instruction(alpha, purger):
    purger.purge("F", MassCancel="3", ClearingFirm="ALPB", MassCancelLockout="1")
    assert cancelled(alpha.drain()) == {"B"}
    assert alpha.order("N", ClearingFirm="ALPB")["name"] == "OrderAcknowledgment"


@pytest.mark.parametrize(
    ("instruction", "fields", "code", "text"),
    [
        (None, {}, "Z", "needs MassCancelInst or MassCancel"),
        ("X", {}, "Z", "X is not"),
        ("AMNBCC", {}, "Z", "[NL][BSC][CP]"),
        ("AS", {"MassCancelID": None}, "Z", "needs a MassCancelID"),
        ("AB", {"MassCancelID": None}, "Z", "needs a MassCancelID"),
        ("F", {}, "Z", "needs ClearingFirm"),
        ("AML", {}, "Z", "A lockout needs filter F"),
        ("A", {"RoutingFirmID": "BETA"}, "Z", "RoutingFirmID needs F"),
        ("FML", {"ClearingFirm": "BETA"}, "A", "EFID BETA is not allowed"),
        ("A", {"RiskRoot": "NOPE"}, "Y", "RiskRoot NOPE"),
        (None, {"MassCancel": "5"}, "Z", "MassCancel 5"),
        (None, {"MassCancel": "3", "MassCancelLockout": "1"}, "Z", "A lockout needs"),
        (None, {"MassCancel": "1", "MassCancelLockout": "2"}, "Z", "MassCancelLockout 2"),
    ],
)
def test_refusal_names_its_cause_and_cancels_nothing(
    sim, alpha, purger, instruction, fields, code, text
):
    fields = {"MassCancelID": "M1"} | fields
    (refused,), (purge,) = (
        alpha.mass_cancel(instruction, **fields),
        purger.purge(instruction, **fields),
    )
    assert (refused["CancelRejectReason"], purge["PurgeRejectReason"]) == (code, code)
    assert refused["MassCancelID"] == purge["MassCancelID"] == (fields["MassCancelID"] or "")
    assert text in refused["Text"] == purge["Text"]
    if instruction or "MassCancel" in fields:
        (fix,) = over_fix(sim.fix("alpha-fix-purge").logon(), instruction, **fields)
        assert pick(fix, 35, 39, 434, 102, 7695) == ("9", "8", "1", "2", fields["MassCancelID"])
        assert fix[58] == f"{code}: {refused['Text']}"
    assert alpha.drain() == []


def test_refusals_of_one_kind_of_request(sim, alpha, purger):
    assert "not both" in alpha.mass_cancel("A", MassCancel="1")[0]["Text"]
    assert "name no order" in alpha.mass_cancel("A", OrigClOrdID="A")[0]["Text"]
    assert "not both" in purger.purge("A", 1, RiskRoot="XYZ")[0]["Text"]
    assert "11 CustomGroupIDs are over the 10" in purger.purge("A", *range(1, 12))[0]["Text"]
    assert "1 to 65535" in purger.purge("A", 0)[0]["Text"]
    assert (
        "ClOrdID must" in sim.fix("alpha-fix-purge").logon().amend("F", {11: "a,b", 7700: "A"})[58]
    )
    assert "Only purge ports" in alpha.purge("A")[0]["Text"]
    assert (
        "Only a purge port"
        in sim.fix("alpha-fix").logon().amend("F", {11: "M", 7700: "A", 7699: 1})[58]
    )
    assert alpha.drain() == []


def test_purge_port_takes_nothing_else(sim, alpha, purger):
    fix = sim.fix("alpha-fix-purge").logon()
    boe = [purger.order("N"), purger.cancel("A"), purger.modify("N", "A", 1, 100)]
    texts = [each["Text"] for each in (*boe, *purger.mass_cancel("A"))]
    texts += [fix.order("N")[58][3:], fix.amend("F", {11: "C", 41: "A"})[58][3:]]
    assert set(texts) == {"A purge port takes only purges (Rule 6.8(c))"}
    assert purger.quote("Q", ("1", 5, 9000))["QuoteRejectReason"] == "F"
    assert (purger.reset_risk("S", RiskRoot="XYZ"), alpha.drain()) == ("D", [])


@pytest.mark.parametrize(
    ("groups", "fields", "code", "refused", "letter"),
    [
        ((), {}, "f", "XAG", "F"),
        ((), {"RiskRoot": "XYZ"}, "s", "XG", "S"),
        ((1,), {}, "f", "G", "C"),
    ],
)
def test_lockout_covers_every_port_until_its_own_level_is_reset(
    sim, alpha, purger, groups, fields, code, refused, letter
):
    purger.purge("FMLC", *groups, ClearingFirm="ALPH", **fields)  # it cancels nothing
    orders = {
        "X": {},
        "A": {"Symbol": ABC},
        "G": {"CustomGroupID": 1},
        "B": {"ClearingFirm": "ALPB"},
    }
    for name, terms in orders.items():
        reason = alpha.order(f"N{name}", **terms).get("OrderRejectReason")
        assert reason == (code if name in refused else None)
    assert alpha.modify("M", "G1", 5, 11000)["ModifyRejectReason"] == code
    assert (
        results(sim.boe("alpha-bulk").login().quote("Q", ("1", 5, 9000), CustomGroupID=1)) == code
    )
    assert (
        sim.fix("alpha-fix")
        .logon()
        .order("F", tags={7699: 1})[58]
        .startswith(f"{code}: ALPH is blocked")
    )
    assert alpha.cancel("G1")["name"] == "OrderCancelled"
    others = "SFCG".replace(letter, "")
    assert alpha.order("N", CustomGroupID=1, RiskReset=others)["OrderRejectReason"] == code
    assert alpha.order("N", CustomGroupID=1, RiskReset=letter)["name"] == "OrderAcknowledgment"


def test_old_style_lockout_over_fix(sim):
    fix = sim.fix("alpha-fix").logon()
    fix.order("A")
    fields = {
        "MassCancel": "4",
        "MassCancelLockout": "1",
        "ClearingFirm": "ALPH",
        "RiskRoot": "XYZ",
    }
    assert [pick(each, 150, 7696, 128) for each in over_fix(fix, None, **fields)] == [
        ("M", "1", "ALPH")
    ]
    assert fix.order("B")[58] == "s: ALPH is blocked in XYZ (Rule 6.14(c)(9))"
    assert fix.order("B", tags={7692: "S"})[150] == "0"


def test_twenty_like_requests_a_second(sim, purger):
    answers = [purger.purge("AS", MassCancelID=f"P{count}")[0] for count in range(21)]
    assert [each.get("PurgeRejectReason") for each in answers] == [None] * 20 + ["K"]
    assert counts(purger.purge("AS", MassCancelID="P", RiskRoot="XYZ")) == [("P", 0)]
    sim.wait(1)
    assert counts(purger.purge("AS", MassCancelID="P")) == [("P", 0)]


def test_purge_keeps_to_its_ports_efids_and_its_sponsored_user(simulate):
    guest = {"sponsored_user": "guest"}
    ports = [bulk_port(**guest), purge_port(**guest), purge_port("fix", efids=["ALPH"])]
    sim = simulate(more_ports=ports)
    alpha, maker = sim.boe().login(), sim.boe("alpha-bulk").login()
    alpha.order("A")
    alpha.order("B", ClearingFirm="ALPB")
    maker.quote("Q", ("1", 5, 9000))
    sim.boe("alpha-boe2-purge").login().purge("A")
    assert sim.resting() == ["A", "B"]
    maker.quote("Q", ("1", 5, 9000))
    over_fix(sim.fix("alpha-fix-purge").logon(), "A")
    assert sim.resting() == ["B"]


def test_gtc_orders_can_be_purged_after_the_close(simulate):
    sim = simulate(more_ports=[purge_port()])
    sim.boe().login().order("GTC", TimeInForce="1")
    sim.advance_to("2019-01-14 16:30")
    purger = sim.boe("alpha-boe2-purge").login()
    assert counts(purger.purge("AS", MassCancelID="P")) == [("P", 1)]

import pytest

from support.shared import pick
from support.venues import bulk_port, drop_port

ALL = {"drop_reports": "all"}


def trade(sim):
    """Alpha's order is entered, modified, partly filled by beta and cancelled."""
    alpha, beta = sim.boe().login(), sim.fix().logon()
    alpha.order("A", Account="ACCT", ClearingFirm="ALPB", TimeInForce="1")
    alpha.modify("B", "A", 9, 11000)
    reports = [beta.order("S", "2", 4, tags={47: "F", 1: "THEIRS"}), *beta.rest()]
    fill = alpha.next()
    alpha.cancel("B")
    alpha.cancel("B")
    alpha.order("BAD", price=11001)
    return fill, reports


def test_standard_drop_has_the_firms_fills_only(simulate):
    sim = simulate(more_ports=[drop_port()])
    drop = sim.fix("alpha-drop").logon()
    fill, _ = trade(sim)
    (copy,) = drop.rest()
    assert (len(copy[17]), int(copy[17], 36)) == (9, fill["ExecID"])
    assert pick(copy, 150, 39, 11, 128, 1, 55, 54, 59) == (*"11B", "ALPB", "ACCT", "000001", *"11")
    assert pick(copy, 38, 44, 32, 31, 14, 151) == ("9", "1.10", "4", "1.10", "4", "5")
    assert pick(copy, 9730, 375, 337) == ("AS", "0222", "BETA")
    assert not copy.keys() & {47, 7694, 9688, 9689, 9690, 9691}


def test_order_by_order_drop_has_every_report_even_if_it_comes_late(simulate):
    sim = simulate(more_ports=[drop_port(**ALL, opt_in_tags=[47, 7694, 9688, 9689, 9690])])
    trade(sim)
    copies = sim.fix("alpha-drop").logon().resend()[:-1]
    assert [pick(each, 35, 150, 11, 9617) for each in copies] == [
        ("8", "0", "A", "00"),
        ("8", "5", "B", "01"),
        ("8", "1", "B", "01"),
        ("8", "4", "B", "01"),
        ("9", None, "B", None),
        ("8", "8", "BAD", "00"),
    ]
    assert pick(copies[0], 47, 9688, 9689, 9690) == ("C", "ALPH", "0001", "1.10")
    assert (copies[1][41], copies[2][7694], copies[5][58][:3]) == ("A", "F", "Z: ")


def test_copy_of_a_fix_report_repeats_its_fields(simulate):
    sim = simulate(more_ports=[drop_port("beta", **ALL)])
    drop = sim.fix("beta-drop").logon()
    _, reports = trade(sim)
    for report, copy in zip(reports, drop.rest(), strict=True):
        own = {9, 10} if report[150] == "2" else {9, 10, 17}
        assert {tag for tag in report if copy[tag] != report[tag]} <= own
        assert copy[128] == "BETA"


@pytest.mark.parametrize(
    ("settings", "copied"),
    [
        ({}, ["alpha-boe", "alpha-bulk", "carol"]),
        ({"drop_ports": ["alpha-bulk"]}, ["alpha-bulk"]),
        ({"sponsored_user": "carol"}, ["carol"]),
    ],
)
def test_which_ports_are_copied(simulate, settings, copied):
    carol = bulk_port(name="carol", kind="order", sponsored_user="carol")
    sim = simulate(more_ports=[bulk_port(), carol, drop_port(**ALL, **settings)])
    drop = sim.fix("alpha-drop").logon()
    sim.fix().logon().order("beta")
    for name in ("alpha-boe", "alpha-bulk", "carol"):
        sim.boe(name).login().order(name, RoutingInst="P")
    assert [each[11] for each in drop.rest()] == copied


@pytest.mark.parametrize(
    "field", ["Account", "ClearingAccount", "Symbol", "ClearingFirm", "ClOrdID"]
)
@pytest.mark.parametrize("text", ["\x017=9", "\xff\n\x00x"])
def test_boe_text_stays_text_in_fix(simulate, field, text):
    sim = simulate(more_ports=[drop_port(**ALL)])
    drop, alpha = sim.fix("alpha-drop").logon(), sim.boe().login()
    alpha.order("A", **{field: text})
    alpha.cancel(text, ClearingFirm=text)
    alpha.modify(text, "A", 5, 11000)
    copies = drop.rest()
    assert [each[35] for each in copies] == ["8", "9", "9"]
    for copy in copies:
        assert 7 not in copy
        assert all(value and value.isascii() and value.isprintable() for value in copy.values())


@pytest.mark.parametrize("date", [1, 20190200, 20190299, 99999, 2**32 - 1])
def test_boe_date_that_fix_cannot_spell_is_left_out(simulate, date):
    sim = simulate(more_ports=[drop_port(**ALL)])
    drop = sim.fix("alpha-drop").logon()
    sim.boe().login().order("A", MaturityDate=date)
    assert pick(drop.next(), 150, 200, 205) == ("8", None, None)


def test_drop_port_takes_no_orders(simulate):
    sim = simulate(more_ports=[drop_port(**ALL)])
    sim.boe().login().order("A")
    drop = sim.fix("alpha-drop").logon()
    answers = [drop.order("B"), drop.amend("F", {11: "C", 41: "A"})]
    assert ["takes no orders" in each[58] for each in answers] == [True, True]
    assert (drop.rest(), sim.resting()) == ([], ["A"])


@pytest.mark.parametrize(
    ("settings", "left", "reason"),
    [
        ({}, ["DAY", "GTC"], None),
        ({"reject_on_drop_disconnect": True}, ["DAY", "GTC"], "A"),
        ({"cancel_on_drop_disconnect": "day"}, ["GTC"], None),
        ({"cancel_on_drop_disconnect": "all", "reject_on_drop_disconnect": True}, [], "A"),
    ],
)
def test_port_acts_once_all_its_drops_are_down_for_30_seconds(simulate, settings, left, reason):
    drops = [drop_port(), drop_port(name="spare")]
    sim = simulate(boe=settings | {"heartbeat_timeout": 0}, more_ports=drops)
    alpha, drop = sim.boe().login(), sim.fix("alpha-drop").logon()
    alpha.order("DAY")
    alpha.order("GTC", TimeInForce="1")
    sim.wait(31)
    drop.link.drop()
    sim.wait(29.8)
    assert sim.resting() == ["DAY", "GTC"]
    sim.wait(0.3)
    alpha.rest()
    assert (sim.resting(), alpha.order("NEW").get("OrderRejectReason")) == (left, reason)
    if left:
        assert alpha.cancel("GTC")["name"] == "OrderCancelled"
    sim.fix("spare").logon()
    assert alpha.order("BACK")["name"] == "OrderAcknowledgment"


def test_quote_that_gets_a_new_id_is_closed_under_its_old_one(simulate):
    sim = simulate(more_ports=[bulk_port(), drop_port(drop_reports="all")])
    maker, drop = sim.boe("alpha-bulk").login(), sim.fix("alpha-drop").logon()
    maker.quote("Q1", ("1", 10, 11000))
    sim.fix().logon().order("S", "2", 4)
    maker.rest()
    maker.quote("Q2", ("1", 10, 11000))
    first, _fill, closed, second = drop.rest()
    assert pick(closed, 150, 37, 151) == ("4", first[37], "0")
    assert (second[150], second[37] != first[37], maker.rest()) == ("0", True, [])


def test_entries_are_copied_in_turn_with_their_fills(simulate):
    ports = [bulk_port(), drop_port(drop_reports="all")]
    sim = simulate(more_ports=ports, alpha={"appointments": ["XYZ"]})
    sim.fix().logon().order("B", "1", 4)
    drop = sim.fix("alpha-drop").logon()
    sim.boe("alpha-bulk").login().quote("Q", ("2", 7, 11000), ("2", 0, 0), PostingInstruction="B")
    assert [pick(each, 150, 151) for each in drop.rest()] == [("0", "7"), ("1", "3"), ("4", "0")]

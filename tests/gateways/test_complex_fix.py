"""Strategies, complex orders and their fills over FIX, and on drop copies."""

import pytest

from protocols.text import base36
from support.clients import fix_legs
from support.shared import pick
from support.spreads import OTHER_CLASS, VERTICAL, A, B, P, quote_legs, spread_venue
from support.venues import drop_port, purge_port

FLIPPED = (1, B), (-1, A)


def by_root(strike, side, ratio=1):
    return {600: "XYZ", 608: "OC", 611: "20190215", 612: strike, 623: str(ratio), 624: side}


@pytest.fixture
def sim(simulate):
    ports = [drop_port(drop_reports="all"), drop_port("beta"), purge_port("fix", "beta")]
    return simulate(**spread_venue(more_ports=ports, fix={"opt_in_tags": [9690]}))


@pytest.fixture
def beta(sim):
    quote_legs(sim)
    client = sim.fix().logon()
    client.define(*VERTICAL)
    return client


def test_definition_gives_the_legs_in_the_exchanges_order(sim):
    answer = sim.fix().logon().define(by_root("105", "2", 4), by_root("100", "1", 2), name="I1")
    assert pick(answer, 35, 11, 167, 55, 323, 555, 8641) == (
        "d",
        "I1",
        "MLEG",
        "0C0001",
        "2",
        "2",
        "1",
    )
    assert answer["legs"] == [
        {654: "b"} | by_root("100.00", "1"),
        {654: "a"} | by_root("105.00", "2", 2),
    ]


def test_definition_as_sent_is_resent(sim):
    client = sim.fix().logon()
    answer = client.define(*VERTICAL)
    assert (answer[323], [leg[600] for leg in answer["legs"]]) == ("1", [A, B])
    resent = client.resend(2)[0]
    assert (resent[43], resent[55], resent["legs"]) == ("Y", "0C0001", answer["legs"])


@pytest.mark.parametrize(
    ("legs", "text"),
    [
        ([], "Z: A strategy has 2 to 12 legs, not 0"),
        ([(1, A)], "Z: A strategy has 2 to 12 legs, not 1"),
        ([(1, A), (1, A)], "Z: Leg 2 repeats"),
        ([(1, A), (1, OTHER_CLASS)], "Z: Legs are of two classes"),
        ([(4, A), (-1, B)], "Z: Ratio 1:4 is beyond 1:3"),
        ([(1, A), by_root("99", "2")], "Y: Leg 2: that series"),
        ([(1, A), {600: B, 623: -1, 624: 2}], "Z: Leg 2's ratio may not be negative"),
    ],
)
def test_bad_legs_are_rejected_in_a_request_and_in_an_order(sim, legs, text):
    client = sim.fix().logon()
    answer, report = client.define(*legs), client.complex("A", legs=legs)
    assert (answer[323], report[150]) == ("5", "8")
    assert answer[58].startswith(text)
    assert report[58].startswith(text if legs else "Z: Symbol is required")
    assert {37, 17, 55, 54, 151, 14, 6} <= report.keys()
    assert sim.get("/v1/strategies") == {"strategies": []}


@pytest.mark.parametrize(
    ("group", "tag"),
    [
        ("", "555"),
        ("555=3|654=a|564=O|654=b|564=O|", "555"),
        ("555=2|564=O|654=a|654=b|564=O|", "564"),
        ("555=2|654=a|564=O|564=C|654=b|564=O|", "564"),
        ("555=2|654=a|564=X|654=b|564=O|", "564"),
        ("555=2|654=abcdef|564=O|654=b|564=O|", "654"),
        (fix_legs((1, A), {600: "XYZ", 611: "201902"}), "611"),
        (fix_legs((1, A), {600: B, 623: "1.5"}), "623"),
    ],
)
def test_ill_formed_group_gets_a_session_reject(beta, group, tag):
    body = beta.complex_body("A").partition("555=")[0]
    assert pick(beta.ask("AB", body + group), 35, 371) == ("3", tag)
    assert beta.complex("A")[150] == "0"


def test_short_form_fill_is_a_package_and_its_legs(beta):
    acknowledged = beta.complex("A", "2", 3, "0.80", {1: "ACC"}, None)
    assert pick(acknowledged, 150, 167, 55, 54, 44) == ("0", "MLEG", "0C0001", "2", "0.80")
    package, *legs = fills = beta.drain()
    assert [pick(each, 150, 442, 167, 55, 54, 32, 31, 6, 1) for each in fills] == [
        ("2", "3", "MLEG", "0C0001", "2", "3", "0.80", "0.80", "ACC"),
        ("2", "2", "OPT", A, "2", "3", "2.00", "0", "ACC"),
        ("2", "2", "OPT", B, "1", "3", "1.20", "0", "ACC"),
    ]
    assert [pick(each, 527, 654, 77, 375, 337) for each in legs] == [
        (package[17], name, "O", "0111", "ALPB") for name in "ab"
    ]
    assert (package[527], 382 in package) == (package[17], False)


def test_long_form_makes_its_strategy(sim):
    quote_legs(sim)
    report = sim.fix().logon().complex("A", price="-1.10", legs=FLIPPED)
    assert pick(report, 150, 55, 54, 44) == ("0", "0C0001", "1", "-1.10")
    assert [leg["side"] for leg in sim.get("/v1/strategies/0C0001")["legs"]] == ["sell", "buy"]
    assert sim.book("0C0001") == ("10@-1.10", "")


def test_flipped_long_form_sells_the_strategy_and_is_reported_as_it_was_sent(sim, beta):
    legs = [{600: B, 623: 1, 624: 1, 564: "C"}, (-1, A)]
    report = beta.complex("A", price="-1.10", legs=legs)
    assert pick(report, 55, 54, 44, 9690) == ("0C0001", "1", "-1.10", "-1.10")
    assert beta.amend("G", {11: "B", 41: "A", 38: 10, 44: "-1.00"})[44] == "-1.00"
    assert sim.book("0C0001") == ("", "10@1.00")
    sim.boe().login().complex("C", size=4)
    package, first, second = beta.drain()
    assert pick(package, 54, 150, 31, 6, 151, 9730, 337) == (
        "1",
        "1",
        "-1.00",
        "-1.00",
        "6",
        "A",
        "ALPH",
    )
    assert [pick(leg, 654, 55, 54, 77, 31) for leg in (first, second)] == [
        ("b", A, "2", "O", "2.10"),
        ("a", B, "1", "C", "1.10"),
    ]


def test_zero_is_a_price_and_a_market_order_has_none(beta):
    assert pick(beta.complex("A", price="0"), 44, 9690) == ("0", "0")
    assert pick(beta.complex("A", price="0"), 150, 44) == ("8", "0")
    assert 44 not in beta.complex("B", price=None, tags={40: "1"})


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"legs": [(2, A), (-2, B)]}, "Z: An order's ratios may not share factor 2"),
        ({"legs": VERTICAL, "tags": {54: "2"}}, "Z: Send Symbol and Side, or legs in full"),
        ({"legs": VERTICAL, "tags": {55: "0C0001"}}, "Z: Send Symbol and Side, or legs in full"),
        ({"legs": [(1, A), (1, P)], "price": "0"}, "A: Buying every leg costs at least 0.02"),
        ({"legs": VERTICAL, "tags": {55: "0C0099"}}, "Z: Send Symbol and Side, or legs in full"),
        ({"legs": [{624: 2}, {}], "tags": {55: "0C0001", 54: 1}}, "Z: Leg 1 is not as the"),
        ({"legs": [{}, {623: 3}], "tags": {55: "0C0001", 54: 1}}, "Z: Leg 2 is not as the"),
        ({"tags": {54: None}}, "Z: Side must be 1 or 2"),
        ({"tags": {55: "0c0001"}}, "Y: Symbol 0c0001 is not a listed strategy"),
        ({"tags": {110: 5}}, "A: A complex order has no MinQty"),
        ({"tags": {9370: "?"}}, "A: That auction has ended"),
        ({"price": "1.105"}, "Z: Net price must be whole cents"),
        ({"legs": FLIPPED, "price": "1.10"}, "A: Net 1.10 is wrong for a credit"),
        ({"legs": FLIPPED, "price": "-9.00"}, "A: Net -9.00 is outside -5.00 to 0.00"),
        ({"legs": FLIPPED, "price": "-0.29"}, "A: Price -0.29 is over SNBO -0.80 + 0.50"),
    ],
)
def test_rejected_order_makes_no_strategy(sim, beta, changes, text):
    assert beta.complex("A", **changes)[58].startswith(text)
    assert len(sim.get("/v1/strategies")["strategies"]) == 1


def test_fields_that_agree_are_no_fault(beta):
    short, long = {55: "0C0001", 54: 2}, {55: "XYZ", 54: 1}
    assert beta.complex("A", tags=short, legs=[{623: 1, 624: 1}, {624: 2}])[150] == "0"
    assert beta.complex("B", price="1.00", tags=long, legs=VERTICAL)[150] == "0"


def test_single_order_in_a_strategy_says_what_to_send(beta):
    assert "send a complex order" in beta.order("A", tags={55: "0C0001"})[58]


def test_order_with_poss_resend_is_ignored(beta):
    beta.link.send(beta.encode("AB", beta.complex_body("A"), {97: "Y"}))
    assert beta.drain() == []


def test_response_names_its_auction_in_base_36(sim, beta):
    auctions = sim.subscribe("complex-auction")
    sim.boe().login().complex("A", price=11500, RoutingInst="BS")
    auction = base36(auctions.until("auction_notification")[-1]["auction_id"], 12)
    assert sim.get("/v1/strategies/0C0001")["auctions"][0]["id"] == auction
    beta.complex("R", price="-1.12", legs=FLIPPED, tags={9370: auction})
    sim.advance(0.1)
    fills = beta.drain()
    assert pick(fills[0], 150, 32, 31, 9730) == ("2", "10", "-1.12", "C")
    assert [each[17][0] for each in fills] == ["C"] * 3
    first, second = sim.get("/v1/trades")["trades"]
    assert [first["id"], second["id"]] == [each[17] for each in fills[1:]]


def test_drop_copies_have_the_package_and_the_legs_in_the_strategys_terms(sim, beta):
    of_alpha, of_beta = sim.fix("alpha-drop").logon(), sim.fix("beta-drop").logon()
    beta.complex("A", price="-1.10", legs=FLIPPED)
    sim.boe().login().complex("C", size=4, effects="OC", Account="ACC")
    copy, *legs = of_beta.drain()
    assert pick(copy, 442, 54, 44, 31) == ("3", "2", "1.10", "1.10")
    assert [pick(each, 442, 55, 54, 31, 654) for each in legs] == [
        ("2", A, "2", "2.15", "b"),
        ("2", B, "1", "1.05", "a"),
    ]
    acknowledged, package, *legs = of_alpha.drain()
    assert pick(acknowledged, 150, 167, 55, 54, 44, 1) == (
        "0",
        "MLEG",
        "0C0001",
        "1",
        "1.10",
        "ACC",
    )
    assert [pick(each, 55, 54, 77, 654, 527) for each in legs] == [
        (A, "1", "O", "1", package[17]),
        (B, "2", "C", "2", package[17]),
    ]


def test_copy_of_a_rejected_boe_order_stays_text(sim):
    drop = sim.fix("alpha-drop").logon()
    sim.boe().login().complex("A", side="\x01", price=-500, Symbol="a\x01b=c")
    assert pick(drop.next(), 150, 55, 54, 44) == ("8", "a?b=c", "1", "-0.05")


def test_drop_and_purge_ports_make_no_strategy(sim):
    for name in ("beta-drop", "beta-fix-purge"):
        assert sim.fix(name).logon().define(*VERTICAL)[323] == "5"
    assert sim.get("/v1/strategies") == {"strategies": []}


@pytest.mark.parametrize(("letter", "gone"), [("S", ["S"]), ("C", ["C"]), ("B", ["S", "C"])])
def test_purge_picks_simple_or_complex(sim, beta, letter, gone):
    beta.order("S", price="1.50")
    beta.complex("C")
    purge = sim.fix("beta-fix-purge").logon()
    assert purge.amend("F", {11: "P", 7700: f"ABN{letter}", 7695: "P"})[7696] == str(len(gone))
    assert [each[11] for each in beta.drain()] == gone


def test_disconnect_cancels_orders_and_calls_off_their_auctions(simulate):
    sim = simulate(**spread_venue(fix={"cancel_on_disconnect": "all"}))
    quote_legs(sim)
    beta, auctions = sim.fix().logon(), sim.subscribe("complex-auction")
    beta.complex("A", price="1.00", legs=VERTICAL)
    beta.complex("B", tags={9303: "BS"})
    beta.link.drop()
    assert auctions.live()[-1] == ("auction_cancel",)
    assert (sim.book("0C0001"), sim.get("/v1/strategies/0C0001")["auctions"]) == (("", ""), [])

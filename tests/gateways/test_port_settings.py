"""A port's defaults, permissions and standing instructions."""

import pytest

from protocols.boe2 import messages
from support.clients import results
from support.shared import pick
from support.venues import bulk_port

RETURNS = {
    messages.ORDER_ACKNOWLEDGMENT: "RoutingInst DisplayIndicator AttributedQuote PreventMatch"
}


@pytest.mark.parametrize(
    ("routing", "given", "echoed", "book"),
    [
        ("routable", None, "RS", ("5@1.10", "")),
        ("book-only", None, "B", ("5@1.10", "")),
        ("post-only", None, "P", ("10@1.09", "5@1.10")),
        ("post-only", "B", "B", ("5@1.10", "")),
    ],
)
def test_default_routing(simulate, routing, given, echoed, book):
    sim = simulate(boe={"routing": routing})
    sim.fix().logon().order("S", "2", 5)
    ack = sim.boe().login(RETURNS).order("A", RoutingInst=given)
    assert (ack["RoutingInst"], sim.book()) == (echoed, book)


@pytest.mark.parametrize("protocol", ["boe", "fix"])
@pytest.mark.parametrize(
    ("default", "given", "bids"),
    [
        ("single", None, "10@1.10"),
        ("multiple", None, "10@1.15"),
        ("multiple", "V", "10@1.15"),
        ("multiple", "P", "10@1.10"),
        ("cancel-back", None, ""),
        ("cancel-back", "m", "10@1.15"),
    ],
)
def test_default_price_adjust(simulate, protocol, default, given, bids):
    sim = simulate(**{protocol: {"price_adjust": default, "routing": "book-only"}})
    sim.away("1.00", "1.10")
    if protocol == "boe":
        sim.boe().login().order("A", price=11500, DisplayIndicator=given)
    else:
        sim.fix().logon().order("A", price="1.15", tags={9479: given})
    sim.away("1.00", "1.20")
    assert sim.book() == (bids, "")


@pytest.mark.parametrize(
    ("settings", "incoming", "book"),
    [
        ({"prevent_match": "NF"}, {}, ("", "10@1.10")),
        ({"prevent_match": "NF"}, {"PreventMatch": "OF"}, ("4@1.10", "")),
        ({"prevent_match": "NF"}, {"ClearingFirm": "ALPB"}, ("", "10@1.10")),
        ({"prevent_match": "NM"}, {"ClearingFirm": "ALPB"}, ("", "6@1.10")),
        ({"prevent_match": "NF1"}, {"PreventMatch": "NF2"}, ("", "6@1.10")),
        ({"prevent_match": "NF"}, {"PreventMatch": "DF"}, ("", "")),
    ],
)
def test_default_match_trade_prevention(simulate, settings, incoming, book):
    sim = simulate(boe=settings)
    alpha = sim.boe().login(RETURNS)
    assert alpha.order("S", "2")["PreventMatch"] == settings["prevent_match"]
    alpha.order("A", "1", 4, **incoming)
    assert sim.book() == book


def test_decrement_override(simulate):
    sim = simulate(boe={"prevent_match": "NF", "mtp_decrement_override": True})
    alpha = sim.boe().login()
    alpha.order("S", "2")
    alpha.order("A", "1", 4, PreventMatch="DF")
    assert (sim.book(), sim.get("/v1/trades")["trades"]) == (("", "6@1.10"), [])


def test_port_may_forbid_isos(simulate):
    sim = simulate(boe={"allow_iso": False}, fix={"allow_iso": False})
    text = "This port does not allow ISO (Rule 6.8(c))"
    assert sim.boe().login().order("A", RoutingInst="B", ExecInst="f")["Text"] == text
    assert sim.fix().logon().order("A", tags={9303: "B", 18: "f"})[58] == f"A: {text}"


@pytest.mark.parametrize(
    ("setting", "given", "echoed", "added"),
    [
        ("never", None, "N", [("add_order_short", None)]),
        ("never", "Y", None, []),
        ("no", None, "N", [("add_order_short", None)]),
        ("no", "Y", "Y", [("add_order_expanded", "ALPB")]),
        ("yes", None, "Y", [("add_order_expanded", "ALPB")]),
        ("yes", "N", "N", [("add_order_short", None)]),
    ],
)
def test_attribution(simulate, setting, given, echoed, added):
    sim = simulate(boe={"attributed": setting})
    depth = sim.subscribe("depth")
    answer = sim.boe().login(RETURNS).order("A", AttributedQuote=given, ClearingFirm="ALPB")
    assert (answer.get("AttributedQuote"), depth.live("participant_id")) == (echoed, added)
    assert [each for each in sim.feed("depth").live("participant_id") if "add" in each[0]] == added


@pytest.mark.parametrize(("user", "offers"), [("carol", "10@1.10"), ("dave", "6@1.10")])
def test_sponsored_users_under_one_efid_are_told_apart(simulate, user, offers):
    sponsored = {"prevent_match": "NS", "sponsored_user": "carol"}
    other = bulk_port(name="other", kind="order", **sponsored | {"sponsored_user": user})
    sim = simulate(boe=sponsored, more_ports=[other])
    sim.boe().login().order("S", "2")
    sim.boe("other").login().order("A", "1", 4)
    assert sim.book() == ("", offers)


@pytest.mark.parametrize(("control", "reason"), [(False, "A"), (True, None)])
def test_sponsored_user_keeps_the_sponsors_mtp(simulate, control, reason):
    port = {"prevent_match": "NF", "sponsored_user": "carol", "sponsored_mtp_control": control}
    alpha = simulate(boe=port).boe().login()
    assert alpha.order("A", MaxFloor=2)["name"] == "OrderAcknowledgment"
    assert alpha.order("B", PreventMatch="OF").get("OrderRejectReason") == reason


def test_sponsored_user_has_no_appointments(simulate):
    ports = [bulk_port(), bulk_port(name="carol", sponsored_user="carol")]
    sim = simulate(alpha={"appointments": ["XYZ"]}, more_ports=ports)
    acks = [
        sim.boe(name).login().quote("Q", ("1", 10, 11000), PostingInstruction="B")
        for name in ("alpha-bulk", "carol")
    ]
    assert [(ack["QuoteRejectReason"], results(ack)) for ack in acks] == [(" ", "A"), ("r", "")]


@pytest.mark.parametrize(
    ("setting", "regulatory", "cancelled"),
    [
        (None, True, []),
        (None, False, ["DAY", "GTC"]),
        ("all", True, ["DAY", "GTC"]),
        ("day", True, ["DAY"]),
        ("day", False, ["DAY"]),
        ("none", False, []),
    ],
)
def test_cancel_on_halt(simulate, setting, regulatory, cancelled):
    sim = simulate(boe={"cancel_on_halt": setting} if setting else {})
    alpha = sim.boe().login()
    alpha.order("DAY")
    alpha.order("GTC", TimeInForce="1")
    alpha.order("OTHER", Symbol="000003")
    sim.halt(regulatory)
    reports = [pick(each, "ClOrdID", "CancelReason") for each in alpha.rest()]
    assert reports == [(name, "H") for name in cancelled]
    assert alpha.order("NEW").get("OrderRejectReason") == (None if regulatory else "H")


@pytest.mark.parametrize("switch", ["price-adjust", "cancel-back"])
def test_repricing_switches_spare_what_is_never_repriced(simulate, switch):
    sim = simulate(xyz={"disabled": [switch]}, more_ports=[bulk_port()])
    answer = sim.boe("alpha-bulk").login().quote("Q", ("1", 10, 10000))
    assert answer["Quotes"][0]["QuoteResult"] == "A"
    assert sim.boe().login().order("A", TimeInForce="3")["name"] == "OrderAcknowledgment"

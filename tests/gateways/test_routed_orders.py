"""Routing on BOE, FIX, the feeds and the control API."""

import pytest

from protocols.away_markets import BY_EX_DESTINATION, CONTRA_BROKERS
from protocols.boe2 import messages
from protocols.text import base36
from support.shared import pick, wire_page
from support.venues import CALL, drop_port

RETURNS = {
    messages.ORDER_ACKNOWLEDGMENT: "BaseLiquidityIndicator",
    messages.ORDER_EXECUTION: "ContraTrader",
    messages.ORDER_RESTATED: "LeavesQty WorkingPrice",
}
FIX_TAGS = {"RoutStrategy": 9400, "RouteDeliveryMethod": 9350, "ExDestination": 100}
FIX_TAGS |= {"RoutingInst": 9303, "ExecInst": 18}


def out(sim):
    return "".join(each["exchange"] for each in sim.get("/v1/routing")["away"])


def test_routed_fill_on_boe_the_drop_copy_and_the_feeds(simulate):
    sim = simulate(more_ports=[drop_port()])
    sim.away("1.00", "1.10", "N")
    alpha, drop = sim.boe().login(RETURNS), sim.fix("alpha-drop").logon()
    depth, top, opra = map(sim.subscribe, ("depth", "top", "opra"))
    assert alpha.order("A", size=15)["BaseLiquidityIndicator"] == "X"
    assert (depth.live(), sim.book()) == ([], ("", ""))
    sim.advance(0.005)
    fill, restated = alpha.drain()
    names = (
        "LastShares",
        "LastPx",
        "LeavesQty",
        "BaseLiquidityIndicator",
        "ContraBroker",
        "ContraTrader",
    )
    assert pick(fill, *names) == (10, 11000, 5, "X", "ARCA", "")
    assert base36(fill["ExecID"], 9)[0] == "R"
    assert pick(restated, "RestatementReason", "LeavesQty", "WorkingPrice") == ("R", 5, 11000)
    assert [pick(each, 150, 375, 9730) for each in drop.drain()] == [("1", "ARCA", "X")]
    assert depth.live("execution_id", "quantity") == [
        ("trade_short", fill["ExecID"], 10),
        ("add_order_short", None, 5),
    ]
    assert [name for (name,) in top.live()] == ["single_side_update_short"]
    assert [
        each[1:] for each in opra.live("participant_id", "message_category", "message_type")
    ] == [*(("N", "a", "S"), ("N", "q", " "), ("W", "q", " "))]
    assert sim.get("/v1/trades")["trades"] == []
    alpha.link.drop()
    assert [each["raw"] for each in sim.boe().login(RETURNS).replayed[1:]] == [
        fill["raw"],
        restated["raw"],
    ]


def test_cancel_and_replace_meet_it_on_fix(sim):
    sim.away("1.00", "1.10")
    beta = sim.fix().logon()
    assert beta.order("A", size=15)[9730] == "X"
    assert beta.amend("G", {11: "M", 41: "A", 38: 5, 44: "1.10"})[58].startswith("P: ")
    assert beta.amend("F", {11: "C1", 41: "A"}) is None
    assert pick(beta.amend("F", {11: "C2", 41: "A"}), 35, 39, 102) == ("9", "6", "3")
    assert sim.get("/v1/routing")["away"][0]["cancel_pending"]
    sim.advance(1)
    fill, cancel = beta.drain()
    assert pick(fill, 150, 11, 32, 375, 337, 9730) == ("1", "A", "10", "PHLX", None, "X")
    assert pick(cancel, 150, 11, 41, 14, 151) == ("4", "C1", "A", "10", "0")


def test_cancel_that_the_fill_beats(sim):
    sim.away("1.00", "1.10")
    alpha = sim.boe().login()
    alpha.order("A")
    assert alpha.cancel("A") is None
    sim.advance(1)
    assert [pick(each, "LeavesQty", "CancelRejectReason") for each in alpha.drain()] == [
        (0, None),
        (None, "J"),
    ]


def test_what_became_of_it_after_a_disconnect_is_replayed(simulate):
    sim = simulate(boe={"cancel_on_disconnect": "all"})
    sim.away("1.00", "1.10")
    alpha = sim.boe().login()
    alpha.order("A", size=15)
    alpha.link.drop()
    sim.advance(1)
    replayed = sim.boe().login(units={1: 1}).replayed
    assert [pick(each, "LastShares", "CancelReason") for each in replayed] == [
        (10, None),
        (None, "A"),
    ]


@pytest.mark.parametrize(
    ("port", "fields", "sent_to"),
    [
        ({}, {}, "XNA"),
        ({}, {"RoutStrategy": "ROUT"}, "X"),
        ({}, {"RoutStrategy": "ROUT", "RouteDeliveryMethod": "RTF"}, "XN"),
        ({}, {"RouteDeliveryMethod": "RTI", "ExDestination": "Z"}, "XNA"),
        ({}, {"RoutStrategy": "DIRC", "ExDestination": "A"}, "N"),
        ({}, {"RoutStrategy": "DIRC", "ExDestination": "g", "ExecInst": "f"}, "H"),
        ({}, {"RoutStrategy": "DIRC", "ExDestination": "H", "ExecInst": "f"}, ""),
        ({}, {"RoutStrategy": "DIRC", "ExDestination": "X", "RoutingInst": "B"}, ""),
        ({"route_strategy": "rout-rtf"}, {}, "XN"),
        ({"route_strategy": "rout-rtf"}, {"RouteDeliveryMethod": "RTI"}, "X"),
        ({"route_strategy": "rout-rti"}, {"RoutStrategy": "SWPA"}, "XNA"),
        ({"routing": "book-only"}, {"RoutingInst": "R"}, "XNA"),
    ],
)
@pytest.mark.parametrize("protocol", ["boe", "fix"])
def test_fields_and_port_defaults(simulate, protocol, port, fields, sent_to):
    sim = simulate(**{protocol: port}, routing={"table": ["X", "N"]})
    for exchange, offer in (("X", "1.08"), ("N", "1.09"), ("A", "1.10")):
        sim.away(None, offer, exchange)
    if protocol == "boe":
        assert sim.boe().login().order("A", size=30, **fields)["name"] == "OrderAcknowledgment"
    else:
        tags = {FIX_TAGS[name]: value for name, value in fields.items()}
        assert sim.fix().logon().order("A", size=30, tags=tags)[150] == "0"
    assert out(sim) == sent_to


@pytest.mark.parametrize(
    ("routing", "letters", "sent_to"),
    [
        *(("routable", None, ("", "")), ("routable", "RS", ("", "")), ("routable", "X", ("", "X"))),
        *(("routable", "S", ("X", "X")), ("aggressive", None, ("", "X"))),
        *(("super-aggressive", None, ("X", "X")), ("super-aggressive", "R", ("", ""))),
    ],
)
def test_reroute_instructions(simulate, routing, letters, sent_to):
    sim = simulate(boe={"routing": routing})
    sim.boe().login().order("A", RoutingInst=letters)
    for offer, exchange in zip(("1.10", "1.09"), sent_to, strict=True):
        sim.away(None, offer)
        assert out(sim) == exchange


@pytest.mark.parametrize(
    ("fields", "code", "text"),
    [
        ({"RoutStrategy": "DIRC"}, "Z", "needs an ExDestination"),
        ({"RoutStrategy": "DIRC", "ExDestination": "M"}, "R", "ExDestination M"),
        ({"RoutStrategy": "DIRC", "ExDestination": "X", "ExecInst": "f"}, "A", "Directed ISO"),
    ],
)
def test_refusal(simulate, fields, code, text):
    rejected = simulate(boe={"allow_directed_iso": False}).boe().login().order("A", **fields)
    assert (rejected["OrderRejectReason"], text in rejected["Text"]) == (code, True)


def test_away_exchanges_are_steered_by_the_file_and_the_control_api(simulate):
    partial = {"exchange": "X", "behaviour": "partial", "fill_size": 3, "delay": 2}
    sim = simulate(
        routing={"timeout": 1, "exchanges": [partial]}, boe={"route_remainder": "cancel"}
    )
    sim.away("1.00", "1.10")
    alpha = sim.boe().login()

    def answers(seconds):
        alpha.order("A", size=5)
        sim.advance(seconds - 0.001)
        assert alpha.drain() == []
        sim.advance(0.001)
        return [each.get("LastShares") or each["CancelReason"] for each in alpha.drain()]

    assert answers(2) == [3, "N"]
    sim.patch("/v1/routing/X", behaviour="silent", orders=1)
    assert [answers(1), answers(2)] == [["R"], [5]]
    assert sim.get(f"/v1/series/{CALL}")["away"][0]["ask_size"] == 2


def test_on_the_wall_clock_the_answer_does_not_wait_for_a_tick(simulate):
    sim = simulate(clock={"mode": "always-open"})
    sim.away("1.00", "1.10")
    alpha = sim.boe().login()
    alpha.order("A")
    sim.wait_us(4999)
    assert alpha.rest() == []
    sim.wait_us(1)
    assert alpha.next()["LastShares"] == 10


def test_alarms_do_not_pile_up_behind_an_exchange_that_is_silent(simulate):
    silent = {"exchange": "Z", "behaviour": "silent"}
    sim = simulate(clock={"mode": "always-open"}, routing={"exchanges": [silent]})
    sim.away("1.00", "1.10", size=1000)
    alpha = sim.boe().login()
    for step in range(400):  # for 20 seconds; an alarm lives for 5 at most
        directed = {"RoutStrategy": "DIRC", "ExDestination": "Z", "TimeInForce": "3"}
        alpha.order(f"A{step}", size=1, **(directed if step % 20 == 0 else {}))
        sim.wait_us(50_000)
    assert 0 < len(sim.timers) <= 100


def test_each_exchange_has_its_own_names_on_every_wire():
    page = wire_page("boe2.json")
    destinations, brokers = page["fields"]["ExDestination"], page["codes"]["ContraBroker"]
    opra = wire_page("opra.json")["enums"]["participant_id"]
    same = {"ISE Gemini": "GEMX", "ISE Mercury": "MRX", "BATS (BZX)": "BZX"}
    for destination, letter in BY_EX_DESTINATION.items():
        if letter != "D":  # it came later
            word = same.get(opra[letter], opra[letter]).split()[-1].upper()
            names = (
                destinations["values"][destination],
                brokers["values"][CONTRA_BROKERS[letter].decode()],
            )
            assert [name.split()[-1].upper() for name in names] == [word] * 2

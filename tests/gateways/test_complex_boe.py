"""Complex instruments, orders and fills over BOE v2."""

import pytest

from protocols.boe2 import messages
from support.clients import resized
from support.spreads import OTHER_CLASS, VERTICAL, A, B, P, quote_legs, spread_venue
from support.venues import bulk_port

FILL = "Side Symbol Price OrderQty OpenClose CumQty AvgPx MultilegReportingType SecondaryExecID"
RETURNS = {
    messages.ORDER_EXECUTION: f"{FILL} ContraTrader",
    messages.ORDER_ACKNOWLEDGMENT: "Side Symbol Price WorkingPrice BaseLiquidityIndicator Account"
    " RoutingInst DrillThruProtection",
    messages.ORDER_RESTATED: "Symbol WorkingPrice",
    messages.ORDER_REJECTED: "Symbol Side Price",
}
LEG_FIELDS = {messages.COMPLEX_INSTRUMENT_ACCEPTED: "LegCFICode LegMaturityDate LegStrikePrice"}


def pick(message, names):
    return tuple(message[name] for name in names.split())


def legs(answer):
    return [pick(leg, "LegSymbol LegRatioQty LegSide") for leg in answer["Legs"]]


def by_root(strike, side, ratio=1, **fields):
    leg = {"LegSymbol": "XYZ", "LegCFICode": "OC", "LegMaturityDate": 20190215}
    return leg | {"LegStrikePrice": strike * 10_000, "LegRatioQty": ratio, "LegSide": side} | fields


@pytest.fixture
def sim(simulate):
    return simulate(**spread_venue(more_ports=[bulk_port()]))


@pytest.fixture
def maker(sim):
    return quote_legs(sim)


@pytest.fixture
def alpha(sim, maker):
    client = sim.boe().login(RETURNS)
    client.define(*VERTICAL)
    return client


def test_instrument_is_accepted_in_sequence(sim):
    answer = sim.boe().login().define(*VERTICAL, name="I1")
    assert pick(answer, "name ClOrdID MatchingUnit SequenceNumber") == (
        *("ComplexInstrumentAccepted", "I1", 1, 1),
    )
    assert pick(answer, "Symbol RevisedLegs NoOfSecurities") == ("0C0001", "1", 1)
    assert legs(answer) == [(A, 1, "1"), (B, 1, "2")]


@pytest.mark.parametrize("sent", [[(-1, B), (1, A)], [(3, A), (-3, B)], [(-1, A), (1, B)]])
def test_reordered_scaled_or_flipped_legs_are_the_same_strategy(alpha, sent):
    answer = alpha.define(*sent)
    assert pick(answer, "Symbol RevisedLegs NoOfSecurities") == ("0C0001", "2", 1)
    assert legs(answer) == [(A, 1, "1"), (B, 1, "2")]


def test_legs_named_by_root_come_back_so_if_the_login_can_tell_them_apart(sim):
    first = sim.boe().login(LEG_FIELDS)
    assert first.define(by_root(105, "2"), by_root(100, "1", 2))["Legs"] == [
        by_root(100, "1", 2),
        by_root(105, "2"),
    ]
    first.link.drop()
    (replayed,) = sim.boe().login().replayed
    assert replayed["Legs"][0] == {"LegSymbol": A, "LegRatioQty": 2, "LegSide": "1"}


@pytest.mark.parametrize(
    ("sent", "code", "text"),
    [
        ([(1, A)], "Z", "2 to 12 legs, not 1"),
        ([(1, A), (1, B)] * 7, "Z", "2 to 12 legs, not 14"),
        ([(1, A), (-1, A)], "Z", "Leg 2 repeats XYZ190215C00100000"),
        ([(1, A), (-1, OTHER_CLASS)], "Z", "two classes, XYZ and ABC"),
        ([(1, A), (-4, B)], "Z", "Ratio 1:4 is beyond 1:3"),
        ([(2, A), (3, B), (-7, P)], "Z", "Ratio 2:7 is beyond 1:3"),
        ([(100_000, A), (-100_001, B)], "Z", "ratio must be 1 to 99,999"),
        ([(1, A), (0, B)], "Z", "Leg 2 needs a symbol, a ratio"),
        ([(1, A), (-1, "00000Z")], "Y", "Leg 2: 00000Z is not a listed"),
        ([by_root(100, "1"), by_root(110, "2")], "Y", "Leg 2: that series of XYZ is not listed"),
        ([by_root(100, "1", LegMaturityDate=20190111), by_root(105, "2")], "Y", "Leg 1: that"),
        ([by_root(100, "1", LegStrikePrice=0), by_root(105, "2")], "Y", "a root needs"),
        ([by_root(105, "1", LegSymbol=A), by_root(105, "2")], "Y", "Leg 1 does not match"),
        ([by_root(100, "1", LegCFICode="E"), by_root(105, "2")], "Z", "must be OC or OP"),
        ([by_root(100, "B"), by_root(105, "2")], "Z", "side 1 or 2"),
    ],
)
def test_bad_legs_are_rejected_with_the_cause(sim, sent, code, text):
    answer = sim.boe().login().define(*sent)
    assert pick(answer, "name OrderRejectReason SequenceNumber") == (
        *("ComplexInstrumentRejected", code, 0),
    )
    assert text in answer["Text"]
    assert sim.get("/v1/strategies") == {"strategies": []}


def test_legs_may_have_two_roots_of_one_class(sim):
    sim.post("/v1/series", series="XYZW190215C00100000")
    sent = [by_root(100, "1"), by_root(100, "2", LegSymbol="XYZW")]
    alpha = sim.boe().login(LEG_FIELDS)
    assert alpha.define(*sent[::-1])["Legs"] == sent
    assert alpha.complex("A", price=-5000)["name"] == "OrderAcknowledgment"  # neither is dearer


def test_request_may_not_have_a_live_orders_id(sim, alpha):
    alpha.complex("A")
    assert alpha.define((1, A), (1, P), name="A")["OrderRejectReason"] == "D"
    assert len(sim.get("/v1/strategies")["strategies"]) == 1


def test_every_cut_of_either_message_is_rejected_and_the_session_goes_on(sim, alpha):
    order = alpha.complex_bytes("A", SequenceNumber=0)
    legs = [by_root(100, "1"), by_root(105, "2")]
    request = alpha.encode(
        messages.NEW_COMPLEX_INSTRUMENT, SequenceNumber=0, ClOrdID="I", Legs=legs
    )
    for whole, name in ((order, "OrderRejected"), (request, "ComplexInstrumentRejected")):
        for raw in [*(whole[:length] for length in range(10, len(whole))), whole + b"x"]:
            assert pick(alpha.ask(resized(raw)), "name OrderRejectReason") == (name, "Z")
    assert alpha.ask(order)["name"] == "OrderAcknowledgment"


@pytest.mark.parametrize("price", [1000, 0, -500])
def test_net_price_of_any_sign_rests(sim, alpha, price):
    answer = alpha.complex("A", price=price, Account="ACC", DrillThruProtection=300)
    assert pick(answer, "Symbol Side Price WorkingPrice BaseLiquidityIndicator") == (
        *("0C0001", "1", price, price, "A"),
    )
    assert pick(answer, "Account RoutingInst DrillThruProtection") == ("ACC", "BL", 300)
    assert sim.book("0C0001") == (f"10@{price / 10_000:.2f}", "")


def test_legging_gives_a_package_and_then_each_leg(sim, maker, alpha):
    alpha.complex("A", size=4, price=12000, effects="OC")
    package, *each_leg = fills = alpha.drain()
    assert [
        pick(each, "MultilegReportingType Symbol Side LastShares LastPx") for each in fills
    ] == [
        ("3", "0C0001", "1", 4, 12000),
        ("2", A, "1", 4, 22000),
        ("2", B, "2", 4, 10000),
    ]
    assert [pick(each, "OpenClose AvgPx CumQty LeavesQty ContraTrader") for each in fills] == [
        ("", 12000, 4, 0, ""),
        ("O", 0, 4, 0, "ALPB"),
        ("C", 0, 4, 0, "ALPB"),
    ]
    assert {each["SecondaryExecID"] for each in fills} == {package["ExecID"]}
    assert {each["BaseLiquidityIndicator"] for each in fills} == {"R"}
    assert len({each["ExecID"] for each in fills}) == 3
    assert [pick(each, "ExecID BaseLiquidityIndicator") for each in maker.drain()] == [
        (each["ExecID"], "A") for each in each_leg
    ]
    assert [(t["price"], t["size"]) for t in sim.get("/v1/trades")["trades"]] == [
        ("2.20", 4),
        ("1.00", 4),
    ]


def test_simple_fill_is_marked_as_one(alpha):
    alpha.order("S", size=1, price=22000)
    assert pick(alpha.next(), "MultilegReportingType SecondaryExecID") == ("1", 0)


def test_replay_repeats_packages_and_legs(sim, alpha):
    sent = [alpha.complex("A", size=14, price=12000), *alpha.drain()]
    alpha.link.drop()
    replayed = sim.boe().login(RETURNS, units={1: 1}).replayed
    assert len(sent) == 4
    assert [each["raw"] for each in replayed] == [each["raw"] for each in sent]


def test_order_inside_the_sbbo_is_restated_as_it_follows(sim, maker, alpha):
    answer = alpha.complex("A", price=12200, Capacity="M", RoutingInst="DL")
    assert pick(answer, "Price WorkingPrice") == (12200, 11900)
    maker.order("lower", "2", 1, 21000)
    assert pick(alpha.next(), "name RestatementReason WorkingPrice") == (
        "OrderRestated",
        "P",
        10900,
    )


def test_modify_to_zero_and_cancel(sim, alpha):
    alpha.complex("A", price=9000)
    assert alpha.modify("B", "A", 5, 0)["name"] == "OrderModified"
    assert sim.book("0C0001") == ("5@0.00", "")
    assert "Price is required" in alpha.modify("C", "B", 5, None)["Text"]
    assert alpha.cancel("B")["name"] == "OrderCancelled"
    assert sim.book("0C0001") == ("", "")


@pytest.mark.parametrize(
    ("fields", "code", "text"),
    [
        ({"Symbol": "0C0002"}, "Y", "0C0002 is not a listed strategy"),
        ({"Symbol": A}, "Y", "is not a listed strategy"),
        ({"Symbol": None}, "Z", "Symbol is required"),
        ({"side": "3"}, "Z", "Side must be"),
        ({"effects": "O"}, "Z", "NoLegs is 1, and the strategy has 2"),
        ({"effects": "ON"}, "Z", "position effect must be O or C"),
        ({"effects": "OX"}, "Z", "LegPositionEffect must be"),
        ({"price": 10050}, "Z", "must be whole cents"),
        ({"price": -(2**63)}, "Z", "within 999,999.99"),
        ({"price": None}, "Z", "Price is required"),
        ({"OrdType": "1"}, "Z", "Price is not allowed"),
        ({"OrdType": "4"}, "Z", "OrdType must be 1 or 2"),
        ({"TimeInForce": "4"}, "Z", "TimeInForce must be"),
        ({"size": 0}, "M", "1 to 999,999"),
        ({"Capacity": None}, "Z", "Capacity is required"),
        ({"RoutingInst": "P"}, "A", "cannot be Post Only"),
        ({"RoutingInst": "R"}, "Z", "RoutingInst must be B or D"),
        ({"RoutingInst": "BX"}, "Z", "then L or S"),
        ({"RoutingInst": "D"}, "A", "Complex Only needs Capacity M"),
        ({"PreventMatch": "DF"}, "Z", "PreventMatch is [NOB]"),
        ({"DrillThruProtection": -100}, "Z", "DrillThruProtection must be"),
        ({"ExecInst": "f"}, "A", "a stop or an ISO"),
        ({"ComboOrder": "Y"}, "A", "for other Cboe exchanges"),
        ({"AuctionId": 5}, "A", "has ended, or never began"),
    ],
)
def test_bad_order_is_rejected_with_the_cause(sim, alpha, fields, code, text):
    answer = alpha.complex("A", **fields)
    assert pick(answer, "name OrderRejectReason") == ("OrderRejected", code)
    assert (text in answer["Text"], answer["Side"]) == (True, fields.get("side", "1"))
    assert sim.book("0C0001") == ("", "")


def test_bulk_port_takes_a_response_and_nothing_else(sim, alpha):
    bulk, auctions = sim.boe("alpha-bulk").login(), sim.subscribe("complex-auction")
    assert "makes no strategies" in bulk.define((1, A), (1, P))["Text"]
    assert "takes no complex orders" in bulk.complex("N", "2")["Text"]
    alpha.complex("A", price=11500, RoutingInst=None)
    auction = auctions.until("auction_notification")[-1]["auction_id"]
    assert bulk.complex("R", "2", 30, AuctionId=auction)["name"] == "OrderAcknowledgment"
    sim.advance(0.1)
    package, *_, cancelled = bulk.drain()
    assert pick(package, "LastShares LastPx BaseLiquidityIndicator") == (10, 11000, "C")
    assert pick(cancelled, "name CancelReason") == ("OrderCancelled", "X")
    assert "has ended" in bulk.complex("L", "2", AuctionId=auction)["Text"]


@pytest.mark.parametrize(
    ("fields", "is_auctioned"),
    [
        ({"RoutingInst": None}, True),
        ({"RoutingInst": "B", "TimeInForce": "1"}, True),
        ({"RoutingInst": "BL"}, False),
        ({"RoutingInst": "B", "TimeInForce": "3"}, False),
        ({"RoutingInst": "BS", "TimeInForce": "3"}, True),
    ],
)
def test_who_auctions_by_default(sim, alpha, fields, is_auctioned):
    alpha.complex("A", **fields)
    assert len(sim.get("/v1/strategies/0C0001")["auctions"]) == is_auctioned


def test_port_defaults_give_way_to_what_a_complex_order_can_be(simulate):
    sim = simulate(**spread_venue(boe={"routing": "post-only", "prevent_match": "DM"}))
    quote_legs(sim)
    alpha = sim.boe().login({messages.ORDER_ACKNOWLEDGMENT: "RoutingInst PreventMatch"})
    alpha.define(*VERTICAL)
    answer = alpha.complex("A", "2", 4, RoutingInst=None)
    assert pick(answer, "RoutingInst PreventMatch") == ("B", "NM")
    sim.advance(0.1)
    alpha.complex("B")
    assert pick(alpha.next(), "ClOrdID CancelReason") == ("B", "V")
    assert sim.book("0C0001") == ("", "4@1.10")


def test_rate_limit_covers_requests_for_strategies(simulate):
    alpha = simulate(**spread_venue(boe={"rate_limit": 1})).boe().login()
    alpha.define(*VERTICAL)
    assert pick(alpha.define((1, A), (1, P)), "OrderRejectReason NoOfSecurities") == ("K", 1)

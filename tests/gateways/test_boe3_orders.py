import pytest

from protocols.boe3 import messages
from support.boe3 import connect, filled_in, names, v3_port
from support.shared import pick
from support.venues import START_NS

SHORT = messages.NEW_ORDER_SHORT
ACCOUNTS = {"market_maker_accounts": ["MM01"]}


@pytest.fixture
def sim(simulate):
    drop = v3_port("drop", "drop", protocol="fix", drop_reports="all")
    ports = [v3_port("v3", efids=["ALPH", "ALPB"]), v3_port("unit", unit=1, **ACCOUNTS), drop]
    return simulate(abc={"unit": 7}, more_ports=ports)


@pytest.fixture
def alpha(sim):
    return connect(sim).login()


def sequenced(number, cl_ord_id, **fields):
    header = {"MatchingUnit": 1, "SequenceNumber": number, "TransactionTime": START_NS}
    return header | {"ClOrdID": cl_ord_id, "ClearingFirm": "ALPH", "Symbol": "000001"} | fields


def resting(price):
    return {"DisplayPrice": price, "WorkingPrice": price, "BaseLiquidityIndicator": "A"}


def test_every_field_through_an_orders_life(sim, alpha):
    own = {"RoutingFirmID": "ROUT"}
    asked = {"RequestReceivedTime": START_NS, **own}
    acknowledgment = filled_in(alpha.order("A", ScratchPad=7, Account="X1", **own))
    order_id = acknowledgment["OrderID"]
    assert (
        acknowledgment
        == sequenced(
            1, "A", OrderID=order_id, Side="1", Price=11000, LeavesQty=10, SubLiquidityIndicator="S"
        )
        | resting(11000)
        | asked
    )
    sim.fix().logon().order("S", 2, 4, "1.10")
    [trade] = sim.get("/v1/trades")["trades"]
    assert filled_in(alpha.next()) == sequenced(2, "A", **own) | {
        "ExecID": int(trade["id"], 36),
        "LastShares": 4,
        "LastPx": 11000,
        "LeavesQty": 6,
        "BaseLiquidityIndicator": "A",
        "SubLiquidityIndicator": "S",
        "Side": "1",
        "ContraBroker": "0222",
        "ContraTrader": "BETA",
        "ContraCapacity": "C",
        "TradeDate": 20190114,
        "MultilegReportingType": "1",
    }
    terms = {"OrderQty": 12, "Price": 10900, "OrdType": "2", "MaxFloor": 3, "LeavesQty": 8}
    assert filled_in(alpha.modify("B", "A", 12, 10900, MaxFloor=3)) == sequenced(
        3, "B", OrigClOrdID="A", OrderID=order_id, **terms, **resting(10900), **asked
    )
    assert filled_in(alpha.cancel("B")) == sequenced(4, "B", CancelReason="U", **asked)


def test_rejections_are_unsequenced_and_repeat_the_firms(alpha):
    own = {"ClearingFirm": "ALPB", "RoutingFirmID": "ROUT"}
    common = own | {"TransactionTime": START_NS}
    replies = [alpha.order("A", size=0, **own), alpha.modify("B", "A", 1, 11000, **own)]
    replies.append(alpha.cancel("A", **own))
    assert all(each.pop("Text") for each in replies)
    assert [filled_in(each) for each in replies] == [
        common | {"ClOrdID": "A", "OrderRejectReason": "M"},
        common | {"ClOrdID": "B", "OrigClOrdID": "A", "ModifyRejectReason": "O"},
        common | {"ClOrdID": "A", "CancelRejectReason": "O"},
    ]


@pytest.mark.parametrize("kind", [messages.NEW_ORDER, SHORT])
def test_both_forms_carry_their_instructions(sim, alpha, kind):
    sim.away("1.00", "1.20")
    alpha.order("RESERVE", MaxFloor=2, kind=kind)
    assert sim.book() == ("2@1.10", "")
    slid = alpha.order("POST", "2", RoutingInst="P", kind=kind)
    assert pick(slid, "Price", "DisplayPrice") == (11000, 11100)
    alpha.order("BACK", "2", RoutingInst="P", DisplayIndicator="R", kind=kind)
    assert alpha.next()["CancelReason"] == "W"
    alpha.order("MIN", "2", 20, TimeInForce="3", RoutingInst="B", MinQty=11, kind=kind)
    assert pick(alpha.next(), "CancelReason", "RequestReceivedTime") == ("N", 0)
    alpha.order("ISO", price=12500, size=11, ExecInst="f", RoutingInst="B", kind=kind)
    assert sim.book() == ("1@1.25 2@1.10", "")


def test_series_by_root_is_answered_by_its_feed_symbol(alpha):
    put = {"Symbol": "XYZ", "MaturityDate": 20190215, "StrikePrice": 1_050_000, "PutOrCall": "0"}
    assert alpha.order("A", **put)["Symbol"] == "000002"


def test_refill_and_routed_fill(sim, alpha):
    alpha.order("A", MaxFloor=2)
    sim.fix().logon().order("S", 2, 2, "1.10")
    refill = alpha.rest()[-1]
    assert pick(refill, "OrderRestatementReason", "OrderQty", "LeavesQty") == ("L", 10, 8)
    assert refill["SecondaryOrderID"] not in (0, refill["OrderID"])
    sim.away("1.00", "1.20", exchange="N")
    alpha.order("R", price=12000)
    sim.advance(1)
    fields = ("BaseLiquidityIndicator", "ContraBroker", "ExDestination", "ContraTrader")
    assert pick(alpha.next(), *fields) == ("X", "ARCA", "A", "")


@pytest.mark.parametrize(
    ("fields", "reason", "text"),
    [
        *(({"ClOrdID": each}, "Z", "ClOrdID may not") for each in ("a@b", 'a"', "~a")),
        ({"ClOrdID": "a b"}, "Z", "ClOrdID must be"),
        ({"Price": 0}, "Z", "Price is required"),
        ({"OrdType": "1"}, "Z", "Price is not allowed"),
        ({"RoutingInst": "RSX"}, "Z", "RoutingInst must be"),
        ({"TimeInForce": "7"}, "Z", "TimeInForce 7 came after"),
        *(
            ({name: value}, "A", f"That {name} is for other Cboe")
            for name, value in {
                "TargetPartyID": "MM",
                "SessionEligibility": "A",
                "FrequentTraderID": "7",
                "Compression": "Y",
                "FloorDestination": "W001",
                "FloorRoutingInst": "D",
                "OrderOrigin": "ABC",
                "OrderRouterSubsidy": "Y",
                "PriceType": "0",
                "Held": "N",
                "ExecInst": "1",
            }.items()
        ),
        ({"ExecInst": "G"}, "A", "That ExecInst is for other Cboe"),
    ],
)
def test_order_is_refused_with_its_cause(alpha, fields, reason, text):
    answer = alpha.order("A", **fields)
    assert (answer["OrderRejectReason"], answer["Text"][: len(text)]) == (reason, text)


def test_other_exchanges_defaults_ask_for_nothing(alpha):
    letters = {"SessionEligibility": "R", "Compression": "N", "FloorRoutingInst": "E"}
    letters |= {"OrderRouterSubsidy": "N", "PriceType": "2", "Held": "Y", "ScratchPad": 65535}
    assert alpha.order("a~", **letters)["name"] == "OrderAcknowledgment"


@pytest.mark.parametrize("kind", [messages.NEW_ORDER_CROSS, messages.NEW_ORDER_CROSS_MULTILEG])
def test_cross_is_for_other_exchanges(alpha, kind):
    [answer] = alpha.send(kind, CrossID="X1", Allocations=[{}, {}])
    assert pick(answer, "name", "CrossID") == ("CrossOrderRejected", "X1")
    assert "other Cboe exchanges" in answer["Text"]


def test_unitized_port_takes_only_its_units_symbols(sim, alpha):
    answer = connect(sim, "unit").login().order("A", Symbol="000003")
    assert pick(answer, "OrderRejectReason", "Text") == (
        "Y",
        "ABC is on unit 7, not 1 (Rule 6.8(c))",
    )
    assert alpha.order("A", Symbol="000003")["MatchingUnit"] == 7


def test_capacity_m_needs_a_registered_account_if_the_port_lists_any(sim, alpha):
    client = connect(sim, "unit").login()
    assert client.order("A", Capacity="M", ClearingAccount="MM02")["OrderRejectReason"] == "A"
    accepted = [client.order("B", Capacity="M", ClearingAccount="MM01"), client.order("C")]
    assert names([*accepted, alpha.order("D", Capacity="M")]) == ["OrderAcknowledgment"] * 3


def test_modify_carries_nothing_over(sim, alpha):
    alpha.order("STOP", price=13000, OrdType="4", StopPx=12500)
    assert "must stay OrdType 3 or 4" in alpha.modify("S2", "STOP", 5, 13000)["Text"]
    assert "go together" in alpha.modify("S2", "STOP", 5, 13000, OrdType="4")["Text"]
    assert alpha.modify("S2", "STOP", 5, 13000, OrdType="4", StopPx=12600)["StopPx"] == 12600
    alpha.order("A", MaxFloor=2)
    depth = sim.subscribe("depth")
    assert alpha.modify("B", "A", 9, 11000)["MaxFloor"] == 0
    assert sim.book() == ("9@1.10", "")
    [modify] = depth.rest()
    assert pick(modify, "quantity", "modify_flags") == (9, 0b11)  # it keeps its priority


def test_cancel_names_the_modify_that_it_follows(sim, alpha):
    alpha.order("A")
    terms = {"ClOrdID": "B", "OrigClOrdID": "A", "OrderQty": 5, "Price": 11000}
    modify = alpha.encode(messages.MODIFY_ORDER, **terms)
    alpha.link.send(modify + alpha.encode(messages.CANCEL_ORDER, OrigClOrdID="B"))
    assert names(alpha.rest()) == ["OrderModified", "OrderCancelled"]
    alpha.order("C")
    assert alpha.modify("D", "C", 5, 11001, CancelOrigOnReject="Y")["name"] == "ModifyRejected"
    assert pick(alpha.next(), "name", "ClOrdID") == ("OrderCancelled", "C")


@pytest.mark.parametrize(("efid", "is_taken"), [("ALPH", True), ("ALPB", False)])
def test_blank_efid_of_a_cancel_or_modify_is_the_ports_default(alpha, efid, is_taken):
    alpha.order("A", ClearingFirm=efid)
    answers = names([alpha.modify("A", "A", 9, 11000), alpha.cancel("A")])
    taken, refused = ["OrderModified", "OrderCancelled"], ["ModifyRejected", "CancelRejected"]
    assert answers == (taken if is_taken else refused)


def test_modifies_of_one_order_are_limited_each_day(sim, alpha):
    sim.is_replayable = False  # the count is set by hand
    alpha.order("A", TimeInForce="1")
    sim.venue.ports["v3"].rules.orders[b"A"].modifies = 1_679_614
    assert alpha.modify("B", "A", 9, 11000)["name"] == "OrderModified"
    assert alpha.modify("C", "B", 8, 11000)["name"] == "ModifyRejected"
    sim.advance_to("2019-01-15 08:00")
    sim.post("/v1/checkpoints", name="morning")
    sim.post("/v1/reset", checkpoint="morning")
    assert connect(sim).login().modify("C", "B", 8, 11000)["name"] == "OrderModified"


def test_carried_order_has_no_osi_fields_beside_its_feed_symbol(sim, alpha):
    osi = {"MaturityDate": 20190215, "StrikePrice": 10**6, "PutOrCall": "1"}
    alpha.order("G", Symbol="XYZ", TimeInForce="1", **osi)
    sim.advance_to("2019-01-15 08:00")
    [carried] = connect(sim).login().replayed
    assert pick(carried, "Symbol", *osi) == ("000001", 0, 0, "")


def test_spaces_in_other_exchanges_fields_are_blanks(alpha):
    assert (
        alpha.order("A", FloorRoutingInst=" ", OrderOrigin="   ")["name"] == "OrderAcknowledgment"
    )


@pytest.mark.parametrize("letter", "CZ")
def test_client_id_attribution_is_later_and_not_another_exchanges(alpha, letter):
    text = alpha.order("A", AttributedQuote=letter)["Text"]
    assert text.startswith(f"AttributedQuote {letter} came after these rulebooks")


def test_gtc_is_done_for_the_day_and_carried_unasked(sim, alpha):
    own = {"Account": "ACC1", "CMTANumber": 5, "MaxFloor": 4, "TimeInForce": "1"}
    order_id = alpha.order("G", **own)["OrderID"]
    sim.fix().logon().order("S", 2, 3, "1.10")
    sim.advance_to("2019-01-14 16:30")
    done = alpha.rest()[-1]
    assert pick(done, "name", "ClOrdID", "SequenceNumber") == ("DoneForDay", "G", 3)
    sim.advance_to("2019-01-15 08:00")
    [carried] = connect(sim).login().replayed
    assert carried["name"] == "CarriedRestatement"
    assert filled_in(carried) == sequenced(1, "G", OrderID=order_id, **own) | {
        "TransactionTime": START_NS + (21 * 60 + 30) * 60 * 10**9,
        "Side": "1",
        "Price": 11000,
        "OrdType": "2",
        "Capacity": "C",
        "OpenClose": "O",
        "OrderQty": 10,
        "LeavesQty": 7,
        "CumQty": 3,
        "DisplayIndicator": "P",
        "AttributedQuote": "N",
        "RoutingInst": "RS",
        "RoutStrategy": "SWPA",
        "RouteDeliveryMethod": "RTI",
    }


def test_drop_copy_repeats_a_v3_order(sim, alpha):
    drop = sim.fix("drop", sender="ALPH").logon()
    alpha.order("A", Account="ACC1", kind=SHORT)
    alpha.order("B", size=0)
    accepted, rejected = drop.rest()
    assert pick(accepted, 11, 1, 55, 54, 150) == ("A", "ACC1", "000001", "1", "0")
    assert pick(rejected, 11, 150) == ("B", "8")


def test_instrument_by_symbol_or_by_root(alpha):
    accepted = alpha.define((1, "000001"), (1, "000002"))
    assert pick(accepted, "Symbol", "NoOfSecurities", "SequenceNumber") == ("0C0001", 1, 1)
    by_symbol = {"CFICode": "O", "RatioQty": 1, "Side": "1"}
    assert [filled_in(leg) for leg in accepted["Legs"]] == [
        by_symbol | {"Symbol": symbol} for symbol in ("000001", "000002")
    ]
    put = {"Symbol": "XYZ", "CFICode": "OP", "MaturityDate": 20190215, "StrikePrice": 1_050_000}
    assert filled_in(alpha.define((1, "000001"), by_symbol | put)["Legs"][1]) == by_symbol | put
    stock = alpha.define((1, "000001"), by_symbol | {"Symbol": "XYZ", "CFICode": "E"})
    assert pick(stock, "name", "SequenceNumber") == ("NewComplexInstrumentRejected", 0)
    assert "stock leg is for other Cboe exchanges" in stock["Text"]


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"is_older": True},
        {"kind": messages.NEW_COMPLEX_ORDER_SHORT},
        {"kind": messages.NEW_COMPLEX_ORDER_V2},
    ],
)
def test_complex_fill_in_every_form(sim, alpha, form):
    beta = sim.fix().logon()
    beta.order("C", 2, 5, "1.10")
    beta.order("P", 2, 5, "2.00", tags={55: "000002"})
    alpha.define((1, "000001"), (1, "000002"))
    assert "other Cboe" in alpha.complex("F", FloorDestination="W1", **form)["Text"]
    acknowledgment = alpha.complex("A", size=2, price=31000, effects="OC", MaxFloor=1, **form)
    assert pick(acknowledgment, "Symbol", "Side", "Price") == ("0C0001", "1", 31000)
    fills = alpha.rest()
    fields = ("MultilegReportingType", "Symbol", "LastShares", "LastPx")
    assert [pick(each, *fields) for each in fills] == [
        *(("3", "0C0001", 2, 31000), ("2", "000001", 2, 11000), ("2", "000002", 2, 20000))
    ]
    assert {each["SecondaryExecID"] for each in fills} == {fills[0]["ExecID"]}


def test_complex_order_may_leave_out_its_legs_and_be_even_money(alpha):
    alpha.define((1, "000001"), (-1, "000002"))
    assert "position effect" in alpha.complex("A", price=0, effects="")["Text"]
    assert alpha.complex("A", price=0, effects="", Capacity="M")["LeavesQty"] == 10
    assert alpha.modify("B", "A", 5, -500)["Price"] == -500
    assert "StopPx" in alpha.complex("C", kind=messages.NEW_COMPLEX_ORDER_V2, StopPx=100)["Text"]


@pytest.mark.parametrize(
    ("fields", "filled"),
    [
        ({"DrillThruProtection": 0, "UseDrillThruOverride": "Y"}, 1),
        ({"DrillThruProtection": 300, "UseDrillThruOverride": "Y"}, 3),
        ({"DrillThruProtection": 200, "is_older": True}, 1),
        ({"DrillThruProtection": 200, "UseDrillThruOverride": "N"}, 3),  # the class's 3% of 3.10
        ({}, 3),
    ],
)
def test_drill_through_override(sim, alpha, fields, filled):
    beta = sim.fix().logon()
    beta.order("C1", 2, 1, "1.10")
    beta.order("C2", 2, 5, "1.13")
    beta.order("P", 2, 6, "2.00", tags={55: "000002"})
    alpha.define((1, "000001"), (1, "000002"))
    alpha.complex("A", size=3, price=33000, **fields)
    packages = [each for each in alpha.rest() if each.get("MultilegReportingType") == "3"]
    assert sum(each["LastShares"] for each in packages) == filled

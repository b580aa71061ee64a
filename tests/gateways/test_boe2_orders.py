import pytest

from protocols.boe2 import messages
from protocols.boe2.fields import BITS, INPUT_MASKS, RETURN_MASKS, set_bits
from support.clients import resized
from support.shared import pick
from support.venues import START_NS

EVERYTHING = {
    kind: " ".join(BITS["Return"][bit] for bit in set_bits(mask))
    for kind, mask in RETURN_MASKS.items()
}
BY_ROOT = {"Symbol": "XYZ", "MaturityDate": 20190215, "StrikePrice": 1_000_000, "PutOrCall": "1"}
TAGS = {
    "Account": "ACCT:1",
    "ClearingAccount": "CA01",
    "ClearingFirm": "ALPB",
    "ClearingOptionalData": "DATA",
    "CMTANumber": 551,
    "EchoText": "any text, echoed",
    "RoutingFirmID": "RTFM",
    "RoutingInst": "B",
    "DisplayIndicator": "m",
    "TargetPartyID": "PRTY",
    "FrequentTraderID": "FT1",
}


@pytest.fixture
def client(sim):
    return sim.boe().login(EVERYTHING)


def test_acknowledgment_carries_every_chosen_field(client):
    ack = client.order("A", **BY_ROOT, **TAGS)
    expected = {"MatchingUnit": 1, "SequenceNumber": 1, "TransactionTime": START_NS, "Side": "1"}
    expected |= {
        "Price": 11000,
        "OrderQty": 10,
        "LeavesQty": 10,
        "OrdType": "2",
        "TimeInForce": "0",
    }
    expected |= {"DisplayPrice": 11000, "WorkingPrice": 11000, "MaxFloor": 0, "OrigClOrdID": ""}
    expected |= {"BaseLiquidityIndicator": "A", "SubLiquidityIndicator": "S"} | BY_ROOT | TAGS
    assert {name: ack[name] for name in expected} == expected
    assert pick(client.order("B"), "ClearingFirm", "SubLiquidityIndicator") == ("ALPH", "")


def test_order_may_carry_every_optional_field_that_the_table_allows(client):
    ack = client.order("A", NewOrderBitfields=[*INPUT_MASKS[messages.NEW_ORDER], 0, 0])
    assert pick(ack, "name", "Price", "OpenClose") == ("OrderAcknowledgment", 11000, "O")


def test_executions_describe_each_side(sim, client):
    seller = sim.fix().logon()
    seller.order("S1", "2", 1, "1.10", {47: "M"})
    seller.order("S2", "2", 2, "1.11")
    ack, first, second = client.order("A", size=3, price=12000), *client.rest()
    assert pick(ack, "LeavesQty", "DisplayPrice", "BaseLiquidityIndicator") == (3, 0, "R")
    assert pick(first, "ContraBroker", "ContraTrader", "ContraCapacity") == ("0222", "BETA", "M")
    names = ("LastShares", "LastPx", "LeavesQty", "CumQty", "AvgPx", "BaseLiquidityIndicator")
    assert pick(first, *names) == (1, 11000, 2, 1, 11000, "R")
    assert pick(second, *names) == (2, 11100, 0, 3, 11067, "R")
    assert pick(second, "SequenceNumber", "MultilegReportingType", "TradeDate") == (
        3,
        "1",
        20190114,
    )


@pytest.mark.parametrize(
    "fields",
    [
        {"TimeInForce": "3"},
        {"TimeInForce": "4"},
        {"OrdType": "1", "Price": None, "RoutingInst": "B"},
    ],
)
def test_order_that_cannot_rest_is_acknowledged_and_cancelled(sim, client, fields):
    sim.away("1.00", "1.20")
    assert pick(client.order("A", **fields), "name", "WorkingPrice") == ("OrderAcknowledgment", 0)
    assert pick(client.next(), "name", "CancelReason", "LeavesQty") == ("OrderCancelled", "N", 0)


def test_modify_and_cancel(client):
    order_id = client.order("A", Account="ACCT")["OrderID"]
    modified = client.modify("B", "A", 7, 10900)
    assert pick(modified, "ClOrdID", "OrigClOrdID", "OrderID") == ("B", "A", order_id)
    assert pick(modified, "OrderQty", "LeavesQty", "Price", "Account") == (7, 7, 10900, "ACCT")
    assert pick(client.cancel("A"), "name", "CancelRejectReason") == ("CancelRejected", "O")
    assert pick(client.cancel("B"), "ClOrdID", "CancelReason", "SequenceNumber") == ("B", "U", 3)


@pytest.mark.parametrize(
    ("fields", "code", "text"),
    [
        ({"ClOrdID": ""}, "Z", "ClOrdID"),
        ({"ClOrdID": "A|B"}, "Z", "ClOrdID"),
        ({"ClOrdID": "A B"}, "Z", "ClOrdID"),
        ({"Side": "5"}, "Z", "Side"),
        ({"OrderQty": 0}, "M", "OrderQty"),
        ({"OrderQty": 25_001}, "M", "25000"),
        ({"OrderQty": 2**32 - 1}, "M", "OrderQty"),
        ({"Price": None}, "Z", "Price"),
        ({"Price": -(2**63)}, "Z", "Price"),
        ({"Price": 11050}, "Z", "Rule 6.4"),
        ({"OrdType": "1"}, "Z", "Price"),
        ({"OrdType": "P"}, "Z", "OrdType"),
        ({"TimeInForce": "9"}, "Z", "TimeInForce"),
        ({"Symbol": None}, "Z", "Symbol"),
        ({"Symbol": "\xff\x1b"}, "Y", "Symbol ??"),
        (BY_ROOT | {"StrikePrice": 1_050_000}, "Y", "105.00 call"),
        (BY_ROOT | {"PutOrCall": None}, "Y", "PutOrCall"),
        ({"Capacity": None}, "Z", "Capacity"),
        ({"Capacity": "P"}, "Z", "Capacity"),
        ({"OpenClose": None}, "Z", "OpenClose"),
        ({"ClearingFirm": "BETA"}, "A", "EFID BETA"),
        ({"RoutingInst": "Z"}, "Z", "RoutingInst"),
        ({"RoutStrategy": "FAST"}, "Z", "RoutStrategy"),
        ({"DisplayIndicator": "S"}, "A", "other Cboe"),
        ({"Compression": "Y"}, "A", "Compression"),
        ({"ExecInst": "G"}, "A", "ExecInst"),
        ({"RoutingInst": "\0P"}, "Z", "RoutingInst"),
        ({"MaturityDate": 20190216}, "Y", "MaturityDate does not match"),
        ({"StrikePrice": 1_050_000}, "Y", "StrikePrice does not match"),
        ({"PutOrCall": "0"}, "Y", "PutOrCall does not match"),
    ],
)
def test_rejection_names_the_field(sim, client, fields, code, text):
    rejected = client.order("A", **fields)
    assert pick(rejected, "OrderRejectReason", "MatchingUnit", "SequenceNumber") == (code, 0, 0)
    assert text in rejected["Text"]
    assert sim.resting() == []


def test_simple_order_answers_no_auction(client):
    assert client.order("A", AuctionId=1)["Text"].endswith("answers an auction (Rule 6.13(d))")


@pytest.mark.parametrize(
    "fields",
    [
        *({"RoutingInst": letters} for letters in ("B", "R", "RS", "S", "X")),
        *({"DisplayIndicator": letter} for letter in "VPmR"),
        {"RoutStrategy": "ROUT", "RouteDeliveryMethod": "RTF"},
        {"MinQty": 5},
        {"ExecInst": "?"},
        BY_ROOT | {"Symbol": "000001"},
    ],
    ids=str,
)
def test_instruction_that_needs_no_away_market_rests(sim, client, fields):
    client.order("A", **fields)
    assert sim.resting() == ["A"]


@pytest.mark.parametrize(
    ("damage", "text"),
    [
        (lambda raw: raw[:-1], "too short for OpenClose"),
        (lambda raw: raw + b"x", "1 more than"),
        (lambda raw: raw[:37], "too short for the bitfields"),
        (lambda raw: raw[:37] + bytes([raw[37] | 4]) + raw[38:], "byte 2 bit 4 (Currency)"),
    ],
)
def test_malformed_order_is_rejected_and_the_session_goes_on(client, damage, text):
    rejected = client.ask(resized(damage(client.order_bytes("A"))))
    assert (rejected["ClOrdID"], text in rejected["Text"]) == ("A", True)
    assert client.order("A")["name"] == "OrderAcknowledgment"


@pytest.mark.parametrize(
    ("size", "price", "text"), [(None, 11000, "OrderQty"), (5, None, "Price"), (5, 30100, "tick")]
)
@pytest.mark.parametrize(("cancel", "left"), [("N", ["A"]), ("Y", [])])
def test_refused_modify(sim, client, size, price, text, cancel, left):
    client.order("A")
    rejected = client.modify("B", "A", size, price, CancelOrigOnReject=cancel)
    assert pick(rejected, "name", "ClOrdID") == ("UserModifyRejected", "B")
    assert (text in rejected["Text"], sim.resting()) == (True, left)


@pytest.mark.parametrize(
    ("message_type", "reply"),
    [
        (0x55, "QuoteUpdateRejected"),
        (0x59, "QuoteUpdateRejected"),
        (0x3B, "BulkOrderAcknowledgment"),
        (0x47, "PurgeRejected"),
        (0x56, "RiskResetAcknowledgment"),
        (0x4B, "OrderRejected"),
        (0x4C, "ComplexInstrumentRejected"),
        (0x41, "CrossOrderRejected"),
    ],
)
def test_other_application_message_gets_its_own_refusal(client, message_type, reply):
    raw = client.order_bytes("ID1")
    answer = client.ask(raw[:4] + bytes([message_type]) + raw[5:])
    assert pick(answer, "name", "SequenceNumber") == (reply, 0)
    assert ("ID1" in answer.values()) == (reply != "PurgeRejected")


def test_rate_limit_refuses_orders_turns_modifies_into_cancels_and_lets_cancels_work(simulate):
    sim = simulate(boe={"rate_limit": 2})
    client = sim.boe().login()
    client.order("A")
    sim.wait(0.9)
    client.order("B")
    assert client.order("C")["OrderRejectReason"] == "K"
    assert pick(client.modify("D", "A", 5, 11000), "name", "ClOrdID") == ("OrderCancelled", "A")
    assert client.cancel("B")["CancelReason"] == "U"
    sim.wait(0.1)
    assert client.order("C")["name"] == "OrderAcknowledgment"


def test_size_rejection_states_the_whole_limit(simulate):
    client = simulate(boe={"max_order_size": 999_998}).boe().login()
    assert (
        client.order("A", size=999_999)["Text"]
        == "OrderQty 999999 is over the 999998 limit (Rule 6.14(c)(2))"
    )

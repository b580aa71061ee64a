"""Bulk Order, under the 2018 rulebooks."""

import pytest

from protocols.boe2 import messages
from support.shared import pick
from support.venues import bulk_port

MARKET = (10, 11000, 20, 12000)
ACK = messages.BULK_ORDER_ACKNOWLEDGMENT
COUNTS = ("GroupCnt", "AcceptedCount", "RejectedCount")


@pytest.fixture
def sim(simulate):
    return simulate(rulebook="2018-11", more_ports=[bulk_port()])


@pytest.fixture
def maker(sim):
    returns = {ACK: "BulkOrderIDs BulkRejectReasons", messages.ORDER_EXECUTION: "ClOrdIDBatch Side"}
    return sim.boe("alpha-bulk").login(returns)


def test_sides_are_entered_left_alone_replaced_and_cancelled(sim, maker):
    for group, book in [
        (MARKET, ("10@1.10", "20@1.20")),
        ((0, 10500, 5, 12500), ("10@1.10", "5@1.25")),
        ((0, 0, 0, 12500), ("", "5@1.25")),
    ]:
        ack = maker.bulk("K", group)
        assert pick(ack, "SequenceNumber", "RejectedCount", "BulkOrderRejectReason") == (0, 0, "")
        assert sim.book() == book
    sim.fix().logon().order("B", "1", 2, "1.25")
    keys = ("name", "ClOrdIDBatch", "Side", "LeavesQty")
    assert [pick(each, *keys) for each in maker.rest()] == [("OrderExecution", "K", "2", 3)]


def test_message_size_serves_entries_without_one(sim, maker):
    maker.bulk("K", OrderQty=7, Entries=[{"Symbol": "000001", "AskShortPrice": 12000}])
    assert sim.book() == ("", "7@1.20")


def test_bad_entries_are_listed_in_the_acknowledgment(sim, maker):
    ack = maker.bulk("K", (10, 11001, 20, 12000), (*MARKET, "000003"))
    assert (pick(ack, *COUNTS), sim.book(), maker.rest()) == ((2, 1, 3), ("", "20@1.20"), [])
    reasons = [pick(each, "BidRejectReason", "AskRejectReason") for each in ack["Entries"]]
    assert reasons == [("Z", ""), ("Y", "Y")]
    assert [each["AskOrderID"] > 0 for each in ack["Entries"]] == [True, False]


def test_bad_entry_otherwise_gets_its_own_rejection(sim):
    returns = {messages.ORDER_REJECTED: "ClOrdIDBatch Side Symbol Price"}
    maker = sim.boe("alpha-bulk").login(returns)
    assert pick(maker.bulk("K", (10, 11001, 20, 12000)), *COUNTS) == (1, 1, 1)
    keys = ("name", "ClOrdIDBatch", "Side", "Symbol", "Price")
    assert [pick(each, *keys) for each in maker.rest()] == [
        ("OrderRejected", "K", "1", "000001", 11001)
    ]


@pytest.mark.parametrize("fields", [{"RoutingInst": "B"}, {"TimeInForce": "1"}])
def test_orders_must_be_post_only_and_for_the_day(sim, maker, fields):
    assert (pick(maker.bulk("K", MARKET, **fields), *COUNTS), sim.book()) == ((1, 0, 2), ("", ""))


@pytest.mark.parametrize(
    ("groups", "fields", "text"),
    [
        ([], {}, "GroupCnt"),
        ([MARKET] * 201, {}, "GroupCnt"),
        ([MARKET], {"Capacity": None}, "Capacity"),
        ([MARKET], {"RiskRoot": "NOPE"}, "RiskRoot"),
        ([MARKET], {"ClearingFirm": "BETA"}, "EFID"),
        ([MARKET], {"ExecInst": "f"}, "ISO"),
        ([MARKET], {"EchoText": "hello"}, "EchoText"),
        ([MARKET], {"ClOrdIDBatch": "a;b"}, "ClOrdID"),
    ],
)
def test_whole_message_is_refused_with_three_zero_counts(sim, maker, groups, fields, text):
    ack = maker.bulk("K", *groups, **fields)
    assert (pick(ack, *COUNTS), sim.book()) == ((0, 0, 0), ("", ""))
    assert (len(ack["BulkOrderRejectReason"]), text in ack["Text"]) == (1, True)


def test_only_a_bulk_port_under_an_old_rulebook_takes_it(sim, simulate):
    assert "port does not allow" in sim.boe().login().bulk("K", MARKET)["Text"]
    newer = simulate(more_ports=[bulk_port()]).boe("alpha-bulk").login()
    assert "2019-01 has no Bulk Order" in newer.bulk("K", MARKET)["Text"]

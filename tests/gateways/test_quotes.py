"""Quote Update on a bulk port."""

import random

import pytest

from protocols.boe2 import messages
from support.clients import resized, results
from support.shared import pick
from support.venues import START_NS, bulk_port, drop_port

BID, ASK = ("1", 10, 11000), ("2", 10, 12000)
PUT = "XYZ190215P00105000"


@pytest.fixture
def start(simulate):
    def start(port=None, others=(), **changes):
        ports = [bulk_port(**port or {}), *others]
        sim = simulate(alpha={"appointments": ["XYZ"]}, more_ports=ports, **changes)
        return sim, sim.boe("alpha-bulk").login()

    return start


def unsolicited(maker):
    return [pick(each, "name", "QuoteUpdateID", "Side", "CancelReason") for each in maker.rest()]


@pytest.mark.parametrize("short", [False, True], ids=["long", "short"])
def test_results_through_a_quotes_life(start, short):
    sim, maker = start()
    sim.away("1.05", "1.30")
    ids = set()
    for number, (size, price, result, liquidity) in enumerate(
        [
            (10, 10400, "A", "N"),
            (10, 10500, "L", "J"),
            (10, 11000, "L", "S"),
            (10, 11000, "N", "N"),
            (7, 11000, "R", "N"),
            (0, 0, "U", " "),
        ],
        start=1,
    ):
        ack = maker.quote(f"Q{number}", ("1", size, price), short=short)
        header = pick(ack, "MatchingUnit", "SequenceNumber", "QuoteUpdateID", "QuoteRejectReason")
        assert (header, ack["TransactionTime"]) == ((1, number, f"Q{number}", " "), START_NS)
        assert pick(ack["Quotes"][0], "QuoteResult", "SubLiquidityIndicator") == (result, liquidity)
        assert sim.book() == (f"{size}@{price / 10_000:.2f}" if size else "", "")
        ids.add(ack["Quotes"][0]["OrderID"])
    assert (len(ids), maker.rest()) == (1, [])


def test_more_size_loses_priority(start):
    _, maker = start()
    maker.quote("Q", BID)
    assert results(maker.quote("R", ("1", 11, 11000))) == "L"


@pytest.mark.parametrize(("first", "result"), [(ASK, "D"), (("1", 10, 10000), "d")])
def test_book_only_quote_takes_after_its_acknowledgment(start, first, result):
    sim, maker = start()
    sim.fix().logon().order("S", "2", 4)
    sim.away("1.00", "1.11")
    maker.quote("Q", first)
    ack = maker.quote("R", ("1", 10, 11200), PostingInstruction="B")
    assert (results(ack), ack["Quotes"][0]["SubLiquidityIndicator"]) == (result, " ")
    fill, cancel = maker.rest()
    assert pick(fill, "LastShares", "LastPx", "LeavesQty", "BaseLiquidityIndicator") == (
        *(4, 11000, 6),
        "R",
    )
    assert pick(cancel, "name", "CancelReason") == ("QuoteCancelled", "L")
    assert fill["OrderID"] == cancel["OrderID"] == ack["Quotes"][0]["OrderID"]


@pytest.mark.parametrize(
    ("bad", "posting", "result", "is_old_bid_gone"),
    [
        (("1", 10, 11000, "NOPE"), "P", "S", False),
        (("3", 10, 11000), "P", "u", False),
        (("1", 10, 11001), "P", "p", True),
        (("1", 10, 0), "P", "p", True),
        (("1", 10, -100), "P", "p", True),
        (("1", 10, 17100), "B", "p", True),
        (("1", 10, 12000), "P", "P", True),
        (("1", 10, 12000), "B", "r", True),
        (("1", 25_001, 11000), "P", "u", True),
    ],
)
def test_one_bad_entry_is_refused_alone(start, bad, posting, result, is_old_bid_gone):
    sim, maker = start()
    sim.fix().logon().order("S", "2", 5, "1.20", {47: "M"})
    maker.quote("Q", BID)
    ack = maker.quote("R", (*BID, "000002"), bad, (*ASK, "000002"), PostingInstruction=posting)
    assert (results(ack), ack["Quotes"][1]["OrderID"]) == (f"A{result}A", 0)
    assert sim.book(PUT) == ("10@1.10", "10@1.20")
    assert sim.book() == ("" if is_old_bid_gone else "10@1.10", "5@1.20")
    assert unsolicited(maker) == [("QuoteCancelled", "Q", "1", "A")] * is_old_bid_gone


def test_entry_that_locks_the_away_market_or_changes_capacity_is_refused(start):
    sim, maker = start()
    sim.away("1.00", "1.15")
    assert results(maker.quote("Q", ("1", 10, 11500), ASK)) == "PA"
    assert (results(maker.quote("R", ASK, Capacity="N")), sim.book()) == ("u", ("", ""))


@pytest.mark.parametrize("short", [False, True], ids=["long", "short"])
@pytest.mark.parametrize(
    ("quotes", "fields", "reason"),
    [
        ([ASK], {"ClearingFirm": "BETA"}, "C"),
        ([ASK], {"SessionEligibility": "A"}, "E"),
        ([], {}, "L"),
        ([ASK] * 21, {}, "L"),
        ([ASK], {"QuoteCnt": 2}, "L"),
        ([ASK], {"PostingInstruction": "N"}, "P"),
        ([ASK], {"PostingInstruction": ""}, "P"),
        ([ASK], {"QuoteUpdateID": ""}, "Q"),
        ([ASK], {"QuoteUpdateID": "a|b"}, "Q"),
        ([ASK, (*BID, "000003")], {}, "R"),
        ([ASK], {"Capacity": "Z"}, "c"),
    ],
)
def test_gateway_refuses_a_whole_update_and_leaves_the_quotes(start, quotes, fields, reason, short):
    sim, maker = start()
    maker.quote("Q", BID, ("2", 5, 13000))
    answer = maker.quote("R", *quotes, short=short, **fields)
    assert pick(answer, "name", "MatchingUnit", "SequenceNumber") == ("QuoteUpdateRejected", 0, 0)
    update_id = fields.get("QuoteUpdateID", "R")
    assert pick(answer, "QuoteUpdateID", "QuoteRejectReason") == (update_id, reason)
    assert (maker.rest(), sim.book()) == ([], ("10@1.10", "5@1.30"))


def test_twenty_entries_fit(start):
    assert results(start()[1].quote("Q", *[BID] * 20)) == "A" + "N" * 19


def test_update_across_matching_units_is_refused(start):
    _, maker = start(abc={"unit": 2})
    assert maker.quote("Q", BID, (*BID, "000003"))["QuoteRejectReason"] == "M"


def test_order_port_refuses_quotes(sim):
    assert sim.boe().login().quote("Q", BID)["QuoteRejectReason"] == "F"


def test_quotes_are_refused_during_replay(start):
    sim, maker = start()
    maker.link.send(b"".join(maker.quote_bytes("Q", *[BID] * 20) for _ in range(400)))
    maker.link.drop()
    eager = sim.boe("alpha-bulk")
    eager.sequence = 400
    eager.link.send(eager.login_bytes() + eager.quote_bytes("R", BID))
    assert pick(eager.rest()[-1], "QuoteUpdateID", "QuoteRejectReason") == ("R", "y")


def test_quotes_are_refused_while_the_drops_are_down(start):
    sim, maker = start({"reject_on_drop_disconnect": True, "drop_timeout": 1}, [drop_port()])
    sim.wait(1.1)
    maker.rest()
    assert (maker.quote("Q", BID)["QuoteRejectReason"], sim.book()) == ("a", ("", ""))


def test_book_only_without_an_appointment_takes_the_old_quote_with_it(start):
    _, maker = start()
    maker.quote("Q", (*BID, "000003"))
    ack = maker.quote("R", (*BID, "000003"), PostingInstruction="B")
    assert pick(ack, "SequenceNumber", "QuoteRejectReason", "QuoteCnt") == (2, "r", 0)
    assert unsolicited(maker) == [("QuoteCancelled", "Q", "1", "A")]


def test_execution_restatement_and_cancel_are_numbered_and_replayed(start):
    sim, maker = start({"prevent_match": "NF"}, boe={"mtp_decrement_override": True})
    acks = [maker.quote(name, ASK, ClearingFirm="ALPB") for name in "QR"]
    beta = sim.fix().logon()
    beta.order("B", "1", 4, "1.20", {47: "U"})
    sim.boe().login().order("OWN", "1", 1, 12000, PreventMatch="DF")
    sim.advance_to("2019-01-14 16:00")
    reports = fill, restated, cancelled = maker.rest()
    assert {pick(each, "QuoteUpdateID", "OrderID", "Symbol", "Side") for each in reports} == {
        ("R", acks[0]["Quotes"][0]["OrderID"], "000001", "2")
    }
    assert pick(fill, "ExecID", "LastShares", "LastPx", "LeavesQty") == (
        int(beta.next()[17], 36),
        *(4, 12000, 6),
    )
    parties = pick(fill, "ClearingFirm", "ContraTrader", "ContraCapacity", "BaseLiquidityIndicator")
    assert parties == ("ALPB", "BETA", "U", "A")
    assert pick(restated, "RestatementReason", "LeavesQty", "WorkingPrice") == ("W", 5, 12000)
    assert cancelled["CancelReason"] == "X"
    assert [each["SequenceNumber"] for each in reports] == [3, 4, 5]
    maker.link.drop()
    assert sim.boe("alpha-bulk").login(units={1: 1}).replayed == [acks[1], *reports]


def test_updating_a_partly_filled_quote_renews_its_id(start):
    sim, maker = start()
    old = maker.quote("Q", BID)["Quotes"][0]["OrderID"]
    sim.fix().logon().order("S", "2", 4)
    maker.rest()
    (new,) = maker.quote("R", BID)["Quotes"]
    assert (new["QuoteResult"], new["OrderID"] != old, sim.book()[0]) == ("L", True, "10@1.10")


def test_quotes_queue_and_trade_in_a_reopening(start):
    sim, maker = start()
    sim.away("1.00", "1.20")
    sim.halt()
    assert results(maker.quote("Q", BID)) == "A"
    sim.fix().logon().order("S", "2", 4)
    sim.resume()
    reports = [pick(each, "name", "LastPx", "BaseLiquidityIndicator") for each in maker.rest()]
    assert (reports, sim.book()) == ([("QuoteExecution", 11000, "C")], ("6@1.10", ""))


def test_bulk_port_has_no_rate_limit(start):
    _, maker = start({"rate_limit": 2})
    for number in range(5):
        assert results(maker.quote("Q", BID, ASK)) == ("NN" if number else "AA")
        assert maker.order(f"A{number}", RoutingInst="P")["name"] == "OrderAcknowledgment"


@pytest.mark.parametrize(("setting", "bids"), [("all", ""), ("day", "3@1.00"), ("none", "3@1.00")])
def test_no_quote_outlives_its_connection(start, setting, bids):
    sim, maker = start({"cancel_on_disconnect": setting})
    maker.order("GTC", "1", 3, 10000, RoutingInst="P", TimeInForce="1")
    maker.quote("Q", BID, ASK)
    maker.link.drop()
    assert sim.book() == (bids, "")
    missed = sim.boe("alpha-bulk").login(units={1: 2}).replayed
    cancels = [pick(each, "Side", "CancelReason") for each in missed if "QuoteUpdateID" in each]
    assert sorted(cancels) == [("1", "A"), ("2", "A")]


@pytest.mark.parametrize("rulebook", ["2019-01", "2018-11"])
def test_every_damaged_bulk_message_is_answered(start, rulebook):
    sim, maker = start(others=[drop_port(drop_reports="all")], rulebook=rulebook)
    generator, drop = random.Random(1), sim.fix("alpha-drop").logon()
    for step in range(1500):
        if generator.random() < (0.8 if rulebook == "2019-01" else 0.2):
            options = {"short": step % 2, "PostingInstruction": generator.choice("PB")}
            raw, stem = maker.quote_bytes("Q", BID, ASK, **options), "QuoteUpdate"
        else:
            options = {"Account": "X", "TimeInForce": "6", "ExpireTime": START_NS + 10**9}
            raw = maker.bulk_bytes("K", (10, 11000, 10, 12000), MaxFloor=2, **options)
            stem = "BulkOrderAcknowledgment"
        raw = bytearray(raw)
        for _ in range(generator.randint(0, 4)):
            raw[generator.randrange(messages.HEADER_LENGTH, len(raw))] = generator.getrandbits(8)
        raw = raw[: generator.randint(10, 8 * len(raw))] + b"\0" * (step % 50 == 0)
        answers = [maker.ask(resized(bytes(raw))), *maker.rest()]
        assert [each["name"].startswith(stem) for each in answers].count(True) == 1
    copies = drop.rest()
    assert {each[150] for each in copies} >= {"0", "5", "8"}
    assert all(value.isprintable() for each in copies for value in each.values())

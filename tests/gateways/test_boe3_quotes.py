import pytest

from support.boe3 import connect, filled_in, v3_port
from support.clients import results
from support.shared import pick
from support.venues import START_NS

BID = ("1", 10, 11000)


def start(simulate, **changes):
    ports = [v3_port("bulk", "bulk", market_maker_accounts=changes.pop("accounts", []))]
    changes = {"alpha": {"appointments": ["XYZ"]}, "xyz": {"allocation": "price-time"}} | changes
    sim = simulate(abc={"unit": 7}, more_ports=[*ports, v3_port("v3")], **changes)
    return sim, connect(sim, "bulk").login(), sim.fix().logon()


@pytest.fixture
def venue(simulate):
    return start(simulate)


def order_id(acknowledgment):
    return acknowledgment["Quotes"][0]["OrderID"]


@pytest.mark.parametrize("rulebook", ["2018-05", "2018-11", "2019-01"])
@pytest.mark.parametrize("short", [False, True])
def test_quote_trades_under_every_rulebook(simulate, rulebook, short):
    sim, maker, beta = start(simulate, rulebook=rulebook)
    answer = maker.quote("Q", BID, ("2", 5, 12000), short=short, posting="B")
    times = {"TransactionTime": START_NS, "QuoteUpdateID": "Q"}
    assert filled_in(answer) == times | {
        "RequestReceivedTime": START_NS,
        "QuoteCnt": 2,
        "Quotes": answer["Quotes"],
    }
    assert [pick(each, "QuoteResult", "SubLiquidityIndicator") for each in answer["Quotes"]] == [
        ("A", "S")
    ] * 2
    beta.order("S", 2, 4, "1.10")
    [trade] = sim.get("/v1/trades")["trades"]
    assert filled_in(maker.next()) == times | {
        "MatchingUnit": 1,
        "SequenceNumber": 1,
        "OrderID": order_id(answer),
        "Side": "1",
        "ExecID": int(trade["id"], 36),
        "QuoteSymbol": "000001",
        "ClearingFirm": "ALPH",
        "LastShares": 4,
        "LastPx": 11000,
        "LeavesQty": 6,
        "TradeDate": 20190114,
        "ContraTrader": "BETA",
        "ContraCapacity": "C",
        "BaseLiquidityIndicator": "A",
        "SubLiquidityIndicator": "S",
    }


@pytest.mark.parametrize(
    ("quote", "fields", "result", "first", "is_same_id"),
    [
        (("1", 5, 11000), {}, "R", "ALPH", True),
        (("1", 3, 11000), {"SizeModifier": "R"}, "R", "ALPH", True),
        (("1", 8, 11000), {}, "L", "BETA", True),
        (("1", 9, 11000), {}, "L", "BETA", True),
        (("1", 5, 11000), {"CustomGroupID": 1}, "L", "BETA", True),
        (("1", 5, 11000), {"posting": "B"}, "L", "BETA", False),
        (("1", 5, 11000), {"posting": "R"}, "L", "BETA", False),
    ],
)
def test_only_a_pure_size_cut_keeps_priority(venue, quote, fields, result, first, is_same_id):
    sim, maker, beta = venue
    old = maker.quote("Q1", BID)
    beta.order("BEHIND", 1, 10, "1.10")
    seller = connect(sim).login()
    seller.order("S1", "2", 2)  # it leaves 8
    maker.rest()
    new = maker.quote("Q2", quote, **fields)
    assert (results(new), order_id(new) == order_id(old)) == (result, is_same_id)
    seller.link.send(seller.order_bytes("S2", "2", 1))
    assert sim.get("/v1/trades")["trades"][-1]["buyer"] == first


def test_size_modifier_subtracts(venue):
    sim, maker, _ = venue
    assert results(maker.quote("Q", BID, SizeModifier="R")) == "O"
    maker.quote("Q", BID)
    assert results(maker.quote("Q", ("1", 4, 10900), SizeModifier="R")) == "L"
    assert sim.book() == ("6@1.09", "")
    assert results(maker.quote("Q", ("1", 7, 10900), SizeModifier="R")) == "U"
    assert (sim.book(), maker.rest()) == (("", ""), [])


@pytest.mark.parametrize("quote", [("1", 0, 11000), ("1", 10, 0)])
def test_zero_price_or_size_deletes(venue, quote):
    sim, maker, _ = venue
    maker.quote("Q", BID)
    assert (results(maker.quote("Q", quote)), sim.book()) == ("U", ("", ""))


@pytest.mark.parametrize(
    ("posting", "result", "bids"),
    [("P", "A", "10@1.09"), ("B", "A", "10@1.09"), ("R", "P", ""), ("N", "P", "")],
)
def test_quote_that_locks_is_adjusted_unless_it_opts_out(venue, posting, result, bids):
    sim, maker, _ = venue
    sim.away("1.00", "1.10")
    assert (results(maker.quote("Q", BID, posting=posting)), sim.book()[0]) == (result, bids)
    sim.away("1.00", "1.20")
    assert (sim.book()[0], maker.rest()) == (bids and "10@1.10", [])


def test_post_only_quote_slides_from_the_book(venue):
    sim, maker, beta = venue
    beta.order("S", 2, 4, "1.10")
    assert results(maker.quote("Q", BID)) == "A"
    assert sim.book() == ("10@1.09", "4@1.10")


@pytest.mark.parametrize(
    ("ask", "furthest", "tick"), [("0.50", 5500, 100), ("2.00", 21000, 100), ("30.00", 310000, 500)]
)
def test_crossing_is_held_to_five_per_cent(venue, ask, furthest, tick):
    sim, maker, _ = venue
    sim.away("0.05", ask)
    assert results(maker.quote("Q1", ("1", 1, furthest))) == "A"
    assert results(maker.quote("Q2", ("1", 1, furthest + tick))) == "p"
    cancelled = maker.next()
    assert pick(cancelled, "name", "QuoteUpdateID", "SequenceNumber") == ("QuoteCancelled", "Q1", 0)


def test_ioc_quote_takes_and_never_rests(venue):
    sim, maker, beta = venue
    maker.quote("OLD", ("1", 5, 10000))
    beta.order("S", 2, 4, "1.10")
    assert results(maker.quote("Q", BID, posting="I")) == "I"
    fill, rest = maker.rest()
    assert pick(fill, "LastShares", "LeavesQty", "BaseLiquidityIndicator") == (4, 6, "R")
    assert pick(rest, "QuoteUpdateID", "Side", "CancelReason") == ("Q", "1", "N")
    assert sim.book() == ("", "")


@pytest.mark.parametrize("posting", "BNI")
@pytest.mark.parametrize(("appointments", "capacity"), [([], "C"), (["XYZ"], "M")])
def test_only_an_appointed_maker_takes_and_not_from_another(
    simulate, posting, appointments, capacity
):
    sim, maker, beta = start(simulate, alpha={"appointments": appointments})
    beta.order("S", 2, 4, "1.10", tags={47: capacity})
    assert results(maker.quote("Q", BID, ("2", 1, 15000), posting=posting))[0] == "r"
    assert sim.get("/v1/trades")["trades"] == []


@pytest.mark.parametrize(
    ("quotes", "fields", "reason"),
    [
        ([], {}, "L"),
        ([BID] * 21, {}, "L"),
        ([BID], {"QuoteUpdateID": "a@"}, "Q"),
        ([BID], {"posting": "X"}, "P"),
        ([BID], {"SessionEligibility": "A"}, "E"),
        ([BID], {"SendTime": 2**63}, "t"),
        ([BID], {"SizeModifier": "X"}, "a"),
        ([BID], {"ClearingFirm": "BETA"}, "C"),
        ([BID], {"ClearingAccount": "MM02"}, "C"),
        ([(*BID, "000003")], {}, "M"),
        ([BID, (*BID, "000003")], {}, "M"),
    ],
)
def test_rejected_update_touches_nothing(simulate, quotes, fields, reason):
    sim, maker, _ = start(simulate, accounts=["MM01"])
    maker.quote("OLD", ("1", 5, 10000), ClearingAccount="MM01")
    answer = maker.quote("Q", *quotes, **{"ClearingAccount": "MM01"} | fields)
    assert pick(answer, "name", "QuoteRejectReason") == ("QuoteUpdateRejected", reason)
    assert sim.book() == ("5@1.00", "")


def test_convenience_port_takes_no_quotes(venue):
    assert connect(venue[0]).login().quote("Q", BID)["QuoteRejectReason"] == "F"


def test_trip_gives_its_subreason(venue):
    sim, maker, beta = venue
    sim.set_limits({"scope": "class", "measure": "volume", "limit": 4})
    maker.quote("Q", BID)
    beta.order("S", 2, 4, "1.10")
    assert pick(maker.rest()[-1], "CancelReason", "CancelSubReason") == ("s", "s")
    [entry] = maker.quote("Q", BID)["Quotes"]
    assert pick(entry, "QuoteResult", "QuoteRejectSubReason") == ("s", "s")


def test_adjusted_quote_outlasts_a_checkpoint(venue):
    sim, maker, _ = venue
    sim.away("1.00", "1.10")
    maker.quote("Q", BID)
    sim.post("/v1/checkpoints", name="slid")
    sim.post("/v1/reset", checkpoint="slid")
    sim.away("1.00", "1.20")
    assert sim.book() == ("10@1.10", "")

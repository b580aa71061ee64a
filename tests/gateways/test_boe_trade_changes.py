import pytest

from protocols.boe2.messages import TRADE_CANCEL_OR_CORRECT
from support.boe3 import connect, filled_in, v3_port
from support.shared import pick
from support.venues import START_NS, bulk_port

LATER_NS = START_NS + 5 * 10**9
OWN = {"ClearingAccount": "AC1", "CMTANumber": 42}


@pytest.fixture
def sim(simulate):
    ports = [v3_port("v3"), v3_port("v3-bulk", "bulk"), bulk_port() | {"trade_breaks": True}]
    return simulate(boe={"trade_breaks": True}, more_ports=ports)


def change(sim, place=-1, **correction):
    trade = sim.get("/v1/trades")["trades"][place]["id"]
    sim.post(f"/v1/trades/{trade}/{'correct' if correction else 'bust'}", **correction)
    return int(trade, 36)


def trade_4_of_10(sim, client):
    order_id = client.order("A", **OWN)["OrderID"]
    sim.fix().logon().order("S", 2, 4, "1.10")
    client.modify("B", "A", 9, 11000)
    client.rest()
    sim.advance(5)
    return OWN | {
        "MatchingUnit": 1,
        "SequenceNumber": 4,
        "TransactionTime": LATER_NS,
        "ClOrdID": "A",
        "OrderID": order_id,
        "Side": "1",
        "BaseLiquidityIndicator": "A",
        "OrigTime": START_NS,
        "ClearingFirm": "ALPH",
        "LastShares": 4,
        "LastPx": 11000,
        "Symbol": "000001",
        "Capacity": "C",
        "OpenClose": "O",
        "SubLiquidityIndicator": "S",
    }


CHANGES = [({}, {}), ({"price": "1.05", "size": 3}, {"CorrectedPrice": 10500, "CorrectedSize": 3})]


@pytest.mark.parametrize(("correction", "fields"), CHANGES)
def test_v3_repeats_the_fill(sim, correction, fields):
    alpha = connect(sim).login()
    expected = trade_4_of_10(sim, alpha) | fields | {"ExecRefID": change(sim, **correction)}
    assert [filled_in(each) for each in alpha.rest()] == [expected]


@pytest.mark.parametrize(("correction", "fields"), CHANGES)
def test_v2_replays_it_with_the_new_logins_fields(sim, correction, fields):
    alpha = sim.boe().login()
    expected = trade_4_of_10(sim, alpha) | fields
    alpha.link.drop()
    expected["ExecRefID"] = change(sim, **correction)
    wanted = "Symbol Capacity OpenClose CorrectedSize SubLiquidityIndicator CMTANumber"
    [told] = sim.boe().login({TRADE_CANCEL_OR_CORRECT: wanted}, {1: 3}).replayed
    del told["ReturnBitfields"]
    assert filled_in(told) == expected


def test_v2_port_hears_nothing_unless_it_asks(simulate):
    sim = simulate()
    alpha = sim.boe().login()
    trade_4_of_10(sim, alpha)
    change(sim)
    assert alpha.rest() == []


@pytest.mark.parametrize("is_v3", [False, True])
def test_quote_is_named_by_its_update(sim, is_v3):
    maker = (connect(sim, "v3-bulk") if is_v3 else sim.boe("alpha-bulk")).login()
    order_id = maker.quote("Q", ("2", 10, 11000))["Quotes"][0]["OrderID"]
    sim.fix().logon().order("B", 1, 4, "1.10")
    change(sim)
    assert pick(maker.rest()[-1], "ClOrdID", "OrderID", "Side") == ("Q", order_id, "2")


@pytest.mark.parametrize("is_v3", [False, True])
def test_both_sides_of_each_leg_and_no_package(sim, is_v3):
    alpha = (connect(sim) if is_v3 else sim.boe()).login()
    sim.away("1.00", "1.20")
    sim.away("1.90", "2.10", series="XYZ190215P00105000")
    alpha.define((1, "000001"), (1, "000002"))
    alpha.complex("BUY", price=31000)
    alpha.complex("SELL", "2", price=31000)
    alpha.rest()
    change(sim)
    told = sorted(pick(each, "name", "ClOrdID", "Side") for each in alpha.rest())
    assert told == [
        ("TradeCancelOrCorrect", *each) for each in [("BUY", "1")] * 2 + [("SELL", "2")] * 2
    ]


@pytest.mark.parametrize("is_v3", [False, True])
def test_fill_is_found_deep_in_the_day(sim, is_v3):
    alpha, beta = (connect(sim) if is_v3 else sim.boe()).login(), sim.fix().logon()
    for moment in range(5):
        alpha.link.send(b"".join(alpha.order_bytes(f"{moment}-{n}", price=500) for n in range(400)))
        alpha.order(f"FILLED{moment}", size=1)
        beta.order(f"S{moment}", 2, 1, "1.10")
        sim.advance(1)
    alpha.rest()
    for moment in (3, 0, 4):
        change(sim, moment)
        assert [each["ClOrdID"] for each in alpha.rest()] == [f"FILLED{moment}"]

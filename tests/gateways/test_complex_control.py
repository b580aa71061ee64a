"""Strategies in the control API, and their settings."""

import pytest

from c2sim.configuration.load import to_settings
from c2sim.configuration.shape import KeyProblemError
from gateways.control.calls import Call, ControlError
from gateways.control.listings import get_trades
from support.spreads import HIGH_CALL, PUT, VERTICAL, A, B, P, quote_legs, spread_venue
from support.venues import CALL, configuration, manual_clock

LEGS = [
    {"series": CALL, "side": "buy", "ratio": 1},
    {"series": HIGH_CALL, "side": "sell", "ratio": 1},
]


@pytest.fixture
def sim(simulate):
    venue = simulate(**spread_venue())
    quote_legs(venue)
    return venue


def test_strategy_is_made_once_and_shows_its_markets(sim):
    made = sim.post("/v1/strategies", legs=LEGS[::-1])
    summary = {"symbol": "0C0001", "class": "XYZ", "state": "open", "legs": LEGS}
    assert made == sim.post("/v1/strategies", legs=LEGS) == sim.get("/v1/strategies/0C0001")
    assert sim.get("/v1/strategies") == {"strategies": [summary]}
    sim.away("2.05", "2.20")
    shown = sim.get("/v1/strategies/0C0001")
    assert shown["sbbo"] == {"bid": "0.80", "ask": "1.20"}
    assert shown["snbbo"] == {"bid": "0.85", "ask": "1.20"}
    assert (shown["last"], shown["opening"]) == (None, None)


def test_book_trades_and_auctions(sim):
    alpha = sim.boe().login()
    alpha.define(*VERTICAL)
    alpha.complex("A", "2")
    alpha.complex("B", size=4, RoutingInst="BS")
    (auction,) = sim.get("/v1/strategies/0C0001")["auctions"]
    assert auction | {"id": ""} == {
        "id": "",
        "side": "buy",
        "price": "1.10",
        "size": 4,
        "responses": 0,
        "ends": "2019-01-14T10:00:00.100000-05:00",
    }
    sim.advance(1)
    shown = sim.get("/v1/strategies/0C0001")
    assert (shown["asks"], shown["last"], shown["volume"]) == (
        [{"price": "1.10", "size": 6}],
        "1.10",
        4,
    )
    first, second = sim.get("/v1/trades")["trades"]
    assert [(each["series"], each["size"]) for each in (first, second)] == [
        (CALL, 4),
        (HIGH_CALL, 4),
    ]
    after = Call(sim.venue, "GET", "/v1/trades", {"after": first["id"]}, b"")
    assert list(get_trades(after)["trades"]) == [second]


def test_opening_shows_its_indicative_price(simulate):
    sim = simulate(**spread_venue(clock=manual_clock("2019-01-14T09:00:00")))
    quote_legs(sim)
    alpha = sim.boe().login()
    alpha.define(*VERTICAL)
    alpha.complex("A", price=11000)
    alpha.complex("B", "2", 4, 10500)
    shown = sim.get("/v1/strategies/0C0001")
    assert (shown["state"], shown["queued_orders"]) == ("queuing", 2)
    assert shown["opening"] == {
        "price": "1.05",
        "reference": "1.05",
        "buy_size": 10,
        "sell_size": 4,
    }


@pytest.mark.parametrize(
    ("legs", "status", "cause"),
    [
        (LEGS[:1], 400, "2 to 12 legs, not 1"),
        (LEGS[:1] * 2, 400, "repeats"),
        ([LEGS[0], LEGS[1] | {"ratio": 4}], 400, "beyond 1:3"),
        ([LEGS[0], LEGS[1] | {"ratio": 0}], 400, "ratio"),
        ([LEGS[0], LEGS[1] | {"side": "short"}], 400, "side"),
        ([LEGS[0], LEGS[1] | {"series": "ABC190215C00050000"}], 400, "two classes"),
        ([LEGS[0], LEGS[1] | {"series": "XYZ190215C00001000"}], 404, "is not listed"),
    ],
)
def test_bad_legs_change_nothing(sim, legs, status, cause):
    with pytest.raises(ControlError, match=cause) as error:
        sim.post("/v1/strategies", legs=legs)
    assert (error.value.status, sim.get("/v1/strategies")) == (status, {"strategies": []})


def test_unknown_strategy_and_closed_class(sim):
    with pytest.raises(ControlError, match="strategy 0C0001 is not listed"):
        sim.get("/v1/strategies/0C0001")
    sim.advance_to("2019-01-14 16:30")
    with pytest.raises(ControlError, match="closed"):
        sim.post("/v1/strategies", legs=LEGS)


def test_caps_are_settings(simulate):
    sim = simulate(**spread_venue(complex={"max_strategies": 2, "max_strategies_per_efid": 1}))
    alpha, beta = sim.boe().login(), sim.fix().logon()
    alpha.define(*VERTICAL)
    assert alpha.define((1, A), (1, P))["Text"].startswith("ALPH has made 1 strategies")
    assert beta.define((1, A), (1, P))[323] == "1"
    with pytest.raises(ControlError, match="The venue has 2 strategies"):
        sim.post("/v1/strategies", legs=[LEGS[1], {"series": PUT, "side": "buy"}])
    assert alpha.define(*VERTICAL)["Symbol"] == "0C0001"


def test_class_rules_are_settings(simulate):
    rules = {"max_legs": 2, "times_in_force": ["day"], "resting_capacities": ["C"]}
    sim = simulate(**spread_venue(xyz={"complex": rules}))
    quote_legs(sim)
    alpha = sim.boe().login()
    assert "2 to 2 legs, not 3" in alpha.define((1, A), (1, B), (1, P))["Text"]
    alpha.define(*VERTICAL)
    assert "takes no complex GTC" in alpha.complex("A", TimeInForce="1")["Text"]
    alpha.complex("B", Capacity="C")
    alpha.complex("C", Capacity="F")
    assert (alpha.next()["name"], sim.book("0C0001")) == ("OrderCancelled", ("10@1.10", ""))


def test_desk_relieves_a_complex_protection(sim):
    alpha = sim.boe().login()
    alpha.define(*VERTICAL)
    assert "wrong for a debit" in alpha.complex("A", price=-5000)["Text"]
    buffers = {"debit_credit_buffer": "0.50", "maximum_value_buffer": "0.50"}
    sim.post("/v1/relief", **{"class": "XYZ"} | buffers)
    assert alpha.complex("A", price=-5000)["name"] == "OrderAcknowledgment"


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"complex": {"auction_ms": 501}}, "complex.auction_ms"),
        ({"complex": {"opening_wait": 31}}, "complex.opening_wait"),
        ({"complex": {"auction": 5}}, "complex.auction"),
        ({"xyz": {"complex": {"max_legging": 5}}}, "complex.max_legging"),
        ({"xyz": {"complex": {"max_legs": 13}}}, "complex.max_legs"),
        ({"xyz": {"complex": {"times_in_force": ["fok"]}}}, "complex.times_in_force"),
        ({"xyz": {"protections": {"complex_drill_min": "0.20"}}}, "complex_drill_min"),
    ],
)
def test_bad_setting_is_named(changes, key):
    with pytest.raises(KeyProblemError, match=key):
        to_settings(configuration(**changes))

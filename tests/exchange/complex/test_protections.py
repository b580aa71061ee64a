"""The protections of complex orders: Rule 6.14(b) and (c)(1)."""

from math import erf, log, sqrt
from random import Random

import pytest

from exchange.events import DRILLED
from exchange.listings.series import NO_HALT, REGULATORY_HALT
from exchange.orders import GTC, IOC
from exchange.protections.parameters import PROTECTIONS
from exchange.protections.spreads import CREDIT, DEBIT, EITHER, direction, maximum_value
from support.complex_core import (
    BOTH_CALLS,
    BOX,
    BUTTERFLY,
    FAR_A,
    FAR_P,
    SERIES,
    VERTICAL,
    A,
    B,
    C,
    ComplexCore,
    D,
    P,
    Q,
    R,
    S,
    flipped,
    off,
)
from support.core import BETA, TUESDAY, at, units


def only(protection, is_on=True, **terms):
    others = [name for name in PROTECTIONS if name != protection or not is_on]
    return ComplexCore(protections=off(*others) | terms)


def negated(price):
    return price[1:] if price.startswith("-") else "-" + price


def refusals_of(core, legs, *prices, is_buy=True):
    found = []
    for price in prices:
        core.spread(is_buy, 1, price, IOC, legs)
        found.append(core.refusal())
    return found


@pytest.mark.parametrize("is_on", [True, False])
def test_market_order_that_has_had_a_credit_stops_before_a_debit(is_on):
    core, legs = only("credit-to-debit", is_on).worked_market(), {A: 1, B: -2}
    for price in ("-0.01", "0.00", "0.01"):
        core.offer(1, price, legs=legs)
    order = core.bid(3, legs=legs)
    assert [price for _, price in core.packages()] == ["-0.01", "0.00", "0.01"][: 3 - is_on]
    assert core.cancels() == [(order, "credit-to-debit")] * is_on


@pytest.mark.parametrize(("first", "limit"), [("0.00", None), ("-0.01", "0.01")])
def test_credit_to_debit_needs_a_credit_and_a_market_order(first, limit):
    core, legs = only("credit-to-debit").worked_market(), {A: 1, B: -2}
    core.offer(1, first, legs=legs)
    core.offer(1, "0.01", legs=legs)
    core.bid(2, limit, legs=legs)
    assert len(core.packages()) == 2


def test_market_order_that_has_had_a_credit_does_not_rest_at_a_debit():
    core, legs = only("credit-to-debit").worked_market(), {A: 1, B: -2}
    core.bid(1, "0.05", legs=legs)
    order = core.offer(2, legs=legs, capacity=ord("M"), is_complex_only=True)
    assert (core.packages(), core.cancels()) == ([(1, "0.05")], [(order, "credit-to-debit")])


DIRECTIONS = [
    (VERTICAL, DEBIT),
    ({P: 1, Q: -1}, CREDIT),
    ({FAR_A: 1, A: -1}, DEBIT),
    ({FAR_P: 1, P: -1}, DEBIT),
    ({FAR_A: 1, B: -1}, EITHER),  # a diagonal makes no pair
    ({A: 1, P: 1}, DEBIT),
    ({A: 1, P: -1}, EITHER),
    ({A: 2, B: -1}, DEBIT),  # a pair, and a lone leg bought
    ({A: 1, B: -2}, EITHER),
    ({A: 1, B: -1, P: 1}, DEBIT),
    ({A: 1, B: -1, P: -1}, EITHER),
    ({A: 1, B: -1, C: -1, D: 1}, EITHER),
    ({A: 1, B: -1, FAR_P: 1, P: -1}, DEBIT),
    ({FAR_A: 1, A: -2, B: 1}, EITHER),
    (BOX, DEBIT),
    (BUTTERFLY, DEBIT),
    ({P: 1, Q: -2, R: 1}, DEBIT),
    ({A: 1, C: -2, D: 1}, DEBIT),
    ({B: 1, C: -2, D: 1}, EITHER),  # the body is below the wings' average
    ({Q: 1, R: -2, S: 1}, DEBIT),
]


@pytest.mark.parametrize(("legs", "expected"), DIRECTIONS)
@pytest.mark.parametrize("way", [1, -1])
def test_order_priced_the_wrong_way_by_more_than_the_buffer(legs, expected, way):
    core, legs = only("debit-credit"), legs if way > 0 else flipped(legs)
    wrong = {DEBIT: 0, CREDIT: 3}.get(expected * way)
    for is_buy in (True, False):
        found = refusals_of(core, legs, "-0.11", "-0.10", "0.10", "0.11", is_buy=is_buy)
        assert found == ["debit-credit" if place == wrong else None for place in range(4)]
    assert refusals_of(only("debit-credit", False), legs, "-0.11", "0.11") == [None, None]


@pytest.mark.parametrize(("bid", "is_stopped"), [("1.10", False), ("1.09", True)])
def test_market_order_stops_at_the_wrong_way(bid, is_stopped):
    core = only("debit-credit")
    core.market(A, bid, "1.30")
    core.market(B, "1.00", "1.20")
    order = core.offer(1)
    assert core.cancels() == [(order, "debit-credit")] * is_stopped


def black_scholes(series, spot, volatility):
    """With no interest or dividends."""
    strike, years = series.osi.strike / 10_000, (series.osi.expiry - TUESDAY).days / 365
    deviation = volatility * sqrt(years)
    upper = log(spot / strike) / deviation + deviation / 2
    chances = [(1 + erf(each / sqrt(2))) / 2 for each in (upper, upper - deviation)]
    call = spot * chances[0] - strike * chances[1]
    return call if series.osi.is_call else call - spot + strike


def test_direction_and_maximum_value_agree_with_black_scholes():
    core, random, sure = ComplexCore(), Random(1), 0
    worlds = [
        (spot, vol) for spot in (1, 80, 97, 102, 105, 108, 115, 400) for vol in (0.01, 0.3, 3)
    ]
    values = {s: [black_scholes(s, *world) for world in worlds] for s in core.option_class.series}
    for _ in range(3000):
        chosen = random.sample(range(len(SERIES)), random.choice([2, 2, 3, 3, 4, 5]))
        ratios = {each: random.choice([1, 1, 1, 2, 3]) * random.choice([1, -1]) for each in chosen}
        legs = core.define(ratios).strategy.legs
        way, most = direction(legs), abs(maximum_value(legs)) / 10_000
        sure += way != EITHER
        assert direction(core.define(flipped(ratios)).strategy.legs) == -way
        for world in range(len(worlds)):
            worth = way * sum(leg.ratio * values[leg.series][world] for leg in legs)
            assert -1e-9 <= worth <= (most or worth) + 1e-9
    assert sure > 500


@pytest.mark.parametrize(
    ("price", "buffer", "refusal"),
    [
        *[("0.03", "0.00", None), ("0.02", "0.00", 1), ("0.00", "0.00", 1), ("-0.01", "0.00", 1)],
        *[("0.00", "0.05", 1), ("-0.05", "0.05", None), ("-0.06", "0.05", 1)],
    ],
)
def test_buying_every_leg(price, buffer, refusal):
    legs, expected = {A: 1, P: 2}, [refusal and "buy-strategy"]
    core, mirror = [only("buy-strategy", buy_strategy_buffer=buffer) for _ in range(2)]
    assert refusals_of(core, legs, price) == expected
    assert refusals_of(mirror, flipped(legs), negated(price), is_buy=False) == expected
    assert refusals_of(core, legs, price, is_buy=False) == [None]
    assert refusals_of(core, {A: 1, P: -2}, price) == [None]
    assert refusals_of(only("buy-strategy", False), legs, price) == [None]


@pytest.mark.parametrize(
    ("legs", "gap"),
    [
        *[(VERTICAL, 5), ({S: 1, P: -1}, 20), (BUTTERFLY, 5), ({P: 1, R: -2, S: 1}, 10), (BOX, 5)],
        *[({A: 1, B: -2}, None), ({FAR_A: 1, B: -1}, None), ({Q: 1, R: -2, S: 1}, None)],
        *[({A: 1, B: -1, P: 1, Q: -1}, None), ({A: 1, B: -1, P: -1, R: 1}, None)],
    ],
)
def test_price_outside_zero_to_the_maximum_value(legs, gap):
    prices = ["-0.11", "-0.10", f"{gap or 50}.10", f"{gap or 50}.11"]
    refusal = gap and "maximum-value"
    for is_buy in (True, False):
        found = refusals_of(only("maximum-value"), legs, *prices, is_buy=is_buy)
        mirrored = refusals_of(only("maximum-value"), flipped(legs), *map(negated, prices))
        assert found == mirrored == [refusal, None, None, refusal]
    assert refusals_of(only("maximum-value", False), legs, *prices) == [None] * 4


@pytest.mark.parametrize(("ask", "is_stopped"), [("6.10", False), ("6.15", True)])
def test_market_order_does_not_trade_beyond_the_maximum_value(ask, is_stopped):
    core = only("maximum-value")
    core.market(A, "2.00", ask)
    core.market(B, "1.00", "1.20")
    order = core.bid(1)
    assert core.cancels() == [(order, "maximum-value")] * is_stopped


@pytest.mark.parametrize(
    ("ask", "buffer", "cap"),
    [
        ("1.30", None, "0.32"),  # 3% is under the least
        ("2.20", None, "1.23"),
        ("9.00", None, "8.10"),  # and over the most
        ("2.20", "0.00", "1.20"),
        ("2.20", "0.25", "1.45"),
    ],
)
@pytest.mark.parametrize("limit", ["20.00", None])
def test_drill_through_price(ask, buffer, cap, limit):
    core = only("drill-through")
    core.market(A, "0.50", "30.00")
    core.market(B, "1.00", "1.20")
    core.away("0.50", ask)
    order = core.bid(1, limit, **({"drill_through": units(buffer)} if buffer else {}))
    assert (core.shown(), core.restated(DRILLED)) == ([(order, 1, cap)], [order])


@pytest.fixture
def thin():
    """One unit each at 1.20, 1.23 and 1.24, and the rest at 1.50."""
    core = only("drill-through")
    core.market(A, "2.00", "2.50", is_national=False)
    core.market(B, "1.00", "1.20")
    for price in ("2.20", "2.23", "2.24"):
        core.leg_order(A, False, 1, price)
    return core


def test_order_rests_at_its_drill_through_price_for_a_second(thin):
    order = thin.bid(5, "1.50")
    assert (thin.packages(), thin.shown()) == ([(1, "1.20"), (1, "1.23")], [(order, 3, "1.23")])
    thin.wait(0.999)
    assert thin.cancels() == []
    thin.wait(0.001)
    assert thin.cancels() == [(order, "complex-drill-through")]


def test_sell_drills_down_from_the_snbb(thin):
    thin.away("2.10", None)
    order = thin.offer(1, "0.50")
    assert thin.shown() == [(order, 1, "0.88")]


def test_order_whose_limit_is_its_drill_through_price_stays(thin):
    order = thin.bid(5, "1.23")
    thin.wait(5)
    assert thin.shown() == [(order, 3, "1.23")]


@pytest.mark.parametrize(("terms", "count"), [({}, 4), ({"drill_through": units("0.03")}, 2)])
def test_ioc_has_a_drill_through_price_only_if_it_gives_a_buffer(thin, terms, count):
    thin.bid(5, "1.50", IOC, **terms)
    assert len(thin.packages()) == count


def test_drill_through_switched_off():
    core = only("drill-through", False).worked_market()
    core.away("2.00", "2.05")
    core.bid(1, "1.50")
    assert core.packages() == [(1, "1.20")]


@pytest.mark.parametrize(
    ("ask", "price"), [("2.14", None), ("2.13", None), ("2.12", "3.37"), ("2.05", "3.30")]
)
def test_order_is_no_longer_timed_once_the_sbo_falls_through(ask, price):
    core = only("drill-through")
    core.market(A, "2.00", "2.50")
    core.market(B, "1.00", "1.26")
    core.away("2.00", "2.04")  # the SNBO is 3.30, and 3% of it is 0.09
    order = core.bid(1, "3.60", legs=BOTH_CALLS)
    assert core.shown(BOTH_CALLS) == [(order, 1, "3.39")]
    core.leg_order(A, False, 1, ask)
    core.wait(5)
    assert core.shown(BOTH_CALLS) == ([(order, 1, price)] if price else [])


def test_market_order_has_a_drill_through_price_even_if_a_leg_has_no_quote():
    core = only("drill-through")
    core.market(A, "2.00", "2.20")  # B counts as 0.01 x 0.02: the SNBO is 2.22, and 3% is 0.06
    order = core.bid(1, legs=BOTH_CALLS)
    core.market(B, "1.00", "1.20")
    assert core.shown(BOTH_CALLS) == [(order, 1, "2.28")]


def test_order_that_follows_the_sbo_up_to_its_drill_through_price_is_timed_from_then():
    core = only("drill-through").worked_market()
    order = core.bid(1, "3.60", legs=BOTH_CALLS)
    core.wait(5)
    core.market(A, "2.00", "2.40")
    assert core.shown(BOTH_CALLS) == [(order, 1, "3.50")]
    core.wait(1)
    assert core.cancels() == [(order, "complex-drill-through")]


@pytest.mark.parametrize("how", ["halt", "auction", "night"])
def test_opening_goes_by_an_orders_limit_and_not_by_an_old_drill_through_price(how):
    core, terms = only("drill-through").worked_market(), {"legs": BOTH_CALLS, "port": BETA}
    core.ports[BETA].cancel_on_halt = "none"
    core.bid(1, "3.90", GTC, auction=how == "auction", **terms)  # it may go to 3.50
    if how == "night":
        core.go_to(at(9, 30, day=TUESDAY))
    core.halt(REGULATORY_HALT)
    core.market(A, "2.50", "2.70")
    core.offer(1, "3.80", **terms)
    core.halt(NO_HALT)
    core.wait(4)
    assert core.opened() == [(1, "3.80")]


def test_halt_does_not_stop_the_time_at_a_drill_through_price(thin):
    thin.ports[BETA].cancel_on_halt = "none"
    order = thin.bid(5, "1.50", port=BETA)
    thin.halt(REGULATORY_HALT)
    thin.wait(1)
    assert thin.cancels() == [(order, "complex-drill-through")]


def test_no_drill_through_or_fat_finger_while_a_leg_has_no_market():
    core, legs = ComplexCore().worked_market(), {A: 1, P: 1}
    order = core.bid(1, "9.00", legs=legs)
    core.market(P, "4.00", "5.00")
    assert core.filled() == {order: 1}


@pytest.mark.parametrize(
    ("legs", "is_buy", "good", "bad"),
    [
        (VERTICAL, True, "1.70", "1.71"),
        (VERTICAL, False, "0.30", "0.29"),
        (BOTH_CALLS, True, "4.15", "4.16"),
        (flipped(BOTH_CALLS), False, "-4.15", "-4.16"),
    ],
)
def test_fat_finger(legs, is_buy, good, bad):
    for is_on in (True, False):
        core = only("fat-finger", is_on).worked_market()
        found = refusals_of(core, legs, good, bad, is_buy=is_buy)
        assert found == [None, "fat-finger" if is_on else None]


def test_fat_finger_goes_by_the_national_market_checks_a_modify_and_waits_for_the_opening():
    core = only("fat-finger").worked_market()
    core.away("2.00", "2.10")
    core.modify(core.bid(1, "1.00"), 1, "1.61")
    assert core.text() == "Price 1.61 is over SNBO 1.10 + 0.50"
    core.halt(REGULATORY_HALT)
    core.bid(1, "4.00")
    assert core.refusal() is None

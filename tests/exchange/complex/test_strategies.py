"""Strategies and their synthetic markets: Rule 6.13(a) and (h)(2)."""

import pytest

from exchange import operations
from exchange.complex.definition import check_leg_count, check_legs
from exchange.complex.events import StrategyGiven, StrategyListed
from exchange.day.schedule import AlwaysOpen
from exchange.listings.osi import parse_osi
from exchange.orders import DAY, GTC, GTD, IOC
from exchange.switches import to_bits
from support.complex_core import FAR_A, SERIES, VERTICAL, A, B, C, ComplexCore, D, P, flipped
from support.core import ALPHA_BULK, BETA, TUESDAY, at

OTHER_CLASS = len(SERIES)


@pytest.fixture
def core():
    return ComplexCore(other_series=["ABC190215C00050000"]).worked_market()


def ratios(strategy):
    return [(leg.series.index, leg.ratio) for leg in strategy.legs]


def test_legs_are_in_lowest_terms_calls_first_then_by_expiry_and_strike(core):
    strategy = core.create({P: 4, FAR_A: -6, B: 2, A: -2})
    assert ratios(strategy) == [(A, -1), (B, 1), (FAR_A, -3), (P, 2)]
    assert (strategy.symbol, core.create().symbol) == (b"0C0001", b"0C0002")


@pytest.mark.parametrize(
    ("legs", "is_mirrored", "scale"),
    [({B: -1, A: 1}, False, 1), ({A: 3, B: -3}, False, 3), ({B: 2, A: -2}, True, 2)],
)
def test_reordered_scaled_or_flipped_legs_are_the_same_strategy(core, legs, is_mirrored, scale):
    first = core.create(VERTICAL)
    assert core.create(legs) is first
    assert (core.of(StrategyListed), core.of(StrategyGiven)[0].created) == ([], 1)
    assert core.define(legs)[2:] == (is_mirrored, scale)


@pytest.mark.parametrize(
    ("legs", "text"),
    [
        ({A: 1, B: -3}, None),
        ({A: 33_333, B: -99_999}, None),
        ({A: 3, B: -10}, "Ratio 3:10 is beyond 1:3"),
        ({A: 1, B: 2, C: 4}, "Ratio 1:4 is beyond 1:3"),
        ({A: 1, B: 0}, "Leg 2's ratio must be 1 to 99,999"),
        ({A: 100_000, B: 99_999}, "Leg 1's ratio must be 1 to 99,999"),
        ({A: 1, OTHER_CLASS: 1}, "Legs are of two classes, XYZ and ABC"),
        ({A: 1, B: 1, C: 1, D: 1}, "A strategy has 2 to 3 legs, not 4"),
    ],
)
def test_what_makes_a_strategy(core, legs, text):
    core.class_rules.max_legs = 3
    refusal = check_legs(core.legs(legs))
    assert (refusal and refusal.text.rpartition(" (")[0]) == text


def test_legs_are_two_or_more_different_series_of_one_unit(core):
    assert check_leg_count(1, 12) is not None
    assert "repeats" in check_legs(core.legs({A: 1}) + core.legs({A: -1})).text
    core.exchange.catalog.series[B].multiplier = 150
    assert "two units" in check_legs(core.legs(VERTICAL)).text


def test_first_order_makes_the_strategy_unless_it_is_refused(core):
    core.bid(0, "1.00")
    assert (core.refusal(), core.strategies.by_index) == ("bad-size", {})
    core.bid(1, "1.00")
    assert [(e.strategy.symbol, e.creator) for e in core.of(StrategyListed)] == [
        (b"0C0001", b"ALPH")
    ]


def test_buying_the_flipped_legs_is_selling_the_strategy(core):
    core.bid(5, "1.00")
    core.bid(3, "-1.00", legs=flipped(VERTICAL), port=BETA)
    assert core.packages() == [(3, "1.00")]


@pytest.mark.parametrize("cap", ["max_strategies", "max_strategies_per_efid"])
def test_requests_and_orders_count_toward_the_caps(core, cap):
    setattr(core.rules, cap, 2)
    core.create({A: 1, C: -1})
    core.bid(1, "1.00")
    assert core.refusal() is None
    core.create({B: 1, C: -1})
    assert core.refusal() == "too-many-strategies"
    core.bid(1, "0.50", legs={B: 1, C: -1})
    assert core.refusal() == "too-many-strategies"
    core.bid(1, "1.00")
    assert core.refusal() is None
    core.create({B: 1, C: -1}, port=BETA)
    assert core.refusal() == ("too-many-strategies" if cap == "max_strategies" else None)


def test_bulk_port_makes_no_strategy_and_sends_no_order(core):
    core.create(port=ALPHA_BULK)
    assert core.refusal() == "not-on-port"
    core.bid(1, "1.00", port=ALPHA_BULK)
    assert core.refusal() == "complex-instructions"


@pytest.mark.parametrize(
    ("switch", "refusals"),
    [
        ("complex", ["switched-off"] * 3),
        ("complex-only", [None, None, "switched-off"]),
        ("book-only", [None] * 3),
    ],
)
def test_switches(core, switch, refusals):
    core.switch_off(to_bits([switch]))
    core.create()
    found = [core.refusal()]
    for is_complex_only in (False, True):
        core.bid(1, "1.00", capacity=ord("M"), is_complex_only=is_complex_only)
        found.append(core.refusal())
    assert found == refusals


@pytest.mark.parametrize(("tif", "refusal"), [(DAY, None), (IOC, 1), (GTC, 1)])
def test_class_chooses_its_times_in_force(core, tif, refusal):
    core.class_rules.times_in_force = ["day"]
    core.bid(1, "1.00", tif)
    assert core.refusal() == (refusal and "complex-instructions")


def test_capacity_that_may_not_rest_trades_and_is_then_cancelled(core):
    core.class_rules.resting_capacities = b"C"
    order = core.bid(12, "1.20", capacity=ord("M"))
    assert (core.packages(), core.cancels()) == ([(10, "1.20")], [(order, "may-not-rest")])


@pytest.mark.parametrize("reason", ["series-gone", "leg-adjusted"])
def test_strategy_goes_with_its_leg_and_its_symbol_is_not_reused(core, reason):
    resting, spared = core.bid(1, "1.00", GTC), core.bid(1, "0.50", legs={A: 1, C: -1})
    auctioned, auction = core.auction(5, "1.10")
    response, series = core.respond(auction, 5, "1.10"), core.exchange.catalog.series[B]
    adjust = operations.AdjustSeries(series, parse_osi("XYZ1190215C00105000"), 150)
    core.apply(adjust if reason == "leg-adjusted" else operations.DelistSeries(series))
    assert {(name, reason) for name in (resting, auctioned, response)} <= set(core.cancels())
    assert core.strategies.by_symbol(b"0C0001") is None
    core.wait(1)
    assert (core.packages(), core.waiting({A: 1, C: -1})) == ([], [spared])
    assert core.create({A: 1, P: 1}).symbol == b"0C0003"


@pytest.mark.parametrize("schedule", [None, AlwaysOpen()])
@pytest.mark.parametrize("tif", [GTC, GTD])
def test_only_a_strategy_with_a_lasting_order_outlives_the_day(schedule, tif):
    core = ComplexCore(schedule=schedule).worked_market()
    core.rules.max_strategies_per_efid = 2
    core.bid(1, "0.50", legs={A: 1, C: -1})
    lasting = core.bid(1, "1.00", tif, expire_ns=at(12, day=TUESDAY))
    core.go_to(at(9, 29, 50, TUESDAY))
    assert [(e.strategy.symbol, e.creator) for e in core.of(StrategyListed)] == [(b"0C0002", b"")]
    assert core.create({A: 1, C: -1}).symbol == b"0C0003"
    core.open(TUESDAY)
    core.wait(1)
    assert core.shown() == [(lasting, 1, "1.00")]


def test_lasting_order_ends_with_its_first_leg_to_expire():
    core = ComplexCore(series=["XYZ190114C00100000", "XYZ190215C00100000"])
    order = core.bid(1, "-0.50", GTC)
    core.go_to(at(16))
    assert core.cancels() == [(order, "series-gone")]
    core.go_to(at(8, day=TUESDAY))
    assert core.strategies.by_index == {}


def test_sbbo_is_of_the_markets_here_and_snbbo_of_the_national_ones(core):
    assert core.sbbo() == core.snbbo() == ("0.80", "1.20")
    core.away("2.05", "2.15")
    assert (core.sbbo(), core.snbbo()) == (("0.80", "1.20"), ("0.85", "1.15"))
    assert core.sbbo({A: -2, B: 3}) == ("-1.40", "-0.40")


@pytest.mark.parametrize(
    ("here", "away", "sbbo", "snbbo"),
    [
        ((None, None), ("0.40", "0.50"), ("1.50", "1.80"), ("1.50", "1.80")),
        (("0.30", None), ("0.40", "0.50"), ("1.50", "1.90"), ("1.50", "1.80")),
        ((None, "0.60"), (None, "0.50"), ("1.40", "2.19"), ("1.50", "2.19")),
        (("0.30", None), ("0.40", None), ("1.59", "1.90"), ("1.59", "1.80")),
        ((None, None), (None, None), ("1.98", "2.19"), ("1.98", "2.19")),
    ],
)
def test_substitutes_for_a_missing_price(core, here, away, sbbo, snbbo):
    core.market(C, *here, is_national=False)
    core.away(*away, series=C)
    assert (core.sbbo({A: 1, C: -1}), core.snbbo({A: 1, C: -1})) == (sbbo, snbbo)

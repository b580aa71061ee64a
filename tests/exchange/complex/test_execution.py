"""Trading, legging, resting and re-evaluation: Rule 6.13(b) and (e) to (i)."""

import pytest

from exchange.events import ELECTED, REFILLED, REPRICED
from exchange.orders import DAY, GTC, IOC
from support.complex_core import (
    BOTH_CALLS,
    BOX,
    BUTTERFLY,
    VERTICAL,
    A,
    B,
    C,
    ComplexCore,
    P,
    Q,
    flipped,
)
from support.core import ALPHA, BETA, GAMMA_BULK, PLAIN_MATCHING

FIRM, MAKER = {"capacity": ord("F")}, {"capacity": ord("M")}
COMPLEX_ONLY = {"is_complex_only": True, **MAKER}
ALLOCATIONS = ["pro-rata", "price-time"]


def worked(allocation="pro-rata", **terms):
    return ComplexCore(allocation, protections=PLAIN_MATCHING, **terms).worked_market()


@pytest.fixture
def core():
    return worked()


def test_worked_case_takes_the_cob_then_legs_then_rests_inside():
    core = ComplexCore().worked_market()
    core.offer(5, "1.10")
    order = core.bid(20, "1.20")
    assert core.packages() == [(5, "1.10"), (10, "1.20")]
    assert core.leg_trades() == [(A, 5, "2.15"), (B, 5, "1.05"), (A, 10, "2.20"), (B, 10, "1.00")]
    assert core.shown() == [(order, 5, "1.19")]


def test_worked_case_of_a_firm_that_buys_two_calls():
    core = ComplexCore().worked_market()
    order = core.bid(5, "3.40", legs=BOTH_CALLS, **FIRM)
    assert (core.packages(), core.shown(BOTH_CALLS)) == ([], [(order, 5, "3.39")])


def test_legs_go_first_at_one_price(core):
    resting = core.offer(5, "1.20")
    order = core.bid(12, "1.20")
    assert core.packages() == [(10, "1.20"), (2, "1.20")]
    assert core.filled() == {order: 12, resting: 2}


def test_no_trade_at_the_sbbo_ahead_of_an_order_in_a_leg(core):
    core.market(A, "2.00", "2.20", size=4)
    core.offer(5, "1.20")
    core.bid(9, "1.20", IOC)
    assert core.packages() == [(4, "1.20")]  # B's bid is still there


def test_legging_walks_the_legs_and_the_cob_by_price(core):
    core.leg_order(A, False, 3, "2.10")
    core.leg_order(B, True, 5, "1.05")
    core.offer(1, "1.10")
    core.bid(8, "1.20")
    assert core.packages() == [(3, "1.05"), (1, "1.10"), (2, "1.15"), (2, "1.20")]


def test_legs_trade_in_whole_units_or_not_at_all(core):
    legs = {A: 1, B: -3}
    order = core.bid(5, "-0.80", legs=legs)
    assert core.leg_trades() == [(A, 3, "2.20"), (B, 9, "1.00")]
    assert core.shown(legs) == [(order, 2, "-0.81")]
    core.leg_order(B, True, 1, "1.00")
    assert core.packages() == []
    core.leg_order(B, True, 1, "1.00")
    assert core.packages() == [(1, "-0.80")]


def test_away_prices_do_not_stop_legging(core):
    core.away("2.00", "2.10")
    core.bid(1, "1.20")
    assert core.leg_trades() == [(A, 1, "2.20"), (B, 1, "1.00")]


def test_legs_print_in_pennies_whatever_their_tick():
    core = worked(ticks="standard")
    core.offer(1, "1.02")
    core.bid(1, "1.02")
    assert core.leg_trades() == [(A, 1, "2.11"), (B, 1, "1.09")]


@pytest.mark.parametrize("price", ["0.00", "-0.05"])
def test_net_price_may_be_zero_or_a_credit(core, price):
    legs = {A: 1, B: -2}
    order = core.bid(2, price, legs=legs)
    core.offer(1, "-0.10", legs=legs)
    assert (core.packages(), core.shown(legs)) == ([(1, price)], [(order, 1, price)])


@pytest.mark.parametrize("price", ["1.005", "1000000.00", "-1000000.00"])
def test_net_price_is_whole_cents_within_bounds(core, price):
    core.bid(1, price)
    assert core.refusal() == "bad-net-price"


def test_price_with_no_leg_prices_waits_until_a_leg_moves(core):
    legs = {A: 2, B: -3}  # 0.40 x 1.40, and a cent in a leg is two or three
    core.offer(1, "0.41", legs=legs)
    core.bid(1, "0.41", legs=legs)
    assert core.packages() == []
    core.market(A, "1.99", "2.20")
    assert core.leg_trades() == [(A, 2, "1.99"), (B, 3, "1.19")]


def test_best_order_with_no_leg_prices_trades_first_at_the_next_price_that_has_them(core):
    legs = {A: 2, B: -3}
    best = core.offer(1, "0.41", legs=legs)
    core.offer(1, "1.20", legs=legs)
    bid = core.bid(1, "1.30", IOC, legs=legs)
    assert (core.packages(), core.filled()) == ([(1, "0.42")], {best: 1, bid: 1})


@pytest.mark.parametrize("allocation", ["pro-rata", "price-time"])
def test_response_through_the_sbb_keeps_its_price_priority(allocation):
    core = worked(allocation)
    order, auction = core.auction(10, "1.15")
    core.respond(auction, 10, "0.81")
    better = core.respond(auction, 10, "0.75", port=ALPHA)
    core.wait(1)
    assert (core.packages(), core.filled()) == ([(10, "0.81")], {better: 10, order: 10})


def test_order_that_follows_the_sbo_takes_a_later_offer_there_if_no_leg_has_an_order():
    core = ComplexCore()
    core.away("2.00", "2.20", series=A)
    core.away("1.00", "1.20", series=B)
    core.bid(1, "1.21")
    core.offer(1, "1.20")
    assert core.packages() == [(1, "1.20")]


@pytest.mark.parametrize(("allocation", "shares"), [("pro-rata", [2, 6]), ("price-time", [5, 3])])
def test_cob_and_legs_allocate_as_the_class_does(allocation, shares):
    core = worked(allocation)
    offers = [core.offer(5, "1.00"), core.offer(15, "1.00")]
    core.bid(8, "1.00")
    assert [core.filled()[each] for each in offers] == shares
    offers = [core.leg_order(B, False, size, "1.10") for size in (5, 15)]
    core.offer(8, "0.90")
    assert core.fills()[1:] == list(zip(offers, shares, strict=True))


@pytest.mark.parametrize(
    ("legs", "max_legging", "does_leg"),
    [
        (VERTICAL, 2, True),
        (BOTH_CALLS, 4, False),
        ({P: 1, Q: 2}, 4, False),
        ({A: 1, P: 1}, 4, True),
        ({A: 1, B: 1, P: 1}, 4, False),
        ({A: 1, B: 1, P: 1, Q: 1}, 4, False),
        (BUTTERFLY, 2, False),
        (BUTTERFLY, 3, True),
        (BOX, 3, False),
        (BOX, 4, True),
        (BOX | {C: 1}, 4, False),
    ],
)
@pytest.mark.parametrize("is_buy", [True, False])
def test_legging_restrictions(core, legs, max_legging, does_leg, is_buy):
    for series in (C, P, Q):
        core.market(series, "0.50", "0.60")
    core.class_rules.max_legging = max_legging
    core.spread(is_buy, 1, None, IOC, legs)
    assert bool(core.packages()) == does_leg


@pytest.mark.parametrize(
    ("legs", "capacity", "does_leg"),
    [(BOTH_CALLS, "C", True), (BOTH_CALLS, "F", False), (BOTH_CALLS | {C: 1}, "C", False)],
)
def test_only_a_customers_two_leg_auction_legs_all_one_way(core, legs, capacity, does_leg):
    core.market(C, "0.50", "0.60")
    core.auction(1, None, legs=legs, capacity=ord(capacity))
    core.wait(0.1)
    assert bool(core.packages()) == does_leg


@pytest.mark.parametrize(
    ("put", "legs", "does_leg"),
    [
        ((None, "0.60"), {A: 1, P: 1}, True),
        ((None, "0.60"), {A: -1, P: 1}, False),  # it sells A, and P has no NBB
        (("0.50", None), {A: -1, P: -1}, True),
        (("0.50", None), {A: 1, P: -1}, False),
    ],
)
def test_no_leg_is_bought_without_every_nbo_nor_sold_without_every_nbb(core, put, legs, does_leg):
    core.market(P, *put)
    core.bid(1, None, legs=legs)
    assert bool(core.packages()) == does_leg
    core.away("0.50", "0.60", series=P)
    assert bool(core.packages()) != does_leg


def test_complex_only_trades_with_complex_orders_alone(core):
    order = core.bid(5, "1.20", **COMPLEX_ONLY)
    assert (core.packages(), core.shown()) == ([], [(order, 5, "1.19")])
    core.offer(2, "1.00")
    assert core.packages() == [(2, "1.19")]


@pytest.mark.parametrize(
    ("capacity", "tif", "refusal"),
    [("M", DAY, None), ("M", IOC, None), ("M", GTC, 1), ("N", DAY, 1)],
)
def test_complex_only_is_a_market_makers_day_or_ioc_order(core, capacity, tif, refusal):
    core.bid(1, "1.00", tif, capacity=ord(capacity), is_complex_only=True)
    assert core.refusal() == (refusal and "complex-instructions")


def test_market_order_is_rejected_in_a_limit_state(core):
    core.underlying(is_limit_state=True)
    core.bid(1)
    assert core.refusal() == "limit-state"
    core.bid(1, "1.20")
    assert core.packages() == [(1, "1.20")]


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@pytest.mark.parametrize(("modifier", "gone"), [("N", "new"), ("O", "old"), ("B", "old new")])
def test_prevention_in_the_cob(allocation, modifier, gone):
    """Pro-rata meets the user's own order before anything trades, and price-time in its turn."""
    core = worked(allocation)
    core.offer(2, "1.00")
    core.offer(5, "1.00", port=ALPHA, mtp="NF", name=b"old")
    core.bid(3, "1.00", mtp=modifier + "F", name=b"new")
    assert core.cancels() == [(name.encode(), "prevented") for name in gone.split()]
    trades = allocation == "price-time" or modifier == "O"
    assert core.packages() == [(2, "1.00")] * trades


def test_unmarked_order_is_not_prevented(core):
    core.offer(1, "1.00", port=ALPHA)
    core.bid(1, "1.00", mtp="BF")
    assert core.packages() == [(1, "1.00")]


@pytest.mark.parametrize("modifier", "NOB")
@pytest.mark.parametrize(
    ("allocation", "size", "is_met"),
    [("pro-rata", 1, True), ("price-time", 10, False), ("price-time", 11, True)],
)
def test_legging_into_an_own_order_cancels_the_complex_one(modifier, allocation, size, is_met):
    core = worked(allocation)
    core.leg_order(A, False, 5, "2.20")
    core.leg_order(B, True, 5, "1.00", port=ALPHA, mtp="NF")
    order = core.bid(size, "1.20", mtp=modifier + "F")
    assert (core.cancels(), bool(core.trades())) == ([(order, "prevented")] * is_met, not is_met)


def test_reserve_trades_after_all_that_is_displayed_and_refills_at_the_back(core):
    reserve, plain = core.offer(10, "1.00", max_floor=2), core.offer(3, "1.00")
    assert core.shown() == [(reserve, 2, "1.00"), (plain, 3, "1.00")]
    order = core.bid(6, "1.00")
    assert core.filled() == {reserve: 3, plain: 3, order: 6}
    assert (core.restated(REFILLED), core.shown()) == ([reserve], [(reserve, 2, "1.00")])


def test_legging_takes_reserve_size_and_a_resting_reserve_legs_in_full(core):
    order = core.bid(9, "1.10", max_floor=2)
    core.leg_order(A, False, 8, "2.10", max_floor=1)
    assert (core.packages(), core.shown()) == ([(8, "1.10")], [(order, 1, "1.10")])


@pytest.mark.parametrize(("limit", "last"), [("3.45", "3.45"), (None, "3.59")])
def test_order_follows_the_sbbo_both_ways_up_to_its_limit(core, limit, last):
    order = core.bid(1, limit, legs=BOTH_CALLS)
    for ask, price in [("2.10", "3.29"), ("2.25", "3.44"), ("2.40", last)]:
        core.market(A, "2.00", ask)
        assert (core.restated(REPRICED), core.shown(BOTH_CALLS)) == ([order], [(order, 1, price)])


def test_orders_that_move_together_keep_their_order_behind_those_that_are_there(core):
    first, second = core.bid(1, "3.45", legs=BOTH_CALLS), core.bid(1, "3.50", legs=BOTH_CALLS)
    there = core.bid(1, "3.29", legs=BOTH_CALLS)
    core.market(A, "2.00", "2.10")
    assert [name for name, _, _ in core.shown(BOTH_CALLS)] == [there, first, second]


@pytest.mark.parametrize("legs", [VERTICAL, flipped(VERTICAL)])
def test_a_bid_and_an_offer_that_move_together_keep_their_order(core, legs):
    core.create(legs)
    core.market(A, "2.00", "2.01")
    core.market(B, "1.00", None, is_national=False)
    core.away("0.99", "1.00", series=B)
    orders = [core.offer(1, "0.50", **COMPLEX_ONLY), core.bid(1, "1.50", **COMPLEX_ONLY)]
    core.market(A, "2.10", "2.11")
    assert core.restated(REPRICED) == orders


def test_resting_orders_leg_by_price_and_then_time(core):
    low, first, second = core.bid(2, "1.10"), core.bid(2, "1.15"), core.bid(2, "1.15")
    core.leg_order(A, False, 5, "2.10")
    assert list(core.filled().items()) == [(first, 2), (second, 2), (low, 1)]
    assert {price for _, price in core.packages()} == {"1.10"}


def test_of_two_strategies_the_one_with_the_older_order_legs_first(core):
    core.market(C, "0.50", "0.60")
    core.create(VERTICAL)
    older, _ = core.bid(2, "1.60", legs={A: 1, C: -1}), core.bid(2, "1.10")
    core.leg_order(A, False, 2, "2.10")
    assert core.filled() == {older: 2}


def test_bulk_message_is_one_change(core):
    core.away(None, None, series=B)
    core.bid(1, "1.10")
    core.quote((False, 10, "2.10", A), (True, 10, "0.90", B), port=GAMMA_BULK)
    assert core.packages() == []


def test_order_that_the_sbbo_frees_takes_the_resting_price(core):
    core.bid(1, "3.60", legs=BOTH_CALLS)
    core.offer(1, "3.45", legs=BOTH_CALLS)
    assert core.packages() == []
    core.market(A, "2.00", "2.40")
    assert core.packages() == [(1, "3.45")]


@pytest.mark.parametrize(("away_ask", "is_elected"), [("2.20", True), ("2.10", False)])
def test_leg_print_elects_a_stop_only_within_the_nbbo(core, away_ask, is_elected):
    core.away("2.00", away_ask)
    stop = core.leg_order(A, True, 1, "2.05", stop="2.15")
    core.offer(1, "1.10")
    core.bid(1, "1.10")
    assert core.restated(ELECTED) == [stop] * is_elected


@pytest.mark.parametrize(("size", "keeps"), [(4, True), (5, False), (6, False)])
def test_only_a_smaller_size_keeps_priority(core, size, keeps):
    first, second = core.bid(5, "1.00"), core.bid(5, "1.00")
    first = core.modify(first, size, "1.00")
    assert core.waiting() == ([first, second] if keeps else [second, first])


def test_modify_of_a_mirrored_order_is_priced_as_it_was_sent(core):
    core.create(VERTICAL)
    order = core.bid(12, "-1.00", legs=flipped(VERTICAL), port=BETA)
    order = core.modify(order, 12, "-0.80", port=BETA)
    assert (core.packages(), core.shown()) == ([(10, "0.80")], [(order, 2, "0.81")])


def test_leg_wakes_only_the_strategies_that_hold_it_and_are_near_trading(core):
    core.market(C, "0.50", "0.60")
    watch = core.exchange.complex.watch
    core.bid(1, "1.18")
    for ratio in (1, 2, 3):
        core.bid(1, "-1.00", legs={A: ratio, C: -1})
    core.bid(1, "0.69", legs={B: 1, C: -1})
    for ask, size, woken in [("2.25", 10, 0), ("2.20", 5, 0), ("2.19", 10, 1)]:
        before = watch.woken
        core.leg_order(A, True, 1, "1.50")
        core.market(A, "2.00", ask, size)
        assert watch.woken - before == woken

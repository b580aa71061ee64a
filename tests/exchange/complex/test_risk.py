"""Risk controls over complex orders: Rule 6.14(c)."""

import pytest

from exchange.commands import Disconnect, MassCancel
from exchange.orders import GTC, IOC
from support.complex_core import VERTICAL, A, B, ComplexCore, flipped
from support.core import ALPHA, BETA, PLAIN_MATCHING, units

RATIO = {A: 1, B: -2}  # -0.40 x 0.20


@pytest.fixture
def core():
    return ComplexCore(protections=PLAIN_MATCHING).worked_market()


def legging(core):
    core.bid(8, "0.20", legs=RATIO)


def in_the_cob(core):
    core.bid(8, "-0.10", legs=RATIO)
    core.offer(5, "-0.10", legs=RATIO)


def as_a_response(core):
    _, auction = core.auction(5, "-0.10", is_buy=False, legs=RATIO, port=BETA)
    core.respond(auction, 8, "-0.10", is_buy=True, legs=RATIO, port=ALPHA)
    core.wait(0.1)


@pytest.mark.parametrize("margin", [0, 1])
@pytest.mark.parametrize(
    ("trade", "notional"), [(legging, 2100), (in_the_cob, 2150), (as_a_response, 2150)]
)
@pytest.mark.parametrize("measure", ["volume", "notional", "count", "percentage"])
def test_legs_count_for_three_measures_and_the_order_for_percentage(
    core, trade, notional, measure, margin
):
    """Five units of eight: 5 of A and 10 of B."""
    used = {"volume": 15, "notional": notional, "count": 2, "percentage": 62}[measure]
    core.limit(measure, used + margin)
    trade(core)
    core.bid(1, "0.90")
    assert core.refusal() == (None if margin else "class-tripped")


def test_makers_trip_waits_for_all_the_legs_and_then_clears_the_way(core):
    core.limit("volume", 1, efid=b"GAMM")
    core.leg_order(A, False, 2, "2.10")
    core.leg_order(A, False, 2, "2.25")
    core.leg_order(B, True, 2, "0.95")
    core.bid(12, "1.30", IOC)
    assert core.packages() == [(2, "1.10"), (2, "1.30")]


def test_takers_trip_ends_its_order_after_that_price(core):
    core.limit("count", 1)
    other = core.leg_order(A, True, 1, "1.50", port=ALPHA)
    core.offer(1, "1.10")
    core.offer(1, "1.10")
    order = core.bid(5, "1.20")
    assert core.packages() == [(1, "1.10"), (1, "1.10")]
    assert core.cancels() == [(other, "class-tripped"), (order, "class-tripped")]


def test_responders_trip_cancels_its_worse_responses(core):
    core.limit("volume", 2, efid=b"BETA")
    _, auction = core.auction(5, "1.20")
    core.respond(auction, 1, "1.10")
    worse = core.respond(auction, 4, "1.15")
    core.wait(0.1)
    assert (core.packages(), core.cancels()) == (
        [(1, "1.10"), (4, "1.20")],
        [(worse, "class-tripped")],
    )


def test_trip_in_one_auction_ends_the_users_next_with_no_trade(core):
    core.limit("volume", 2)
    (first, _), (second, auction) = core.auction(1, "1.10"), core.auction(1, "1.10")
    resting, response = core.offer(1, "1.10"), core.respond(auction, 1, "1.10")
    core.bid(1, "1.15", port=BETA)
    assert core.filled() == {first: 1, resting: 1}
    assert core.cancels() == [(second, "class-tripped"), (response, "auction-over")]


def test_leg_order_is_not_posted_if_the_auction_that_it_ends_trips_its_owner(core):
    core.limit("volume", 2, efid=b"BETA")
    _, auction = core.auction(1, "0.90")
    core.respond(auction, 1, "0.90")
    order = core.leg_order(A, True, 1, "2.10")
    assert (core.cancels(), core.sbbo()[0]) == ([(order, "class-tripped")], "0.80")


def test_trip_in_a_simple_book_cancels_complex_orders(core):
    core.limit("volume", 1)
    order = core.bid(1, "1.00", GTC)
    core.leg_order(A, True, 1, "2.20", port=ALPHA)
    assert core.cancels() == [(order, "class-tripped")]


@pytest.mark.parametrize(("size", "refusal"), [(12_500, None), (12_501, "over-max-size")])
def test_maximum_size_is_of_the_largest_leg(core, size, refusal):
    core.bid(size, "-0.30", legs=RATIO, port=BETA)
    assert core.refusal() == refusal


@pytest.mark.parametrize(
    ("price", "refusal"), [("1.00", None), ("-1.00", None), ("1.01", 1), ("-1.01", 1), (None, 1)]
)
def test_maximum_notional_is_of_the_net_price(core, price, refusal):
    core.ports[ALPHA].max_notional = units("1000")
    core.bid(10, price)
    assert core.refusal() == (refusal and "over-max-notional")


@pytest.mark.parametrize("legs", [VERTICAL, flipped(VERTICAL)])
@pytest.mark.parametrize(("basis", "exposure"), [("gross", 950), ("net", 50)])
@pytest.mark.parametrize("margin", [0, 1])
def test_daily_limits_count_a_debit_as_a_bid_and_a_credit_as_an_offer(
    core, legs, basis, exposure, margin
):
    core.create(legs)
    core.bid(5, "0.90")
    core.offer(2, "0.90")
    core.leg_order(A, False, 1, "2.60", port=ALPHA)
    core.offer(2, "1.20", port=ALPHA)
    setattr(core.ports[ALPHA], f"{basis}_limit_cutoff", units(exposure - margin))
    core.bid(1, "0.85")
    assert core.refusal() == ("daily-limit" if margin else None)


@pytest.mark.parametrize(
    ("terms", "gone"),
    [
        ({"takes_complex": False}, "simple"),
        ({"takes_simple": False}, "resting response auctioned"),
        ({}, "simple resting response auctioned"),
    ],
)
def test_mass_cancel_takes_simple_orders_complex_ones_or_both(core, terms, gone):
    core.leg_order(A, True, 1, "1.50", port=ALPHA, name=b"simple")
    core.bid(1, "0.90", name=b"resting")
    core.respond(core.auction(1, "1.00", port=BETA)[1], 1, "1.00", port=ALPHA, name=b"response")
    core.auction(1, "1.00", name=b"auctioned")
    core.apply(MassCancel(ALPHA, b"M"), **terms)
    assert core.cancels() == [(name.encode(), "killed") for name in gone.split()]


@pytest.mark.parametrize(("scope", "kept"), [("all", ""), ("day", "gtc"), ("none", "day gtc")])
def test_cancel_on_disconnect(core, scope, kept):
    core.ports[ALPHA].cancel_on_disconnect = scope
    core.auction(1, "1.00", name=b"day")
    core.bid(1, "0.90", GTC, name=b"gtc")
    core.apply(Disconnect(ALPHA))
    assert core.waiting() == kept.encode().split()

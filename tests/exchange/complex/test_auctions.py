"""The complex order auction: Rule 6.13(d), (j) and (k)."""

import pytest

from exchange.complex.events import (
    BETTER_LEG,
    BETTER_ORDER,
    SUSPENDED,
    TIME_UP,
    AuctionCancelled,
    AuctionStarted,
    PackageTraded,
)
from exchange.events import DepthEvent, Posted
from exchange.instructions import ADJUST_MULTIPLE
from exchange.listings.series import REGULATORY_HALT
from exchange.orders import DAY, GTC, IOC
from support.complex_core import VERTICAL, A, B, C, ComplexCore
from support.core import ALPHA, ALPHA_BULK, BETA, GAMMA_BULK, at, units

OTHER_EFID = {"port": ALPHA, "efid": b"ALPB"}


@pytest.fixture
def core():
    core = ComplexCore().worked_market()
    for port in core.ports:
        port.cancel_on_halt = "none"
    return core


def test_worked_case_caps_each_efid_at_the_auctions_size(core):
    order, auction = core.auction(10, "1.15")
    large, small = (
        core.respond(auction, 30, "1.10"),
        core.respond(auction, 10, "1.10", **OTHER_EFID),
    )
    assert core.of(DepthEvent) == []
    core.wait(0.099)
    assert core.ended() == []
    core.wait(0.001)
    assert (core.ended(), core.packages()) == ([(order, TIME_UP)], [(5, "1.10"), (5, "1.10")])
    assert core.cancels() == [(large, "auction-over"), (small, "auction-over")]
    assert core.of(AuctionCancelled) == []


def test_worked_cases_of_leg_orders_during_an_auction(core):
    order, auction = core.auction(10, "1.15")
    core.respond(auction, 10, "1.15")
    for series, is_buy, price in [(A, True, "2.15"), (B, False, "1.05"), (A, True, "2.19")]:
        core.leg_order(series, is_buy, 1, price)
        assert core.ended() == []
    core.leg_order(B, False, 1, "1.04")
    assert (core.ended(), core.sbbo()[0]) == ([(order, BETTER_LEG)], "1.15")
    assert [type(e) for e in core.of(PackageTraded | Posted)] == [PackageTraded, Posted]


@pytest.mark.parametrize(
    ("is_buy", "cob", "price", "does_start"),
    [
        *[(True, None, "0.80", False), (True, None, "0.81", True), (True, None, None, True)],
        *[(True, "1.00", "1.00", False), (True, "1.00", "1.01", True)],
        *[(False, None, "1.20", False), (False, None, "1.19", True)],
        *[(False, "1.00", "1.00", False), (False, "1.00", "0.99", True)],
    ],
)
def test_eligibility(core, is_buy, cob, price, does_start):
    if cob:
        core.spread(is_buy, 1, cob)
    core.spread(is_buy, 1, price, auction=True)
    assert bool(core.of(AuctionStarted)) == does_start


@pytest.mark.parametrize(("limit", "price"), [("1.15", "1.15"), (None, "1.20"), ("1.40", "1.23")])
@pytest.mark.parametrize("is_announced", [True, False])
def test_price_is_the_limit_the_sbo_or_the_drill_through_price(core, limit, price, is_announced):
    core.rules.announces_price = is_announced
    core.auction(7, limit)
    [started] = core.of(AuctionStarted)
    assert (started.size, started.price) == (7, units(price) * is_announced)


def test_best_price_first_and_at_each_price_the_legs(core):
    core.market(A, "2.00", "2.20", size=2)
    core.market(B, "1.00", "1.20", size=2)
    order, auction = core.auction(8, "1.20")
    last, _ = core.respond(auction, 8, "1.20"), core.respond(auction, 8, "1.21")
    best, resting = core.respond(auction, 1, "1.10"), core.offer(2, "1.15")
    core.wait(0.1)
    assert core.packages() == [(1, "1.10"), (2, "1.15"), (2, "1.20"), (3, "1.20")]
    assert core.filled() == {order: 8, best: 1, resting: 2, last: 3}


@pytest.mark.parametrize(("allocation", "shares"), [("pro-rata", [3, 3]), ("price-time", [5, 1])])
def test_responses_and_cob_orders_share_a_price(allocation, shares):
    core = ComplexCore(allocation).worked_market()
    _, auction = core.auction(6, "1.15")
    others = [core.respond(auction, 5, "1.10"), core.offer(5, "1.10")]
    core.wait(0.1)
    assert [core.filled()[each] for each in others] == shares


def test_one_efids_responses_are_summed_before_the_cap_which_follows_a_cut(core):
    order, auction = core.auction(20, "1.15")
    names = [core.respond(auction, 8, "1.10") for _ in range(3)]
    other = core.respond(auction, 10, "1.10", **OTHER_EFID)
    order = core.modify(order, 10, "1.15")
    core.wait(0.1)
    assert core.filled() == {order: 10, names[0]: 5, other: 5}


@pytest.mark.parametrize(
    ("legs", "limit", "response", "price"),
    [
        (VERTICAL, "1.15", "0.50", "0.81"),
        (VERTICAL, "1.15", "0.80", "0.81"),
        ({A: 2, B: -3}, "1.00", "0.30", "0.42"),  # no leg prices make 0.41
        ({A: 5, B: -7}, "2.00", "1.60", "1.65"),
    ],
)
def test_response_through_the_sbb_takes_the_nearest_price_that_can_trade(
    core, legs, limit, response, price
):
    _, auction = core.auction(1, limit, legs=legs)
    core.respond(auction, 1, response, legs=legs)
    core.wait(0.1)
    assert core.packages() == [(1, price)]


def test_nearest_price_is_not_that_of_a_leg_with_no_room(core):
    legs = {A: 1, C: -2}
    core.market(A, "2.00", None, is_national=False)
    core.away("1.90", "2.00")
    core.market(C, "0.50", "0.60")
    _, auction = core.auction(1, "0.90", legs=legs)
    core.respond(auction, 1, "0.70", legs=legs)
    core.wait(0.1)
    assert core.packages() == [(1, "0.82")]


@pytest.mark.parametrize(("tif", "rests"), [(DAY, True), (IOC, False)])
def test_rest_enters_the_cob_with_a_new_timestamp_unless_it_is_ioc(core, tif, rests):
    order, auction = core.auction(10, "1.15", tif)
    core.respond(auction, 4, "1.15")
    later = core.bid(1, "1.15")
    core.wait(0.1)
    assert core.shown() == [(later, 1, "1.15")] + [(order, 6, "1.15")] * rests
    assert len(core.of(AuctionCancelled)) == 1


def test_auctions_end_in_order_and_responses_trade_only_in_their_own(core):
    first, _ = core.auction(5, "1.10", IOC)
    core.wait(0.01)
    second, auction = core.auction(5, "1.15")
    resting, response = core.offer(3, "1.05"), core.respond(auction, 2, "1.00")
    core.wait(0.1)
    assert core.ended() == [(first, TIME_UP), (second, TIME_UP)]
    assert core.filled() == {first: 3, resting: 3, second: 2, response: 2}


def test_order_in_an_auction_and_its_responses_are_out_of_reach(core):
    _, auction = core.auction(5, "1.15")
    core.respond(auction, 5, "1.00")
    for is_buy, price in [(False, "0.90"), (True, "1.15")]:
        core.spread(is_buy, 1, price, IOC)
        assert core.packages() == []


@pytest.mark.parametrize(
    ("terms", "refusal"),
    [
        ({"is_buy": True}, "bad-response"),
        ({"tif": GTC}, "bad-response"),
        ({"price": None}, "bad-response"),
        ({"max_floor": 1}, "bad-response"),
        ({"price": "1.105"}, "bad-net-price"),
        ({"legs": {A: 1, B: -2}, "price": "0.10"}, "unknown-auction"),
        ({"tif": IOC, "port": ALPHA_BULK, "capacity": ord("N")}, None),
    ],
)
def test_what_a_response_must_be(core, terms, refusal):
    _, auction = core.auction(5, "1.15")
    core.respond(auction, 5, **({"price": "1.10"} | terms))
    assert core.refusal() == refusal


def test_response_after_the_end_is_refused(core):
    _, auction = core.auction(5, "1.15")
    core.now_ns += core.rules.auction_ns
    core.respond(auction, 5, "1.10")
    assert core.refusal() == "unknown-auction"


@pytest.mark.parametrize(("size", "keeps"), [(4, True), (5, False), (6, False), (None, False)])
def test_response_keeps_its_priority_only_for_a_smaller_size(size, keeps):
    core = ComplexCore("price-time").worked_market()
    order, auction = core.auction(3, "1.15")
    first, second = core.respond(auction, 5, "1.10"), core.respond(auction, 5, "1.10")
    if size:
        first = core.modify(first, size, "1.10", port=BETA)
    else:
        core.cancel(first, BETA)
    core.wait(0.1)
    assert core.filled() == {order: 3, first if keeps else second: 3}


@pytest.mark.parametrize(("modifier", "gone"), [("N", "new"), ("O", "old"), ("B", "old new")])
def test_responses_modifier_decides_a_prevented_match(core, modifier, gone):
    _, auction = core.auction(5, "1.15", mtp="NF", name=b"old")
    core.respond(auction, 5, "1.10", port=ALPHA, mtp=modifier + "F", name=b"new")
    core.wait(0.1)
    prevented = [name.decode() for name, reason in core.cancels() if reason == "prevented"]
    assert (prevented, core.packages()) == (gone.split(), [])


@pytest.mark.parametrize(
    ("is_buy", "price", "wants_auction", "does_end"),
    [
        *[(True, "1.11", False, True), (True, None, False, True), (True, "1.10", False, False)],
        *[(True, "1.11", True, False), (False, "0.90", False, False)],
    ],
)
def test_better_order_that_does_not_auction_ends_it(core, is_buy, price, wants_auction, does_end):
    order, _ = core.auction(5, "1.10")
    core.spread(is_buy, 1, price, auction=wants_auction)
    assert core.ended() == [(order, BETTER_ORDER)] * does_end


def test_auctions_that_end_early_are_allocated_in_order_before_the_new_order(core):
    resting = core.bid(5, "1.00")
    names = [core.auction(2, price)[0] for price in ("1.10", "1.15", "1.05")]
    core.offer(5, "1.05")
    resting = core.modify(resting, 5, "1.12")
    assert core.ended() == [(names[0], BETTER_ORDER), (names[2], BETTER_ORDER)]
    assert [size for size, _ in core.packages()] == [2, 2, 1]
    assert (core.filled()[resting], core.of(AuctionStarted)) == (1, [])


def by_order(core, price):
    core.leg_order(A, True, 1, price)


def by_quote(core, price):
    core.quote((True, 10, price, A), port=GAMMA_BULK)


def by_modify(core, price):
    core.modify(core.leg_order(A, True, 1, "1.50"), 1, price, port=BETA)


def by_stop(core, price):
    core.leg_order(A, True, 1, price, stop="2.01")
    core.away("2.01", "2.20")


@pytest.mark.parametrize("post", [by_order, by_quote, by_modify, by_stop])
@pytest.mark.parametrize(("price", "does_end"), [("2.09", False), ("2.10", True), ("2.11", True)])
def test_leg_order_that_lifts_the_sbb_to_its_price_ends_it(core, post, price, does_end):
    order, auction = core.auction(5, "0.90")
    core.respond(auction, 5, "0.90")
    post(core, price)
    assert core.ended() == [(order, BETTER_LEG)] * does_end
    assert core.packages() == [(5, "0.90")] * does_end
    assert core.book.bids.best_price == units(price)


@pytest.mark.parametrize(("price", "does_end"), [("1.04", False), ("1.05", True)])
def test_leg_order_counts_by_its_ratio_against_a_sell(core, price, does_end):
    order, _ = core.auction(1, "0.10", is_buy=False, legs={A: 1, B: -2})
    core.leg_order(B, True, 1, price)
    assert core.ended() == [(order, BETTER_LEG)] * does_end


@pytest.mark.parametrize(("order_of_entries", "does_end"), [(1, True), (-1, False)])
def test_bulk_messages_entries_count_one_by_one(core, order_of_entries, does_end):
    order, _ = core.auction(5, "0.90")
    entries = [(True, 10, "2.10", A), (False, 10, "1.30", B)]
    core.quote(*entries[::order_of_entries], port=GAMMA_BULK)
    assert (core.ended(), core.sbbo()[0]) == ([(order, BETTER_LEG)] * does_end, "0.80")


def test_away_quote_repricing_ioc_or_the_other_side_ends_none(core):
    core.away("2.00", "2.05")
    core.leg_order(A, True, 1, "2.15", repricing=ADJUST_MULTIPLE)
    order, _ = core.auction(5, "0.90")
    core.leg_order(B, False, 1, "1.05", IOC)
    core.leg_order(B, True, 1, "1.19")
    core.away("2.12", "2.20")
    assert core.sbbo()[0] == "0.95"
    core.wait(0.1)
    assert core.ended() == [(order, TIME_UP)]


@pytest.mark.parametrize(("tif", "queues"), [(DAY, True), (IOC, False)])
def test_halt_ends_it_with_no_trade(core, tif, queues):
    order, auction = core.auction(5, "1.20", tif)
    response = core.respond(auction, 5, "1.10")
    core.halt(REGULATORY_HALT)
    assert (core.ended(), core.packages()) == ([(order, SUSPENDED)], [])
    assert (response, "halted") in core.cancels()
    assert core.waiting() == [order] * queues


@pytest.mark.parametrize(("tif", "lasts"), [(DAY, False), (GTC, True)])
def test_close_ends_it_with_no_trade(core, tif, lasts):
    core.go_to(at(16) - 10**6)
    order, auction = core.auction(5, "1.20", tif)
    core.respond(auction, 5, "1.10")
    core.wait(1)
    assert (core.packages(), core.waiting()) == ([], [order] * lasts)


def test_limit_state_ends_only_a_market_orders(core):
    (limit, _), (market, auction) = core.auction(5, "1.20"), core.auction(5)
    response = core.respond(auction, 5, "1.10")
    core.underlying(is_limit_state=True)
    assert core.cancels() == [(market, "limit-state"), (response, "limit-state")]
    core.wait(0.1)
    assert core.filled() == {limit: 5}


def test_cancel_ends_it_with_no_trade(core):
    order, auction = core.auction(5, "1.20")
    response = core.respond(auction, 5, "1.10")
    core.cancel(order)
    assert core.cancels() == [(order, "user-requested"), (response, "auction-over")]
    assert [event.auction_id for event in core.of(AuctionCancelled)] == [auction]


def test_modify_of_its_price_starts_another(core):
    order, auction = core.auction(5, "1.10")
    response = core.respond(auction, 5, "1.10")
    core.wait(0.05)
    order = core.modify(order, 5, "1.15")
    assert (core.cancels(), len(core.of(AuctionStarted))) == ([(response, "auction-over")], 1)
    core.wait(0.05)
    assert core.ended() == []
    core.wait(0.05)
    assert core.shown() == [(order, 5, "1.15")]

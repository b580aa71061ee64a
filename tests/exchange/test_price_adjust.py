import pytest

from exchange.events import ENTERED_BOOK, REPRICED, Restated
from exchange.instructions import ADJUST_MULTIPLE, ADJUST_ONCE, BOOK_ONLY, POST_ONLY
from exchange.listings.series import NO_HALT, REGULATORY_HALT
from exchange.prices import CENT, format_price
from support.core import BETA, PLAIN_MATCHING, Core, units


@pytest.fixture
def core(core):
    core.ports[0].defaults.routing = BOOK_ONLY
    return core


@pytest.mark.parametrize(
    ("repricing", "offers", "shown"),
    [
        (ADJUST_ONCE, ["1.20", "1.30"], ["1.10", "1.10"]),
        (ADJUST_ONCE, ["1.05", "1.10", "1.11"], ["1.09", "1.09", "1.10"]),
        (ADJUST_MULTIPLE, ["1.13", "1.20", "1.12"], ["1.12", "1.15", "1.15"]),
        (ADJUST_MULTIPLE, ["1.15", "1.11", None], ["1.14", "1.14", "1.15"]),
    ],
)
def test_adjusted_bid_follows_the_offer_only_upward(core, repricing, offers, shown):
    core.away("1.00", "1.10")
    order = core.buy(5, "1.15", routing=BOOK_ONLY, repricing=repricing)
    assert core.displayed() == [(order, 5, "1.09")]
    for offer, price in zip(offers, shown, strict=True):
        core.away("1.00", offer)
        assert core.displayed() == [(order, 5, price)]


def test_adjusted_offer_mirrors_a_bid(core):
    core.away("1.10", "1.30")
    order = core.sell(5, "1.05", repricing=ADJUST_MULTIPLE)
    assert core.displayed() == [(order, 5, "1.11")]
    core.away("1.07", "1.30")
    assert core.displayed() == [(order, 5, "1.08")]


@pytest.mark.parametrize(
    ("ticks", "is_buy", "quote", "limit", "shown"),
    [
        ("penny", True, "3.00", "3.05", "2.99"),
        ("standard", True, "3.00", "3.10", "2.95"),
        ("penny", True, "3.05", "3.05", "3.00"),
        ("penny", False, "2.99", "2.99", "3.00"),
        ("penny", False, "3.00", "2.99", "3.05"),
        ("all-penny", False, "3.00", "2.99", "3.01"),
    ],
)
def test_one_tick_away_around_three_dollars(ticks, is_buy, quote, limit, shown):
    core = Core(ticks=ticks)
    core.away(*((None, quote) if is_buy else (quote, None)))
    order = core.order(is_buy, 5, limit, routing=BOOK_ONLY)
    assert core.displayed() == [(order, 5, shown)]


def test_order_with_no_positive_tick_is_cancelled(core):
    core.away(None, "0.01")
    order = core.buy(5, "0.01")
    assert core.cancels() == [(order, "would-lock")]


def test_orders_that_move_go_last_in_their_order_of_arrival(core):
    core.away("1.00", "1.10")
    first, second = core.buy(5, "1.12"), core.buy(5, "1.15")
    iso = core.buy(5, "1.10", routing=BOOK_ONLY, is_iso=True)
    core.away("1.00", "1.20")
    assert core.displayed() == [(order, 5, "1.10") for order in (iso, first, second)]


def test_post_only_moves_when_the_offer_here_goes(core):
    offer = core.sell(5, "1.10")
    order = core.buy(5, "1.15", routing=POST_ONLY)
    core.cancel(offer)
    assert core.displayed() == [(order, 5, "1.10")]


def test_order_does_not_trade_by_moving(core):
    core.away("1.00", "1.10")
    offer = core.sell(5, "1.13")
    order = core.buy(5, "1.15", repricing=ADJUST_MULTIPLE)
    core.away("1.00", "1.20")
    assert core.displayed() == [(order, 5, "1.12"), (offer, 5, "1.13")]


def test_chain_of_repricings_and_stops_runs_to_its_end():
    """Each move of the bid elects a stop, which takes the offer that held the bid down."""
    core = Core(ticks="all-penny", protections=PLAIN_MATCHING)
    prices = [format_price((100 + step) * CENT) for step in range(3002)]
    offers = [core.sell(1, price, port=BETA) for price in reversed(prices[1:])]
    bid = core.buy(1, "99.00", routing=POST_ONLY, repricing=ADJUST_MULTIPLE)
    for price in prices[1:-1]:
        core.buy(1, stop=price)
    core.cancel(offers[-1], port=BETA)
    assert core.restated(REPRICED) == [bid] * 3001
    assert core.displayed() == [(bid, 1, "99.00")]


def test_order_that_reopens_at_another_price_than_it_showed_is_restated(core):
    core.away("1.00", "1.10")
    core.buy(10, "1.15")
    for offer, cause, price in (("1.10", ENTERED_BOOK, "1.09"), ("1.20", REPRICED, "1.15")):
        core.halt(REGULATORY_HALT)
        core.away("1.00", offer)
        core.halt(NO_HALT)
        core.wait(10)
        assert [(e.cause, e.resting_price) for e in core.of(Restated)] == [(cause, units(price))]


def test_only_orders_with_room_to_move_are_looked_at(core):
    """Or else each new adjusted order would cost as much as all those before it."""
    core.away("1.00", "1.10")
    for repricing in (ADJUST_ONCE, ADJUST_MULTIPLE):
        core.buy(1, "1.15", repricing=repricing)
    free_to_move = core.book.contingent.free_to_move
    assert [len(free_to_move(0, units(offer))) for offer in ("1.10", "1.11")] == [0, 2]

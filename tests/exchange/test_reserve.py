import pytest

from exchange.events import REFILLED, Posted, Traded
from exchange.orders import FOK, GTC
from support.core import Core


@pytest.fixture
def core():
    return Core("price-time")


def test_displayed_size_trades_before_any_reserve(core):
    first, second = core.sell(100, "1.10", max_floor=10), core.sell(10, "1.10")
    core.buy(30, "1.10")
    assert core.fills() == [(first, 10), (second, 10), (first, 10)]
    assert (core.displayed(), core.resting()) == ([(first, 10, "1.10")], [(first, 80)])


def test_pro_rata_shares_the_displayed_size_and_then_the_reserve():
    core = Core("pro-rata")
    first, second = core.sell(40, "1.10", max_floor=10), core.sell(20, "1.10", max_floor=10)
    core.buy(28, "1.10")
    assert core.fills() == [(first, 10), (second, 10), (first, 6), (second, 2)]


def test_reserve_trades_before_a_worse_price(core):
    reserve, _ = core.sell(20, "1.10", max_floor=5), core.sell(20, "1.11")
    core.buy(20, "1.11", FOK)
    assert core.fills() == [(reserve, 5), (reserve, 15)]


def test_market_sees_only_the_max_floor(core):
    core.sell(100, "1.10", max_floor=10)
    (posted,) = core.of(Posted)
    assert (posted.size, core.book.top.ask_size) == (10, 10)
    core.buy(15, "1.10")
    assert [trade.feed_id for trade in core.of(Traded)] == [posted.feed_id, 0]
    assert core.of(Posted)[0].feed_id != posted.feed_id


def test_refill_waits_until_the_shown_part_is_gone_and_then_goes_last(core):
    first, second = core.sell(100, "1.10", max_floor=10), core.sell(10, "1.10")
    core.buy(9, "1.10")
    assert core.displayed() == [(first, 1, "1.10"), (second, 10, "1.10")]
    core.buy(1, "1.10")
    assert core.restated(REFILLED) == [first]
    assert core.displayed() == [(second, 10, "1.10"), (first, 10, "1.10")]


def test_refill_shows_the_remainder_if_it_is_less(core):
    order = core.sell(13, "1.10", max_floor=10)
    core.buy(10, "1.10")
    assert core.displayed() == [(order, 3, "1.10")]


def test_random_refill_takes_every_size_in_its_range(core):
    core.sell(10_000, "1.10", max_floor=10, display_range=2)
    sizes = set()
    for _ in range(100):
        core.buy(core.book.top.ask_size, "1.10")
        sizes.add(core.book.top.ask_size)
    assert sizes == {8, 9, 10, 11, 12}


def test_incoming_reserve_order_trades_its_whole_size(core):
    core.buy(50, "1.10")
    core.sell(100, "1.10", max_floor=10)
    assert core.trades() == [(50, "1.10")]


@pytest.mark.parametrize(
    ("size", "max_floor", "shown"),
    [(100, 4, 4), (100, 20, 10), (50, 10, 10), (6, 10, 6), (90, 0, 90)],
)
def test_new_max_floor_or_smaller_size_keeps_priority(core, size, max_floor, shown):
    first, second = core.sell(100, "1.10", max_floor=10), core.sell(10, "1.10")
    first = core.modify(first, size, "1.10", max_floor=max_floor)
    assert core.displayed() == [(first, shown, "1.10"), (second, 10, "1.10")]


def test_higher_max_floor_leaves_a_larger_random_display_alone(core):
    order = core.sell(10_000, "1.10", max_floor=10, display_range=9)
    while (shown := core.book.top.ask_size) < 12:
        core.buy(shown, "1.10")
    order = core.modify(order, 10_000, "1.10", max_floor=11)
    assert core.displayed() == [(order, shown, "1.10")]


def test_carried_reserve_order_returns_under_its_own_id(core):
    core.sell(100, "1.10", GTC, max_floor=10)
    core.buy(10, "1.10")
    [order] = core.book.orders()
    assert order.feed_id != order.order_id
    core.wait(24 * 3600)
    assert order.feed_id == order.order_id

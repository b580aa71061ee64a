import pytest

from exchange.events import DepthEvent, Modified
from support.core import Core


@pytest.fixture
def core():
    return Core("price-time")


@pytest.mark.parametrize(
    ("size", "keeps", "shown"),
    [(9, True, "Reduced"), (10, False, "Requeued"), (11, False, "Requeued")],
)
def test_only_a_smaller_size_keeps_priority(core, size, keeps, shown):
    first, second = core.sell(10, "1.10"), core.sell(10, "1.10")
    first = core.modify(first, size, "1.10")
    assert [type(event).__name__ for event in core.of(DepthEvent)] == [shown]
    core.buy(1, "1.10")
    assert core.fills() == [(first if keeps else second, 1)]


def test_new_price_loses_priority_even_with_a_smaller_size(core):
    first, second = core.sell(10, "1.11"), core.sell(10, "1.10")
    first = core.modify(first, 5, "1.10")
    assert core.resting() == [(second, 10), (first, 5)]


@pytest.mark.parametrize(
    ("size", "leaves"), [(80, 50), (120, 90), (31, 1), (30, 0), (10, 0), (0, 0)]
)
def test_change_in_size_goes_to_leaves(core, size, leaves):
    order = core.sell(100, "1.10")
    core.buy(30, "1.10")
    order = core.modify(order, size, "1.10")
    assert core.of(Modified)[0].leaves == leaves
    assert core.resting() == ([(order, leaves)] if leaves else [])


def test_modify_into_the_other_side_trades_and_posts_the_rest(core):
    offer, bid = core.sell(4, "1.10"), core.buy(10, "1.00")
    bid = core.modify(bid, 10, "1.10")
    assert (core.fills(), core.resting()) == ([(offer, 4)], [(bid, 6)])
    assert [type(event).__name__ for event in core.of(DepthEvent)] == ["Removed", "Posted"]


def test_limit_modified_to_market_does_not_rest(core):
    offer, bid = core.sell(4, "1.10"), core.buy(10, "1.00")
    bid = core.modify(bid, 10, None)
    assert (core.fills(), core.cancels()) == ([(offer, 4)], [(bid, "no-liquidity")])


@pytest.mark.parametrize(
    ("name", "size", "price", "refusal"),
    [
        (b"A", 9, "1.00", None),
        (b"A", 10, "1.00", "duplicate-id"),
        (b"A", 9, "1.01", "duplicate-id"),
        (b"B", 9, "1.00", "duplicate-id"),
    ],
)
def test_only_a_pure_size_cut_may_reuse_the_id(core, name, size, price, refusal):
    core.buy(10, "1.00", name=b"A")
    core.buy(10, "1.00", name=b"B")
    core.modify(b"A", size, price, name)
    assert core.refusal() == refusal


def test_order_goes_by_its_latest_id(core):
    first = core.buy(10, "1.00")
    core.modify(first, 9, "1.00")
    core.cancel(first)
    assert core.refusal() == "unknown-order"


@pytest.mark.parametrize("cancel_on_reject", [False, True])
def test_refused_modify_leaves_the_order_unless_told_otherwise(core, cancel_on_reject):
    order = core.buy(10, "1.00")
    core.modify(order, 10, "3.01", cancel_on_reject=cancel_on_reject)
    assert core.refusal() == "off-tick"
    assert core.resting() == ([] if cancel_on_reject else [(order, 10)])

import random

import pytest

from exchange.events import Traded
from support.core import Core, units
from support.twin.allocation import pro_rata


@pytest.mark.parametrize(
    ("resting", "incoming", "fills"),
    [
        ([30, 20, 10], 15, [8, 5, 2]),
        ([10, 20, 30], 15, [2, 5, 8]),
        ([10, 10, 10], 10, [4, 3, 3]),
        ([10, 10, 10, 10], 6, [2, 2, 1, 1]),
        ([24, 52, 24], 10, [2, 6, 2]),
        ([40, 35, 25], 7, [3, 2, 2]),
    ],
)
def test_pro_rata_worked_case(core, resting, incoming, fills):
    orders = [core.sell(size, "1.10") for size in resting]
    core.buy(incoming, "1.10")
    assert core.fills() == list(zip(orders, fills, strict=True))


def test_pro_rata_share_of_nothing_is_no_fill(core):
    core.sell(1, "1.10")
    large = core.sell(99, "1.10")
    core.buy(1, "1.10")
    assert core.fills() == [(large, 1)]


def test_pro_rata_at_the_largest_sizes_and_price(core):
    orders = [core.sell(999_999, "999999.95") for _ in range(2)]
    core.buy(999_999, "999999.95")
    assert core.fills() == [(orders[0], 500_000), (orders[1], 499_999)]


def test_price_time_fills_the_oldest_first():
    core = Core("price-time")
    first, second, _ = core.sell(10, "1.10"), core.sell(30, "1.10"), core.sell(20, "1.10")
    core.buy(15, "1.10")
    assert core.fills() == [(first, 10), (second, 5)]


@pytest.mark.parametrize("allocation", ["pro-rata", "price-time"])
def test_best_price_trades_first_at_the_resting_price(allocation):
    core = Core(allocation)
    worse, better, beyond = core.buy(5, "1.08"), core.buy(5, "1.09"), core.buy(5, "1.00")
    rest = core.sell(12, "1.05")
    assert core.fills() == [(better, 5), (worse, 5)]
    assert [trade.price for trade in core.of(Traded)] == [units("1.09"), units("1.08")]
    assert core.resting() == [(beyond, 5), (rest, 2)]


def test_no_capacity_has_priority(core):
    maker, customer = core.sell(10, "1.10", capacity=ord("M")), core.sell(10, "1.10")
    core.buy(10, "1.10")
    assert core.fills() == [(maker, 5), (customer, 5)]


@pytest.mark.parametrize("quantity", [1, 7, 40, 333, 5000])
def test_pro_rata_on_a_deep_level(core, quantity):
    generator = random.Random(quantity)
    sizes = [generator.randint(1, 60) for _ in range(1000)]
    names = [core.sell(size, "1.10") for size in sizes]
    core.buy(quantity, "1.10")
    shares = zip(names, pro_rata(sizes, quantity), strict=True)
    assert core.fills() == [(name, share) for name, share in shares if share]

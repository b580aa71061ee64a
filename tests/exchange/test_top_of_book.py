from exchange.events import TopChanged
from support.core import units


def tops(core):
    return [(top.bid, top.bid_size, top.ask, top.ask_size) for top in core.of(TopChanged)]


def test_top_is_the_total_displayed_size_at_the_best_prices(core):
    core.buy(9, "0.99")
    core.buy(5, "1.00")
    core.buy(50, "1.00", max_floor=3)
    assert tops(core) == [(units("1.00"), 8, 0, 0)]
    core.buy(1, "0.99")
    assert tops(core) == []


def test_sweep_announces_only_the_top_that_it_leaves(core):
    for price in ("1.10", "1.11", "1.12"):
        core.sell(5, price)
    core.buy(12, "1.11")
    assert tops(core) == [(units("1.11"), 2, units("1.12"), 5)]

"""A leg's update touches only the strategies that could act on it."""

from support.complex_core import ComplexCore
from support.core import PLAIN_MATCHING, at

COUNT = 50
SERIES = [f"XYZ190215C{100 + strike:05d}000" for strike in range(COUNT + 1)]


def sharing_a_leg(**terms):
    """Each strategy buys series 0, which is 2.00 x 2.20 away, and bids 1.10."""
    core = ComplexCore(series=SERIES, protections=PLAIN_MATCHING, **terms)
    core.away("2.00", "2.20")
    for other in range(1, COUNT + 1):
        core.market(other, "1.00", "1.20")
        core.bid(1, "1.10", legs={0: 1, other: -1})
    return core, core.exchange.complex.watch


def test_strategies_that_leg_in_turn_do_not_wake_each_other():
    core, watch = sharing_a_leg()
    before = watch.woken
    core.leg_order(0, False, COUNT + 1, "2.10")
    assert (len(core.packages()), watch.woken - before) == (COUNT, COUNT)


def test_quote_before_the_opening_wakes_none_and_the_opening_wakes_all():
    core, watch = sharing_a_leg(now_ns=at(8))
    before = watch.woken
    core.away("2.01", "2.05")
    assert watch.woken == before
    core.open()
    core.wait(2)
    assert {book.state for book in core.exchange.ledger.complex_books.values()} == {"open"}

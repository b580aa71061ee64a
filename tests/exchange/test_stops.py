import pytest

from exchange.events import ELECTED
from exchange.listings.series import NO_HALT, REGULATORY_HALT
from exchange.prices import CENT, format_price
from support.core import BETA, PLAIN_MATCHING, Core, units


def test_stop_is_hidden_until_a_sale_here_makes_it_a_market_order(core):
    core.sell(1, "1.10")
    offer = core.sell(5, "1.30")
    stop = core.buy(8, stop="1.10")
    assert stop not in dict(core.resting())
    core.buy(1, "1.10")
    assert core.fills()[1:] == [(offer, 5)]
    assert core.cancels() == [(stop, "no-liquidity")]


def test_stop_limit_becomes_a_limit_order_with_a_new_timestamp(core):
    stop, bid = core.buy(5, "1.05", stop="1.10"), core.buy(5, "1.05")
    core.away_sale("1.10")
    assert core.resting() == [(bid, 5), (stop, 5)]


@pytest.mark.parametrize("by_quote", [False, True])
@pytest.mark.parametrize(
    ("is_buy", "price", "is_elected"),
    [
        *[(True, "1.09", False), (True, "1.10", True), (True, "1.11", True)],
        *[(False, "1.11", False), (False, "1.10", True), (False, "1.09", True)],
    ],
)
def test_quote_or_sale_at_the_stop_price_elects(core, by_quote, is_buy, price, is_elected):
    stop = core.order(is_buy, 5, "1.10", stop="1.10")
    if by_quote:
        core.away(*((price, None) if is_buy else (None, price)))
    else:
        core.away_sale(price)
    assert core.restated(ELECTED) == [stop] * is_elected


def test_bid_here_elects(core):
    stop = core.buy(5, "1.00", stop="1.10")
    core.buy(1, "1.10")
    assert core.restated(ELECTED) == [stop]


@pytest.mark.parametrize(("price", "is_elected"), [("1.20", True), ("1.21", False)])
def test_complex_leg_outside_the_nbbo_does_not_count(core, price, is_elected):
    core.away("1.00", "1.20")
    stop = core.buy(5, "1.00", stop="1.10")
    core.away_sale(price, is_complex_leg=True)
    assert core.restated(ELECTED) == [stop] * is_elected


@pytest.mark.parametrize(
    ("is_buy", "stop", "refusal"),
    [
        *[(True, "0.99", "stop-reached"), (True, "1.00", "stop-reached"), (True, "1.01", None)],
        *[(False, "1.21", "stop-reached"), (False, "1.20", "stop-reached"), (False, "1.19", None)],
    ],
)
def test_stop_is_rejected_if_the_nbbo_is_already_there(core, is_buy, stop, refusal):
    core.away("1.00", "1.20")
    core.order(is_buy, 5, None, stop=stop)
    assert core.refusal() == refusal


def test_stop_is_accepted_and_waits_if_only_the_last_sale_is_there(core):
    core.away_sale("1.20")
    stop = core.buy(5, "1.00", stop="1.10")
    assert (core.live(), core.resting()) == ([stop], [])


def test_stops_elected_together_go_in_time_order(core):
    first, second = core.buy(5, "1.00", stop="1.15"), core.buy(5, "1.00", stop="1.10")
    core.away_sale("1.15")
    assert core.resting() == [(first, 5), (second, 5)]


@pytest.mark.parametrize(("size", "keeps"), [(5, True), (6, False)])
def test_new_stop_price_keeps_priority(core, size, keeps):
    first, second = core.buy(5, "1.00", stop="1.20"), core.buy(5, "1.00", stop="1.10")
    first = core.modify(first, size, "1.00", is_stop=True, stop_price=units("1.10"))
    core.away_sale("1.10")
    assert core.restated(ELECTED) == ([first, second] if keeps else [second, first])


@pytest.mark.parametrize(("last", "is_elected"), [("1.10", True), ("1.09", False)])
def test_stop_waits_out_a_limit_state_for_its_last_sale(core, last, is_elected):
    stop = core.buy(5, "1.00", stop="1.10")
    core.underlying(is_limit_state=True)
    core.away_sale("1.20")
    core.away_sale(last)
    assert core.resting() == []
    core.underlying()
    assert core.restated(ELECTED) == [stop] * is_elected


def test_sale_in_a_limit_state_elects_no_stop_that_came_after_it(core):
    core.underlying(is_limit_state=True)
    early = core.buy(5, "1.00", stop="1.10")
    core.away_sale("1.10")
    core.buy(5, "1.00", stop="1.10")
    core.underlying()
    assert core.restated(ELECTED) == [early]


def test_stop_waits_out_a_halt(core):
    stop = core.buy(5, "1.00", stop="1.10")
    core.halt(REGULATORY_HALT)
    core.away("1.10", "1.20")
    assert core.restated(ELECTED) == []
    core.halt(NO_HALT)
    core.wait(3)
    assert core.restated(ELECTED) == [stop]


def test_chain_of_5000_stops_runs_to_its_end():
    core = Core(ticks="all-penny", protections=PLAIN_MATCHING)
    prices = [format_price((100 + step) * CENT) for step in range(5001)]
    for price in reversed(prices):
        core.sell(1, price, port=BETA)
    for price in prices[:-1]:
        core.buy(1, stop=price)
    core.buy(1, prices[0])
    assert (core.trades(), core.live()) == ([(1, price) for price in prices], [])

"""Rule 6.15: where an order goes, and what comes of it."""

import pytest

from exchange.events import RETURNED, AwayQuoted
from exchange.instructions import (
    AGGRESSIVE,
    BOOK_ONLY,
    CANCEL_BACK,
    POST_ONLY,
    ROUT_RTF,
    ROUT_RTI,
    SUPER_AGGRESSIVE,
    SWPA,
)
from exchange.market.quotes import AwayQuote
from exchange.orders import DAY, FOK, IOC
from exchange.routing.router import MAX_ROUNDS
from support.core import ALPHA, BETA, Core, at, units

DELAY = 0.005


@pytest.fixture
def core():
    core = Core()
    core.away("1.00", "1.10")
    return core


def test_order_trades_here_first_then_away_and_its_rest_gets_a_new_timestamp(core):
    core.sell(2, "1.10", port=BETA)
    order = core.buy(15, "1.10")
    assert (core.trades(), core.sent(), core.resting()) == ([(2, "1.10")], [("X", 10, "1.10")], [])
    earlier = core.buy(1, "1.10", routing=BOOK_ONLY, is_iso=True)
    core.wait(DELAY - 0.000001)
    assert core.events == []
    core.wait(0.000001)
    assert (core.away_fills(), core.restated(RETURNED)) == ([("X", 10, "1.10")], [order])
    assert core.resting() == [(earlier, 1), (order, 3)]
    assert core.of(AwayQuoted)[0].quote == AwayQuote("X", units("1.00"), 10, 0, 0)


def test_sell_mirrors_a_buy_and_takes_from_the_quoted_size(core):
    core.away("1.01", None, "Z", size=3)
    core.sell(7, "0.99")
    core.wait(1)
    assert core.away_fills() == [("Z", 3, "1.01"), ("X", 4, "1.00")]
    assert core.exchange.away.side(core.book, "X", True) == (units("1.00"), 6)


@pytest.mark.parametrize(
    "terms",
    [{"routing": BOOK_ONLY}, {"routing": POST_ONLY}, {"tif": FOK}, {"price": "1.09"}],
    ids=str,
)
def test_order_that_does_not_route(core, terms):
    core.buy(5, **{"price": "1.10"} | terms)
    assert (core.refusal(), core.sent()) == (None, [])


@pytest.mark.parametrize(
    ("strategy", "first"),
    [
        (SWPA, [("Z", 10, "1.10"), ("X", 10, "1.10"), ("A", 10, "1.11"), ("B", 5, "1.12")]),
        (ROUT_RTF, [("Z", 10, "1.10"), ("X", 10, "1.10"), ("A", 10, "1.11"), ("B", 5, "1.12")]),
        (ROUT_RTI, [("Z", 10, "1.10"), ("X", 10, "1.10")]),
    ],
)
def test_strategies(core, strategy, first):
    core.exchange.router.destinations.table = ["B", "A", "Z", "X"]
    for exchange, offer in (("Z", "1.10"), ("A", "1.11"), ("B", "1.12"), ("C", "1.13")):
        core.away(None, offer, exchange)
    core.buy(35, "1.12", strategy=strategy)
    assert core.sent() == first
    core.wait(1)
    assert [size for _, size, _ in core.away_fills()] == [10, 10, 10, 5]


@pytest.mark.parametrize(("strategy", "filled"), [(SWPA, "AXZ"), (ROUT_RTF, "A"), (ROUT_RTI, "A")])
def test_rout_keeps_to_the_table_and_trades_through_no_one(core, strategy, filled):
    core.exchange.router.destinations.table = ["A", "Z"]
    core.away(None, "1.10", "A")
    core.away(None, "1.11", "Z")
    order = core.buy(30, "1.11", strategy=strategy)
    core.wait(1)
    assert "".join(exchange for exchange, _, _ in core.away_fills()) == filled
    assert core.cancels() == ([] if strategy == SWPA else [(order, "no-route")])


def test_sweep_does_not_pass_a_better_price_here(core):
    core.away(None, "1.12", "Z")
    core.sell(10, "1.11", port=BETA)
    core.buy(25, "1.12")
    assert core.sent() == [("X", 10, "1.10")]
    core.wait(1)
    assert (core.trades(), core.away_fills()[-1]) == ([(10, "1.11")], ("Z", 5, "1.12"))


def test_routing_stops_at_the_drill_through_price_of_the_arrival(core):
    for exchange, offer in (("A", "1.25"), ("B", "1.26")):
        core.away(None, offer, exchange)
    order = core.buy(30, "1.40")
    core.wait(0.5)
    assert (len(core.away_fills()), core.displayed()) == (2, [(order, 10, "1.25")])
    core.wait(1)
    assert core.cancels() == [(order, "drill-through")]


@pytest.mark.parametrize(
    ("treatment", "tif", "filled_away", "traded", "end"),
    [
        ("cancel", DAY, 10, 0, "not-filled"),
        ("post", DAY, 10, 5, "1.11"),
        ("post", IOC, 10, 5, "no-liquidity"),
        ("repeat", DAY, 20, 5, "not-filled"),
        ("repeat-then-post", DAY, 20, 5, "1.12"),
        ("repeat-then-post", IOC, 20, 5, "no-liquidity"),
    ],
)
def test_what_returns(core, treatment, tif, filled_away, traded, end):
    core.ports[ALPHA].route_remainder = treatment
    core.sell(5, "1.11", port=BETA)
    core.away(None, "1.12", "Z")
    order = core.buy(30, "1.12", tif)
    core.wait(1)
    assert sum(size for _, size, _ in core.away_fills()) == filled_away
    assert sum(size for size, _ in core.trades()) == traded
    if end[0].isdigit():
        assert core.displayed() == [(order, 30 - filled_away - traded, end)]
    else:
        assert core.cancels() == [(order, end)]


def test_what_returns_is_subject_to_cancel_back(core):
    core.ports[ALPHA].route_remainder = "post"
    core.destination("X", "partial", fill_size=4)
    order = core.buy(10, "1.10", repricing=CANCEL_BACK)
    core.wait(1)
    assert (core.away_fills(), core.cancels()) == ([("X", 4, "1.10")], [(order, "would-lock")])


def test_partial_fills_go_round_again_but_not_for_ever(core):
    core.away(None, "1.10", size=5000)
    core.destination("X", "partial", fill_size=2)
    order = core.buy(5000, "1.10")
    core.wait(60)
    assert core.away_fills() == [("X", 2, "1.10")] * MAX_ROUNDS
    assert core.displayed() == [(order, 3000, "1.09")]


def test_fade(core):
    core.destination("X", "fade", orders=1)
    order = core.buy(5, "1.10")
    core.wait(1)
    assert (core.away_fills(), core.displayed()) == ([], [(order, 5, "1.10")])
    core.sell(15, "1.00")
    core.wait(1)
    assert core.away_fills() == [("X", 10, "1.00")]


@pytest.mark.parametrize(("offer", "fills"), [("1.09", [("X", 5, "1.09")]), ("1.11", [])])
def test_away_exchange_fills_at_its_price_when_the_order_arrives(core, offer, fills):
    core.buy(5, "1.10")
    core.away("1.00", offer)
    core.wait(1)
    assert core.away_fills() == fills


def test_two_orders_never_take_the_same_quoted_size(core):
    orders = [core.buy(8, "1.10") for _ in range(2)]
    core.wait(1)
    assert core.away_fills() == [("X", 8, "1.10"), ("X", 2, "1.10")]
    assert core.resting() == [(orders[1], 6)]


@pytest.mark.parametrize(("behaviour", "wait"), [("reject", DELAY), ("silent", 5)])
@pytest.mark.parametrize("has_self_help", [False, True])
def test_with_no_reachable_protected_quote_it_is_cancelled_unless_under_self_help(
    core, behaviour, wait, has_self_help
):
    core.destination("X", behaviour)
    core.away(None, "1.10", "Z", size=4)
    order = core.buy(20, "1.10")
    core.self_help("X", has_self_help)
    core.wait(wait - 0.000001)
    assert (core.live(), core.resting()) == ([order], [])
    core.wait(0.000001)
    assert core.resting() == [(order, 16)] * has_self_help
    assert core.cancels() == [(order, "no-route")] * (not has_self_help)


def test_nothing_is_swept_under_self_help_or_in_a_crossed_away_market(core):
    core.self_help("X")
    core.buy(1, "1.10")
    assert core.sent() == []
    core.self_help("X", False)
    core.away("1.11", None, "Z")
    core.buy(1, "1.10")
    assert core.sent() == []


@pytest.mark.parametrize(("offer", "fills"), [("1.10", [("Z", 8, "1.10")]), ("1.11", [])])
def test_destination_specific_checks_the_book_then_one_exchange(core, offer, fills):
    core.away(None, offer, "Z", size=8)
    core.sell(2, "1.10", port=BETA)
    order = core.buy(15, "1.11", destination="Z")
    assert (core.trades(), core.sent()) == ([(2, "1.10")], [("Z", 13, "1.11")])
    core.wait(1)
    assert core.away_fills() == fills
    assert core.displayed() == [(order, 5 if fills else 13, "1.09")]


def test_directed_iso_skips_the_book_and_may_trade_through(core):
    core.away(None, "1.12", "Z")
    offer = core.sell(5, "1.05", port=BETA)
    order = core.buy(15, "1.12", destination="Z", is_iso=True)
    core.wait(1)
    assert (core.away_fills(), core.cancels()) == ([("Z", 10, "1.12")], [(order, "not-filled")])
    assert core.resting() == [(offer, 5)]


def test_directed_iso_needs_permission_and_is_never_fok(core):
    core.buy(5, "1.10", FOK, destination="X", is_iso=True)
    assert core.refusal() == "bad-instructions"
    core.ports[ALPHA].allows_directed_iso = False
    core.buy(5, "1.10", destination="X", is_iso=True)
    assert core.refusal() == "not-on-port"


@pytest.mark.parametrize(
    ("reroute", "offers"), [(0, []), (AGGRESSIVE, ["1.04"]), (SUPER_AGGRESSIVE, ["1.05", "1.04"])]
)
@pytest.mark.parametrize("offer", ["1.06", "1.05", "1.04"])
def test_reroute(core, reroute, offers, offer):
    order = core.buy(15, "1.05", reroute=reroute)
    core.away(None, offer, "Z")
    assert core.resting() == ([] if offer in offers else [(order, 15)])
    core.wait(1)
    assert core.resting() == [(order, 5 if offer in offers else 15)]


def test_queued_and_stop_orders_route_when_they_enter():
    core = Core(now_ns=at(9))
    core.away("1.00", "1.10")
    core.buy(4, "1.10")
    core.buy(3, stop="1.10")  # the first one's fill elects it
    assert core.sent() == []
    core.open()
    assert core.away_fills() == [("X", 4, "1.10"), ("X", 3, "1.10")]


def test_directed_order_goes_again_only_after_a_fill_there(core):
    core.away(None, "1.05", "A")
    order = core.buy(10, "1.10", destination="X")
    core.sell(2, "1.04", port=BETA)
    core.wait(DELAY)
    assert (core.trades(), core.displayed()) == ([(2, "1.04")], [(order, 8, "1.04")])


def test_directed_market_buy_of_a_put_is_priced_a_tick_under_its_strike():
    core = Core(series=["XYZ190215P00001000"])
    core.away("0.90", "0.95")
    core.buy(5, destination="X")
    assert core.sent() == [("X", 5, "0.99")]

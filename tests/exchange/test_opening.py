import pytest

from exchange.events import OPENING, StateChanged, Traded
from exchange.instructions import BOOK_ONLY
from exchange.listings.series import REGULATORY_HALT
from exchange.orders import FOK, GTC, IOC, OPG
from exchange.prices import CENT, format_price
from support.core import TUESDAY, Core, at

SECOND = 10**9


@pytest.fixture
def core():
    return Core(now_ns=at(9))


def cross(core):
    """A buy and a sell of 5 that would trade at any price."""
    return core.buy(5, "999.00"), core.sell(5, "0.01")


def test_opens_at_the_midpoint_rounded_down_to_a_tick():
    core = Core(ticks="standard", now_ns=at(9))
    core.away("1.00", "1.25")
    buy, _ = core.buy(10, "1.20"), core.sell(8, "1.05")
    assert (core.trades(), core.displayed()) == ([], [])
    core.open()
    assert (core.trades(), core.displayed()) == ([(8, "1.10")], [(buy, 2, "1.20")])
    assert core.of(Traded)[0].kind == OPENING


def test_invalid_midpoint_gives_way_to_the_previous_close(core):
    core.away("1.00", "2.00")
    core.previous_close("1.20")
    core.buy(5, "1.50")
    core.sell(5, "1.00")
    core.open()
    assert core.trades() == [(5, "1.20")]


@pytest.mark.parametrize(
    ("offer", "printed_at", "last", "price"),
    [
        ("1.40", at(9, 30), "1.10", "1.20"),
        ("2.00", at(9, 30), "1.10", "1.10"),
        ("2.00", at(9, 30), "1.50", "1.15"),
        ("2.00", at(9, 29, 59), "1.10", "1.15"),
    ],
)
def test_midpoint_then_print_since_0930_then_close(core, offer, printed_at, last, price):
    core.away("1.00", offer)
    core.previous_close("1.15")
    cross(core)
    core.go_to(printed_at)
    core.away_sale(last)
    core.open()
    assert core.trades() == [(5, price)]


def test_previous_close_is_the_last_trade_of_the_day_before():
    core = Core()
    core.buy(1, "1.23")
    core.sell(1, "1.23")
    core.go_to(at(9, day=TUESDAY))
    cross(core)
    core.open(TUESDAY)
    assert core.trades() == [(5, "1.23")]


@pytest.mark.parametrize("from_bid", [True, False])
@pytest.mark.parametrize("beyond", [-1, 0, 1])
@pytest.mark.parametrize(
    ("nbb", "amount"),
    [
        *[(199, 25), (200, 40), (500, 40), (501, 50), (1000, 50), (1001, 80), (2000, 80)],
        *[(2001, 100), (5000, 100), (5001, 150), (10_000, 150), (10_001, 200)],
    ],
)
def test_valid_price_is_within_the_amount_of_either_side(nbb, amount, beyond, from_bid):
    core, nbo = Core(ticks="all-penny", now_ns=at(9)), nbb + 1000
    close = format_price((nbb + amount + beyond if from_bid else nbo - amount - beyond) * CENT)
    core.away(format_price(nbb * CENT), format_price(nbo * CENT))
    core.previous_close(close)
    cross(core)
    core.open()
    assert core.trades() == ([] if beyond > 0 else [(5, close)])


@pytest.mark.parametrize(
    ("bid", "ask", "close", "is_valid"),
    [
        ("1.00", "2.00", "0.99", False),
        ("1.00", "2.00", "1.00", True),
        ("1.00", "2.00", "2.00", True),
        ("1.00", "2.00", "2.01", False),
        ("1.00", None, "0.99", False),
        ("1.00", None, "1.00", True),
        ("1.00", None, "9.00", True),
        (None, "2.00", "0.05", True),
        (None, "2.00", "2.00", True),
        (None, "2.00", "2.01", False),
        (None, None, "9.00", True),
    ],
)
def test_valid_price_is_through_neither_side(core, bid, ask, close, is_valid):
    core.away(bid, ask)
    core.previous_close(close)
    cross(core)
    core.open()
    assert (core.book.is_open, core.trades()) == (is_valid, [(5, close)] * is_valid)


def test_opens_with_no_trade_if_nothing_could_trade(core):
    buy, sell = core.buy(5, "1.00"), core.sell(5, "1.01")
    core.open()
    assert (core.trades(), core.resting()) == ([], [(buy, 5), (sell, 5)])


def test_with_no_valid_price_it_retries_when_the_nbbo_changes(core):
    cross(core)
    core.open()
    core.away("1.00", "2.00")
    assert not core.book.is_open
    core.away("1.00", "1.20")
    assert core.trades() == [(5, "1.10")]


def test_with_no_valid_price_it_extends_once_and_then_opens_with_no_cross(core):
    core.buy(5, "1.50")
    core.sell(5, "1.00")
    core.open()
    core.go_to(at(9, 31) - 1)
    assert not core.book.is_open
    core.go_to(at(9, 31))
    assert core.trades() == [(5, "1.50")]
    assert core.of(Traded)[0].kind != OPENING


@pytest.mark.parametrize(("allocation", "shares"), [("price-time", [8, 0]), ("pro-rata", [2, 6])])
def test_market_orders_go_first_then_price_then_the_allocation(allocation, shares):
    core = Core(allocation, now_ns=at(9))
    core.away("1.00", "1.20")
    first, second = core.buy(10, "1.10"), core.buy(30, "1.10")
    core.buy(5, "1.15")
    core.buy(5)
    core.sell(18, "1.10")
    core.open()
    assert core.trades() == [(size, "1.10") for size in (5, 5, *shares) if size]
    assert core.resting() == [(first, 10 - shares[0]), (second, 30 - shares[1])]


def test_market_order_goes_before_an_older_limit_order(core):
    core.away("1.00", "1.20")
    limit, _, _ = core.buy(5, "1.19"), core.buy(5), core.sell(5, "1.10")
    core.open()
    assert (core.cancels(), core.resting()) == ([], [(limit, 5)])


def test_opg_rest_is_cancelled(core):
    core.away("1.00", "1.20")
    order, _ = core.buy(8, "1.10", OPG), core.sell(5, "1.10")
    core.open()
    assert (core.trades(), core.cancels()) == ([(5, "1.10")], [(order, "opening-over")])


def test_rests_enter_in_time_order_as_if_new(core):
    core.away("1.00", "1.20")
    core.sell(5, "1.15")
    buy = core.buy(8, "1.25", routing=BOOK_ONLY)
    core.open()
    assert (core.trades(), core.displayed()) == ([(5, "1.15")], [(buy, 3, "1.19")])


@pytest.mark.parametrize("tif", [IOC, FOK])
def test_ioc_and_fok_are_rejected_before_the_opening(core, tif):
    core.buy(5, "1.00", tif)
    assert core.refusal() == "not-yet-open"


def test_carried_order_goes_before_the_days_own():
    core = Core("price-time")
    old = core.buy(5, "1.00", GTC)
    core.go_to(at(7, 30, day=TUESDAY))
    new = core.buy(5, "1.00")
    core.open(TUESDAY)
    assert core.resting() == [(old, 5), (new, 5)]


def test_limit_state_cancels_queued_market_orders_at_the_opening(core):
    core.away("1.00", "1.20")
    market, sell = core.buy(5), core.sell(5, "1.10")
    core.go_to(at(9, 30))
    core.underlying(is_limit_state=True)
    core.wait(3)
    assert (core.cancels(), core.resting()) == ([(market, "limit-state")], [(sell, 5)])


def test_market_order_survives_a_limit_state_that_ends_before_the_opening(core):
    core.buy(5)
    cross(core)
    core.go_to(at(9, 30))
    core.underlying(is_limit_state=True)
    core.wait(3)
    assert (core.book.is_open, core.cancels()) == (False, [])


def opening_times(core):
    return [(event.time_ns, event.series.index) for event in core.of(StateChanged)]


def test_equity_class_waits_for_its_underlyings_first_trade_after_0930(core):
    core.underlying()
    core.go_to(at(9, 45))
    assert not core.book.is_open
    core.underlying()
    core.wait(3)
    assert opening_times(core)[0][0] == at(9, 45, 1)


def test_index_class_opens_after_0930_staggered_in_a_seeded_random_order():
    names = [f"XYZ190215C{strike:05d}000" for strike in range(100, 108)]
    orders = []
    for seed in (1, 1, 2):
        core = Core(now_ns=at(9), is_index=True, series=names, seed=seed)
        core.go_to(at(9, 31))
        times, order = zip(*opening_times(core), strict=True)
        assert list(times) == [at(9, 30, 1) + place // 2 * SECOND // 2 for place in range(8)]
        assert sorted(order) == list(range(8))
        orders.append(order)
    assert orders[0] == orders[1] != orders[2]


@pytest.mark.parametrize("held_after_trigger", [False, True])
def test_desk_holds_an_opening_until_it_releases_it(core, held_after_trigger):
    core.go_to(at(9, 30))
    steps = [lambda: core.desk("hold"), core.underlying]
    for step in steps[::-1] if held_after_trigger else steps:
        step()
    core.wait(600)
    assert not core.book.is_open
    core.desk("release")
    core.wait(3)
    assert core.book.is_open


def test_desk_forces_an_opening_with_no_trigger_and_no_valid_price(core):
    core.buy(5, "1.50")
    core.sell(5, "1.00")
    core.go_to(at(9, 30))
    core.desk("force")
    assert (core.book.is_open, core.trades()) == (True, [(5, "1.50")])


@pytest.mark.parametrize("hour", [9, 17])
def test_desk_forces_nothing_outside_trading_hours(hour):
    core = Core(now_ns=at(hour))
    core.desk("force")
    assert not core.book.is_open


def test_desk_does_not_force_a_halted_class():
    core = Core()
    core.halt(REGULATORY_HALT)
    core.desk("force")
    assert not core.book.is_open

"""Rule 6.14(a) and (c)(1), with each threshold tried below, at and above."""

from decimal import Decimal

import pytest

from exchange import operations
from exchange.events import CONVERTED
from exchange.instructions import BOOK_ONLY, CANCEL_BACK
from exchange.listings.bands import Bands
from exchange.listings.series import NO_HALT, REGULATORY_HALT
from exchange.orders import DAY, FOK, GTC, IOC
from exchange.protections.parameters import STANDARD, TermError
from support.core import BETA, PLAIN_MATCHING, TUESDAY, Core, at

PUT = ["XYZ190215P00001100"]  # its strike is 1.10
CENT = Decimal("0.01")


def relieve(core, **changes):
    core.apply(operations.GrantRelief([core.option_class], changes, "why"))


def test_market_sell_with_no_bid_goes_behind_the_offer_at_one_cent(core):
    offer = core.sell(5, "0.01", port=BETA)
    order = core.sell(5)
    assert core.displayed() == [(offer, 5, "0.01"), (order, 5, "0.01")]


@pytest.mark.parametrize(
    ("rulebook", "offer", "text"),
    [
        ("2018-11", "0.49", None),
        ("2018-11", "0.50", None),
        ("2018-11", "0.51", "No NBB, and NBO 0.51 is over 0.50"),
        ("2019-01", "1.20", "No NBB, and NBO 1.20 is over 0.50"),
        ("2019-01", None, "Market sell with no national best bid"),
        ("2018-05", "0.01", "Market sell with no national best bid"),
    ],
)
def test_market_sell_with_no_bid(rulebook, offer, text):
    core = Core(rulebook=rulebook)
    core.away(None, offer)
    order = core.sell(5)
    if text is None:
        assert (core.restated(CONVERTED), core.displayed()) == ([order], [(order, 5, "0.01")])
    else:
        assert (core.refusal(), core.text()) == ("no-bid", text)


def test_converted_gtc_stays_a_limit_order_the_next_day(core):
    core.away(None, "0.30")
    order = core.sell(5, None, GTC)
    core.away(None, "2.00")
    core.open(TUESDAY)
    assert core.displayed() == [(order, 5, "0.01")]


def test_market_buy_with_no_offer(core):
    core.away("1.00", None)
    core.buy(5)
    assert core.refusal() == "no-offer"


@pytest.mark.parametrize("is_buy", [True, False])
@pytest.mark.parametrize(
    ("bid", "offer", "allowance"),
    [
        *(("1.00", offer, None) for offer in ("5.99", "6.00")),
        *(("1.00", offer, "5.00") for offer in ("6.01", "6.05")),  # the floor
        *(("4.00", offer, None) for offer in ("11.99", "12.00")),
        ("4.00", "12.01", "8.00"),  # the midpoint
        *(("20.00", offer, None) for offer in ("29.99", "30.00")),
        ("20.00", "30.01", "10.00"),  # the ceiling
    ],
)
def test_width(core, is_buy, bid, offer, allowance):
    core.away(bid, offer)
    core.order(is_buy, 1, None)
    assert core.refusal() == (allowance and "too-wide")
    if allowance:
        assert core.text() == f"NBBO width {Decimal(offer) - Decimal(bid)} is over {allowance}"


def test_market_orders_that_waited_are_checked_when_they_meet_the_market():
    core = Core(now_ns=at(9))
    core.away("1.00", "6.05")
    queued, stop = core.buy(1), core.buy(1, stop="2.00")
    core.open()
    assert core.cancels() == [(queued, "too-wide")]
    core.away("2.00", None)
    assert core.cancels() == [(stop, "no-offer")]


@pytest.mark.parametrize(("price", "refusal"), [("1.09", None), ("1.10", 1), ("1.11", 1)])
@pytest.mark.parametrize("as_market", [False, True])
def test_put_buy_at_or_above_its_strike(price, refusal, as_market):
    core = Core(series=PUT)
    core.sell(5, price, port=BETA)
    core.buy(5, None if as_market else price)
    assert core.refusal() == (refusal and "put-at-strike")
    if refusal:
        assert core.text() == f"Price {price} is not below strike 1.10"


@pytest.mark.parametrize("tif", [DAY, IOC])
def test_market_buy_of_a_put_stops_before_its_strike(tif):
    core = Core(series=PUT)
    for price in ("1.09", "1.10"):
        core.sell(5, price, port=BETA)
    order = core.buy(10, None, tif)
    assert (core.trades(), core.cancels()) == ([(5, "1.09")], [(order, "put-at-strike")])


@pytest.mark.parametrize(("offer", "trades"), [("1.18", [(5, "1.09")]), ("1.20", [])])
def test_market_buy_of_a_put_stops_in_the_opening_too(offer, trades):
    core = Core(series=PUT, now_ns=at(9))
    core.away("1.00", offer)
    core.sell(5, "1.05", port=BETA)
    order = core.buy(5)
    core.open()
    assert (core.trades(), core.cancels()) == (trades, [] if trades else [(order, "put-at-strike")])


def test_put_check_spares_sells_calls_adjusted_series_and_bulk_messages():
    core = Core(series=[*PUT, "XYZ1190215P00001100", "XYZ190215C00001100"])
    core.sell(1, "2.00")
    core.buy(1, "1.50", series=1)
    core.buy(1, "1.50", series=2)
    core.quote((True, 1, "1.50"))
    assert sum(len(book.orders()) for book in core.exchange.listed_books()) == 4


# The last column is the furthest buy: its own band sets its buffer.
@pytest.mark.parametrize(
    ("offer", "furthest"),
    [
        *(("1.10", "1.60"), ("2.00", "2.75"), ("6.00", "7.00"), ("12.00", "13.50")),
        *(("30.00", "32.00"), ("60.00", "63.00"), ("192.00", "200.00")),
    ],
)
@pytest.mark.parametrize(("cents", "is_refused"), [(-1, False), (0, False), (1, True)])
def test_fat_finger_of_orders_and_bulk_messages(offer, furthest, cents, is_refused):
    core, price = Core(ticks="all-penny"), str(Decimal(furthest) + cents * CENT)
    core.sell(2, offer, port=BETA)
    core.buy(1, price, routing=BOOK_ONLY, is_iso=True)
    assert core.refusal() == ("fat-finger" if is_refused else None)
    if is_refused:
        buffer = Decimal(furthest) - Decimal(offer)
        assert core.text() == f"Price {price} is over NBO {offer} + {buffer}"
    core.quote((True, 1, price), routing=BOOK_ONLY)
    assert core.refusal() == ("bulk-fat-finger" if is_refused else None)


@pytest.mark.parametrize(("price", "refusal"), [("0.61", None), ("0.60", None), ("0.59", 1)])
def test_fat_finger_of_a_sell_and_of_a_modify(core, price, refusal):
    core.buy(5, "1.10", port=BETA)
    core.modify(core.sell(1, "1.20"), 1, price)
    assert core.refusal() == (refusal and "fat-finger")
    if refusal:
        assert core.text() == "Price 0.59 is under NBB 1.10 - 0.50"


@pytest.mark.parametrize(("own", "furthest"), [("0.05", "1.15"), ("0.80", "1.90")])
def test_users_own_buffer_is_lower_or_higher_and_outlasts_relief(core, own, furthest):
    core.ports[0].fat_finger = Bands([own] * 7)
    relieve(core, off=["fat-finger"])
    core.sell(5, "1.10", port=BETA)
    core.buy(1, furthest)
    assert core.trades() == [(1, "1.10")]
    core.buy(1, str(Decimal(furthest) + CENT))
    assert core.refusal() == "fat-finger"


def test_fat_finger_spares_stop_limits_size_cuts_and_carried_orders():
    core = Core(protections={"off": ["drill-through"]})
    order = core.buy(5, "2.00", GTC, routing=BOOK_ONLY)
    core.away("1.00", "1.10")
    core.buy(1, "2.90", stop="2.80")
    assert core.refusal() is None
    order = core.modify(order, 4, "2.00")
    core.open(TUESDAY)
    assert core.displayed() == [(order, 4, "1.09")]


@pytest.mark.parametrize(("price", "refusal"), [("1.49", None), ("1.50", None), ("1.51", 1)])
@pytest.mark.parametrize("is_adjusted", [False, True])
def test_before_the_open_it_measures_from_the_closing_midpoint(price, refusal, is_adjusted):
    core = Core(series=[f"XYZ{'1' * is_adjusted}190215C00100000"])
    core.buy(1, "0.40")  # a Day order, so it is there until the close
    core.away(None, "0.60")
    core.go_to(at(9, day=TUESDAY))
    core.away("2.00", "2.10")
    core.buy(1, price)
    assert core.refusal() == ("fat-finger" if refusal and not is_adjusted else None)


def test_closing_midpoint_does_not_apply_in_a_halt(core):
    core.away("0.40", "0.60")
    core.open(TUESDAY)
    core.halt(REGULATORY_HALT)
    core.buy(1, "2.90")
    assert core.refusal() is None


def ladder(core):
    for price in ("1.00", "1.15", "1.16"):
        core.sell(5, price, port=BETA)


@pytest.mark.parametrize(("price", "tif"), [("1.30", DAY), ("1.30", GTC), (None, DAY)])
def test_drill_through(core, price, tif):
    ladder(core)
    order = core.buy(20, price, tif)
    assert core.trades() == [(5, "1.00"), (5, "1.15")]
    core.wait(0.999999)
    assert core.displayed()[0] == (order, 10, "1.15")
    core.wait(0.000001)
    assert core.cancels() == [(order, "drill-through")]
    assert core.text() == "Its time at drill-through price 1.15 is up"


@pytest.mark.parametrize(
    ("limit", "rests", "stays"),
    [("1.14", "1.14", True), ("1.15", "1.15", True), ("1.16", "1.15", False)],
)
def test_only_a_limit_beyond_the_drill_through_price_is_held(core, limit, rests, stays):
    core.sell(5, "1.00", port=BETA)
    order = core.buy(8, limit)
    assert core.displayed() == [(order, 3, rests)]
    core.wait(5)
    assert core.live() == [order] * stays


@pytest.mark.parametrize(
    ("is_buy", "best", "limit", "held_at"),
    [
        *((True, "1.99", "2.50", "2.14"), (True, "2.00", "2.50", "2.30")),
        *((True, "5.00", "5.70", "5.30"), (True, "5.05", "5.70", "5.45")),
        *((True, "15", "16", "15.50"), (True, "30", "31", "30.70"), (True, "60", "62", "60.80")),
        *((True, "150", "153", "151.00"), (True, "2.88", "3.50", "3.15")),
        *((False, "1.00", "0.60", "0.85"), (False, "0.15", "0.01", "0.01")),
    ],
)
def test_drill_through_price_goes_by_the_nbbo_and_keeps_to_the_tick(
    core, is_buy, best, limit, held_at
):
    core.order(not is_buy, 1, best, port=BETA)
    order = core.order(is_buy, 2, limit)
    assert core.displayed() == [(order, 1, held_at)]


@pytest.mark.parametrize("tif", [IOC, FOK])
def test_ioc_and_fok_drill_through(core, tif):
    ladder(core)
    core.buy(15, "1.30", tif)
    assert core.trades()[-1] == (5, "1.16")


def test_bulk_messages_drill_through(core):
    ladder(core)
    core.quote((True, 15, "1.30"), routing=BOOK_ONLY)
    assert core.trades()[-1] == (5, "1.16")


def test_held_rest_is_subject_to_price_adjust_or_cancel_back(core):
    core.away("0.90", "1.00")
    refused = core.buy(5, "1.30", routing=BOOK_ONLY, repricing=CANCEL_BACK)
    assert core.cancels() == [(refused, "would-lock")]
    order = core.buy(5, "1.30", routing=BOOK_ONLY)
    assert core.displayed() == [(order, 5, "0.99")]
    core.wait(1)
    assert core.cancels() == [(order, "drill-through")]


def test_carried_order_meets_the_drill_through_when_it_enters_again(core):
    order = core.buy(5, "1.30", GTC, routing=BOOK_ONLY)
    core.go_to(at(9, day=TUESDAY))
    core.away("0.90", "1.00")
    core.open(TUESDAY)
    assert core.cancels() == [(order, "drill-through")]


def test_modify_that_loses_priority_frees_a_held_order_and_a_reopening_does_not(core):
    core.sell(2, "1.00", port=BETA)
    order = core.modify(core.buy(5, "1.30"), 5, "1.29")
    core.wait(5)
    assert core.displayed() == [(order, 3, "1.29")]
    order = core.sell(5, "1.00", port=BETA)
    core.halt(REGULATORY_HALT)
    core.halt(NO_HALT)
    core.desk("force")
    assert core.displayed() == [(order, 2, "1.14")]
    core.wait(1)
    assert core.live() == []


def test_with_all_off_it_is_plain_matching():
    core = Core(series=PUT, protections=PLAIN_MATCHING)
    for is_buy in (True, False):
        order = core.order(is_buy, 1, None)
        assert core.cancels() == [(order, "no-liquidity")]
    for price in ("6.05", "9.00", "20.00"):
        core.sell(1, price, port=BETA)
    core.buy(1)
    assert core.trades() == [(1, "6.05")]
    order = core.buy(3, "50.00")
    core.wait(5)
    assert core.displayed() == [(order, 1, "50.00")]


def test_relief_adds_up_and_lasts_for_the_day(core):
    relieve(core, fat_finger=["1.00"] * 2 + ["9.00"] * 4 + ["9%"])
    relieve(core, off=["width"])
    core.away("1.00", "6.05")
    for price, refusal in ((None, None), ("15.05", None), ("15.10", "fat-finger")):
        core.buy(1, price, IOC, routing=BOOK_ONLY)
        assert core.refusal() == refusal
    core.open(TUESDAY)
    core.buy(1, None, IOC)
    assert core.refusal() == "too-wide"
    assert [each.time_ns for each in core.exchange.desk.reliefs] == [at(10)] * 2


@pytest.mark.parametrize(
    "changes",
    [
        {"width_min": "4.99"},
        {"width_percent": 99},
        {"drill_through_rest_ms": 999},
        {"fat_finger": ["0.49", "1", "1", "2", "2", "3", "4%"]},
        {"fat_finger": ["1", "1", "1", "2", "2", "3", "50.00"]},  # under 4% from 1,250 up
    ],
    ids=str,
)
def test_relief_never_tightens(changes):
    with pytest.raises(TermError, match="is tighter than"):
        STANDARD.widened(changes)


def test_queued_market_sell_meets_the_queued_bids_before_it_is_converted():
    core = Core(now_ns=at(9))
    core.away(None, "0.50")
    core.previous_close("0.40")
    order = core.sell(22)
    core.buy(5, "0.40", port=BETA)
    core.buy(15, "0.35", port=BETA)
    core.open()
    assert core.trades() == [(5, "0.40"), (15, "0.35")]
    assert core.cancels() == [(order, "no-liquidity")]


@pytest.mark.parametrize(("price", "refusal"), [("2.96", None), ("2.95", "fat-finger")])
def test_percentage_buffer_is_not_rounded(core, price, refusal):
    core.ports[0].pre_open_fat_finger = Bands(["2%"] * 7)
    core.away("2.98", "3.05")  # 3.015 - 2.96 is 0.055, and 2% of 2.96 is 0.0592
    core.go_to(at(9, day=TUESDAY))
    core.sell(1, price)
    assert core.refusal() == refusal

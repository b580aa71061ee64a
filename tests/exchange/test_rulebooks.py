import pytest

from exchange.instructions import BOOK_ONLY, POST_ONLY
from exchange.orders import DAY, GTC, GTD, IOC
from support.core import ALPHA_BULK, TUESDAY, Core, at

EARLIER = ["2018-11", "2018-05"]


@pytest.mark.parametrize("rulebook", ["2019-01", *EARLIER])
@pytest.mark.parametrize("offer", ["0.49", "0.50", "0.51", None])
def test_market_sell_with_no_bid_is_converted_only_in_a_cheap_series(rulebook, offer):
    core = Core(rulebook=rulebook)
    core.away(None, offer)
    order = core.sell(5)
    if rulebook != "2018-05" and offer in ("0.49", "0.50"):
        assert core.displayed() == [(order, 5, "0.01")]
    else:
        assert core.refusal() == "no-bid"


def test_converted_market_sell_rests_at_the_classs_smallest_tick():
    core = Core(ticks="standard")
    core.away(None, "0.50")
    order = core.sell(5)
    assert core.displayed() == [(order, 5, "0.05")]


@pytest.mark.parametrize(("offer", "cancels"), [("0.50", False), ("0.51", True)])
def test_elected_stop_meets_the_no_bid_check(core, offer, cancels):
    order = core.sell(5, stop="0.60")
    core.away(None, offer)
    assert core.cancels() == [(order, "no-bid")] * cancels
    assert core.displayed() == [(order, 5, "0.01")] * (not cancels)


@pytest.mark.parametrize("is_quotes", [False, True])
@pytest.mark.parametrize("rulebook", ["2019-01", *EARLIER])
def test_bulk_messages_replace_bulk_orders_in_2019(rulebook, is_quotes):
    core = Core(rulebook=rulebook)
    core.quote((True, 5, "1.00"), is_quotes=is_quotes)
    assert core.refusal() == (None if is_quotes == (rulebook == "2019-01") else "not-in-rulebook")


@pytest.mark.parametrize("rulebook", ["2019-01", *EARLIER])
@pytest.mark.parametrize(
    ("routing", "tif", "expire_ns", "was_allowed"),
    [
        (POST_ONLY, DAY, 0, True),
        (POST_ONLY, GTD, at(15), True),
        (POST_ONLY, GTD, at(15, day=TUESDAY), False),
        (POST_ONLY, GTC, 0, False),
        (POST_ONLY, IOC, 0, False),
        (BOOK_ONLY, DAY, 0, False),
    ],
)
def test_earlier_bulk_port_takes_only_post_only_for_the_day(
    rulebook, routing, tif, expire_ns, was_allowed
):
    core = Core(rulebook=rulebook)
    core.buy(5, "1.00", tif, ALPHA_BULK, routing=routing, expire_ns=expire_ns)
    assert core.refusal() == (None if was_allowed or rulebook == "2019-01" else "not-for-bulk-port")


@pytest.mark.parametrize("rulebook", EARLIER)
def test_bulk_orders_are_price_adjusted_and_checked_as_orders(rulebook):
    core = Core(rulebook=rulebook)
    core.away("1.00", "1.10")
    orders = core.quote((True, 5, "1.20"), (False, 5, "2.50"), is_quotes=False)
    core.quote((True, 5, "1.61"), is_quotes=False)
    assert core.refusal() == "fat-finger"
    assert core.displayed() == [(orders, 5, "1.09"), (orders, 5, "2.50")]

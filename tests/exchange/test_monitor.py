"""The risk monitor: Rule 6.14(c)(5)."""

import pytest

from exchange import operations
from exchange.commands import RESET_CLASS, RESET_EFID, RESET_EFID_GROUP, ResetRisk
from exchange.instructions import BOOK_ONLY
from exchange.orders import FOK, GTC
from exchange.risk.selection import Selection
from support.core import ALPHA, BETA, TUESDAY, Core, at

ABC = 2  # the other class's series


@pytest.fixture
def core():
    return Core(other_series=["ABC190215C00050000"])


def trade(core, size, price="1.00", **terms):
    """Alpha's bid is hit. Returns why its next order would be refused."""
    core.buy(size, price, **terms)
    core.sell(size, price, port=BETA, series=terms.get("series", 0))
    return probe(core, **terms)


def probe(core, **terms):
    order = core.buy(1, "0.01", **terms)
    refusal = core.refusal()
    if refusal is None:
        core.cancel(order)
    return refusal


def test_tripping_trade_completes_and_the_class_is_cleared_until_it_is_reset(core):
    core.limit("volume", 10)
    core.sell(25, "1.10")
    other, quote = core.sell(25, "1.10", GTC, series=1), core.quote((True, 5, "0.50"))
    spared = [core.sell(25, "1.10", series=ABC), core.sell(25, "1.20", efid=b"ALPB")]
    core.buy(25, "1.10", port=BETA)
    assert core.trades() == [(25, "1.10")]
    assert core.cancels() == [(other, "class-tripped"), (quote, "class-tripped")]
    assert list(core.ports[ALPHA].orders) == spared
    assert (probe(core), core.text()) == ("class-tripped", "XYZ volume 25 hit limit 10")
    core.quote((True, 5, "0.50"))
    assert core.refusal() == "class-tripped"
    assert (probe(core, series=ABC), probe(core, resets=RESET_CLASS)) == (None, None)
    assert trade(core, 9) is None


@pytest.mark.parametrize(
    ("measure", "used"), [("volume", 15), ("notional", 1600), ("count", 2), ("percentage", 200)]
)
@pytest.mark.parametrize("margin", [1, 0, -1])
@pytest.mark.parametrize("scope", ["class", "firm"])
@pytest.mark.parametrize("seconds", [0, 300])
def test_each_measure_trips_on_reaching_its_limit(core, measure, used, margin, scope, seconds):
    core.limit(measure, used + margin, scope, seconds)
    second = ABC if scope == "firm" else 1
    core.buy(10, "1.00")
    core.sell(10, "1.00", port=BETA)
    core.sell(5, "1.20", series=second)
    core.buy(5, "1.20", series=second, port=BETA)
    assert probe(core) == (None if margin > 0 else f"{scope}-tripped")


def test_class_limit_counts_each_class_apart_or_only_its_own(core):
    core.limit("volume", 10)
    core.limit("count", 2, symbol="ABC")
    assert [trade(core, 3), trade(core, 3), trade(core, 6, series=ABC)] == [None] * 3
    assert [trade(core, 1, series=ABC), probe(core)] == ["class-tripped", None]


@pytest.mark.parametrize(
    ("sold", "refusal"), [(9, None), (10, "class-tripped"), (11, "class-tripped")]
)
def test_percentage_sums_the_sides(core, sold, refusal):
    core.limit("percentage", 150)
    core.quote((True, 10, "1.00"), (False, 20, "1.10"))
    core.sell(10, "1.00", port=BETA)
    core.buy(sold, "1.10", port=BETA)
    assert probe(core) == refusal


def test_percentage_is_of_all_that_is_open_on_the_side_and_is_exact(core):
    core.buy(1, "1.00")
    core.limit("percentage", 100)
    core.buy(2, "0.90")
    core.sell(3, "1.50", series=1)
    core.sell(1, "1.00", port=BETA)
    core.buy(1, "1.50", series=1, port=BETA)
    assert core.exchange.risk.efids[b"ALPH"].monitor.counters[0].used() == "66.66"
    core.buy(1, "1.50", series=1, port=BETA)
    assert (probe(core), core.text()) == ("class-tripped", "XYZ percentage 100 hit limit 100")


@pytest.mark.parametrize(("measure", "limit"), [("volume", 10), ("percentage", 200)])
@pytest.mark.parametrize(
    ("wait", "refusal"), [(4.999999, "class-tripped"), (5, None), (5.000001, None)]
)
def test_a_trade_counts_until_it_is_an_interval_old(core, measure, limit, wait, refusal):
    core.limit(measure, limit, seconds=5)
    trade(core, 5)
    core.wait(wait)
    assert trade(core, 5, series=1) == refusal


def test_rolling_counter_holds_only_its_interval_and_one_slice_a_moment(core):
    """Each slice is added once and taken off once, so a trade costs constant time."""
    core.limit("count", 10**6, seconds=1)
    core.limit("percentage", 10**6, seconds=1)
    counters = core.exchange.risk.efids[b"ALPH"].monitor.counters
    for _ in range(100):
        core.wait(0.1)
        for series in (0, 1, 0, 1):
            trade(core, 1, series=series)
    assert [(len(c.slices()), c.used()) for c in counters if c.symbol == "XYZ"] == [
        *((10, "40"), (20, "200"))
    ]


def test_midnight_clears_the_counts_but_not_a_lockout(core):
    core.limit("volume", 10)
    assert [trade(core, 9), trade(core, 10, series=ABC)] == [None, "class-tripped"]
    core.open(TUESDAY)
    assert [trade(core, 9), probe(core, series=ABC)] == [None, "class-tripped"]


def test_new_amount_keeps_the_count(core):
    core.limit("volume", 100)
    trade(core, 9)
    efid = core.exchange.risk.efids[b"ALPH"]
    core.apply(operations.SetLimits(efid, [efid.monitor.limits[0]._replace(amount=10)]))
    assert trade(core, 1) == "class-tripped"


@pytest.mark.parametrize("allocation", ["pro-rata", "price-time"])
def test_sweep_finishes_the_price_and_then_goes_on_without_the_tripped(allocation):
    core = Core(allocation)
    core.limit("count", 1)
    for port, price in ((ALPHA, "1.00"), (ALPHA, "1.00"), (ALPHA, "1.01"), (BETA, "1.02")):
        core.sell(5, price, port=port)
    core.buy(15, "1.02", port=BETA)
    assert core.trades() == [(5, "1.00"), (5, "1.00"), (5, "1.02")]
    assert core.cancels() == [(b"O3", "class-tripped")]


@pytest.mark.parametrize(("tif", "traded"), [(GTC, 1), (FOK, 2)])
def test_incoming_order_that_trips_its_own_limit_goes_no_further_unless_fok(core, tif, traded):
    core.limit("volume", 5)
    for price in ("1.00", "1.01"):
        core.sell(5, price, port=BETA)
    order = core.buy(10, "1.01", tif)
    assert len(core.trades()) == traded
    assert core.cancels() == ([] if tif == FOK else [(order, "class-tripped")])


def test_trip_in_a_bulk_message_refuses_its_later_entries(core):
    core.limit("volume", 5)
    core.sell(5, "1.00", port=BETA)
    core.quote((True, 5, "0.50", 1), (True, 8, "1.00"), (False, 5, "2.00"), routing=BOOK_ONLY)
    assert (core.trades(), core.refusal()) == ([(5, "1.00")], "class-tripped")
    assert [book.top.bid for book in core.exchange.listed_books()] == [0, 0, 0]


def test_opening_cross_completes_and_then_trips():
    core = Core(now_ns=at(9))
    core.limit("count", 1)
    core.away("0.90", "1.10")
    orders = [core.buy(5, "1.00") for _ in range(3)]
    core.sell(10, "1.00", port=BETA)
    core.open()
    assert sum(size for size, _ in core.trades()) == 10
    assert core.cancels() == [(order, "class-tripped") for order in orders]


def test_trip_cancels_a_stop_that_is_elected_and_waits_its_turn(core):
    core.limit("volume", 1)
    core.sell(10, "1.00", port=BETA)
    stops = [core.buy(1, stop="1.00") for _ in range(2)]
    core.buy(1, "1.00", port=BETA)
    assert (len(core.trades()), core.cancels()) == (2, [(stops[1], "class-tripped")])


def reset(core, resets, **terms):
    core.apply(ResetRisk(ALPHA, b"R"), resets=resets, **terms)
    return core.refusal()


def test_firm_trip_needs_the_desk_or_the_ports_permission(core):
    core.limit("volume", 10, "firm")
    core.limit("volume", 10)
    assert (trade(core, 10), probe(core, series=ABC)) == ("firm-tripped", "firm-tripped")
    assert reset(core, RESET_EFID | RESET_CLASS, symbol="XYZ") == "reset-not-allowed"
    assert probe(core, resets=RESET_EFID) == "reset-not-allowed"
    core.apply(operations.ResetByDesk(core.ports[ALPHA].efids[0], RESET_EFID, "", 0))
    assert (probe(core), probe(core, series=ABC)) == ("class-tripped", None)
    assert trade(core, 10, series=ABC) == "firm-tripped"
    core.ports[ALPHA].resets_efid = True
    assert probe(core, resets=RESET_CLASS) == "firm-tripped"
    assert (probe(core, resets=RESET_EFID), probe(core, series=ABC)) == (None, "class-tripped")


def test_reset_never_reaches_another_firm(core):
    core.limit("volume", 10, efid=b"BETA")
    trade(core, 10)
    assert reset(core, RESET_CLASS, symbol="XYZ", efid=b"BETA") == "efid-not-allowed"
    assert probe(core, resets=RESET_CLASS, efid=b"BETA") == "efid-not-allowed"
    assert reset(core, RESET_CLASS, symbol="XYZ") is None
    assert probe(core, port=BETA) == "class-tripped"


def test_efid_group_counts_trips_and_resets_together(core):
    group = core.ports[ALPHA].efids
    for efid in group:
        efid.group = group
    core.ports[ALPHA].resets_efid = True
    core.limit("percentage", 200, "efid-group")
    assert [trade(core, 5), trade(core, 5, efid=b"ALPB")] == [None, "group-tripped"]
    assert probe(core, series=ABC, resets=RESET_EFID) == "group-tripped"
    assert reset(core, RESET_EFID_GROUP, efid=b"ALPB") is None
    assert trade(core, 5) is None


def test_text_keeps_the_widest_numbers_whole(core):
    core.limit("notional", 10**9, "firm")
    core.option_class.series[0].multiplier = 999_999
    trade(core, 24_999, "1.01")
    assert core.text() == "ALPH notional 25248964751.01>=1000000000"


def test_block_does_not_stand_in_for_a_trip(core):
    core.limit("volume", 5)
    order = core.buy(10, "1.00")
    core.apply(operations.Kill(Selection(core.ports[ALPHA].efids[:1], "XYZ"), False, True))
    core.sell(5, "1.00", port=BETA)
    assert core.cancels() == [(order, "class-tripped")]


def test_trip_clears_a_market_maker_out_of_a_bulk_messages_way(core):
    core.limit("volume", 5, efid=b"BETA")
    core.sell(5, "1.00", port=BETA)
    maker = core.sell(5, "1.01", port=BETA, capacity=ord("M"))
    quote = core.quote((True, 10, "1.01"), routing=BOOK_ONLY)
    assert (core.cancels(), core.resting()) == ([(maker, "class-tripped")], [(quote, 5)])

from datetime import date

import pytest

from exchange import operations, state
from exchange.events import Listed
from exchange.listings.osi import parse_osi
from exchange.orders import DAY, GTC, GTD
from support.core import SERIES, Core, at

ADJUSTED = "XYZ1190215C00100000"


def list_series(core, name):
    core.apply(operations.ListSeries(core.option_class, parse_osi(name)))


def adjust(core, index, name):
    core.apply(operations.AdjustSeries(core.exchange.catalog.series[index], parse_osi(name), 150))


@pytest.mark.parametrize(
    ("name", "last_day", "gone"),
    [
        ("XYZ190118C00100000", date(2019, 1, 18), date(2019, 1, 19)),
        ("XYZ190119C00100000", date(2019, 1, 18), date(2019, 1, 20)),
        ("XYZ190419C00100000", date(2019, 4, 18), date(2019, 4, 20)),  # Good Friday
    ],
)
def test_gtc_order_lasts_until_its_series_expires(name, last_day, gone):
    core = Core(series=[name])
    order = core.buy(1, "1.00", GTC)
    core.go_to(at(16, day=last_day) - 1)
    assert core.live() == [order]
    core.go_to(at(16, day=last_day))
    assert core.cancels() == [(order, "series-gone")]
    core.go_to(at(0, day=gone) - 1)
    assert name in core.exchange.catalog.by_name
    core.go_to(at(0, day=gone))
    assert name not in core.exchange.catalog.by_name


def test_series_listed_in_trading_hours_trades_at_once(core):
    list_series(core, "XYZ190315C00100000")
    assert [event.series.name for event in core.of(Listed)] == ["XYZ190315C00100000"]
    core.buy(1, "1.00", series=2)
    core.sell(1, "1.00", series=2)
    assert core.trades() == [(1, "1.00")]


def test_series_listed_before_the_opening_opens_with_its_class():
    core = Core(now_ns=at(9))
    list_series(core, "XYZ190315C00100000")
    book = core.exchange.listed_books()[2]
    assert book.state == "queuing"
    core.open()
    assert book.state == "open"


def test_adjustment_cancels_gtc_and_gtd_orders_and_renames_the_series(core):
    lasting = [core.buy(1, "1.00", GTC), core.buy(1, None, GTD, expire_ns=at(15), stop="2.00")]
    day = core.buy(1, "1.00")
    adjust(core, 0, ADJUSTED)
    assert (core.cancels(), core.live()) == ([(o, "adjusted-series") for o in lasting], [day])
    assert set(core.exchange.catalog.by_name) == {ADJUSTED, SERIES[1]}
    assert core.book.series.multiplier == 150
    core.buy(1, "1.00", GTC)
    assert core.refusal() == "adjusted-series"


@pytest.mark.parametrize(
    ("name", "tif", "refusal"),
    [
        (ADJUSTED, DAY, None),
        (ADJUSTED, GTC, "adjusted-series"),
        (ADJUSTED, GTD, "adjusted-series"),
        ("XYZW190215C00100000", GTC, None),
    ],
)
def test_adjusted_series_takes_no_gtc_or_gtd(name, tif, refusal):
    core = Core(series=[name])
    core.buy(1, "1.00", tif, expire_ns=at(15))
    assert core.refusal() == refusal


def test_delisting_cancels_every_order_and_elects_none(core):
    orders = [core.buy(1, "1.00", GTC), core.buy(1, stop="2.00"), core.quote((False, 1, "1.20"))]
    series = core.book.series
    core.apply(operations.DelistSeries(series))
    assert core.cancels() == [(order, "series-gone") for order in orders]
    assert core.exchange.catalog.by_symbol(series.symbol) is None
    list_series(core, SERIES[0])
    assert core.exchange.catalog.by_name[SERIES[0]].symbol != series.symbol


def test_restored_series_may_have_taken_anothers_old_name():
    old, new = (Core(series=[SERIES[0], ADJUSTED]) for _ in range(2))
    adjust(old, 1, "XYZ2190215C00100000")
    adjust(old, 0, ADJUSTED)
    list_series(old, SERIES[1])
    old.apply(operations.DelistSeries(old.exchange.catalog.series[2]))
    state.restore(new.exchange, state.save(old.exchange))
    indexes = {name: series.index for name, series in new.exchange.catalog.by_name.items()}
    assert indexes == {ADJUSTED: 0, "XYZ2190215C00100000": 1}
    assert [series.index for series in new.option_class.series] == [0, 1]

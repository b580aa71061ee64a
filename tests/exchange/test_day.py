from datetime import UTC, date, datetime, time

from exchange.commands import PassTime
from exchange.day.schedule import AlwaysOpen, TradingHours, eastern_ns
from exchange.events import Cancelled
from support.core import MONDAY, Core


def test_day_order_expires_at_the_close(core):
    order = core.buy(1, "1.00")
    close_ns = eastern_ns(MONDAY, time(16))
    core.now_ns = close_ns - 1000
    core.apply(PassTime())
    assert core.resting() == [(order, 1)]
    core.now_ns += 10**9
    core.sell(1, "1.00")
    assert (core.cancels(), core.refusal()) == ([(order, "expired")], "series-closed")
    assert core.of(Cancelled)[0].time_ns == close_ns


def test_series_opens_again_with_no_volume(core):
    core.buy(1, "1.00")
    core.sell(1, "1.00")
    core.now_ns = eastern_ns(date(2019, 1, 15), time(9, 30))
    core.buy(1, "1.00")
    assert (core.refusal(), core.book.volume) == (None, 0)


def test_weekend_is_closed_and_the_open_follows_daylight_saving():
    saturday_ns = eastern_ns(date(2019, 3, 9), time(12))
    assert not TradingHours().is_open(saturday_ns)
    monday_open = datetime(2019, 3, 11, 13, 30, tzinfo=UTC)
    assert TradingHours().next_bell(saturday_ns) == int(monday_open.timestamp()) * 10**9


def test_always_open_venue_expires_day_orders_at_midnight():
    core = Core(schedule=AlwaysOpen())
    old = core.buy(1, "1.00")
    core.now_ns = eastern_ns(date(2019, 1, 15), time(0))
    new = core.buy(1, "1.00")
    assert (core.cancels(), core.resting()) == ([(old, "expired")], [(new, 1)])

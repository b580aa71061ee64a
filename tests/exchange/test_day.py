from datetime import UTC, date, datetime

import pytest

from exchange.commands import Disconnect
from exchange.day.calendar import Calendar
from exchange.day.schedule import AlwaysOpen, TradingHours
from exchange.events import CARRIED, DONE_FOR_DAY, Cancelled, DayStarted, SessionEnded
from exchange.operations import UpdateAway
from exchange.orders import GTC, GTD
from support.core import ALPHA, MONDAY, TUESDAY, Core, at, units

FAR = ("XYZ201218C00100000",)


def test_orders_are_taken_from_0730():
    core = Core(now_ns=at(7, 30) - 1)
    core.buy(1, "1.00")
    assert core.refusal() == "series-closed"
    core.go_to(at(7, 30))
    order = core.buy(1, "1.00")
    assert core.live() == [order]


@pytest.mark.parametrize(
    ("day", "closes_late", "close"),
    [
        (MONDAY, False, (16, 0)),
        (MONDAY, True, (16, 15)),
        (date(2019, 11, 29), False, (13, 0)),
        (date(2019, 11, 29), True, (13, 15)),
    ],
)
def test_day_order_expires_at_the_classs_close(day, closes_late, close):
    core = Core(now_ns=at(10, day=day), closes_late=closes_late, series=FAR)
    order, close_ns = core.buy(1, "1.00"), at(*close, day=day)
    core.go_to(close_ns - 1)
    assert core.resting() == [(order, 1)]
    core.now_ns += 10**9
    core.sell(1, "1.00")
    assert (core.cancels(), core.refusal()) == ([(order, "expired")], "series-closed")
    assert core.of(Cancelled)[0].time_ns == close_ns


def test_gtc_order_may_only_be_cancelled_after_the_close_and_until_1645(core):
    first, second = core.buy(2, "1.00", GTC), core.buy(2, "1.00", GTC)
    core.go_to(at(16, 45) - 1)
    assert core.restated(DONE_FOR_DAY) == [first, second]
    core.modify(first, 1, "1.00")
    assert core.refusal() == "series-closed"
    core.cancel(first)
    core.go_to(at(16, 45))
    core.cancel(second)
    assert (core.refusal(), core.live()) == ("series-closed", [second])


def test_gtc_orders_keep_their_timestamps_across_days(core):
    first, second = core.buy(5, "1.00", GTC), core.buy(5, "1.00", GTC)
    first = core.modify(first, 6, "1.00")
    core.go_to(at(7, 30, day=TUESDAY))
    assert core.restated(CARRIED) == [second, first]
    core.open(TUESDAY)
    assert core.resting() == [(second, 5), (first, 6)]


@pytest.mark.parametrize(
    ("expire_ns", "gone_ns"),
    [
        (at(11), at(11)),
        (at(16, 30), at(16, 30)),
        (at(20), at(7, 30, day=TUESDAY)),
        (at(12, day=TUESDAY), at(12, day=TUESDAY)),
    ],
)
def test_gtd_order_lasts_until_its_time(core, expire_ns, gone_ns):
    order = core.buy(1, "1.00", GTD, expire_ns=expire_ns)
    core.go_to(gone_ns - 1)
    assert core.live() == [order]
    core.go_to(gone_ns)
    assert core.cancels() == [(order, "expired")]


@pytest.mark.parametrize(
    ("ahead_ns", "refusal"), [(-1, "bad-expiry"), (0, "bad-expiry"), (1, None)]
)
def test_gtd_needs_a_time_in_the_future(core, ahead_ns, refusal):
    core.buy(1, "1.00", GTD, expire_ns=core.now_ns + ahead_ns)
    assert core.refusal() == refusal


def test_disconnect_after_the_close_spares_carried_orders(core):
    order = core.buy(1, "1.00", GTC)
    core.go_to(at(16))
    core.apply(Disconnect(ALPHA))
    assert core.live() == [order]


def test_series_opens_again_with_no_volume(core):
    core.buy(1, "1.00")
    core.sell(1, "1.00")
    assert core.book.volume == 1
    core.open(TUESDAY)
    assert (core.book.is_open, core.book.volume) == (True, 0)


@pytest.mark.parametrize(
    ("day", "changes", "refusal"),
    [
        (date(2019, 1, 18), {}, None),
        (date(2019, 1, 19), {}, "series-closed"),
        (date(2019, 1, 20), {}, "series-closed"),
        (date(2019, 1, 21), {}, "series-closed"),  # Martin Luther King Day
        (date(2019, 4, 19), {}, "series-closed"),  # Good Friday
        (date(2019, 10, 14), {}, None),  # Columbus Day closes only the banks
        (TUESDAY, {"holidays": [TUESDAY]}, "series-closed"),
        (TUESDAY, {"early_closes": [TUESDAY]}, "series-closed"),
        (date(2019, 1, 21), {"full_days": [date(2019, 1, 21)]}, None),
        (date(2019, 11, 29), {"full_days": [date(2019, 11, 29)]}, None),
    ],
)
def test_calendar_decides_whether_an_afternoon_trades(day, changes, refusal):
    core = Core(schedule=TradingHours(Calendar(**changes)), series=FAR)
    core.go_to(at(14, day=day))
    core.buy(1, "1.00")
    assert core.refusal() == refusal


@pytest.mark.parametrize(
    ("month", "day", "hour"), [(3, 8, 14), (3, 11, 13), (11, 1, 13), (11, 4, 14)]
)
def test_opening_follows_daylight_saving(month, day, hour):
    core = Core(is_index=True, series=FAR)
    bell_ns = int(datetime(2019, month, day, hour, 30, tzinfo=UTC).timestamp()) * 10**9
    core.go_to(bell_ns)
    assert core.book.state == "queuing"
    core.wait(1)
    assert core.book.state == "open"


def test_always_open_venue_rolls_its_day_at_midnight():
    friday, saturday = date(2019, 1, 18), date(2019, 1, 19)
    core = Core(schedule=AlwaysOpen(), now_ns=at(23, 59, 59, friday))
    old, lasting = core.buy(1, "1.00"), core.buy(1, "1.00", GTC)
    core.now_ns = at(0, day=saturday)
    new = core.buy(1, "1.00")
    assert (core.cancels(), core.resting()) == ([(old, "expired")], [(lasting, 1), (new, 1)])
    assert [type(event) for event in core.of(SessionEnded | DayStarted)] == [
        SessionEnded,
        DayStarted,
    ]


def test_previous_close_that_is_set_after_the_close_stands(core):
    core.go_to(at(16, 30))
    core.apply(UpdateAway(core.book.series, previous_close=units("1.20")))
    core.wait(17 * 3600)
    assert core.book.previous_close == units("1.20")

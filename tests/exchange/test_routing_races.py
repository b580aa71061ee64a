"""Whatever meets an order while it is away, each contract is filled, cancelled or open, once."""

import pytest

from exchange import operations, state
from exchange.commands import Disconnect, MassCancel
from exchange.day.schedule import AlwaysOpen
from exchange.events import DONE_FOR_DAY, Cancelled, MassCancelled, SessionEnded
from exchange.listings.series import NO_HALT, OTHER_HALT, REGULATORY_HALT
from exchange.orders import DAY, GTC, GTD, IOC
from support.core import ALPHA, BETA, TUESDAY, Core, at

FILL = [("X", 10, "1.10")]
SECOND_NS = 10**9


def away(size=15, tif=DAY, core=None, **terms):
    """For two seconds from 15:59:59, with 10 to be filled."""
    core = core or Core(now_ns=at(15, 59, 59))
    core.away("1.00", "1.10")
    core.destination("X", delay_ns=2 * SECOND_NS)
    return core, core.buy(size, "1.10", tif, **terms)


def early(*arguments, **terms):
    return away(*arguments, core=Core(), **terms)


def trip(core, order):
    core.limit("count", 1)
    core.buy(1, "1.00", series=1)
    core.sell(1, "1.00", series=1, port=BETA)


RACES = {
    "user-requested": lambda core, order: core.cancel(order),
    "cancel-on-reject": lambda core, order: core.modify(order, 20, "1.10", cancel_on_reject=True),
    "halted": lambda core, order: core.halt(OTHER_HALT),
    "disconnected": lambda core, order: core.apply(Disconnect(ALPHA)),
    "class-tripped": trip,
    "killed": lambda core, order: core.apply(MassCancel(ALPHA, b""), reports_each=False),
    "series-gone": lambda core, order: core.apply(operations.DelistSeries(core.book.series)),
}


@pytest.mark.parametrize("is_restored", [False, True])
@pytest.mark.parametrize("size", [10, 15])
@pytest.mark.parametrize("reason", RACES)
def test_cancel_takes_effect_on_what_returns(reason, size, is_restored):
    core, order = early(size)
    RACES[reason](core, order)
    assert (core.cancels(), core.live()) == ([], [order])
    if is_restored:
        saved, core = state.save(core.exchange), Core()
        state.restore(core.exchange, saved)
    core.wait(2)
    assert (core.away_fills(), core.live()) == (FILL, [])
    assert core.cancels() == [(order, reason)] * (size > 10)
    assert not any(each.is_silent for each in core.of(Cancelled))
    assert core.refusal() == ("too-late" if (reason, size) == ("user-requested", 10) else None)
    assert (core.exchange.ledger.routes, core.ports[ALPHA].orders) == ({}, {})


def test_second_cancel_is_refused_and_the_first_cause_stands():
    core, order = early()
    core.halt(OTHER_HALT)
    core.cancel(order)
    assert core.refusal() is None
    core.cancel(order)
    assert core.refusal() == "cancel-pending"
    core.wait(2)
    assert [(each.reason.name, each.request.cl_ord_id) for each in core.of(Cancelled)] == [
        ("halted", b"X")
    ]


def test_cancel_waits_for_the_last_exchange():
    core = Core()
    core.away(None, "1.10", "A", size=3)
    core, order = away(core=core)
    core.cancel(order)
    core.wait(1)
    assert (core.away_fills(), core.cancels()) == ([("A", 3, "1.10")], [])
    core.wait(1)
    assert (core.away_fills(), core.of(Cancelled)[0].filled) == (FILL, 13)


def test_mass_cancel_counts_only_what_is_here():
    core, _ = early()
    core.buy(1, "0.50")
    core.apply(MassCancel(ALPHA, b""))
    assert core.of(MassCancelled)[0].count == 1


def test_modify_is_refused_and_the_order_goes_on():
    core, order = early()
    core.modify(order, 5, "1.10")
    assert core.refusal() == "order-away"
    core.wait(2)
    assert (core.away_fills(), core.resting()) == (FILL, [(order, 5)])


def test_incoming_order_cannot_meet_it():
    core, order = early()
    core.sell(15, "1.05", port=BETA)
    assert core.trades() == []
    core.wait(2)
    assert (core.away_fills(), core.trades()) == (FILL, [(5, "1.05")])
    assert order not in core.live()


def test_away_fill_trips_the_monitor_and_cancels_the_rest():
    core, order = early()
    core.limit("volume", 10)
    core.wait(2)
    assert (core.away_fills(), core.cancels()) == (FILL, [(order, "class-tripped")])


@pytest.mark.parametrize("tif", [DAY, IOC])
def test_in_a_regulatory_halt_what_returns_queues(tif):
    core, order = early(15, tif)
    core.halt(REGULATORY_HALT)
    core.wait(2)
    assert (core.away_fills(), core.resting()) == (FILL, [])
    assert core.cancels() == [(order, "not-filled")] * (tif == IOC)
    core.halt(NO_HALT)
    core.wait(10)
    assert core.resting() == [(order, 5)] * (tif == DAY)


def test_gtd_that_runs_out():
    core, order = early(15, GTD, expire_ns=at(10, 0, 1))
    core.wait(3)
    assert (core.away_fills(), core.cancels()) == (FILL, [(order, "expired")])


def test_close_expires_what_returns_of_a_day_order():
    core, order = away()
    core.wait(1)
    assert core.cancels() == []
    core.wait(1)
    assert (core.away_fills(), core.cancels()) == (FILL, [(order, "expired")])


def test_close_carries_what_returns_of_a_gtc_order():
    core, order = away(15, GTC)
    core.wait(2)
    assert (core.away_fills(), core.restated(DONE_FOR_DAY)) == (FILL, [order])
    core.open(TUESDAY)
    assert core.resting() == [(order, 5)]


def test_session_end_recalls_it_before_the_numbers_restart():
    core, order = away(core=Core(schedule=AlwaysOpen(), now_ns=at(23, 59, 59)))
    core.wait(5)
    assert (core.away_fills(), core.cancels()) == ([], [(order, "expired")])
    assert core.events.index(core.of(Cancelled)[0]) < core.events.index(core.of(SessionEnded)[0])


def test_later_away_fills_do_not_trip_it_again():
    core, _ = early(3)
    core.buy(3, "1.10")
    core.limit("volume", 2)
    core.wait(2)
    assert len(core.away_fills()) == 2
    core.buy(1, "0.50")
    assert core.text() == "XYZ volume 3 hit limit 2"

import pytest

from exchange import operations
from exchange.events import OPENING, REOPENING, StateChanged, Traded
from exchange.listings.series import NO_HALT, OTHER_HALT, REGULATORY_HALT
from exchange.orders import GTC, GTD, IOC
from support.core import ALPHA, TUESDAY, Core, at


@pytest.mark.parametrize(
    ("halt", "standing", "kept"),
    [
        (REGULATORY_HALT, "", 3),
        (OTHER_HALT, "", 0),
        (REGULATORY_HALT, "all", 0),
        (REGULATORY_HALT, "day", 2),
        (OTHER_HALT, "day", 2),
        (OTHER_HALT, "none", 3),
    ],
)
def test_kind_of_halt_or_the_ports_instruction_decides_what_is_kept(core, halt, standing, kept):
    core.ports[ALPHA].cancel_on_halt = standing
    orders = [core.buy(1, "1.00", GTC), core.buy(1, "1.00", GTD, expire_ns=at(15))]
    orders.append(core.buy(1, stop="2.00"))
    core.halt(halt)
    assert (core.live(), core.cancels()) == (orders[:kept], [(o, "halted") for o in orders[kept:]])


def test_regulatory_halt_queues_orders_for_a_reopening(core):
    core.away("1.00", "1.20")
    core.buy(5, "1.15")
    core.halt(REGULATORY_HALT)
    core.sell(5, "1.05", IOC)
    assert core.refusal() == "not-yet-open"
    core.sell(5, "1.05")
    assert (core.refusal(), core.trades()) == (None, [])
    core.halt(NO_HALT)
    assert not core.book.is_open
    core.wait(3)
    assert (core.trades(), core.of(Traded)[0].kind) == ([(5, "1.10")], REOPENING)


@pytest.mark.parametrize("action", ["release", "force"])
def test_reopening_that_the_desk_held_is_still_a_reopening(core, action):
    core.away("1.00", "1.20")
    core.halt(REGULATORY_HALT)
    core.buy(5, "1.10")
    core.sell(5, "1.10")
    core.desk("hold")
    core.halt(NO_HALT)
    core.desk(action)
    if action == "release":
        core.wait(3)
    assert [trade.kind for trade in core.of(Traded)] == [REOPENING]


def test_other_halt_takes_only_cancels_and_has_no_queuing_period(core):
    core.ports[ALPHA].cancel_on_halt = "none"
    order = core.buy(5, "1.00")
    core.halt(OTHER_HALT)
    core.buy(5, "1.00")
    assert core.refusal() == "halted"
    core.modify(order, 4, "1.00")
    assert core.refusal() == "halted"
    core.cancel(order)
    assert core.cancels() == [(order, "user-requested")]
    core.halt(NO_HALT)
    assert core.book.is_open


def test_halt_shows_for_every_series_of_the_class(core):
    core.halt(REGULATORY_HALT)
    states = [(event.series.index, event.state) for event in core.of(StateChanged)]
    assert states == [(0, "halted"), (1, "halted")]


@pytest.mark.parametrize(("is_market_wide", "other_is_open"), [(False, True), (True, False)])
def test_halt_covers_one_class_or_all(is_market_wide, other_is_open):
    core = Core(other_series=["ABC190215C00100000"])
    core.apply(operations.SetHalt(None if is_market_wide else core.option_class, REGULATORY_HALT))
    assert [book.is_open for book in core.exchange.listed_books()] == [False, False, other_is_open]


def test_class_stays_halted_when_the_circuit_breaker_lifts(core):
    core.halt(REGULATORY_HALT)
    for halt in (REGULATORY_HALT, NO_HALT):
        core.apply(operations.SetHalt(None, halt))
    core.wait(600)
    assert core.book.state == "halted"


def test_halt_lasts_overnight(core):
    core.halt(REGULATORY_HALT)
    core.open(TUESDAY)
    assert core.book.state == "halted"


def test_first_opening_is_no_reopening_even_after_a_halt():
    core = Core(now_ns=at(9, 0))
    core.away("1.00", "1.20")
    core.buy(1, "1.10")
    core.sell(1, "1.10")
    core.halt(REGULATORY_HALT)
    core.go_to(at(10))
    core.halt(NO_HALT)
    core.wait(10)
    assert [trade.kind for trade in core.of(Traded)] == [OPENING]

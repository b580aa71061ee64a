import pytest

from exchange.commands import Disconnect
from exchange.events import Accepted, MarketEvent
from exchange.orders import FOK, IOC
from exchange.refusals import OFF_TICK, REASONS, Refusal
from support.core import Core


def test_market_order_sweeps_and_never_rests(core):
    offers = [core.sell(5, "1.10"), core.sell(5, "1.25")]
    order = core.buy(12)
    assert core.fills() == [(offers[0], 5), (offers[1], 5)]
    assert (core.cancels(), core.resting()) == ([(order, "no-liquidity")], [])


def test_ioc_trades_what_it_can(core):
    offer, beyond = core.sell(5, "1.10"), core.sell(5, "1.11")
    order = core.buy(8, "1.10", IOC)
    assert (core.fills(), core.cancels()) == ([(offer, 5)], [(order, "no-liquidity")])
    assert core.resting() == [(beyond, 5)]


@pytest.mark.parametrize(("size", "fills"), [(9, [5, 4]), (10, [5, 5]), (11, [])])
def test_fok_trades_whole_or_not_at_all(core, size, fills):
    for price in ("1.10", "1.11", "1.12"):
        core.sell(5, price)
    order = core.buy(size, "1.11", FOK)
    assert [size for _, size in core.fills()] == fills
    assert core.cancels() == ([] if fills else [(order, "no-liquidity")])
    assert bool(core.of(MarketEvent)) == bool(fills)


@pytest.mark.parametrize(
    ("ticks", "on", "off"),
    [
        ("standard", ["0.05", "2.95", "3.00", "3.10"], ["0.01", "2.99", "3.05"]),
        ("penny", ["0.01", "2.99", "3.00", "3.05"], ["1.005", "3.01"]),
        ("all-penny", ["0.01", "3.01", "999999.99"], ["0.0001", "3.015"]),
    ],
)
def test_off_tick_price_is_rejected(ticks, on, off):
    core = Core(ticks=ticks)
    for price in on + off:
        core.buy(1, price)
        assert core.refusal() == ("off-tick" if price in off else None), price


@pytest.mark.parametrize(
    ("size", "price", "terms", "refusal"),
    [
        (0, "1.10", {}, "bad-size"),
        (-1, "1.10", {}, "bad-size"),
        (999_999, "1.10", {}, None),
        (1_000_000, "1.10", {}, "bad-size"),
        (25_000, "1.10", {"port": 1}, None),
        (25_001, "1.10", {"port": 1}, "over-max-size"),
        (1, "0", {}, "bad-price"),
        (1, "-1.10", {}, "bad-price"),
        (1, "1000000", {}, "bad-price"),
        (1, "1.10", {"series": -1}, "unknown-series"),
        (1, "1.10", {"efid": b"ALPB"}, None),
        (1, "1.10", {"efid": b"BETA"}, "efid-not-allowed"),
        (1, "1.10", {"capacity": ord("P")}, "malformed"),
        (1, "1.10", {"open_close": 0}, "malformed"),
        (1, "1.10", {"open_close": ord("N")}, "malformed"),
        (1, "1.10", {"open_close": 0, "capacity": ord("M")}, None),
        (1, "1.10", {"open_close": ord("N"), "capacity": ord("N")}, None),
    ],
)
def test_new_order_checks(core, size, price, terms, refusal):
    core.buy(size, price, **terms)
    assert core.refusal() == refusal
    assert len(core.resting()) == (refusal is None)


def test_only_a_live_order_on_the_same_port_makes_an_id_a_duplicate(core):
    core.buy(1, "1.00", name=b"A")
    core.buy(1, "1.00", name=b"A")
    assert core.refusal() == "duplicate-id"
    core.buy(1, "1.00", name=b"A", port=1)
    assert core.refusal() is None
    core.cancel(b"A")
    core.buy(1, "1.00", name=b"A")
    assert core.refusal() is None


def test_open_orders_are_bounded():
    core = Core(max_open=2)
    for refusal in (None, None, "too-many-orders"):
        core.buy(1, "1.00")
        assert core.refusal() == refusal


def test_cancel_reaches_only_the_ports_own_orders(core):
    order = core.buy(1, "1.00")
    order_id = core.of(Accepted)[0].order.order_id
    for name, terms in ((order, {}), (b"", {"order_id": order_id})):
        core.cancel(name, port=1, **terms)
        assert core.refusal() == "unknown-order"
    core.cancel(b"", order_id=order_id)
    assert (core.cancels(), core.resting()) == ([(order, "user-requested")], [])
    core.cancel(b"", order_id=order_id)
    assert core.refusal() == "unknown-order"


def test_cancel_that_crosses_the_last_fill_is_too_late(core):
    order = core.buy(1, "1.00")
    core.sell(1, "1.00")
    core.cancel(order)
    assert core.refusal() == "too-late"


def test_disconnect_cancels_by_the_ports_setting(core):
    cancelled, kept = core.buy(1, "1.00"), core.buy(1, "1.00", port=1)
    core.apply(Disconnect(0))
    assert core.cancels() == [(cancelled, "disconnected")]
    core.apply(Disconnect(1))
    assert core.resting() == [(kept, 1)]


def test_refusal_text_fits_the_wire_and_keeps_its_rule():
    assert Refusal(OFF_TICK, "x" * 49).text == "x" * 49 + " (Rule 6.4)"
    assert Refusal(OFF_TICK, "x" * 100).text == "x" * 54 + " (6.4)"
    for reason in REASONS.values():
        assert Refusal(reason).text.startswith(reason.text)


def test_reused_id_does_not_recall_the_filled_order(core):
    core.buy(1, "1.00", name=b"A")
    core.sell(1, "1.00")
    core.buy(1, "1.00", name=b"A")
    core.cancel(b"A")
    core.cancel(b"A")
    assert core.refusal() == "unknown-order"


@pytest.mark.parametrize(("efid", "refusal"), [(b"ALPH", None), (b"ALPB", "efid-not-allowed")])
def test_cancel_may_name_only_the_orders_efid(core, efid, refusal):
    core.cancel(core.buy(1, "1.00"), efid=efid)
    assert core.refusal() == refusal

"""The order clients against the real venue, with the control API as the witness."""

import asyncio
import random
from decimal import Decimal

import pytest

from c2sim.client import (
    Boe3Client,
    BoeClient,
    Control,
    ControlError,
    FixClient,
    Leg,
    LoginError,
    NewOrder,
    Quote,
    RejectedError,
    SessionError,
)
from support.shared import ROOT

CALL, HIGH_CALL = "XYZ190215C00100000", "XYZ190215C00105000"

every_wire = pytest.mark.parametrize("port", ["boe", "boe3", "fix"])
keeping = pytest.mark.c2sim(config=ROOT / "tests" / "fixtures" / "keeping-venue.toml")


@pytest.fixture
def venue(c2sim_venue):
    return c2sim_venue


@every_wire
async def test_life_of_an_order(venue, port):
    async with venue.client(port) as client:
        reports = client.reports()
        order = await client.buy(10, CALL, Decimal("1.10"))
        venue.sell(3, CALL, "1.05")
        await client.until(lambda: order.filled)
        await client.modify(order, size=8, price="1.07")
        assert (order.status, order.leaves, order.price) == ("open", 5, Decimal("1.07"))
        assert venue.book(CALL).bids == [(Decimal("1.07"), 5)]
        await client.cancel(order)
    assert (order.status, order.leaves, order.code) == ("cancelled", 0, "U")
    assert order.fills == [(venue.trades()[0].id, CALL, "buy", 3, Decimal("1.10"))]
    assert [each.kind async for each in reports] == ["accepted", "filled", "modified", "cancelled"]
    assert venue.bad_habits() == []


@every_wire
async def test_refusals_raise_and_leave_the_order_alone(venue, port):
    async with venue.client(port) as client:
        order = await client.buy(10, "000001", "1.10", cl_ord_id="A")
        with pytest.raises(RejectedError, match="D: "):
            await client.buy(1, "000001", "1.00", cl_ord_id="A")
        with pytest.raises(RejectedError, match="Z: "):
            await client.modify(order, price="3.01")
        assert client.open_orders == [order]
        assert (order.cl_ord_id, order.price) == ("A", Decimal("1.10"))
        venue.sell(10, CALL, "1.10")
        with pytest.raises(RejectedError, match="J: "):
            await client.cancel(order)
        with pytest.raises(RejectedError, match="Y: "):
            await client.mass_cancel(efid="ALPH", option_class="NONE")
    assert order.status == "filled"


async def test_session_reject_answers_its_request(venue):
    async with venue.client("fix") as client:
        with pytest.raises(RejectedError, match=r"Capacity \(47\)"):
            await client.buy(1, CALL, "1.00", capacity="?")
        assert client.open_orders == []


@every_wire
@pytest.mark.parametrize("rate_limit", [0, 10])
async def test_cancel_waits_for_a_modify(venue, port, rate_limit):
    async with venue.client(port, rate_limit=rate_limit) as client:
        order = await client.buy(10, CALL, "1.00")
        await asyncio.gather(client.modify(order, price="1.01"), client.cancel(order))
    assert (order.status, order.price) == ("cancelled", Decimal("1.01"))


@keeping
@every_wire
@pytest.mark.parametrize("kind", ["disconnect", "skip", "repeat", "garble", "split"])
async def test_each_fill_comes_once_and_in_order_under_faults(venue, port, kind):
    dice, sizes = random.Random(7), list(range(1, 13))
    async with venue.client(port) as client:
        order = await client.buy(1000, CALL, "1.00")
        for size in sizes:
            if dice.random() < 0.4:
                venue.inject(port, kind, at=dice.randint(1, 2))
            venue.sell(size, CALL, "1.00")
            await asyncio.sleep(0)
        venue.clear_faults()
        venue.sell(100, CALL, "1.00")
        await client.until(lambda: order.filled >= sum(sizes) + 100)
    assert [fill.size for fill in order.fills] == [*sizes, 100]


@keeping
@every_wire
@pytest.mark.parametrize("counting", ["received", "sent"])
async def test_order_in_flight_is_placed_once(venue, port, counting):
    async with venue.client(port) as client:
        venue.inject(port, "disconnect", at=1, counting=counting)
        order = await client.buy(10, CALL, "1.00")
        assert (order.status, client.logins) == ("open", 2)
    assert venue.book(CALL).bids == [(Decimal("1.00"), 10)]


@pytest.mark.parametrize("port", ["boe", "boe3"])
async def test_boe_reject_that_was_lost_still_ends_the_order(venue, port):
    async with venue.client(port) as client:
        venue.inject(port, "disconnect", at=1)
        with pytest.raises(RejectedError, match="lost with the connection"):
            await client.buy(10, "NOSUCH", "1.00")


@keeping
@every_wire
async def test_new_client_takes_up_the_ports_orders(venue, port):
    async with venue.client(port) as first:
        await first.cancel(await first.buy(1, CALL, "0.50"))
        await first.modify(await first.buy(10, CALL, "1.00"), size=12, price="1.05")
    venue.sell(4, CALL, "1.00")
    login = venue.port(port)
    if login.protocol == "fix":
        second = FixClient(login.address, "ALPH", resume=(first.sequence_numbers[0], 0))
    else:
        second = login.client()
    async with second:
        (order,) = second.open_orders
        assert (order.price, order.size) == (Decimal("1.05"), 12)
        assert order.symbol == ("000001" if port == "boe3" else CALL)
        assert (order.filled, order.leaves) == (4, 8)
        await second.cancel(order)
    assert venue.book(CALL).bids == []


@every_wire
async def test_failover_and_back(venue, port):
    async with venue.client(port) as client:
        order = await client.buy(10, CALL, "1.00")
        venue.fail_over()
        await client.until(lambda: order.is_finished)
        survivor = await client.buy(5, CALL, "1.00")
        venue.fail_back(orders_survive=True)
        await client.cancel(survivor)
    assert (order.code, survivor.code) == ("A", "U")


async def test_first_login_that_fails_says_why(venue):
    with pytest.raises(LoginError, match="N: "):
        await BoeClient(venue.port("boe").address, "ALPH", password="wrong").connect()
    with pytest.raises(LoginError, match="N: "):
        await Boe3Client(venue.port("boe3").address, "ALPH", "0005", "wrong").connect()
    with pytest.raises(LoginError, match="Check the IDs"):
        await Boe3Client(venue.port("boe").address, "ALPH", password="secret").connect()
    with pytest.raises(LoginError, match="Check the IDs"):
        await FixClient(venue.port("fix").address, "NOPE").connect()
    with pytest.raises(SessionError, match="not connected"):
        await venue.client("fix").buy(1, CALL, "1.00")


@every_wire
async def test_waits_end_when_the_session_cannot_go_on(venue, port):
    async with venue.client(port) as client:
        await client.buy(1, CALL, "1.00")
        venue.reset()
        with pytest.raises(SessionError, match="numbers have restarted"):
            await client.until(lambda: False)
    async with venue.client(port, reconnect=False) as client:
        venue.inject(port, "disconnect")
        with pytest.raises(SessionError, match="closed the connection"):
            await client.until(lambda: False)


@every_wire
async def test_flipped_strategy_and_its_legs(venue, port):
    venue.set_away(CALL, "2.00", "2.20")
    venue.set_away(HIGH_CALL, "1.00", "1.20")
    venue.sell(5, venue.define(Leg("buy", CALL), Leg("sell", HIGH_CALL)), "1.00", auction=False)
    async with venue.client(port) as client:
        for names in ((CALL, HIGH_CALL), ("000001", "000002")):
            strategy = await client.define(Leg("buy", names[1]), Leg("sell", names[0]))
            assert (strategy.symbol, strategy.is_flipped) == ("0C0001", True)
        order = await client.buy(5, strategy, "1.00", auction=False)
        await client.until(lambda: len(order.leg_fills) == 2)
    bought, sold = order.leg_fills
    assert (order.filled, bought.side, sold.side) == (5, "buy", "sell")
    assert bought.price - sold.price == order.fills[0].price == Decimal("1.00")


@pytest.mark.parametrize("purge_port", ["boe-purge", "fix-purge"])
async def test_quotes_purge_and_drop_copy(venue, purge_port):
    venue.set_away(CALL, "0.90", "1.30")
    async with (
        venue.client("bulk") as bulk,
        venue.client(purge_port) as purge,
        venue.client("drop") as drop,
    ):
        bid, crossed = await bulk.quote(
            Quote("buy", 10, "000001", "1.00"), Quote("sell", 10, "000001", "0.90")
        )
        assert (bid.status, crossed.status, crossed.code) == ("open", "rejected", "P")
        venue.sell(4, CALL, "1.00")
        (copy,) = await drop.until(lambda: drop.orders)
        assert await purge.purge(efid="ALPH", lock_out=True) == 1
        await bulk.until(lambda: bid.is_finished)
        assert (bid.filled, copy.filled, copy.order_id) == (4, 4, bid.order_id)
        await bulk.reset_risk("F")
        assert (await bulk.quote(Quote("buy", 1, "000001", "1.00")))[0].status == "open"


@every_wire
async def test_many_orders_in_flight_keep_their_order(venue, port):
    async with venue.client(port) as client:
        sent = [await client.send(NewOrder("buy", n, CALL, "1.00")) for n in range(1, 201)]
        await client.until(lambda: sent[-1].status == "open")
        assert sorted(sent, key=lambda each: each.order_id) == sent
        assert await client.mass_cancel() == 200
        assert client.open_orders == []


def test_control_errors(venue):
    with pytest.raises(ControlError, match="class NONE is not listed") as refused:
        venue.halt("NONE")
    assert refused.value.status == 404
    with pytest.raises(ControlError, match="no answer from"):
        Control(venue.port("boe").address).series()
    with pytest.raises(ValueError, match="expected an address"):
        Control("nowhere")


@keeping
async def test_replayed_orders_keep_their_type_in_a_modify(venue):
    put = "XYZ190215P00105000"
    for series in (CALL, put):
        venue.set_away(series, "1.00", "1.20")
    async with venue.client("boe") as first:
        strategy = await first.define(Leg("buy", CALL), Leg("sell", put))
        await first.buy(5, strategy, "0.00", auction=False)
        await first.buy(5, CALL, "1.60", stop_price="1.50")
        await first.buy(5, CALL, stop_price="1.55")
    async with venue.client("boe") as second:
        for order in second.open_orders:
            await second.modify(order, size=4)
        assert [(each.leaves, each.price, each.stop_price) for each in second.open_orders] == [
            (4, 0, None),
            (4, Decimal("1.60"), Decimal("1.50")),
            (4, None, Decimal("1.55")),
        ]
    assert venue.book(strategy.symbol).bids == [(0, 4)]


@keeping
@every_wire
async def test_next_day_needs_a_new_client_which_learns_of_a_carried_order(venue, port):
    async with venue.client(port) as first:
        await first.buy(10, CALL, "1.00", time_in_force="gtc")
        earlier = venue.sell(3, CALL, "1.00")
    venue.advance(24 * 3600)
    venue.set_underlying("XYZ", "100")
    venue.set_away("000001", "0.90", "1.20")
    venue.advance(10)
    venue.sell(1, CALL, "1.00")
    venue.sell(1, CALL, "1.00")
    with pytest.raises(LookupError, match="since the day or a reset began"):
        venue.refresh(earlier)
    with pytest.raises(SessionError, match="numbers have restarted"):
        await first.connect()
    async with venue.client(port) as second:
        venue.sell(2, CALL, "1.00")
        (order,) = await second.until(lambda: [each for each in second.orders if each.leaves == 3])
        assert (order.size, order.filled) == (10, 7)
        await second.modify(order, price="1.01")
        assert venue.book("000001").bids == [(Decimal("1.01"), 3)]


@every_wire
async def test_end_of_day_ends_the_client(venue, port):
    async with venue.client(port) as client:
        venue.advance((7.5 if port == "boe3" else 6.75) * 3600)  # to 17:30, or 16:45
        with pytest.raises(SessionError, match="End of day"):
            await client.until(lambda: False)


@every_wire
async def test_old_order_cannot_change_one_that_took_its_id(venue, port):
    async with venue.client(port) as client:
        old = await client.buy(1, CALL, "1.00", cl_ord_id="A")
        await client.cancel(old)
        await client.buy(2, CALL, "1.00", cl_ord_id="A")
        with pytest.raises(ValueError, match="now names another order"):
            await client.modify(old, price="1.05")


async def test_fix_recovers_an_answer_that_nothing_follows(venue):
    async with venue.client("fix") as client:
        await client.until(lambda: client.received[0] == 2)  # the Heartbeat after the Logon
        for kind in ("garble", "skip"):
            venue.inject("fix", kind)
            assert (await client.buy(1, CALL, "1.00")).status == "open"


async def test_quote_replaces_one_under_the_default_efid(venue):
    async with venue.client("bulk") as bulk:
        sent = [
            (await bulk.quote(Quote("buy", size, "000001", "1.00"), efid=efid))[0]
            for size, efid in ((9, ""), (8, "ALPH"), (7, ""), (5, "ALPB"))
        ]
        assert [each.leaves for each in sent] == [0, 0, 7, 5]
        assert venue.book(CALL).bids == [(1, 12)]


@every_wire
async def test_reports_end_at_a_close_during_a_reconnect(venue, port):
    async with venue.client(port) as client:
        reports = client.reports()
        venue.inject(port, "refuse-logins")
        venue.inject(port, "disconnect")
        await client.until(lambda: not client.is_connected)
    assert [each async for each in reports] == []


@keeping
@every_wire
async def test_reports_are_read_during_a_run_of_requests(venue, port):
    async with venue.client(port) as client:
        first = await client.send(NewOrder("buy", 1, CALL, "1.00"))
        for _ in range(5000):
            if first.status == "pending":
                await client.send(NewOrder("buy", 1, CALL, "1.00"))
        assert first.status == "open"

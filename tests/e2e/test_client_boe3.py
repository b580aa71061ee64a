"""What only the BOE v3 client does, against the real venue."""

import asyncio
from decimal import Decimal

import pytest

from c2sim.client import Boe3Client, LoginError, NewOrder, Quote, RejectedError
from support.shared import ROOT

CALL = "XYZ190215C00100000"


@pytest.fixture
def venue(c2sim_venue):
    return c2sim_venue


def plain_client(venue, name, **options):
    port = venue.port(name)
    return Boe3Client(port.address, port.username, port.session_sub_id, port.password, **options)


async def sell_singly(venue, count):
    """From another port of the firm. It returns once all have traded."""
    async with venue.client("fix", timeout=60) as seller:
        for _ in range(count - 1):
            await seller.send(NewOrder("sell", 1, CALL, "1.00"))
        await seller.sell(1, CALL, "1.00")


@pytest.mark.parametrize("inactive", ["recovery", "secondary"])
async def test_gap_of_over_a_thousand_comes_by_deep_replay(venue, inactive):
    address = {inactive: getattr(venue.port("boe3-unit"), inactive)}
    async with plain_client(venue, "boe3-unit", timeout=60, **address) as client:
        order = await client.buy(2000, CALL, "1.00", time_in_force="gtc")
        venue.inject("boe3-unit", "silence")
        await sell_singly(venue, 1001)
        venue.inject("boe3-unit", "disconnect")
        venue.clear_faults()
        await client.until(lambda: client.logins == 2)
        assert (order.filled, len(order.fills), order.status) == (1001, 1001, "cancelled")
        assert (await client.buy(1, CALL, "1.00")).status == "open"
    with pytest.raises(LoginError, match=r"R: .*needs the port's recovery or secondary address"):
        await plain_client(venue, "boe3-unit").connect()
    async with plain_client(venue, "boe3-unit", replay=False) as unaware:
        assert [await unaware.buy(1, CALL, "1.00")] == unaware.orders
    async with venue.client("boe3-unit") as newcomer:
        assert [each.filled for each in newcomer.orders] == [1001, 0, 0]


async def test_unitized_port_fails_over_and_back(venue):
    async with venue.client("boe3-unit") as client:
        order = await client.buy(10, CALL, "1.00")
        for move, size in ((venue.fail_over, 9), (venue.fail_back, 8)):
            move(orders_survive=True)
            await client.modify(order, size=size)
        assert venue.book(CALL).bids == [(1, 8)]


@pytest.mark.parametrize(("price", "final"), [("1.01", "1.01"), ("3.01", "1.00")])
async def test_cancel_follows_a_modify_that_has_no_answer(venue, price, final):
    async with venue.client("boe3") as client:
        order = await client.buy(10, CALL, "1.00")
        venue.inject("boe3", "silence")
        modify = client.modify(order, price=price, cancel_on_reject=True)
        both = asyncio.gather(modify, client.cancel(order), return_exceptions=True)
        async with asyncio.timeout(10):
            while venue.ports()["boe3"]["next_inbound"] < 4:
                await asyncio.sleep(0)
        venue.clear_faults()
        modified, cancelled = await both
        assert (isinstance(modified, RejectedError), cancelled) == (price != final, None)
        assert (client.orders, order.status, order.price) == ([order], "cancelled", Decimal(final))
        assert venue.book(CALL).bids == []
    assert venue.bad_habits() == []


async def test_carried_order_is_done_for_the_day_and_then_known_in_full(venue):
    async with venue.client("boe3") as first:
        reports = first.reports()
        await first.buy(30, CALL, "1.00", time_in_force="gtc", max_floor=5)
        venue.sell(3, CALL, "1.00")
        venue.advance(6.5 * 3600)
    assert [each.kind async for each in reports] == ["accepted", "filled", "restated"]
    assert [each.leaves for each in first.open_orders] == [27]
    venue.advance(17.5 * 3600)
    venue.set_underlying("XYZ", "100")
    venue.advance(10)
    async with venue.client("boe3") as second:
        (order,) = second.open_orders
        assert (order.size, order.filled, order.leaves, order.max_floor) == (30, 3, 27, 5)
        await second.modify(order, price="1.01")
        assert venue.book(CALL).bids == [(Decimal("1.01"), 5)]


@pytest.mark.c2sim(config=ROOT / "tests" / "fixtures" / "keeping-venue.toml")
async def test_order_from_a_replay_is_modified_only_with_its_terms(venue):
    async with venue.client("boe3") as first:
        await first.buy(30, CALL, "1.00", max_floor=5, efid="ALPB")
    async with venue.client("boe3") as second:
        (order,) = second.open_orders
        with pytest.raises(ValueError, match="known only from a replay"):
            await second.modify(order, size=20)
        await second.modify(order, price="1.01", max_floor=4)
        await second.modify(order, price="1.02")
        assert (venue.book(CALL).bids, order.leaves) == ([(Decimal("1.02"), 4)], 30)


def bid(size, price):
    return Quote("buy", size, "000001", price)


@pytest.mark.parametrize(
    ("instructions", "result", "filled", "bids"),
    [
        ({}, "A", 0, [(Decimal("1.09"), 10)]),
        ({"slide": False}, "P", 0, []),
        ({"post_only": False}, "D", 4, [(Decimal("1.09"), 6)]),
        ({"post_only": False, "slide": False}, "D", 4, []),
        ({"ioc": True}, "I", 4, []),
    ],
)
async def test_each_posting_instruction(venue, instructions, result, filled, bids):
    venue.sell(4, CALL, "1.10")
    venue.set_away(CALL, "1.00", "1.10")
    async with venue.client("boe3-bulk") as bulk:
        reports = bulk.reports()
        (quote,) = await bulk.quote(bid(10, "1.10"), **instructions)
        assert (await anext(reports)).results[0][0] == result
        assert venue.book(CALL).bids == bids
        await bulk.quote(Quote("sell", 1, "000002", "9.00"))  # its answer follows those reports
        assert (quote.filled, quote.leaves) == (filled, sum(size for _, size in bids))
        assert quote.is_finished == (not bids)


async def test_size_comes_off_a_quote(venue):
    async with venue.client("boe3-bulk") as bulk:
        await bulk.quote(bid(10, "1.00"))
        venue.sell(2, CALL, "1.00")
        (cut,) = await bulk.quote(bid(3, "1.00"), reduce=True)
        assert (cut.leaves, venue.book(CALL).bids) == (5, [(1, 5)])
        with pytest.raises(ValueError, match="give its price"):
            await bulk.quote(bid(1, "0"), reduce=True)
        (gone,) = await bulk.quote(bid(9, "1.00"), reduce=True)
        (absent,) = await bulk.quote(bid(1, "1.00"), reduce=True)
        assert (cut.leaves, gone.code, absent.code, venue.book(CALL).bids) == (0, "U", "O", [])


@pytest.mark.parametrize(("price", "instructions"), [("1.001", {}), ("0.90", {"ioc": True})])
async def test_client_knows_what_rests_after_a_refused_or_ioc_quote(venue, price, instructions):
    async with venue.client("boe3-bulk") as bulk:
        await bulk.quote(bid(10, "1.00"))
        await bulk.quote(bid(3, price), **instructions)
        await bulk.quote(Quote("sell", 1, "000002", "9.00"))  # its answer follows those reports
        known = [(each.price, each.leaves) for each in bulk.orders[:2] if not each.is_finished]
        assert known == venue.book(CALL).bids


async def test_quotes_end_with_their_connection(venue):
    async with venue.client("boe3-bulk") as bulk:
        (quote,) = await bulk.quote(bid(10, "1.00"))
        venue.inject("boe3-bulk", "disconnect")
        await bulk.until(lambda: bulk.logins == 2)
        assert (quote.status, venue.book(CALL).bids) == ("cancelled", [])


async def test_purge_notification_ends_orders_only_if_its_count_tells_which(venue):
    async with venue.client("boe3") as client, venue.client("boe3-purge") as purge:
        reports = client.reports()
        orders = [
            await client.buy(1, "ABC190215C00050000", "1.00"),
            await client.buy(1, CALL, "1.00"),
            await client.buy(1, CALL, "1.00", efid="ALPB"),
            await client.buy(1, CALL, "1.00", efid="ALPB", time_in_force="gtc"),
        ]
        assert await purge.purge(efid="ALPH", option_class="XYZ", replies="notify") == 1
        assert await purge.purge(efid="ALPB", keep_gtc=True, replies="notify") == 1
        told = [await anext(reports) for _ in range(6)][4:]
        assert [(each.kind, each.count, each.unit) for each in told] == [("purged", 1, 1)] * 2
        assert [each.status for each in orders] == ["open", "cancelled", "open", "open"]


async def test_purge_by_unit_returns_the_total(venue):
    async with venue.client("boe3") as client, venue.client("boe3-purge") as purge:
        reports = purge.reports()
        for _ in range(2):
            await client.buy(1, CALL, "1.00")
        assert await purge.purge(replies="by-unit", unit=1) == 2
    assert [(each.unit, each.count) async for each in reports] == [(1, 2), (0, 2)]


async def test_risk_reset_needs_an_efid_and_its_own_message(venue):
    async with plain_client(venue, "boe3") as client:
        await client.mass_cancel(efid="ALPH", lock_out=True)
        with pytest.raises(ValueError, match="call reset_risk"):
            await client.buy(1, CALL, "1.00", risk_reset="F")
        with pytest.raises(ValueError, match="needs an efid"):
            await client.reset_risk("E")
        await client.reset_risk("E", efid="ALPH")
        assert (await client.buy(1, CALL, "1.00")).status == "open"

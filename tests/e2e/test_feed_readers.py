"""The feed readers' books against the control API's."""

import random
from contextlib import suppress
from decimal import Decimal

import pytest

from c2sim.client import (
    AuctionReader,
    Book,
    DepthReader,
    Leg,
    LoginError,
    OpraReader,
    RejectedError,
    TopReader,
)

CALL, HIGH_CALL = "XYZ190215C00100000", "XYZ190215C00105000"
READERS = {"depth": DepthReader, "top": TopReader, "opra": OpraReader}


@pytest.fixture
def venue(c2sim_venue):
    return c2sim_venue


async def trade(client, dice, instrument, count, **instructions):
    for _ in range(count):
        price, size = Decimal(dice.randint(100, 112)) / 100, dice.randint(1, 30)
        with suppress(RejectedError):
            if client.open_orders and dice.random() < 0.4:
                order = dice.choice(client.open_orders)
                change = dice.choice([{}, {"size": size}, {"price": price}])
                await (client.modify(order, **change) if change else client.cancel(order))
            else:
                send = dice.choice([client.buy, client.sell])
                await send(
                    size, instrument, price, max_floor=dice.choice([0, 0, 1]), **instructions
                )


@pytest.mark.parametrize("fault", [None, "skip", "repeat", "garble", "disconnect"])
@pytest.mark.parametrize("feed", READERS)
async def test_late_reader_comes_to_the_venues_book(venue, feed, fault):
    dice = random.Random(11)
    async with venue.client("boe") as client:
        await trade(client, dice, CALL, 40)
        async with READERS[feed](venue.feeds[feed]) as reader:
            if fault:
                venue.inject(feed, fault, at=3)
            await trade(client, dice, CALL, 150)
            whole = venue.book(CALL)
            assert len(whole.bids) > 1
            book = whole if feed == "depth" else Book(whole.bids[:1], whole.asks[:1])
            await reader.until(lambda: reader.book(CALL) == book)
            assert reader.subscriptions == (1 if fault in (None, "repeat") else 2)


async def test_sales_status_and_a_new_day(venue):
    feeds = venue.feeds
    async with (
        DepthReader(feeds["depth"]) as depth,
        TopReader(feeds["top"]) as top,
        OpraReader(feeds["opra"]) as opra,
    ):
        venue.set_away(CALL, "1.00", "700.00", size=7)
        venue.buy(70_000, CALL, "1.00")
        venue.sell(4, CALL, "1.00")
        venue.halt("ABC")
        await depth.until(lambda: depth.status("ABC190215C00050000") == "H")
        await top.until(lambda: top.book(CALL).bids == [(1, 69_996)])
        await opra.until(lambda: opra.book(CALL) == ([(1, 70_003)], [(700, 7)]))
        assert top.last(CALL) == opra.last(CALL) == (1, 4)
        assert (top.volume(CALL), top.status(CALL), opra.book(CALL, "X").bids) == (4, "T", [(1, 7)])
        venue.advance(24 * 3600)
        venue.set_underlying("XYZ", "100")
        venue.set_away(CALL, "1.00", "1.20")
        venue.advance(10)
        venue.buy(5, CALL, "1.05")
        await depth.until(lambda: depth.book(CALL).bids == [(Decimal("1.05"), 5)])
        await opra.until(lambda: opra.book(CALL, "W").bids == [(Decimal("1.05"), 5)])
        await top.until(lambda: top.volume(CALL) == 0)
        assert depth.subscriptions == top.subscriptions == opra.subscriptions == 1


async def test_complex_book_and_an_answered_auction(venue):
    venue.set_away(CALL, "2.00", "2.30")
    venue.set_away(HIGH_CALL, "1.00", "1.30")
    strategy = venue.define(Leg("buy", CALL), Leg("sell", HIGH_CALL))
    async with (
        DepthReader(venue.feeds["complex-depth"], is_complex=True) as depth,
        AuctionReader(venue.feeds["auctions"]) as feed,
        venue.client("fix") as client,
    ):
        auctioned = venue.buy(4, strategy, "1.10")
        (auction,) = await feed.until(lambda: feed.auctions)
        assert (auction.side, auction.size) == ("buy", 4)
        await client.sell(4, auction.strategy, "1.05", auction_id=auction.auction_id)
        venue.advance(1)
        await feed.until(lambda: auction.is_over)
        assert venue.refresh(auctioned).filled == auction.filled == 4
        await trade(client, random.Random(3), strategy, 80, auction=False)
        book = venue.book(strategy.symbol)
        assert book.bids
        await depth.until(lambda: depth.book(strategy.symbol) == book)
        assert depth.strategies == {"0C0001": [("buy", "000001", 1), ("sell", "000002", 1)]}


async def test_refused_subscription(venue):
    venue.inject("depth", "refuse-logins")
    with pytest.raises(LoginError, match="cannot read the feed"):
        await DepthReader(venue.feeds["depth"]).connect()

"""The same scenarios over FIX, BOE v2 and BOE v3. Trades and books are worked from the rules."""

import random
from datetime import timedelta
from decimal import Decimal

import pytest

from c2sim.client import Quote, RejectedError
from support.wires import CALL, FIRST_COME, HIGH_CALL, SPREAD, SYMBOLS, WIRES, desk_on, serving

on_boe = pytest.mark.parametrize("desk", ["boe2", "boe3"], indirect=True)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("venue")) as venue:
        yield venue


@pytest.fixture(params=WIRES)
async def desk(request, shared):
    async with desk_on(shared, request.param) as opened:
        yield opened


async def ends(desk, *orders):
    """Each one's status, fills and code, as "cancelled 4 N"."""
    await desk.settle()
    return [f"{each.status} {each.filled} {each.code}".strip() for each in orders]


async def test_pro_rata_by_either_kind_of_symbol(desk):
    names = CALL, SYMBOLS[CALL], CALL
    offers = [
        await desk.beta.sell(n, at, "1.10") for n, at in zip((30, 20, 10), names, strict=True)
    ]
    await desk.alpha.buy(15, SYMBOLS[CALL], "1.15")
    assert desk.tape() == ["ALPH 8@1.10 BETA", "ALPH 5@1.10 BETA", "ALPH 2@1.10 BETA"]
    assert desk.depth() == ("", "45@1.10")
    assert await ends(desk, *offers) == ["open 8", "open 5", "open 2"]


async def test_market_ioc_fok_and_minimum_quantity(desk):
    for size, price in ((3, "1.10"), (4, "1.12"), (5, "1.14"), (6, "1.16")):
        await desk.beta.sell(size, CALL, price)
    minimum = {"time_in_force": "ioc", "routing": "book-only"}
    orders = [
        await desk.alpha.buy(4, CALL),
        await desk.alpha.buy(5, CALL, "1.12", time_in_force="ioc"),
        await desk.alpha.buy(6, CALL, "1.14", time_in_force="fok"),
        await desk.alpha.buy(5, CALL, "1.14", time_in_force="fok"),
        await desk.alpha.buy(9, CALL, "1.16", min_qty=7, **minimum),
        await desk.alpha.buy(9, CALL, "1.16", min_qty=6, **minimum),
    ]
    trades = ["3@1.10", "1@1.12", "3@1.12", "5@1.14", "6@1.16"]
    assert (desk.tape(), desk.depth()) == ([f"ALPH {each} BETA" for each in trades], ("", ""))
    assert await ends(desk, *orders) == [
        *("filled 4", "cancelled 3 N", "cancelled 0 N"),
        *("filled 5", "cancelled 0 N", "cancelled 6 N"),
    ]


async def test_gtd_expires_and_gtc_outlasts_the_close(desk):
    expiry = desk.time() + timedelta(seconds=30)
    dated = await desk.alpha.buy(1, CALL, "1.02", time_in_force="gtd", expire_time=expiry)
    day = await desk.alpha.buy(2, CALL, "1.01")
    good = await desk.alpha.buy(3, CALL, "1.00", time_in_force="gtc")
    desk.advance(29)
    assert desk.depth() == ("1@1.02 2@1.01 3@1.00", "")
    desk.advance(1)
    assert desk.depth() == ("2@1.01 3@1.00", "")
    desk.advance(6 * 3600)
    assert await ends(desk, dated, day, good) == ["cancelled 0 X", "cancelled 0 X", "open 0"]
    await desk.alpha.cancel(good)


async def test_opg_trades_at_the_reopening_midpoint(desk):
    desk.set_away(CALL, "1.00", "1.20")
    desk.halt("XYZ")
    order = await desk.alpha.buy(10, CALL, "1.20", time_in_force="opg")
    await desk.beta.sell(8, CALL, "1.05")
    desk.resume("XYZ")
    desk.advance(10)
    assert (desk.tape(), desk.depth()) == (["ALPH 8@1.10 BETA"], ("", ""))
    assert await ends(desk, order) == ["cancelled 8 X"]


async def test_post_only_price_adjust_and_iso(desk):
    await desk.beta.sell(5, CALL, "1.15")
    desk.set_away(CALL, "1.00", "1.10")
    back = await desk.alpha.buy(1, CALL, "1.12", routing="book-only", price_adjust="cancel-back")
    await desk.alpha.buy(2, CALL, "1.14", routing="book-only", price_adjust="single")
    await desk.alpha.buy(3, CALL, "1.15", routing="post-only", price_adjust="multiple")
    assert desk.depth() == ("5@1.09", "5@1.15")
    await desk.alpha.buy(4, CALL, "1.15", routing="book-only", iso=True, time_in_force="ioc")
    desk.set_away(CALL, "1.00", "1.20")
    assert (desk.tape(), desk.depth()) == (["ALPH 4@1.15 BETA"], ("3@1.14 2@1.10", "1@1.15"))
    assert await ends(desk, back) == ["cancelled 0 L"]


@pytest.mark.parametrize(
    ("change", "fills"), [({"size": 6}, [4, 0]), ({"size": 12}, [0, 4]), ({}, [0, 4])]
)
async def test_only_a_smaller_size_keeps_priority(desk, change, fills):
    first, second = [await desk.alpha.buy(10, FIRST_COME, "1.00") for _ in range(2)]
    await desk.alpha.modify(first, **change)
    await desk.beta.sell(4, FIRST_COME, "1.00")
    await desk.settle()
    assert [first.filled, second.filled] == fills
    assert desk.depth(FIRST_COME) == (f"{change.get('size', 10) + 6}@1.00", "")


async def test_modify_after_a_fill_into_a_trade_and_to_nothing(desk):
    order = await desk.alpha.buy(100, CALL, "1.00")
    await desk.beta.sell(30, CALL, "1.00")
    await desk.alpha.modify(order, size=80)
    assert desk.depth() == ("50@1.00", "")
    await desk.beta.sell(20, CALL, "1.05")
    await desk.alpha.modify(order, price="1.06")
    assert desk.depth() == ("30@1.06", "")
    await desk.alpha.modify(order, size=50)
    assert (desk.tape(), desk.depth()) == (["ALPH 30@1.00 BETA", "ALPH 20@1.05 BETA"], ("", ""))
    assert await ends(desk, order) == ["cancelled 50"]


async def test_cancels_and_refused_modifies(desk):
    kept, lost, gone = [await desk.alpha.buy(size, CALL, "1.00") for size in (1, 2, 4)]
    await desk.alpha.cancel(gone)
    with pytest.raises(RejectedError, match="O: "):
        await desk.alpha.cancel(gone)
    for order in (kept, lost):
        with pytest.raises(RejectedError, match=r"off the 0\.05 tick"):
            await desk.alpha.modify(order, price="3.01", cancel_on_reject=order is lost)
    await desk.settle()
    assert [each.status for each in (kept, lost, gone)] == ["open", "cancelled", "cancelled"]
    assert desk.depth() == ("1@1.00", "")


async def test_reserve_refills_behind_and_survives_a_modify(desk):
    reserve = await desk.beta.sell(30, FIRST_COME, "1.10", max_floor=5)
    plain = await desk.beta.sell(4, FIRST_COME, "1.10")
    await desk.alpha.buy(5, FIRST_COME, "1.10")
    await desk.alpha.buy(6, FIRST_COME, "1.10")
    assert desk.tape() == ["ALPH 5@1.10 BETA", "ALPH 4@1.10 BETA", "ALPH 2@1.10 BETA"]
    assert await ends(desk, reserve, plain) == ["open 7", "filled 4"]
    await desk.beta.modify(reserve, price="1.15")
    assert desk.depth(FIRST_COME) == ("", "5@1.15")
    await desk.beta.modify(reserve, max_floor=2)
    await desk.beta.modify(reserve, size=20)
    assert (desk.depth(FIRST_COME), reserve.leaves) == (("", "2@1.15"), 13)


async def test_stops_stay_stops_through_a_modify(desk):
    await desk.beta.sell(5, CALL, "1.20")
    await desk.beta.sell(9, CALL, "1.25")
    limit = await desk.alpha.buy(4, CALL, "1.20", stop_price="1.15")
    market = await desk.alpha.buy(2, CALL, stop_price="1.30")
    await desk.alpha.modify(limit, size=8)
    await desk.alpha.modify(market, stop_price="1.20")
    desk.set_away(CALL, "1.14", "1.40")
    assert (desk.tape(), desk.depth()) == ([], ("", "5@1.20 9@1.25"))
    desk.set_away(CALL, "1.15", "1.40")
    assert desk.tape() == ["ALPH 5@1.20 BETA", "ALPH 2@1.25 BETA"]
    assert await ends(desk, limit, market) == ["open 5", "filled 2"]
    await desk.alpha.modify(limit, size=7, price="1.19")
    assert desk.depth() == ("2@1.19", "7@1.25")


@pytest.mark.parametrize(
    ("modifier", "book"),
    [("N", ("", "10@1.10")), ("O", ("4@1.10", "")), ("B", ("", "")), ("D", ("", "6@1.10"))],
)
async def test_match_trade_prevention(desk, modifier, book):
    await desk.alpha.sell(10, CALL, "1.10", prevent_match="DF")
    await desk.alpha.buy(4, CALL, "1.10", prevent_match=f"{modifier}F", efid="ALPB")
    assert (desk.tape(), desk.depth()) == ([], book)


async def test_order_trades_here_then_away_and_comes_back_to_rest(desk):
    await desk.beta.sell(2, CALL, "1.09")
    desk.set_away(CALL, "1.00", "1.10", size=3)
    order = await desk.alpha.buy(9, CALL, "1.10", routing="routable")
    assert desk.depth() == ("", "")
    desk.advance(1)
    await desk.settle()
    assert [f"{each.size}@{each.price}" for each in order.fills] == ["2@1.09", "3@1.10"]
    assert (desk.tape(), desk.depth()) == (["ALPH 2@1.09 BETA"], ("4@1.10", ""))


async def quote_legs(desk):
    """The spread's SBBO is 0.80 x 1.20."""
    for series, bid, ask in ((CALL, "2.00", "2.20"), (HIGH_CALL, "1.00", "1.20")):
        await desk.beta.buy(10, series, bid)
        await desk.beta.sell(10, series, ask)
    return await desk.alpha.define(*SPREAD)


async def test_complex_order_meets_its_book_and_then_the_legs(desk):
    spread = await quote_legs(desk)
    assert (await desk.beta.define(*SPREAD[::-1])).legs == list(spread.legs)
    offer = await desk.beta.sell(5, spread, "1.10", auction=False)
    await desk.beta.modify(offer, size=4, price="1.00")
    order = await desk.alpha.buy(7, spread, "1.20", auction=False)
    assert desk.tape() == [
        *("ALPH 4@2.10 BETA", "BETA 4@1.10 ALPH"),
        *("ALPH 3@2.20 BETA", "BETA 3@1.00 ALPH"),
    ]
    assert (desk.depth(), desk.depth(HIGH_CALL)) == (("10@2.00", "7@2.20"), ("7@1.00", "10@1.20"))
    assert await ends(desk, order, offer) == ["filled 7", "filled 4"]
    assert [each.size for each in order.leg_fills] == [4, 4, 3, 3]


async def test_auction_trades_with_a_response_and_its_rest_rests(desk):
    spread = await quote_legs(desk)
    await desk.alpha.buy(10, spread, "1.10", auction=True)
    (auction,) = desk.request("GET", f"/v1/strategies/{spread.symbol}")["auctions"]
    await desk.beta.sell(6, spread, "1.00", auction_id=auction["id"])
    desk.advance(1)
    assert desk.tape() == ["ALPH 6@2.10 BETA", "BETA 6@1.10 ALPH"]
    assert desk.depth(spread.symbol) == ("4@1.10", "")


async def test_mass_cancel_filters(desk):
    await desk.beta.buy(1, CALL, "0.90")
    await desk.alpha.buy(2, CALL, "1.00")
    await desk.alpha.buy(4, CALL, "1.00", time_in_force="gtc")
    await desk.alpha.buy(8, CALL, "1.00", efid="ALPB")
    await desk.alpha.buy(16, FIRST_COME, "1.00")
    assert await desk.alpha.mass_cancel(efid="ALPH", option_class="XYZ", keep_gtc=True) == 1
    assert (desk.depth(), desk.depth(FIRST_COME)) == (("12@1.00 1@0.90", ""), ("16@1.00", ""))
    assert await desk.alpha.mass_cancel(only="complex") == 0
    assert await desk.alpha.mass_cancel() == 3
    assert (desk.depth(), desk.alpha.open_orders) == (("1@0.90", ""), [])


async def test_purge_by_group_and_with_a_lockout(desk):
    orders = [await desk.alpha.buy(group, CALL, "1.00", custom_group=group) for group in (1, 2, 4)]
    assert await desk.purge.purge(efid="ALPH", custom_groups=[1, 4]) == 2
    assert await ends(desk, *orders) == ["cancelled 0 U", "open 0", "cancelled 0 U"]
    assert await desk.purge.purge(efid="ALPH", lock_out=True) == 1
    with pytest.raises(RejectedError, match="f: "):
        await desk.alpha.buy(8, CALL, "1.00")
    await desk.buy_after_reset("F", 16, CALL, "1.00")
    assert desk.depth() == ("16@1.00", "")


async def test_risk_trip_and_reset(desk):
    desk.set_limits("ALPH", {"scope": "class", "measure": "volume", "limit": 5})
    tripped = await desk.alpha.buy(20, CALL, "1.00")
    spared = await desk.alpha.buy(3, FIRST_COME, "1.00")
    await desk.beta.sell(6, CALL, "1.00")
    assert await ends(desk, tripped, spared) == ["cancelled 6 s", "open 0"]
    with pytest.raises(RejectedError, match="s: "):
        await desk.alpha.buy(1, CALL, "1.00")
    await desk.buy_after_reset("S", 2, CALL, "1.00")
    assert (desk.tape(), desk.depth()) == (["ALPH 6@1.00 BETA"], ("2@1.00", ""))


async def test_bust_and_correction_change_the_fills_and_not_the_book(desk):
    order = await desk.alpha.buy(20, CALL, "1.00")
    sales = [await desk.beta.sell(size, CALL, "1.00") for size in (3, 5)]
    first, second = desk.trades()
    desk.request("POST", f"/v1/trades/{first.id}/bust", {})
    desk.request("POST", f"/v1/trades/{second.id}/correct", {"size": 4, "price": "0.95"})
    await desk.settle()
    assert [fill[3:] for fill in order.fills] == [(4, Decimal("0.95"))]
    assert [each.filled for each in (order, *sales)] == [4, 0, 4]
    assert (order.leaves, desk.depth()) == (12, ("12@1.00", ""))


async def test_bust_of_a_complex_trade_takes_the_package_and_its_legs(desk):
    order = await desk.alpha.buy(3, await quote_legs(desk), "1.20", auction=False)
    await desk.settle()
    assert len(order.leg_fills) == 2
    desk.request("POST", f"/v1/trades/{order.leg_fills[0].exec_id}/bust", {})
    await desk.settle()
    assert (order.fills, order.leg_fills) == ([], [])
    assert [each.filled for each in (order, *desk.beta.orders)] == [0] * 5


def bid(size, price="1.00"):
    return Quote("buy", size, SYMBOLS[CALL], price)


def offer(size, price="1.20"):
    return Quote("sell", size, SYMBOLS[CALL], price)


@on_boe
async def test_quotes_rest_trade_change_and_go(desk):
    async def results(*quotes, **terms):
        return "".join(each.code for each in await desk.bulk.quote(*quotes, **terms))

    assert await results(bid(10), offer(10)) == "AA"
    assert await results(bid(6), offer(10, "1.15")) == "RL"
    await desk.beta.sell(2, CALL, "1.00")
    await desk.beta.sell(3, CALL, "1.10")
    assert desk.depth() == ("4@1.00", "3@1.10 10@1.15")
    assert await results(bid(5, "1.10"), offer(0), post_only=False) == "dU"
    assert (desk.tape(), desk.depth()) == (["ALPH 2@1.00 BETA", "ALPH 3@1.10 BETA"], ("2@1.10", ""))
    assert await desk.purge.purge() == 1
    await desk.bulk.until(lambda: all(each.is_finished for each in desk.bulk.orders))
    assert desk.depth() == ("", "")


@on_boe
async def test_risk_trip_pulls_quotes_until_a_reset(desk):
    desk.set_limits("ALPH", {"scope": "class", "measure": "count", "limit": 1})
    await desk.bulk.quote(bid(10), offer(10))
    await desk.beta.buy(4, CALL, "1.20")
    (refused,) = await desk.bulk.quote(bid(1))
    assert (refused.code, desk.depth()) == ("s", ("", ""))
    await desk.bulk.reset_risk("S", efid="ALPH", option_class="XYZ")
    await desk.bulk.quote(bid(7))
    assert (desk.tape(), desk.depth()) == (["BETA 4@1.20 ALPH"], ("7@1.00", ""))


def any_price(dice):
    return Decimal(dice.randrange(90, 135, 5)).scaleb(-2)


def any_instructions(dice):
    return dice.choice(
        [
            *[{}] * 4,
            {"time_in_force": dice.choice(["ioc", "fok", "gtc"])},
            {"routing": dice.choice(["book-only", "post-only", "super-aggressive"])},
            {"routing": "book-only", "price_adjust": dice.choice(["multiple", "cancel-back"])},
            {"routing": "book-only", "time_in_force": "ioc", "min_qty": 3},
            {"routing": "book-only", "iso": True},
            {"max_floor": dice.randint(1, 4)},
            {"stop_price": any_price(dice)},
            {"prevent_match": dice.choice("NOBSDd") + "F"},
        ]
    )


async def any_step(desk, dice, spread):
    client, series = dice.choice([desk.alpha, desk.beta]), dice.choice(list(SYMBOLS))
    send, size, roll = dice.choice([client.buy, client.sell]), dice.randint(1, 20), dice.random()
    if roll < 0.5 or not client.open_orders:
        price = any_price(dice) if roll > 0.03 else None
        await send(size, dice.choice([series, SYMBOLS[series]]), price, **any_instructions(dice))
    elif roll < 0.6:
        await send(size, spread, any_price(dice) - 1, auction=dice.random() < 0.3)
    elif roll < 0.8:
        order = dice.choice(client.open_orders)
        moves = order.price is not None and dice.random() < 0.5
        await client.modify(
            order, size=size, price=order.price + Decimal("0.05") if moves else None
        )
    elif roll < 0.88:
        await client.cancel(dice.choice(client.open_orders))
    elif roll < 0.89:
        await client.mass_cancel(option_class=series[:3], keep_gtc=True)
    else:
        low = any_price(dice)
        desk.set_away(series, low - Decimal("0.10"), low + Decimal("0.10"), size)
    desk.advance(0.2)  # so that nothing is away when it is cancelled


async def play(venue, wire, seed):
    """The refusals and books on the way, the trades, and the orders as their clients know them."""
    dice, steps = random.Random(seed), []
    async with desk_on(venue, wire) as desk:
        spread = await desk.alpha.define(*SPREAD)
        for number in range(1, 151):
            try:
                await any_step(desk, dice, spread)
            except RejectedError as error:
                steps.append(error.code)
            await desk.settle()
            if number % 5 == 0:
                steps.append([desk.depth(each) for each in (*SYMBOLS, spread.symbol)])
        orders = [
            (each.order_id, each.status, each.leaves, [fill[2:] for fill in each.fills])
            for each in desk.alpha.orders + desk.beta.orders
        ]
        return steps, desk.trades(), orders


@pytest.mark.parametrize("seed", [1, 2])
async def test_random_script_gives_the_same_on_every_wire(shared, seed):
    by_fix, by_boe2, by_boe3 = [await play(shared, wire, seed) for wire in WIRES]
    assert len(by_fix[1]) > 15
    for first, *others in zip(by_fix, by_boe2, by_boe3, strict=True):
        assert others == [first, first]

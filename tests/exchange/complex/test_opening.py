"""The COB opening, and halts: Rule 6.13(c) and (k)."""

from random import Random

import pytest

from exchange.complex.events import AuctionStarted, OpeningIndicated, PackageTraded
from exchange.complex.opening_price import opening_price
from exchange.events import OPENING, REOPENING
from exchange.listings.series import NO_HALT, OTHER_HALT, REGULATORY_HALT
from exchange.orders import GTC, IOC, OPG
from exchange.prices import CENT
from support.complex_core import SERIES, A, B, ComplexCore
from support.complex_scripts import dollars
from support.core import ALPHA, BETA, PLAIN_MATCHING, at, units


def queuing(allocation="pro-rata"):
    terms = {"series": SERIES[:2], "protections": PLAIN_MATCHING}
    return ComplexCore(allocation, now_ns=at(9, 29, 41), **terms)


@pytest.fixture
def core():
    return queuing().worked_market()


def open_legs(core):
    core.go_to(at(9, 30))
    core.desk("force")


def open_strategy(core):
    open_legs(core)
    core.wait(1)


def queue(core, orders):
    """Each is as "buy 5 1.00", or "sell 5" for a market order."""
    rows = [order.split() for order in orders.split(", ")]
    return [
        core.spread(side == "buy", int(size), *(price or [None])) for side, size, *price in rows
    ]


def test_orders_queue_from_half_past_seven_and_start_no_auction():
    core = ComplexCore(now_ns=at(7, 29, 59))
    core.bid(1, "1.00")
    assert core.refusal() == "series-closed"
    core.wait(1)
    order = core.bid(1, "1.00", auction=True)
    assert (core.of(AuctionStarted), core.shown(), core.waiting()) == ([], [], [order])
    core.bid(1, "1.00", IOC)
    assert core.refusal() == "not-yet-open"


def test_strategy_opens_a_set_time_after_its_last_leg(core):
    core.create()
    core.go_to(at(9, 30))
    core.underlying()
    core.wait(1)  # one leg opens now, and the other a second later
    core.wait(1.999)
    assert core.opened() == []
    core.wait(0.001)
    assert core.opened() == [(0, "0.00")]


@pytest.mark.parametrize(
    ("orders", "size", "price"),
    [
        ("buy 5 1.15, buy 5 1.10, sell 10 1.10", 10, "1.10"),  # the most
        ("buy 5 1.15, buy 5 1.05, sell 5 0.90", 5, "1.06"),  # the least imbalance
        ("buy 5 1.15, sell 5 0.90", 5, "1.00"),  # the midpoint
        ("buy 5 0.95, sell 5 0.90", 5, "0.95"),
        ("buy 5, sell 5 1.10", 5, "1.10"),
        ("buy 5 1.30, sell 5 1.19", 5, "1.19"),
    ],
)
def test_opening_price(core, orders, size, price):
    queue(core, orders)
    open_strategy(core)
    assert core.opened() == [(size, price)]
    assert {package.kind for package in core.of(PackageTraded)} == {OPENING}
    assert core.fills() == []


def test_midpoint_is_of_the_snbbo_and_rounds_up(core):
    core.away("2.05", "2.20")
    queue(core, "buy 5 1.15, sell 5 0.90")
    open_strategy(core)
    assert core.opened() == [(5, "1.03")]


def test_price_at_the_sbbo_moves_a_cent_inside(core):
    queue(core, "buy 9 1.20, sell 4 1.10, sell 5 1.20")
    open_strategy(core)
    assert core.opened() == [(4, "1.19")]
    assert core.packages() == [(4, "1.19"), (5, "1.20")]  # the rest then legs


def scan(orders, snbbo, sbbo):
    """Every penny is tried. Limits are in cents, and None is a market order."""
    limits = [limit for _, _, limit in orders if limit is not None]
    ranks = {}
    for price in range(-60, 61):
        buys = sum(n for buy, n, limit in orders if buy and (limit is None or limit >= price))
        sells = sum(n for buy, n, limit in orders if not buy and (limit is None or limit <= price))
        ranks[price] = min(buys, sells), -abs(buys - sells)
    top = max(ranks.values())
    if not limits or not top[0]:
        return None
    best = [price for price, rank in ranks.items() if rank == top]
    low, high = snbbo or (max(best[0], min(limits)), min(best[-1], max(limits)))
    price = min(best, key=lambda each: (abs(2 * each - low - high), -each))
    return price + 1 if price == sbbo[0] else price - (price == sbbo[1])


def test_opening_price_is_that_of_a_scan():
    random = Random(1)
    for _ in range(600):
        core, snbbo, sbbo = queuing(), None, (-1, 1)
        if random.random() < 0.7:
            bid = random.randint(20, 40)
            ask = bid + random.randint(1, 12)
            core.away(dollars(bid), dollars(ask), series=A)
            core.away("0.30", "0.33", series=B)
            snbbo = sbbo = bid - 33, ask - 30
        limits = [None, None, *range(-12, 13)]
        orders = [
            (random.random() < 0.5, random.randint(1, 4), random.choice(limits))
            for _ in range(random.randint(1, 7))
        ]
        for is_buy, size, limit in orders:
            core.spread(is_buy, size, None if limit is None else dollars(limit))
        price = opening_price(core.cob().every_order(), core.cob())
        assert (price and price // CENT) == scan(orders, snbbo, sbbo)


@pytest.mark.parametrize(("allocation", "shares"), [("pro-rata", [2, 6]), ("price-time", [5, 3])])
def test_cross_goes_by_price_and_then_by_the_classs_allocation(allocation, shares):
    core = queuing(allocation).worked_market()
    names = queue(core, "buy 5 1.00, buy 15 1.00, buy 1 1.05, buy 1, sell 10 1.00")
    open_strategy(core)
    assert [core.filled()[name] for name in names] == [*shares, 1, 1, 10]


def test_no_match_is_prevented_in_the_cross(core):
    core.bid(1, "1.00", mtp="BF")
    core.offer(1, "1.00", port=ALPHA, mtp="BF")
    open_strategy(core)
    assert core.opened() == [(1, "1.00")]


def test_with_no_match_orders_leg_or_rest_in_time_order(core):
    first, second = queue(core, "buy 8 1.20, buy 8 1.25")
    only_opening = core.bid(8, "1.25", OPG)
    open_strategy(core)
    assert (core.opened(), core.filled()) == ([(0, "0.00")], {first: 8, second: 2})
    assert (core.cancels(), core.of(AuctionStarted)) == ([(only_opening, "opening-over")], [])
    core.bid(1, "1.00", OPG)
    assert core.refusal() == "already-open"


@pytest.mark.parametrize("orders", ["buy 5, sell 5", "buy 5 1.30, sell 5 1.21"])
def test_it_waits_with_only_market_orders_or_a_price_outside_the_snbbo(core, orders):
    queue(core, orders)
    open_strategy(core)
    core.wait(4.999)
    assert not core.cob().is_open
    core.wait(0.001)
    assert (core.opened(), core.packages()[0]) == ([(0, "0.00")], (5, "1.20"))


@pytest.mark.parametrize("change", ["leg", "order", "cancel"])
def test_it_tries_again_on_each_change(core, change):
    _, offer = queue(core, "buy 5 1.30, sell 5 1.21")
    open_strategy(core)
    if change == "leg":
        core.away("2.00", "2.30")
        core.market(A, "2.00", "2.30", is_national=False)
    elif change == "order":
        core.offer(5, "1.10")
    else:
        core.cancel(offer)
    assert core.opened() == [{"leg": (5, "1.21"), "order": (5, "1.10")}.get(change, (0, "0.00"))]


def test_limit_state_is_a_change_and_cancels_market_orders_at_the_opening(core):
    names = queue(core, "buy 5, sell 5")
    open_strategy(core)
    core.underlying(is_limit_state=True)
    assert (core.opened(), core.cancels()) == ([(0, "0.00")], [(n, "limit-state") for n in names])


def test_end_of_a_limit_state_is_a_change(core):
    queue(core, "buy 5 0.70, sell 5 0.60, buy 10, sell 5 1.00")
    core.underlying(is_limit_state=True)
    open_strategy(core)
    assert core.opened() == []
    core.underlying()
    assert core.opened() == [(10, "1.00")]


def indications(core):
    events = core.of(OpeningIndicated)
    return [(e.time_ns, e.price, e.reference, e.buy_size, e.sell_size) for e in events]


def test_indications_go_out_every_five_seconds_while_orders_wait(core):
    bid, offer = queue(core, "buy 8 1.10, sell 5 1.05")
    core.wait(9)
    price = units("1.05")
    assert indications(core) == [(at(9, 29, second), price, price, 8, 5) for second in (45, 50)]
    core.cancel(bid)
    core.cancel(offer)
    core.wait(60)
    assert indications(core) == [(at(9, 29, 55), None, units("1.00"), 0, 0)]


def test_indication_leaves_out_the_market_orders_that_a_limit_state_bars(core):
    queue(core, "buy 8, sell 5 1.00")
    core.underlying(is_limit_state=True)
    core.wait(4)
    assert indications(core) == [(at(9, 29, 45), None, units("1.00"), 0, 5)]


@pytest.mark.parametrize(
    ("kind", "instruction", "kept"),
    [
        *[(REGULATORY_HALT, "", "day gtc"), (REGULATORY_HALT, "day", "gtc")],
        *[(REGULATORY_HALT, "all", ""), (OTHER_HALT, "", ""), (OTHER_HALT, "none", "day gtc")],
    ],
)
def test_orders_follow_their_ports_halt_instruction(kind, instruction, kept):
    core = ComplexCore().worked_market()
    core.ports[ALPHA].cancel_on_halt = instruction
    core.bid(1, "1.00", name=b"day")
    core.bid(1, "1.00", GTC, name=b"gtc")
    core.halt(kind)
    assert core.waiting() == kept.encode().split()


@pytest.mark.parametrize("kind", [REGULATORY_HALT, OTHER_HALT])
def test_new_orders_queue_in_a_halt_and_the_strategy_reopens_by_a_cross(kind):
    core = ComplexCore().worked_market()
    core.ports[ALPHA].cancel_on_halt = "none"
    core.bid(5, "1.10")
    core.halt(kind)
    core.offer(5, "0.90", IOC)
    assert core.refusal() == "halted"
    core.offer(5, "0.90", port=BETA, auction=True)
    assert (core.refusal(), core.packages(), core.of(AuctionStarted)) == (None, [], [])
    core.halt(NO_HALT)
    core.wait(4)
    assert [(p.size, p.price, p.kind) for p in core.of(PackageTraded)] == [(5, 10_000, REOPENING)]


def test_halt_calls_off_an_opening_that_is_under_way(core):
    queue(core, "buy 5 1.10, sell 5 1.10")
    open_legs(core)
    core.halt(REGULATORY_HALT)
    core.wait(10)
    assert core.opened() == []

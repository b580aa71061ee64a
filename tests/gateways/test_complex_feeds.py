"""What complex orders show on their own two feeds, and their legs on the others."""

import pytest

from protocols.boe2 import messages
from support.spreads import VERTICAL, A, B, P, quote_legs, spread_venue
from support.venues import manual_clock

SYMBOL = "0C0001"
DEFINED = ("complex_instrument_definition", SYMBOL)
LEGS = [{"leg_ratio": 1, "leg_symbol": A}, {"leg_ratio": -1, "leg_symbol": B}]


class Market:
    def __init__(self, sim):
        self.sim, self.maker = sim, quote_legs(sim)
        self.alpha = sim.boe().login({messages.ORDER_EXECUTION: "Symbol"})
        self.alpha.define(*VERTICAL)
        self.book, self.auctions = sim.subscribe("complex-pitch"), sim.subscribe("complex-auction")


@pytest.fixture
def start(simulate):
    return lambda **changes: Market(simulate(**spread_venue(**changes)))


@pytest.fixture
def market(start):
    return start()


def test_new_strategy_is_defined_once_and_then_opened(market):
    market.alpha.define((-2, A), (3, P))
    market.alpha.define((2, A), (-3, P))
    defined, status = market.book.rest()
    assert (defined["complex_instrument_id"], defined["sequence"] + 1) == (
        "0C0002",
        status["sequence"],
    )
    assert [tuple(leg.values()) for leg in defined["legs"]] == [(-2, A), (3, P)]
    assert status["trading_status"] == "T"
    assert market.auctions.rest() == []


def test_late_subscriber_gets_definitions_statuses_and_orders(market):
    market.alpha.complex("A", price=-500)
    market.alpha.complex("B", price=9000, size=3)
    _, defined, status, *orders, heartbeat = market.sim.feed("complex-pitch").rest()
    assert (defined["legs"], defined["sequence"], status["trading_status"]) == (LEGS, 0, "T")
    assert [(each["quantity"], each["price"]) for each in orders] == [(3, 90), (10, -5)]
    assert heartbeat["sequence"] == market.book.rest()[-1]["sequence"] + 1


def test_complex_orders_stay_off_the_simple_feeds(market):
    others = [market.sim.subscribe(name) for name in ("depth", "top", "opra")]
    market.alpha.complex("A")
    market.alpha.modify("B", "A", 4, 11000)
    market.alpha.modify("C", "B", 4, 10000)
    market.alpha.cancel("C")
    assert market.book.live("price", "canceled_quantity") == [
        ("add_order_short", 110, None),
        ("reduce_size_short", None, 6),
        ("modify_order_short", 100, None),
        ("delete_order", None, None),
    ]
    assert [feed.rest() for feed in others] == [[], [], []]


@pytest.mark.parametrize(
    ("price", "name", "shown"),
    [(-3_276_800, "add_order_short", -32768), (-3_276_900, "add_order_long", -3_276_900)],
)
def test_short_form_is_used_as_far_as_it_goes(start, price, name, shown):
    market = start(price_protections=False)
    market.alpha.complex("A", price=price)
    assert market.book.live("price") == [(name, shown)]


def test_attributable_order_shows_its_efid(start):
    market = start(boe={"attributed": "no"})
    market.alpha.complex("A", AttributedQuote="Y", Capacity="C", RoutingInst="BS")
    assert market.auctions.rest()[-1]["participant_id"] == "ALPH"
    market.sim.advance(0.1)
    assert market.book.live("participant_id", "customer_indicator") == [
        ("add_order_expanded", "ALPH", "C")
    ]


def test_each_fill_shows_once_and_its_legs_print_as_spread_trades(market):
    """The second worked case: 5 in the COB, 10 with the legs, and 5 rest."""
    depth, top, opra = [market.sim.subscribe(name) for name in ("depth", "top", "opra")]
    resting = market.alpha.complex("A", "2", 5)["OrderID"]
    market.alpha.complex("B", size=20, price=12000)
    ids = [each["ExecID"] for each in market.alpha.drain() if each["ClOrdID"] == "B"]
    assert market.book.live("order_id")[1] == ("order_executed", resting)
    _, *image = market.sim.feed("complex-pitch").live("quantity", "price")
    assert image[1] == ("add_order_short", 5, 119)
    assert depth.live("execution_id", "trade_condition", "price") == [
        ("trade_short", ids[1], "S", 215),
        ("trade_short", ids[2], "S", 105),
        ("order_executed", ids[4], "S", None),
        ("order_executed", ids[5], "S", None),
    ]
    trades = [each for each in top.rest() if each["name"] == "top_trade"]
    assert [(t["symbol"], t["total_volume"], t["trade_condition"]) for t in trades] == [
        *((A, 5, "S"), (B, 5, "S"), (A, 15, "S"), (B, 15, "S")),
    ]
    sales = [each for each in opra.rest() if "last_sale" in each["name"]]
    assert [(each["message_type"], each["volume"]) for each in sales] == [
        *(("L", 5), ("L", 5), ("L", 10), ("L", 10)),
    ]


def test_incoming_order_that_legs_is_a_trade(market):
    market.alpha.complex("A", size=3, price=12000)
    package = market.alpha.next()["ExecID"]
    assert market.book.live("side", "quantity", "price", "execution_id") == [
        ("trade_short", "B", 3, 120, package)
    ]


def test_resting_order_that_legs_is_executed_at_its_price(market):
    order_id = market.alpha.complex("A", price=11500)["OrderID"]
    market.book.rest()
    market.maker.order("lower", "2", 4, 21000)
    assert market.book.live("order_id", "executed_quantity", "remaining_quantity", "price") == [
        ("order_executed_at_price_size", order_id, 4, 6, 11000)
    ]


def test_reserve_shows_its_floor_and_refills_under_a_new_id(market):
    first = market.alpha.complex("A", "2", MaxFloor=3)["OrderID"]
    market.alpha.complex("B", size=5)
    added, executed, hidden, refilled = market.book.live("order_id", "quantity")
    assert (added, executed[:2]) == (("add_order_short", first, 3), ("order_executed", first))
    assert (hidden[::2], refilled[::2]) == (("trade_short", 2), ("add_order_short", 3))
    assert refilled[1] != first


def test_auction_is_announced_traded_and_cancelled_for_its_rest(market):
    market.sim.advance(0.95)
    market.alpha.complex("A", price=11500, RoutingInst="B", Capacity="C")
    _, defined, notice = market.auctions.rest()
    assert (defined["legs"], notice["sequence"], market.book.live()) == (LEGS, 0, [])
    names = "auction_type side price quantity customer_indicator participant_id auction_end_offset"
    assert [notice[name] for name in names.split()] == ["C", "B", 0, 10, "C", "    ", 1_050_000_000]
    market.maker.complex("R", "2", 4, AuctionId=notice["auction_id"])
    assert market.book.live() == []
    market.sim.advance(0.1)
    exec_id = market.alpha.next()["ExecID"]
    assert market.auctions.live("auction_id", "execution_id", "price", "quantity") == [
        ("auction_trade", notice["auction_id"], exec_id, 11000, 4),
        ("auction_cancel", notice["auction_id"], None, None, None),
    ]
    assert market.book.live("quantity") == [("trade_short", 4), ("add_order_short", 6)]


def test_auction_price_and_length_are_settings(start):
    market = start(complex={"auction_price": True, "auction_ms": 20})
    market.alpha.complex("A", "2", price=9000, RoutingInst="B")
    assert market.auctions.live("side", "price", "auction_end_offset")[-1] == (
        *("auction_notification", "S", 9000, 20_000_000),
    )


def test_new_price_gives_a_new_auction_and_less_size_nothing(market):
    market.alpha.complex("A", RoutingInst="B")
    first = market.auctions.rest()[-1]["auction_id"]
    market.alpha.modify("B", "A", 5, 11000)
    assert market.auctions.rest() == []
    market.alpha.modify("C", "B", 5, 11100)
    cancelled, _, notice = market.auctions.live("auction_id", "quantity")
    assert (cancelled, notice[2]) == (("auction_cancel", first, None), 5)
    assert notice[1] != first


def test_auction_ends_on_time_between_ticks(start):
    market = start(clock={"mode": "always-open"}, complex={"auction_ms": 3})
    market.alpha.complex("A", RoutingInst="B")
    market.sim.wait_us(2999)
    assert market.book.live() == []
    market.sim.wait_us(1)
    assert market.book.live() == [("add_order_short",)]


def test_opening_is_indicated_every_five_seconds_and_summed_up(start):
    market = start(clock=manual_clock("2019-01-14T09:29:51"))
    market.alpha.complex("A", price=11000)
    market.alpha.complex("B", "2", 4, 9000)
    market.sim.advance(9)
    names = "auction_type", "indicative_price", "buy_quantity", "sell_quantity"
    assert market.book.live(*names) == [("auction_update", "O", 10000, 10, 4)] * 2
    market.sim.open_class()
    assert market.book.live("trading_status", "quantity", "price") == [
        ("trading_status", "T", None, None),
        ("trade_short", None, 4, 100),
        ("auction_summary", None, 4, 10000),
        ("add_order_short", None, 6, 110),
    ]


def test_halt_shows_and_the_reopening_is_marked_as_one(market):
    market.sim.halt()
    market.sim.resume()
    assert market.book.live("trading_status", "auction_type", "quantity") == [
        *(("trading_status", status, None, None) for status in "HQT"),
        ("auction_summary", None, "H", 0),
    ]


def test_only_a_strategy_with_a_carried_order_is_defined_the_next_day(market):
    market.alpha.define((1, A), (1, P))
    market.alpha.complex("A", TimeInForce="1")
    market.sim.advance_to("2019-01-14 17:00")
    assert market.book.live()[-2:] == [("delete_order",), ("end_of_session",)]
    market.sim.advance_to("2019-01-15 07:00")
    assert market.book.live("complex_instrument_id") == [("unit_clear", None), DEFINED]
    assert market.auctions.live() == [("end_of_session",)]
    market.sim.advance_to("2019-01-15 07:30")
    assert market.sim.boe().login().define((1, A), (1, P))["Symbol"] == "0C0003"


def test_state_has_a_time_even_with_no_strategy(simulate):
    feed = simulate(**spread_venue()).feed("complex-pitch")
    assert [each["name"] for each in feed.rest()] == ["time", "heartbeat"]

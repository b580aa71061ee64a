import pytest

from protocols.boe2 import messages
from support.shared import pick
from support.venues import START_NS


@pytest.fixture
def trader(sim):
    return sim.boe().login()


def quotes(feed):
    return feed.live("message_indicator", "bid_price", "bid_size", "offer_price", "offer_size")


def test_depth_follows_an_orders_life(sim, trader):
    depth = sim.subscribe("depth")
    order_id = trader.order("A")["OrderID"]
    trader.modify("B", "A", 7, 11000)
    trader.modify("C", "B", 7, 10900)
    trader.order("S", "2", 3, 10000)
    trader.cancel("C")
    time, *rest = depth.rest()
    assert pick(time, "name", "time", "sequence") == ("time", 10 * 3600, 1)
    assert [pick(each, "name", "sequence", "order_id") for each in rest] == [
        ("add_order_short", 2, order_id),
        ("reduce_size_short", 3, order_id),
        ("modify_order_short", 4, order_id),
        ("order_executed", 5, order_id),
        ("delete_order", 6, order_id),
    ]
    assert pick(rest[0], "side", "quantity", "symbol", "price", "add_flags") == (
        "B",
        10,
        "000001",
        110,
        1,
    )
    assert (rest[1]["canceled_quantity"], rest[3]["executed_quantity"]) == (3, 3)
    assert pick(rest[2], "quantity", "price", "modify_flags") == (7, 109, 1)


@pytest.mark.parametrize(
    ("size", "price", "form"),
    [(65_535, 6_553_500, "short"), (65_536, 11000, "long"), (1, 6_554_000, "long")],
)
def test_short_forms_are_used_whenever_they_fit(simulate, size, price, form):
    sim = simulate(boe={"max_order_size": 999_999})
    depth, top, opra = (sim.subscribe(name) for name in ("depth", "top", "opra"))
    sim.boe().login().order("A", "1", size, price)
    shown = price // 100 if form == "short" else price
    assert depth.live("quantity", "price") == [(f"add_order_{form}", size, shown)]
    assert top.live("quantity", "price") == [(f"single_side_update_{form}", size, shown)]
    assert opra.live("bid_size", "bid_price") == [(f"{form}_quote", size, price // 100)]


def test_time_message_opens_each_second_that_has_traffic(sim, trader):
    depth = sim.subscribe("depth")
    for name, step_ns in (("A", 0), ("B", 250_000_000), ("C", 2 * 10**9)):
        sim.advance(step_ns / 10**9)
        trader.order(name)
    times = [each.get("time", each.get("time_offset")) for each in depth.rest()]
    assert times == [36000, 0, 250_000_000, 36002, 250_000_000]


def test_frames_fit_a_datagram_and_number_on(sim, trader):
    depth = sim.subscribe("depth")
    written = []
    depth.link.on_write = written.append
    trader.link.send(b"".join(trader.order_bytes(f"A{i}") for i in range(300)))
    assert [each["sequence"] for each in depth.rest()] == list(range(1, 302))
    assert int.from_bytes(written[0][:2], "little") == 8 + 6 + 56 * 26  # one more would pass 1472


def test_late_depth_subscriber_gets_mappings_then_orders_in_priority(sim, trader):
    ids = [
        trader.order(name, price=price)["OrderID"]
        for name, price in zip("ABC", (10900, 11000, 10900), strict=True)
    ]
    *image, heartbeat = sim.feed("depth").rest()
    assert pick(image[0], "feed_symbol", "osi_symbol") == ("000001", "XYZ   190215C00100000")
    assert [each["name"] for each in image[:5]] == [
        *["symbol_mapping"] * 3,
        "time",
        "trading_status",
    ]
    assert [each["order_id"] for each in image if "order_id" in each] == [ids[1], ids[0], ids[2]]
    assert {each["sequence"] for each in image} == {0}
    assert heartbeat == {"name": "heartbeat", "sequence": 5}


@pytest.mark.parametrize("name", ["depth", "top"])
def test_idle_feed_has_a_heartbeat_each_second(sim, name):
    feed = sim.subscribe(name)
    sim.wait(0.9)
    assert feed.rest() == []
    sim.wait(1.1)
    assert feed.rest() == [{"name": "heartbeat", "sequence": 1}] * 2


def test_close_empties_the_book_and_suspends_each_series(sim, trader):
    trader.order("A")
    depth = sim.subscribe("depth")
    sim.advance(7 * 3600)
    assert depth.live("trading_status") == [
        ("delete_order", None),
        *[("trading_status", "S")] * 3,
        ("end_of_session", None),
    ]
    assert trader.next()["CancelReason"] == "X"
    sim.wait(1)
    assert depth.rest() == [{"name": "heartbeat", "sequence": 0}]


def test_top_shows_only_changes_at_the_best_price_with_the_trade_first(sim, trader):
    top = sim.subscribe("top")
    trader.order("A", "1", 10, 11000)
    trader.order("B", "1", 5, 10000)
    trader.order("C", "1", 2, 11000)
    assert top.live("side", "price", "quantity") == [
        ("single_side_update_short", "B", 110, 10),
        ("single_side_update_short", "B", 110, 12),
    ]
    trader.order("S", "2", 15, 11000)
    *trades, update = top.rest()
    assert [pick(each, "quantity", "price", "total_volume") for each in trades] == [
        (10, 11000, 10),
        (2, 11000, 12),
    ]
    assert pick(update, "bid_price", "bid_quantity", "ask_price", "ask_quantity") == (
        100,
        5,
        110,
        3,
    )


def test_late_top_subscriber_gets_a_snapshot(sim, trader):
    trader.order("A")
    trader.order("S", "2", 4)
    snapshot = sim.feed("top").until("market_snapshot_short")[-1]
    assert pick(snapshot, "symbol", "bid_price", "bid_quantity", "ask_quantity") == (
        "000001",
        110,
        6,
        0,
    )
    assert pick(snapshot, "last_trade_price", "last_trade_size", "total_volume") == (110, 4, 4)
    assert pick(snapshot, "trading_status", "unit_timestamp") == ("T", START_NS // 10**9)


def test_opra_indicator_follows_the_national_best(sim, trader):
    opra = sim.subscribe("opra")
    trader.order("A", "1", 10, 11000)
    trader.order("B", "2", 5, 12000)
    trader.order("C", "1", 9, 11000)
    trader.order("D", "1", 1, 11000)
    for name in "BACD":
        trader.cancel(name)
    assert [each[1:] for each in quotes(opra)] == [
        ("H", 110, 10, 0, 0),
        ("B", 110, 10, 120, 5),
        ("A", 110, 19, 120, 5),  # a rise of under ten
        ("E", 110, 20, 120, 5),
        ("D", 110, 20, 0, 0),
        ("H", 110, 10, 0, 0),
        ("H", 110, 1, 0, 0),
        ("L", 0, 0, 0, 0),
    ]


def test_opra_quote_that_waits_is_replaced_and_price_changes_go_first(sim, trader):
    trader.order("A")
    opra = sim.subscribe("opra")
    burst = [
        trader.order_bytes("B", size=20),
        trader.order_bytes("C", Symbol="000002", price=10000),
        trader.order_bytes("D", Symbol="000002", price=10100),
        trader.order_bytes("E", Symbol="000003"),
        trader.encode(messages.CANCEL_ORDER, OrigClOrdID="E"),
    ]
    trader.link.send(b"".join(burst))
    assert opra.live("expiration_month", "strike_price", "bid_price", "bid_size") == [
        ("short_quote", "N", 1050, 101, 10),
        ("short_quote", "B", 1000, 110, 30),
    ]


def test_opra_last_sales_are_never_merged(sim, trader):
    trader.order("A")
    opra = sim.subscribe("opra")
    trader.link.send(b"".join(trader.order_bytes(f"S{size}", "2", size) for size in (1, 2)))
    assert opra.live("participant_id", "volume", "premium_price") == [
        ("last_sale", "W", 1, 110),
        ("last_sale", "W", 2, 110),
        ("short_quote", "W", None, None),
    ]


def test_late_opra_subscriber_gets_standing_quotes_that_lead_into_the_live_blocks(sim, trader):
    assert sim.feed("opra").live("message_type", "sequence") == [("control", "C", 0)]
    for size in (1, 2, 3):
        trader.order(f"A{size}", size=size)
    opra = sim.feed("opra")
    trader.order("B", price=11100)
    assert opra.live("sequence", "bid_size") == [("short_quote", 3, 6), ("short_quote", 4, 10)]
    sim.wait(60)
    assert opra.live("message_type", "sequence") == [("control", "N", 4)]


def test_opra_size_that_falls_is_always_a_new_best(sim, trader):
    trader.order("A")
    trader.order("B", size=8)
    opra = sim.subscribe("opra")
    trader.modify("C", "B", 2, 11000)
    assert quotes(opra) == [("short_quote", "H", 110, 12, 0, 0)]

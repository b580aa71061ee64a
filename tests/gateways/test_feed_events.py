"""Reserve, repricing, openings, halts, listings and the day, on PITCH and Top."""

import random
from collections import Counter

import pytest

from protocols.boe2 import messages
from support.shared import pick
from support.venues import CALL, bulk_port, manual_clock

BOTH = pytest.mark.parametrize("name", ["depth", "top"])


def statuses(feed, symbol="000001"):
    seen = feed.live("symbol", "trading_status")
    return "".join(status for _, its, status in seen if status and its.strip() == symbol)


def test_reserve_is_executed_traded_and_added_under_a_new_id(sim):
    alpha = sim.boe().login()
    reserve = alpha.order("A", "2", 100, MaxFloor=10)["OrderID"]
    plain = alpha.order("B", "2", 10)["OrderID"]
    depth, top = sim.subscribe("depth"), sim.subscribe("top")
    sim.fix().logon().order("C", "1", 30)
    first, second, hidden, added = depth.live("order_id", "executed_quantity", "quantity", "side")
    assert (first[:3], second[:3]) == (
        ("order_executed", reserve, 10),
        ("order_executed", plain, 10),
    )
    assert (hidden[0], hidden[3:], added[0], added[3:]) == (
        *("trade_short", (10, "B")),
        *("add_order_short", (10, "S")),
    )
    assert len({reserve, plain, hidden[1], added[1]}) == 4
    assert top.live("quantity", "total_volume") == [
        *[("top_trade", 10, volume) for volume in (10, 20, 30)],
        ("single_side_update_short", 10, None),
    ]
    alpha.link.send(alpha.encode(messages.CANCEL_ORDER, OrigClOrdID="A"))
    assert depth.live("order_id") == [("delete_order", added[1])]


def test_repricing_is_a_modify_that_loses_priority(sim):
    sim.away("1.00", "1.10")
    depth, top = sim.subscribe("depth"), sim.subscribe("top")
    order_id = (
        sim.boe().login().order("A", price=11500, DisplayIndicator="m", RoutingInst="B")["OrderID"]
    )
    sim.away("1.00", "1.13")
    assert depth.live("order_id", "price", "quantity", "modify_flags") == [
        ("add_order_short", order_id, 109, 10, None),
        ("modify_order_short", order_id, 112, 10, 1),
    ]
    assert [price for _, price in top.live("price")] == [109, 112]


def test_queued_orders_are_hidden_and_the_opening_trade_is_printed_once(simulate):
    sim = simulate(clock=manual_clock("2019-01-14 09:30"), xyz={"series": [CALL]})
    sim.advance_to("2019-01-15 09:30")
    depth, top = sim.subscribe("depth"), sim.subscribe("top")
    sim.away("1.00", "1.21")
    alpha = sim.boe().login()
    alpha.order("A", "1", 10, 12000)
    alpha.order("S", "2", 8, 10500)
    assert depth.rest() == top.rest() == []
    sim.open_class()
    assert sorted(depth.live("quantity", "price")) == [
        ("add_order_short", 2, 120),
        ("trade_short", 8, 110),
        ("trading_status", None, None),
    ]
    assert sorted(top.live("quantity", "price")) == [
        ("single_side_update_short", 2, 120),
        ("top_trade", 8, 11000),
        ("trading_status", None, None),
    ]


@BOTH
@pytest.mark.parametrize("regulatory", [True, False])
@pytest.mark.parametrize(("halted", "other_class"), [("XYZ", ""), ("*", "HQT")])
def test_halt_shows_as_h_q_t(sim, name, regulatory, halted, other_class):
    feed, twin = sim.subscribe(name), sim.subscribe(name)
    sim.halt(regulatory, halted)
    assert statuses(sim.feed(name)) == "H"
    sim.resume(halted)
    assert (statuses(feed), statuses(twin, "000003")) == ("HQT", other_class)


@BOTH
def test_series_is_listed_adjusted_and_delisted(sim, name):
    def mappings(feed):
        return {s: osi for kind, s, osi in feed.live("feed_symbol", "osi_symbol") if osi}

    feed, alpha = sim.subscribe(name), sim.boe().login()
    assert sim.post("/v1/series", series="XYZ190315C00100000")["symbol"] == "000004"
    mapping, *later = feed.rest()
    assert pick(mapping, "feed_symbol", "osi_symbol", "sequence") == (
        *("000004", "XYZ   190315C00100000"),
        0,
    )
    assert [each["sequence"] for each in later] == list(range(1, len(later) + 1))
    assert later[-1]["trading_status"] == "T"
    alpha.order("DAY", Symbol="000004")
    alpha.order("GTC", Symbol="000004", TimeInForce="1")

    sim.post("/v1/series/XYZ190315C00100000/adjust", series="XYZ1190315C00100000")
    assert [each["ClOrdID"] for each in alpha.rest()] == ["GTC"]
    assert mappings(feed) == {"000004": "XYZ1  190315C00100000"}
    assert mappings(sim.feed(name))["000004"] == "XYZ1  190315C00100000"

    sim.call("DELETE", "/v1/series/XYZ1190315C00100000")
    assert [pick(each, "ClOrdID", "CancelReason") for each in alpha.rest()] == [("DAY", "X")]
    assert (statuses(feed, "000004"), "000004" in mappings(sim.feed(name))) == ("S", False)
    assert alpha.order("LATE", Symbol="000004")["OrderRejectReason"] == "Y"


@BOTH
def test_day_runs_from_unit_clear_to_end_of_session(simulate, name):
    sim = simulate(
        clock=manual_clock("2019-01-14 23:00"), xyz={"series": [CALL]}, abc={"series": []}
    )
    feed = sim.subscribe(name)
    sim.advance_to("2019-01-15 09:45")
    sim.open_class()
    sim.advance_to("2019-01-15 17:00")
    day = feed.rest()
    assert [each["sequence"] for each in day] == list(range(1, 11))
    assert [each["time"] // 60 for each in day[::2]] == [0, 450, 585, 960, 1005]
    kinds = [each.get("trading_status", each["name"]) for each in day[1::2]]
    assert kinds == ["unit_clear", "Q", "T", "S", "end_of_session"]
    sim.wait(1)
    assert feed.live("sequence") == [("heartbeat", 0)]


def test_always_open_day_rolls_at_midnight_with_its_gtc_orders(simulate):
    sim = simulate(clock={"mode": "always-open"}, xyz={"series": [CALL]}, abc={"series": []})
    alpha = sim.boe().login()
    order_id = alpha.order("GTC", TimeInForce="1")["OrderID"]
    alpha.order("DAY")
    depth = sim.subscribe("depth")
    sim.wall_ns += 86_400 * 10**9
    sim.wait(0.1)
    seen = depth.live("order_id")
    after = seen[seen.index(("unit_clear", None)) :]
    assert [each for each in after if each[1]] == [("add_order_short", order_id)]
    assert (alpha.rest()[-1]["LogoutReason"], sim.states()) == ("E", ["open"])


class Follower:
    """The first series' book and volume, from the depth feed alone."""

    def __init__(self, feed):
        self.feed, self.orders, self.volume = feed, {}, 0

    def book(self):
        for message in self.feed.rest():
            self.apply(message["name"], message.get("order_id"), message)
        sizes = Counter()
        for side, price, size in self.orders.values():
            sizes[side, price] += size
        return tuple(
            " ".join(
                f"{size}@{price / 100:.2f}"
                for (its, price), size in sorted(sizes.items(), reverse=side == "B")
                if its == side
            )
            for side in "BS"
        )

    def apply(self, name, order_id, message):
        if name.startswith("add_order"):
            assert order_id not in self.orders
            cents = message["price"] // (1 if name.endswith("short") else 100)
            self.orders[order_id] = [message["side"], cents, message["quantity"]]
        elif name == "modify_order_short":
            self.orders[order_id][1:] = message["price"], message["quantity"]
        elif name in ("order_executed", "reduce_size_short"):
            self.volume += message.get("executed_quantity", 0)
            self.orders[order_id][2] -= (
                message.get("executed_quantity") or message["canceled_quantity"]
            )
            if not self.orders[order_id][2]:
                del self.orders[order_id]
        elif name == "delete_order":
            del self.orders[order_id]
        elif name == "trade_short":
            self.volume += message["quantity"]
        elif name == "unit_clear":
            self.orders.clear()


@pytest.mark.parametrize("seed", range(3))
def test_feeds_agree_with_the_book_under_every_instruction(simulate, seed):
    ports = {"boe": {"attributed": "no"}, "more_ports": [bulk_port()]}
    sim, generator = simulate(alpha={"appointments": ["XYZ"]}, **ports), random.Random(seed)
    follower, top = Follower(sim.feed("depth")), sim.subscribe("top")
    alpha, maker = sim.boe().login(), sim.boe("alpha-bulk").login()
    best, pick_one = {"B": "", "S": ""}, generator.choice
    for step in range(700):
        side, size, roll = pick_one("12"), generator.randint(1, 30), generator.random()
        price, earlier = 100 * generator.randint(105, 115), f"A{step - generator.randint(1, 12)}"
        if step % 100 == 70:
            sim.halt(step != 270)
        elif step % 100 == 80:
            sim.resume()
        elif step % 300 == 290:
            sim.advance(86_400)
            sim.open_class()
            alpha, maker = sim.boe().login(), sim.boe("alpha-bulk").login()
        elif roll < 0.55:
            fields = {"MaxFloor": pick_one([0, 0, 3]), "AttributedQuote": pick_one("YN")}
            fields |= {"TimeInForce": pick_one("0001134"), "RoutingInst": pick_one("BBP")}
            fields |= {
                "DisplayIndicator": pick_one("PmR"),
                "PreventMatch": pick_one(["", "DF", "OF"]),
            }
            fields |= pick_one([{}] * 5 + [{"OrdType": "4", "StopPx": price}, {"ExecInst": "f"}])
            alpha.order(f"A{step}", side, size, price, **fields)
        elif roll < 0.72:
            alpha.modify(f"A{step}", earlier, size, price, MaxFloor=pick_one([None, 0, 2]))
        elif roll < 0.88:
            quotes = ("1", size, price - 200), ("2", pick_one([0, size]), price + 200)
            maker.quote("Q", *quotes, PostingInstruction=pick_one("PB"))
        else:
            sim.away(f"{price / 10_000 - 0.05:.2f}", f"{price / 10_000 + 0.05:.2f}")
        for update in top.rest():
            sides = {"B": "bid_", "S": "ask_"} if "two_side" in update["name"] else {}
            for letter, stem in (
                sides | ({update["side"]: ""} if "side" in update else {})
            ).items():
                shown, cents = update[f"{stem}quantity"], update[f"{stem}price"]
                best[letter] = f"{shown}@{cents / 100:.2f}" if shown else ""
        book = sim.book()
        assert follower.book() == book, step
        assert list(best.values()) == [levels.partition(" ")[0] for levels in book], step
    assert Follower(sim.feed("depth")).book() == book
    assert follower.volume == sum(trade["size"] for trade in sim.get("/v1/trades")["trades"]) > 200

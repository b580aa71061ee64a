"""Strategies, complex orders and auctions, however the venue comes back.

The legs are 2.00 x 2.20 and 1.00 x 1.20, so the vertical's SBBO is 0.80 x 1.20.
"""

import os
import shutil
from contextlib import closing

import pytest

from gateways.recovery.replayer import batches
from protocols.boe2 import messages
from support.clients import fix_legs
from support.corrections import correct_the_rule
from support.shared import pick
from support.spreads import HIGH_CALL, OTHER_CLASS, PUT, VERTICAL, A, B, P, quote_legs, spread_venue
from support.venues import CALL, SimulatedVenue, manual_clock

FIRST, SECOND, THIRD = "0C0001", "0C0002", "0C0003"
STRADDLE = (1, A), (1, P)
PACKAGE, AUCTION = int("0P0000000", 36), int("C00000000", 36)
RETURNS = {
    messages.ORDER_EXECUTION: "Symbol Side OpenClose MultilegReportingType SecondaryExecID",
    messages.ORDER_RESTATED: "WorkingPrice",
}
WAYS = ["crash", "snapshot, then crash", "stop", "new configuration", "checkpoint", "record wins"]


@pytest.fixture
def start(simulate):
    def with_a_vertical(xyz=None, **changes):
        """Its first two trades, in another class, are what a corrected rule would change."""
        xyz = {"allocation": "price-time"} | (xyz or {})
        sim = simulate(**spread_venue(xyz, abc={"allocation": "pro-rata"}, **changes))
        maker = sim.boe("maker").login()
        for name, side, size in (("X", "1", 10), ("Y", "1", 30), ("Z", "2", 8)):
            maker.order(name, side, size, Symbol=OTHER_CLASS)
        maker.link.drop()
        quote_legs(sim).link.drop()
        sim.alpha = sim.boe().login(RETURNS)
        sim.alpha.define(*VERTICAL)
        sim.beta = sim.fix().logon()
        return sim

    return with_a_vertical


@pytest.fixture
def sim(start):
    return start()


@pytest.fixture(params=WAYS)
def restart(request, logs):
    way = request.param

    def go_down_and_up(sim, down_s=0, logs_in=True):
        """The clients then log in again, and read what they missed."""
        if way == "checkpoint":
            sim.post("/v1/checkpoints", name="here")
            sim.boe("maker").login().define((1, A), (-3, B))
            sim.halt(regulatory=False)
            sim.post("/v1/reset", checkpoint="here")
            sim.wall_ns += down_s * 10**9
        else:
            if way == "snapshot, then crash":
                sim.post("/v1/snapshots")
            sim.stop() if way == "stop" else sim.crash()
            if way == "record wins":
                correct_the_rule(sim)
            sim.start(down_s, **_grown(sim.changes) if way == "new configuration" else {})
        warnings = [each["event"] for each in logs if each["log_level"] == "warning"]
        assert ("replay differs; the record wins" in warnings) == (way == "record wins")
        if logs_in:
            log_in(sim)

    go_down_and_up.is_clean = way == "stop"
    return go_down_and_up


def _leg(series):
    return {"series": series, "side": "buy"}


def _grown(changes):
    xyz = changes["xyz"] | {"series": ["XYZ190215C00095000", *changes["xyz"]["series"]]}
    return changes | {"xyz": xyz, "feeds": changes["feeds"][::-1]}


def log_in(sim, secondary=False):
    sim.alpha = sim.boe(secondary=secondary).login(RETURNS)
    sim.beta = sim.fix(secondary=secondary, sequence=sim.beta.sequence).logon()
    sim.beta.rest()


def packages(received):
    fills = [each for each in received if each.get("MultilegReportingType") == "3"]
    return [pick(each, "ClOrdID", "LastShares", "LastPx") for each in fills]


def cancels(received):
    return [each["ClOrdID"] for each in received if each["name"] == "OrderCancelled"]


def symbols(sim):
    return [each["symbol"] for each in sim.get("/v1/strategies")["strategies"]]


def strategy(sim, symbol=FIRST):
    return sim.get(f"/v1/strategies/{symbol}")


def auction(sim, *arguments, **fields):
    """It returns the ID of the one that this order starts."""
    sim.alpha.complex(*arguments, RoutingInst="BS", **fields)
    return int(strategy(sim)["auctions"][-1]["id"], 36)


def test_strategies_keep_their_symbols_sides_and_counts(sim, restart):
    sim.beta.complex("L", price="-1.10", legs=[(-1, A), (1, P)], tags={59: "3"})
    sim.post("/v1/strategies", legs=[_leg(CALL), _leg(PUT)])
    restart(sim)
    assert symbols(sim) == [FIRST, SECOND, THIRD]
    again = sim.alpha.define((1, A), (-1, P))
    assert pick(again, "Symbol", "RevisedLegs", "NoOfSecurities") == (SECOND, "2", 1)
    assert [leg["LegSide"] for leg in again["Legs"]] == ["2", "1"]
    assert pick(sim.beta.define((1, A), (-2, B)), 55, 8641) == ("0C0004", "2")


def test_symbol_of_a_strategy_that_has_gone_is_not_used_again(sim, restart):
    sim.alpha.define(*STRADDLE)
    sim.alpha.complex("GONE", price=20000, Symbol=SECOND)
    sim.call("DELETE", f"/v1/series/{PUT}")
    restart(sim)
    assert (symbols(sim), cancels(sim.alpha.replayed)) == ([FIRST], ["GONE"])
    assert sim.alpha.define((1, A), (-2, B))["Symbol"] == THIRD


def test_cap_on_an_efids_strategies_still_counts(start, restart):
    sim = start(complex={"max_strategies_per_efid": 1})
    restart(sim)
    assert "has made 1 strategies" in sim.alpha.define(*STRADDLE)["Text"]


def test_orders_keep_their_priority_and_ids_go_on(sim, restart):
    sim.alpha.complex("A", size=5, price=10000)
    sim.alpha.complex("R", size=9, price=10000, MaxFloor=2)
    last_id = sim.alpha.complex("B", size=5, price=10000)["OrderID"]
    sim.alpha.modify("A2", "A", 6, 10000)  # larger, so it goes to the back
    sim.beta.complex("S1", "2", 1, "1.00")
    restart(sim)
    assert (sim.book(FIRST), strategy(sim)["volume"]) == (("12@1.00", ""), 1)
    assert int(sim.beta.complex("S2", "2", 7, "1.00")[37], 36) == last_id + 2
    fills = sim.alpha.rest()
    assert packages(fills) == [("R", 1, 10000), ("B", 5, 10000), ("A2", 1, 10000)]
    assert [each["ExecID"] for each in fills if "ExecID" in each] == [
        *(PACKAGE + 2, 5, 6, PACKAGE + 3, 7, 8, PACKAGE + 4, 9, 10)
    ]


@pytest.mark.parametrize("price", [0, -500])
def test_net_price_of_nothing_or_less_is_still_a_limit(sim, restart, price):
    sim.alpha.complex("A", price=price)
    restart(sim)
    assert sim.book(FIRST) == (f"10@{price / 10_000:.2f}", "")


def test_resting_order_legs_when_a_leg_reaches_it(sim, restart):
    sim.alpha.complex("A", size=4, price=11000, effects="OC")
    restart(sim)
    sim.beta.order("LOWER", "2", 4, "2.10")
    assert [
        pick(each, "Symbol", "Side", "LastPx", "OpenClose") for each in sim.alpha.rest()[1:]
    ] == [
        (A, "1", 21000, "O"),
        (B, "2", 10000, "C"),
    ]


def test_orders_that_follow_the_sbbo_go_on_doing_so_in_their_order(sim, restart):
    """The older is on the later port, and they last moved at one instant."""
    sim.beta.complex("OLD", size=3, price="1.22", tags={47: "M", 9303: "DL"})
    sim.alpha.complex("NEW", size=4, price=12200, Capacity="M", RoutingInst="DL")
    sim.alpha.order("LOWER", "2", 1, 21000)
    restart(sim)
    assert sim.book(FIRST) == ("7@1.09", "")
    sim.alpha.cancel("LOWER")
    assert sim.book(FIRST) == ("7@1.19", "")
    sim.boe("maker").login().complex("S", "2", 5, 11900)
    assert packages(sim.alpha.rest()) == [("NEW", 2, 11900)]


def test_order_at_its_drill_through_price_keeps_its_timer(sim, restart):
    sim.away("2.00", "2.10")  # the SNBO is 1.10, and 3% more is 1.13
    sim.alpha.complex("A", price=11800)
    sim.advance(0.6)
    restart(sim)
    sim.advance(0.399)
    assert sim.book(FIRST) == ("10@1.13", "")
    sim.advance(0.001)
    assert cancels(sim.alpha.rest()) == ["A"]


def test_order_that_the_sbbo_came_through_is_still_capped_and_not_timed(sim, restart):
    sim.away("2.00", "2.10")
    sim.alpha.complex("A", price=11800, Capacity="M", RoutingInst="DL")
    sim.alpha.order("LOWER", "2", 1, 21000)
    restart(sim)
    sim.alpha.cancel("LOWER")
    sim.advance(2)
    assert sim.book(FIRST) == ("10@1.13", "")


def test_drill_through_price_that_came_from_c2s_own_legs_stands(sim, restart):
    sim.alpha.order("PUT-BID", "1", 1, 10000, Symbol=P)
    sim.alpha.order("PUT-ASK", "2", 1, 12000, Symbol=P)
    sim.alpha.define(*STRADDLE)  # its SNBO is 3.40, and the buffer is held to 0.10
    sim.alpha.complex("A", price=37000, Symbol=SECOND, Capacity="M", RoutingInst="DL")
    restart(sim)
    sim.alpha.modify("HIGHER", "PUT-ASK", 1, 16000)
    assert sim.book(SECOND) == ("10@3.50", "")


def test_auction_runs_on_with_its_responses_in_their_order(sim, restart):
    number = auction(sim, "A", price=11500)
    for name, size in (("R1", 4), ("R2", 4), ("R3", 4), ("GONE", 9)):
        sim.alpha.complex(name, "2", size, 11000, AuctionId=number)
    sim.alpha.modify("R1b", "R1", 5, 11000)
    sim.alpha.cancel("GONE")
    sim.advance(0.06)
    restart(sim)
    feed = sim.subscribe("complex-auction")
    sim.alpha.complex("LATE", "2", 1, 10900, AuctionId=number)
    sim.advance(0.039)
    assert sim.alpha.rest() == []
    sim.advance(0.001)
    received = sim.alpha.rest()
    assert [each for each in packages(received) if each[0] != "A"] == [
        *(("LATE", 1, 10900), ("R2", 4, 11000), ("R3", 4, 11000), ("R1b", 1, 11000))
    ]
    assert cancels(received) == ["R1b"]
    assert feed.live("auction_id", "execution_id") == [
        ("auction_trade", number, AUCTION + PACKAGE + count) for count in range(1, 5)
    ]


def test_leg_order_still_ends_an_auction_early(sim, restart):
    sim.alpha.complex("R", "2", 10, 9000, AuctionId=auction(sim, "A", price=9000))
    restart(sim)
    sim.beta.order("HIGHER", "1", 1, "2.10")
    assert packages(sim.alpha.rest()) == [("R", 10, 9000), ("A", 10, 9000)]


def test_order_that_ended_an_auction_stays_behind_that_auctions_order(sim, restart):
    only = {"Capacity": "M", "size": 3}
    sim.alpha.complex("EARLY", price=12100, RoutingInst="DS", **only)
    sim.alpha.complex("BETTER", price=12200, RoutingInst="DL", **only)  # both rest at 1.19
    restart(sim)
    sim.beta.complex("S", "2", 3, "1.19")
    assert packages(sim.alpha.rest()) == [("EARLY", 3, 11900)]


def test_auctions_that_one_order_ended_keep_their_order_across_ports(sim, restart):
    for name in ("ZERO", "ONE"):
        sim.alpha.complex(name, size=3, price=12100, Capacity="M", RoutingInst="DS")
    sim.beta.complex("TWO", size=3, price="1.21", tags={47: "M", 9303: "DS"})
    sim.alpha.complex("BETTER", size=3, price=12200, Capacity="M", RoutingInst="DL")
    restart(sim)
    sim.boe("maker").login().complex("S", "2", 7, 11900)
    assert packages(sim.alpha.rest()) == [("ZERO", 3, 11900), ("ONE", 3, 11900)]


def test_timers_that_fell_due_meanwhile_fire_in_order(start, restart):
    sim = start(clock=manual_clock("2019-01-14T10:00:00") | {"mode": "scaled"})
    start_ns = sim.venue.sequencer.now_ns
    sim.away("2.00", "2.10")
    sim.alpha.complex("GTD", price=9000, TimeInForce="6", ExpireTime=start_ns + 5 * 10**9)
    sim.alpha.complex("R", "2", 2, 10000, AuctionId=auction(sim, "ONE", size=2, price=10000))
    sim.wait_us(30_000)
    auction(sim, "TWO", price=11800)  # it then rests at its drill-through price
    restart(sim, down_s=60)
    sim.wait(0.1)
    events = [
        (each["name"], each["ClOrdID"], (each["TransactionTime"] - start_ns) // 10**6)
        for each in [*sim.alpha.replayed, *sim.alpha.rest()]
        if each["name"] == "OrderCancelled" or each.get("MultilegReportingType") == "3"
    ]
    assert events == [
        *(("OrderExecution", "R", 100), ("OrderExecution", "ONE", 100)),
        *(("OrderCancelled", "TWO", 1130), ("OrderCancelled", "GTD", 5000)),
    ]


def test_orders_that_a_halt_queued_reopen_on_time(sim, restart):
    auction(sim, "BUY", size=6, price=10000)
    sim.halt()
    sim.alpha.complex("LATER", size=6, price=10000)
    sim.beta.complex("SELL", "2", 8, "1.00")
    restart(sim)
    assert pick(strategy(sim), "state", "queued_orders") == ("halted", 3)
    feed = sim.subscribe("complex-pitch")
    sim.advance(5)
    assert feed.live("indicative_price", "buy_quantity", "sell_quantity") == [
        ("auction_update", 10000, 12, 8)
    ]
    sim.resume()
    assert packages(sim.alpha.rest()) == [("BUY", 6, 10000), ("LATER", 2, 10000)]


def test_opening_delay_runs_on(sim, restart):
    sim.halt()
    sim.alpha.complex("BUY", price=10000)
    sim.beta.complex("SELL", "2", 8, "1.00")
    sim.call("DELETE", "/v1/halts/XYZ")
    sim.call("POST", "/v1/opening", {"class": "XYZ", "action": "force"})
    sim.advance(0.7)
    restart(sim)
    sim.advance(0.299)
    assert strategy(sim)["state"] == "queuing"
    sim.advance(0.001)
    assert packages(sim.alpha.rest()) == [("BUY", 8, 10000)]


def test_strategy_that_waits_for_a_valid_price_opens_in_the_end(sim, restart):
    sim.halt()
    sim.alpha.complex("BUY", price=None, OrdType="1", TimeInForce="2")
    sim.alpha.complex("SELL", "2", price=None, OrdType="1", TimeInForce="2")
    sim.call("DELETE", "/v1/halts/XYZ")
    sim.call("POST", "/v1/opening", {"class": "XYZ", "action": "force"})
    sim.advance(3)
    restart(sim)
    sim.advance(2.999)
    assert strategy(sim)["state"] == "queuing"
    sim.advance(2.001)  # where the record wins, the wait starts again
    assert (strategy(sim)["state"], cancels(sim.alpha.rest())) == ("open", ["BUY", "SELL"])


@pytest.mark.parametrize("when", ["14 10:01", "14 18:00", "15 08:00"])
def test_gtc_order_carries_its_strategy_across_days(sim, restart, when):
    sim.alpha.define(*STRADDLE)
    sim.alpha.complex("DAY", price=20000, Symbol=SECOND)
    sim.alpha.complex("OLD", size=7, price=10000, TimeInForce="1")
    sim.alpha.complex("NEW", size=7, price=10000, TimeInForce="1")
    sim.beta.complex("S", "2", 2, "1.00")
    sim.advance_to(f"2019-01-{when}")
    restart(sim, logs_in=False)
    sim.advance_to("2019-01-15 09:30")
    quote_legs(sim)
    sim.open_class()
    assert (symbols(sim), sim.book(FIRST)) == ([FIRST], ("12@1.00", ""))
    alpha = sim.boe().login(RETURNS)
    assert pick(alpha.define(*STRADDLE), "Symbol", "NoOfSecurities") == (THIRD, 1)
    sim.fix().logon().complex("T", "2", 6, "1.00")
    assert packages(alpha.rest()) == [("OLD", 5, 10000), ("NEW", 1, 10000)]


def test_strategy_goes_at_the_first_midnight_after_its_last_order(sim, restart):
    expiry_ns = sim.venue.sequencer.now_ns + 86_400 * 10**9
    sim.alpha.complex("GTD", price=10000, TimeInForce="6", ExpireTime=expiry_ns)
    sim.advance_to("2019-01-16 08:00")
    restart(sim, logs_in=False)
    assert symbols(sim) == []
    assert sim.boe().login().define(*VERTICAL)["Symbol"] == SECOND


def test_yesterdays_strategy_is_not_opened_with_its_legs(sim, restart):
    sim.advance_to("2019-01-15 08:00")
    sim.advance_to("2019-01-15 09:30")
    sim.open_class()
    restart(sim, logs_in=False)
    assert (symbols(sim), sim.states()[0]) == ([], "open")


def test_strategy_made_in_the_batch_that_reaches_a_new_day_is_that_days(start, restart):
    sim = start(clock=manual_clock("2019-01-14T10:00:00") | {"mode": "scaled"})
    sim.beta.link.drop()
    beta = sim.fix()
    sim.wall_ns += 22 * 3600 * 10**9
    logon, request = beta.encode("A", "98=0|108=30|"), f"11=I|60={beta.now()}|167=MLEG|"
    beta.link.send(logon + beta.encode("c", request + fix_legs(*STRADDLE)))
    restart(sim, logs_in=False)
    assert symbols(sim) == [SECOND]
    assert sim.fix(sequence=3).logon().define(*STRADDLE)[8641] == "1"


def test_strategy_stays_shut_while_a_leg_waits_for_its_opening_price(sim, restart):
    sim.alpha.complex("A", price=11000)
    sim.halt()
    sim.alpha.order("BUY", size=50, price=None, OrdType="1", RoutingInst="B")
    sim.alpha.order("SELL", "2", 50, None, OrdType="1", RoutingInst="B")
    sim.away("0.05", "9.00")
    sim.resume()
    assert (sim.states()[0], strategy(sim)["state"]) == ("queuing", "queuing")
    restart(sim)
    assert (sim.states()[0], strategy(sim)["state"]) == ("queuing", "queuing")


def test_risk_reset_on_a_refused_order_in_a_new_strategy_stands(sim, restart):
    sim.set_limits({"scope": "class", "measure": "volume", "limit": 2}, efid="BETA")
    sim.beta.order("TRIP", size=2, price="2.20")
    sim.beta.rest()
    refused = sim.beta.complex("R", price="0.00", legs=STRADDLE, tags={7692: "S"})
    restart(sim)
    assert (refused[150], sim.get("/v1/risk/BETA")["lockouts"]) == ("8", [])


def test_boe_replay_repeats_definitions_packages_and_legs(sim, restart):
    sent = [sim.alpha.define(*STRADDLE), sim.alpha.complex("A", size=14, price=12000)]
    sent += sim.alpha.rest()
    restart(sim)
    assert [each.get("MultilegReportingType") for each in sent] == [None, None, "3", "2", "2"]
    assert [each["raw"] for each in sim.alpha.replayed[1:]] == [each["raw"] for each in sent]


def test_fix_resend_repeats_definitions_packages_and_legs(sim, restart):
    sent = [sim.beta.define(*STRADDLE), sim.beta.complex("A", size=14, price="1.20")]
    sent += sim.beta.rest()
    restart(sim)
    resent = [each for each in sim.beta.resend() if each[35] != "4"]
    assert [each.get(442) for each in sent[2:]] == ["3", "2", "2"]
    differing = dict.fromkeys((9, 10, 43, 52, 122))
    assert [each | differing for each in resent] == [each | differing for each in sent]


def test_long_form_keeps_its_own_terms(sim, restart):
    sim.beta.complex("L", size=5, price="-1.10", legs=[(1, B), (-1, A)])
    restart(sim)
    sim.beta.amend("G", {11: "M", 41: "L", 38: 5, 44: "-1.05"})
    assert sim.book(FIRST) == ("", "5@1.05")
    sim.alpha.complex("A", price=10500)
    package, *legs = sim.beta.rest()
    assert (*pick(package, 442, 54, 32), float(package[31])) == ("3", "1", "5", -1.05)
    assert [pick(each, 654, 55, 54) for each in legs] == [("b", A, "2"), ("a", B, "1")]


def test_risk_monitor_has_counted_the_legs(sim, restart):
    sim.set_limits({"scope": "class", "measure": "volume", "limit": 10})
    sim.alpha.complex("A", price=10000)
    sim.beta.complex("S1", "2", 3, "1.00")
    restart(sim)
    assert sim.get("/v1/risk/ALPH")["limits"][0]["used"] == "6"
    sim.beta.complex("S2", "2", 2, "1.00")
    assert cancels(sim.alpha.rest()) == ["A"]


def test_depth_feed_has_its_state_and_its_numbers_go_on(sim, restart):
    feed = sim.subscribe("complex-pitch")
    order_id = sim.alpha.complex("A", price=10000)["OrderID"]
    last = feed.rest()[-1]["sequence"] + restart.is_clean  # a stop sends End of Session
    restart(sim)
    again = sim.feed("complex-pitch")
    image = [each for each in again.live("order_id", "quantity") if each[0] != "heartbeat"]
    assert image[-3:] == [
        ("complex_instrument_definition", None, None),
        ("trading_status", None, None),
        ("add_order_short", order_id, 10),
    ]
    sim.alpha.cancel("A")
    assert again.next()["sequence"] == last + 1


def test_crash_cancels_an_auctions_order_with_its_connection(start):
    sim = start(boe={"cancel_on_disconnect": "day"})
    sim.alpha.complex("GTC", price=9000, TimeInForce="1")
    sim.boe("maker").login().complex("R", "2", AuctionId=auction(sim, "A", price=11500))
    sim.crash()
    sim.start().advance(1)
    assert cancels(sim.boe().login().replayed) == ["A"]
    assert cancels(sim.boe("maker").login().replayed) == ["R"]
    assert (sim.book(FIRST), strategy(sim)["volume"]) == (("10@0.90", ""), 0)


def test_new_settings_leave_a_running_auction_and_listed_strategies_alone(sim):
    sim.alpha.define((1, A), (-1, B), (1, P))
    sim.alpha.complex("R", "2", AuctionId=auction(sim, "A", price=11500))
    sim.crash()
    changes = {"xyz": sim.changes["xyz"] | {"complex": {"max_legs": 2}}}
    sim.start(**sim.changes | changes | {"complex": {"auction_ms": 500, "max_strategies": 1}})
    sim.advance(0.1)
    assert (symbols(sim), strategy(sim)["volume"]) == ([FIRST, SECOND], 10)


def test_reset_to_the_start_has_no_strategy_and_counts_from_the_first(sim):
    auction(sim, "A", price=11500)
    sim.post("/v1/reset")
    assert symbols(sim) == []
    assert pick(sim.boe().login().define(*STRADDLE), "Symbol", "NoOfSecurities") == (FIRST, 1)


@pytest.mark.parametrize("survive", [True, False])
def test_failover(start, survive):
    site = {"secondary_listen": "127.0.0.1:0"}
    sim = start(boe=site, fix=site)
    sim.alpha.complex("RESTING", price=9000)
    sim.alpha.complex("R", "2", AuctionId=auction(sim, "A", price=11500))
    standby = sim.boe("alpha-boe", secondary=True)
    sim.alpha.link.drop()
    assert standby.login().define(*STRADDLE)["OrderRejectReason"] == "I"
    assert standby.complex("NO")["OrderRejectReason"] == "I"
    sim.post("/v1/failover", orders_survive=survive)
    sim.crash()
    sim.start().advance(0.1)
    log_in(sim, secondary=True)
    assert (symbols(sim), sim.book(FIRST)[0]) == ([FIRST], "10@0.90" if survive else "")
    assert packages(sim.alpha.replayed) == [("R", 10, 11000), ("A", 10, 11000)] * survive
    assert sorted(cancels(sim.alpha.replayed)) == ([] if survive else ["A", "R", "RESTING"])


def test_journal_cut_in_a_trade_leaves_all_of_its_legs_or_none(sim, tmp_path):
    """Three units meet a complex order, and two leg."""
    sim.beta.complex("S", "2", 3, "1.10")
    sim.post("/v1/snapshots")
    sim.wait(0.1)
    path = max(sim.state.glob("journal-*"))
    first = path.stat().st_size
    sim.alpha.complex("A", size=5, price=12000)
    sim.crash()
    whole, cut = path.read_bytes(), tmp_path / path.name
    cut.write_bytes(whole)
    for end in range(len(whole), first, -1):
        os.truncate(cut, end)
        assert len(list(batches(cut))) == (end == len(whole))
    for end in (*range(first + 1, len(whole), 397), len(whole) - 1, len(whole)):
        state, is_whole = shutil.copytree(sim.state, tmp_path / str(end)), end == len(whole)
        (state / path.name).write_bytes(whole[:end])
        with closing(SimulatedVenue(state, **sim.changes)) as again:
            fills = [m for m in again.boe().login(RETURNS).replayed if "ExecID" in m]
            assert [pick(each, "Symbol", "LastShares") for each in fills] == is_whole * [
                *((FIRST, 3), (A, 3), (B, 3), (FIRST, 2), (A, 2), (B, 2))
            ]
            assert (again.book(FIRST)[1], again.book()[1], again.book(HIGH_CALL)[0]) == (
                ("", "8@2.20", "8@1.00") if is_whole else ("3@1.10", "10@2.20", "10@1.00")
            )

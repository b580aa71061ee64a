"""What a venue has when it comes back, whether from its journal, a snapshot or both."""

import os

import pytest

from support.venues import CALL, AtOnce, bulk_port, drop_port, manual_clock

FIRST_ORDER_ID = 36**11 + 1


@pytest.fixture(params=["crash", "snapshot, then crash", "stop"])
def restart(request):
    def go_down_and_up(sim, down_s=0, **changes):
        if request.param == "snapshot, then crash":
            sim.post("/v1/snapshots")
        sim.stop() if request.param == "stop" else sim.crash()
        sim.start(down_s, **changes)

    return go_down_and_up


def fix_again(sim, old):
    return sim.fix(sequence=old.sequence).logon()


def test_orders_keep_their_priority_and_ids_go_on(simulate, restart):
    sim = simulate(xyz={"allocation": "price-time"})
    alpha = sim.boe().login()
    alpha.order("A", size=5)
    alpha.order("R", size=9, MaxFloor=2)
    alpha.order("B", size=5)
    alpha.modify("A2", "A", 6, 11000)  # larger, so it goes to the back
    alpha.order("S1", "2", size=1)
    restart(sim)
    assert (sim.book(), sim.resting()) == (("12@1.10", ""), ["R", "B", "A2"])
    alpha = sim.boe().login(units={1: 7})
    assert alpha.order("S2", "2", size=3)["OrderID"] == FIRST_ORDER_ID + 4
    fills = [(m["ClOrdID"], m["LastShares"], m["ExecID"]) for m in alpha.rest() if "ExecID" in m]
    assert fills == [("R", 1, 2), ("S2", 1, 2), ("B", 2, 3), ("S2", 2, 3)]
    assert [trade["size"] for trade in sim.get("/v1/trades")["trades"]] == [1, 1, 2]


def test_boe_client_gets_the_same_bytes_by_replay(sim, restart):
    alpha = sim.boe().login()
    sent = [alpha.order(f"A{number}")["raw"] for number in range(900)]  # over one chunk of history
    restart(sim)
    again = sim.boe().login(units={1: 2})
    assert [message["raw"] for message in again.replayed] == sent[2:]
    assert again.response["LastReceivedSequenceNumber"] == 900
    assert again.order("A0")["OrderRejectReason"] == "D"


def test_fix_client_gets_its_reports_by_resend_and_no_exec_id_comes_twice(sim, restart):
    beta = sim.fix().logon()
    acks = [beta.order("A"), beta.order("B")]
    restart(sim)
    beta = fix_again(sim, beta)
    resent = [message for message in beta.resend() if message[35] == "8"]
    assert [(m[34], m[17], m[122], m[43]) for m in resent] == [
        (ack[34], ack[17], ack[52], "Y") for ack in acks
    ]
    assert beta.order("C")[17] not in [ack[17] for ack in acks]


def test_cancel_that_was_seen_is_still_known_when_it_is_sent_again(sim, restart):
    beta = sim.fix().logon()
    beta.order("A")
    cancel = {11: "C1", 41: "A", 54: "1", 55: "000001", 38: 10}
    assert beta.amend("F", cancel)[150] == "4"
    restart(sim)
    assert fix_again(sim, beta).amend("F", cancel, header={97: "Y"}) is None


@pytest.mark.parametrize(("scope", "left"), [("all", []), ("day", ["G"]), ("none", ["D", "G"])])
def test_cancel_on_disconnect_applies_to_the_connection_that_died(simulate, restart, scope, left):
    sim = simulate(boe={"cancel_on_disconnect": scope})
    alpha = sim.boe().login()
    alpha.order("D")
    alpha.order("G", TimeInForce="1")
    restart(sim)
    assert sim.resting() == left
    replayed = sim.boe().login(units={1: 2}).replayed
    assert [(m["name"], m["ClOrdID"]) for m in replayed] == [
        ("OrderCancelled", name) for name in "DG" if name not in left
    ]


def test_port_that_was_not_connected_loses_nothing(simulate, restart):
    sim = simulate(boe={"cancel_on_disconnect": "all"})
    sim.boe().login().order("G", TimeInForce="1")
    sim.advance_to("2019-01-15 10:00")  # the logout at the end of the day cancels nothing
    sim.open_class()
    restart(sim)
    assert sim.resting() == ["G"]


def test_timers_that_fell_due_meanwhile_fire_in_order_after_the_cancels(simulate, restart):
    clock = manual_clock("2019-01-14T10:00:00") | {"mode": "scaled"}
    sim = simulate(clock=clock, fix={"cancel_on_disconnect": "all"})
    alpha, now_ns = sim.boe().login(), sim.venue.sequencer.now_ns
    for name, seconds in (("LATE", 40), ("SOON", 20), ("KEPT", 90)):
        alpha.order(name, TimeInForce="6", ExpireTime=now_ns + seconds * 10**9)
    beta = sim.fix().logon()
    beta.order("F", tags={59: 6, 126: "20190114-15:00:10"})
    restart(sim, down_s=60)
    replayed = sim.boe().login(units={1: 3}).replayed
    assert [(m["ClOrdID"], m["CancelReason"], m["TransactionTime"] - now_ns) for m in replayed] == [
        ("SOON", "X", 20 * 10**9),
        ("LATE", "X", 40 * 10**9),
    ]
    (cancel,) = [m for m in fix_again(sim, beta).resend() if m.get(150) == "4"]
    assert "Cancel on disconnect" in cancel[58]


def test_routed_order_comes_back(sim, restart):
    sim.away("1.00", "1.10")
    sim.boe().login().order("A", size=4)
    restart(sim)
    sim.advance(1)
    (fill,) = sim.boe().login(units={1: 1}).replayed
    assert (fill["LastShares"], fill["LastPx"], fill["BaseLiquidityIndicator"]) == (4, 11000, "X")


def test_risk_count_goes_on_to_its_limit(sim, restart):
    sim.set_limits({"scope": "class", "measure": "volume", "limit": 10, "interval": 5})
    sim.boe().login().order("A", size=30)
    beta = sim.fix().logon()
    beta.order("S1", "2", 6)
    restart(sim)
    fix_again(sim, beta).order("S2", "2", 4)
    assert (sim.book(), sim.boe().login().order("B")["OrderRejectReason"]) == (("", ""), "s")


def test_amount_beyond_64_bits_is_kept(simulate, restart):
    limits = {"max_order_size": 999_999}
    sim = simulate(xyz={"multiplier": 999_999}, boe=limits, price_protections=False)
    alpha = sim.boe().login()
    for side in "12":
        alpha.order(side, side, 999_999, 9000 * 10**4)
    restart(sim)
    exposure = sim.get("/v1/risk")["exposures"][0]
    assert exposure["executed_bids"] == f"{999_999 * 999_999 * 9000}.00"


def test_what_the_operator_set_stays(simulate, restart):
    sim = simulate(physical_ports=[{"name": "line", "firm": "alpha"}])
    sim.away("1.00", "1.20")
    sim.halt(symbol="ABC")
    sim.post("/v1/series", series="XYZ190315C00100000")
    sim.post(f"/v1/series/{CALL}/adjust", series="XYZ1190215C00100000")
    sim.patch("/v1/ports/beta-fix", enabled=False, next_outbound=70, max_order_size=9)
    sim.patch("/v1/physical-ports/line", up=False, delay_us=5)
    sim.advance(12.5)
    paths = ["/v1/status", "/v1/ports", "/v1/physical-ports", "/v1/series", "/v1/classes"]
    paths += ["/v1/series/XYZ1190215C00100000"]
    before = [sim.get(path) for path in paths]
    restart(sim)
    assert [sim.get(path) for path in paths] == before


@pytest.mark.parametrize("name", ["depth", "top", "opra"])
def test_feed_numbers_go_on_without_a_gap(sim, restart, name):
    feed = sim.subscribe(name)
    sim.away("1.00", "1.20")
    sim.boe().login().order("A")
    restart(sim)
    last = feed.rest()[-1]["sequence"]
    again = sim.subscribe(name)
    sim.boe().login().order("B", price=11100)
    assert again.next()["sequence"] == last + 1


def test_opra_image_keeps_who_was_first_at_the_best_price(sim, restart):
    sim.away("1.10", "1.30", "N")
    sim.boe().login().order("A")
    sim.away("1.10", "1.20", "X")
    before = sim.feed("opra").rest()
    restart(sim)
    assert (len(before), sim.feed("opra").rest()) == (3, before)


def test_drop_copy_has_the_cancels_that_the_restart_made(simulate, restart):
    sim = simulate(more_ports=[bulk_port(), drop_port(drop_reports="all")])
    sim.boe("alpha-bulk").login().quote("Q", ("1", 5, 10000))
    restart(sim)
    assert [m[150] for m in sim.fix("alpha-drop").logon().resend() if m[35] == "8"] == ["0", "4"]


def test_snapshots_bound_the_tail_and_replace_one_another(simulate, logs):
    sim = simulate(storage={"snapshot_mb": 0.01})
    alpha = sim.boe().login()
    for number in range(200):
        alpha.order(f"A{number}", size=1)
        sim.wait(0.1)
    sim.crash()
    sim.start()
    (restarted,) = [entry for entry in logs if entry["event"] == "restarted"]
    assert restarted["replayed_records"] < 50
    assert len(list(sim.state.glob("journal-*"))) > 5
    assert len(list(sim.state.glob("snapshot-*"))) == 2  # the first and the newest
    assert sim.book() == ("200@1.10", "")


def test_snapshot_waits_for_a_lull_but_not_for_ever(simulate):
    sim = simulate(storage={"snapshot_mb": 0.01})
    alpha = sim.boe().login()

    def trade_until(written_bytes):
        """With no pause. Answers how many journals there then are, and each snapshot starts one."""
        journal = sim.venue.sequencer.journal
        end = journal.written_bytes + written_bytes
        while journal.written_bytes < end:
            alpha.order(f"A{journal.written_bytes}", size=1)
            sim.wait_us(49_000)
            sim.service.tick()
        return len(list(sim.state.glob("journal-*")))

    assert trade_until(30_000) == 1
    sim.wait(0.1)
    assert trade_until(0) == 2
    assert trade_until(35_000) == 2
    assert trade_until(6_000) == 3


def test_starved_snapshot_is_begun_again_as_urgent(simulate, monkeypatch):
    jobs = []
    monkeypatch.setattr(AtOnce, "__init__", lambda _, work, is_urgent: jobs.append(is_urgent))
    monkeypatch.setattr(AtOnce, "outcome", lambda _: None)
    monkeypatch.setattr(AtOnce, "cancel", lambda _: jobs.append("cancelled"))
    sim = simulate(storage={"snapshot_mb": 0.01})
    alpha, journal = sim.boe().login(), sim.venue.sequencer.journal
    for written_bytes, expected in ((45_000, [False]), (150_000, [False, "cancelled", True])):
        while journal.written_bytes < written_bytes:
            alpha.order(f"A{journal.written_bytes}", size=1)
            sim.wait(0.1)
        assert jobs == expected


def test_clean_stop_leaves_no_rule_to_run_again(sim, logs):
    sim.boe().login().order("A")
    sim.stop()
    sim.start()
    assert [entry["replayed_records"] for entry in logs if entry["event"] == "restarted"] == [0]


@pytest.mark.parametrize("syncs", [True, False])
def test_fsync_comes_before_the_answer(simulate, monkeypatch, syncs):
    alpha, calls = simulate(storage={"fsync": syncs}).boe().login(), []
    for name in ("fsync", "fdatasync"):
        monkeypatch.setattr(os, name, lambda _: calls.append("sync"), raising=False)
    alpha.link.on_write = lambda _: calls.append("answer")
    alpha.order("A")
    assert calls == (["sync", "answer"] if syncs else ["answer"])


def test_state_is_private_and_holds_no_secret(simulate):
    sim = simulate(control={"token": "sesame"})
    sim.boe().login(Password="guessed")
    sim.boe().login().order("A")
    beta = sim.fix().logon("98=0|108=30|95=7|96=hunter2|")
    assert beta.response[35] == "A"
    beta.ask("A", "98=0|108=30|554=hunter2|", {34: 9})  # held beyond a gap
    sim.post("/v1/checkpoints", name="one")
    sim.stop()
    sim.state.chmod(0o755)
    sim.start()
    assert sim.state.stat().st_mode & 0o777 == 0o700
    for path in sim.state.iterdir():
        assert path.stat().st_mode & 0o777 == 0o600
        for secret in (b"secret", b"guessed", b"hunter2", b"sesame"):
            assert secret not in path.read_bytes()


def test_control_request_that_broke_halfway_does_not_stop_the_next_start(sim, monkeypatch):
    monkeypatch.setattr("gateways.control.markets.describe_series", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        sim.away("1.00", "1.20")
    sim.boe().login().order("A")
    sim.crash()
    assert sim.start().resting() == ["A"]

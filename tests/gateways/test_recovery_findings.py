"""Faults that the simulation and the kill test found."""

from datetime import datetime

from gateways.storage.journal import CONNECTED, read_journal
from support.simulation.world import CorrectableVenue
from support.venues import START_NS, bulk_port, drop_port


def test_a_cancel_held_for_a_routed_order_replays_alike_across_a_snapshot(simulate):
    sim = simulate(boe={"cancel_on_disconnect": "all"}, routing={"delay": 1})
    sim.away("1.00", "1.10", size=4)
    client = sim.boe().login()
    assert client.order("A")["name"] == "OrderAcknowledgment"
    client.link.drop()
    sim.stop()
    sim.start().advance(2)
    assert sim.boe().login().replayed[-1]["name"] == "OrderCancelled"
    sim.replay()


def test_connections_keep_their_own_numbers_across_a_crash(sim):
    sim.boe().login()
    sim.feed("depth")
    sim.crash()
    sim.start().boe().login()
    entries = read_journal(sim.state)
    assert [each.connection for each in entries if each.kind == CONNECTED] == [1, 2, 3]


def test_a_venue_that_was_reset_runs_no_timer_while_its_clients_linger(simulate):
    sim = simulate(clock={"mode": "scaled", "start": datetime(2019, 1, 14, 10)})
    client = sim.boe().login()
    for name in "AB":
        client.order(name, TimeInForce="6", ExpireTime=START_NS + 2 * 10**9)
    sim.post("/v1/reset")
    sim.wait(6)
    assert client.link.is_closing()
    assert not sim.service.closing()


def test_a_reset_tells_a_drop_copy_of_no_cancel_that_is_on_no_record(simulate):
    sim = simulate(boe={"cancel_on_disconnect": "all"}, more_ports=[drop_port(drop_reports="all")])
    sim.boe().login().order("A")
    drop = sim.fix("alpha-drop").logon()
    sim.post("/v1/reset")
    assert [message[35] for message in drop.rest()] == ["5"]


def test_when_the_record_wins_orders_of_two_ports_return_in_their_order(tmp_path, logs):
    sim = CorrectableVenue(tmp_path, routing={"delay": 1}, more_ports=[bulk_port()])
    sim.boe("alpha-bulk").login().quote("Q", ("2", 1, 20000))
    sim.away("1.00", "1.10", size=30)
    boe, fix = sim.boe().login(), sim.fix().logon()
    boe.order("FIRST")
    sim.advance(0.2)
    fix.order("SECOND")
    sim.advance(0.2)
    boe.order("THIRD")
    sim.away("1.00", "1.20")
    sim.advance(2)
    assert sim.resting()[:3] == ["FIRST", "SECOND", "THIRD"]
    sim.crash()
    sim.correction = "refusals"
    sim.start()
    assert "replay differs; the record wins" in [entry["event"] for entry in logs]
    assert sim.resting() == ["FIRST", "SECOND", "THIRD"]
    sim.close()

"""Faults that the simulation and the kill test found."""

from gateways.storage.journal import CONNECTED, read_journal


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

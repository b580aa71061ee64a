import pytest

from gateways.physical import MAX_IN_FLIGHT
from protocols.boe2 import messages
from support.shared import pick
from support.venues import bulk_port

LINE = "/v1/physical-ports/line"
BYTE_A_MICROSECOND = 8


@pytest.fixture
def start(simulate):
    """Two logical ports are logged in, and then the line takes the settings."""

    def start(**settings):
        port = {"physical_port": "line", "cancel_on_disconnect": "all", "heartbeat_timeout": 0}
        other = bulk_port(name="other", kind="order", **port)
        lines = [{"name": "line", "firm": "alpha"}]
        sim = simulate(physical_ports=lines, boe=port, more_ports=[other])
        clients = [log_in(sim, name) for name in ("alpha-boe", "other")]
        sim.patch(LINE, **settings)
        return sim, *clients

    return start


def log_in(sim, name):
    client = sim.boe(name)
    client.link.send(client.login_bytes(units={}, skip=1))
    sim.wait_us(1000)
    assert [each["name"] for each in client.rest()] == ["LoginResponse", "ReplayComplete"]
    return client


def heartbeats(client, length):
    return client.encode(messages.CLIENT_HEARTBEAT) * (length // 10)


def test_delay_applies_each_way(start):
    sim, alpha, _ = start(delay_us=500)
    alpha.link.send(alpha.order_bytes("A"))
    seen = []
    for step_us in (499, 3, 497, 3):
        sim.wait_us(step_us)
        seen.append((sim.resting(), len(alpha.rest())))
    assert seen == [([], 0), (["A"], 0), (["A"], 0), (["A"], 1)]


def test_logical_ports_share_the_bandwidth(start):
    sim, alpha, other = start(bandwidth_mbps=BYTE_A_MICROSECOND)
    alpha.link.send(heartbeats(alpha, 5000))
    order = other.order_bytes("A")
    other.link.send(order)
    sim.fix().logon().order("DIRECT")
    sim.wait_us(5000 + len(order) - 1)
    assert sim.resting() == ["DIRECT"]
    sim.wait_us(1)
    assert (sim.resting(), other.rest()) == (["DIRECT", "A"], [])
    sim.wait_us(47)  # an acknowledgment with no optional fields has 48 bytes
    assert other.rest() == []
    sim.wait_us(1)
    assert other.next()["ClOrdID"] == "A"


@pytest.mark.parametrize("second", [0, 1], ids=["same port", "other port"])
def test_nothing_overtakes_when_the_delay_is_cut(start, second):
    sim, *clients = start(delay_us=5000)
    clients[0].link.send(clients[0].order_bytes("A"))
    sim.patch(LINE, delay_us=0)
    clients[second].link.send(clients[second].order_bytes("B"))
    sim.wait_us(6000)
    assert sim.resting() == ["A", "B"]


def test_what_was_sent_before_a_disconnect_still_arrives(start):
    sim, alpha, _ = start(delay_us=500)
    sim.fix().logon().order("S", "2", 4)
    alpha.link.send(alpha.order_bytes("A"))
    alpha.link.drop()
    sim.wait_us(600)
    assert ([trade["size"] for trade in sim.get("/v1/trades")["trades"]], sim.resting()) == (
        [4],
        [],
    )


def test_logout_arrives_before_the_close(start):
    sim, alpha, _ = start(delay_us=500)
    alpha.link.send(alpha.encode(messages.LOGOUT_REQUEST))
    sim.wait_us(900)
    assert not alpha.link.is_closed
    sim.wait_us(200)
    assert (alpha.next()["LogoutReason"], alpha.link.is_closed) == ("U", True)


def test_sender_waits_while_the_line_is_full(start):
    sim, alpha, _ = start(bandwidth_mbps=BYTE_A_MICROSECOND)
    alpha.link.send(heartbeats(alpha, MAX_IN_FLIGHT))
    assert not alpha.link.is_paused
    alpha.link.send(alpha.order_bytes("A"))
    assert alpha.link.is_paused
    sim.wait_us(MAX_IN_FLIGHT * 2 // 3)
    assert (alpha.link.is_paused, sim.resting()) == (False, [])
    sim.wait_us(MAX_IN_FLIGHT // 2)
    assert alpha.next()["ClOrdID"] == "A"


def test_replay_waits_for_a_stalled_reader_and_loses_nothing(start):
    sim, alpha, _ = start()
    alpha.link.send(b"".join(alpha.order_bytes(f"A{number}") for number in range(1500)))
    alpha.link.drop()
    sim.wait_us(10_000)
    slow = sim.boe()
    slow.link.stall()
    slow.link.send(slow.login_bytes())
    sim.wait_us(10_000)
    early = slow.rest()
    assert 1 < len(early) < 1500
    slow.link.resume()
    sim.wait_us(10_000)
    assert [each["SequenceNumber"] for each in early + slow.rest()] == [0, *range(1, 3001), 0]


def test_going_down_ends_every_session_and_loses_what_is_on_its_way(start):
    sim, alpha, other = start(delay_us=100)
    for client in (alpha, other):
        client.link.send(client.order_bytes("A"))
    sim.wait_us(150)
    alpha.link.send(alpha.order_bytes("LOST"))
    sim.fix().logon().order("DIRECT")
    assert pick(sim.patch(LINE, up=False), "up", "ports") == (False, ["alpha-boe", "other"])
    sim.wait_us(1000)
    assert [(each.link.is_closed, each.rest()) for each in (alpha, other)] == [(True, [])] * 2
    assert (sim.resting(), sim.boe().link.is_closed) == (["DIRECT"], True)
    sim.patch(LINE, up=True)
    back = sim.boe()
    back.link.send(back.login_bytes())
    sim.wait_us(1000)
    response, *replayed, _ = back.rest()
    assert response["LastReceivedSequenceNumber"] == 1
    assert [each["name"] for each in replayed] == ["OrderAcknowledgment", "OrderCancelled"]


def test_line_comes_back_up_empty(start):
    sim, alpha, _ = start(bandwidth_mbps=BYTE_A_MICROSECOND)
    alpha.link.send(heartbeats(alpha, 500_000))
    sim.patch(LINE, up=False)
    sim.patch(LINE, up=True)
    log_in(sim, "alpha-boe")


def test_more_bandwidth_speeds_up_what_is_waiting(start):
    sim, alpha, _ = start(bandwidth_mbps=0.001)
    alpha.link.send(heartbeats(alpha, 5000) + alpha.order_bytes("A"))
    sim.patch(LINE, bandwidth_mbps=BYTE_A_MICROSECOND)
    sim.wait_us(4900)
    assert sim.resting() == []
    sim.wait_us(300)
    assert alpha.next()["ClOrdID"] == "A"

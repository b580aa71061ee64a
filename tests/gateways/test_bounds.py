"""Clients that idle, stall or send nonsense harm no other."""

import random

import pytest

from protocols.boe2 import codec, messages
from protocols.boe2.fields import INPUT_MASKS
from support.clients import fix_frame, resized


@pytest.mark.parametrize(("port", "begun"), [("alpha-boe", b"\xba\xba"), ("beta-fix", b"8=FIX")])
def test_connection_that_does_not_log_in_is_dropped(sim, port, begun):
    link = sim.link(port)
    sim.wait(4.9)
    link.send(begun)
    assert not link.is_closed
    sim.wait(0.1)
    assert (link.is_closed, link.is_closing()) == (True, False)
    sim.wait(5)
    assert link.is_closing()


def test_idle_connections_cannot_keep_a_client_out(sim):
    idle = [sim.link("alpha-boe") for _ in range(100)]
    assert sim.boe().login().response["LoginResponseStatus"] == "A"
    assert [link.is_closed for link in idle] == [True] * 37 + [False] * 63
    assert sum(link.is_closed and not link.is_closing() for link in idle) <= 33  # half open


def test_slow_reader_is_dropped_and_recovers_by_replay(sim):
    slow, slow_feed, feed = sim.boe().login(), sim.feed("depth"), sim.feed("depth")
    for client in (slow, slow_feed):
        client.link.connection.allowance = 1000
        client.link.stall()
    slow.link.send(b"".join(slow.order_bytes(f"A{i}") for i in range(50)))
    assert feed.rest()[-1]["sequence"] == 51
    for seconds in (4, 2):
        assert (slow.link.is_closed, slow_feed.link.is_closed) == (False, False)
        slow.link.send(slow.encode(messages.CLIENT_HEARTBEAT))
        sim.wait(seconds)
    assert (slow.link.is_closed, slow_feed.link.is_closed) == (True, True)
    assert len(sim.boe().login().replayed) == 50


def test_every_damaged_boe_request_is_answered(sim):
    generator, client = random.Random(1), sim.boe().login({0x26: "Side Price Symbol EchoText"})
    for step in range(6000):
        message_type = generator.choice(sorted(INPUT_MASKS))
        bits = [byte & generator.getrandbits(8) for byte in INPUT_MASKS[message_type]]
        table = codec.message_name(message_type)
        ids = {"ClOrdID": f"A{step}", "OrigClOrdID": f"A{step - generator.randint(1, 3)}"}
        raw = bytearray(client.encode(message_type, **ids, **{f"{table}Bitfields": bits}))
        if step % 3 == 0:
            raw = bytearray(client.order_bytes(f"A{step}", generator.choice("12")))
        for _ in range(generator.randint(0, 4)):
            raw[generator.randrange(messages.HEADER_LENGTH, len(raw))] = generator.getrandbits(8)
        raw = raw[: generator.randint(10, 10 * len(raw))]
        assert client.ask(resized(bytes(raw)))["name"] != "Logout"
        client.rest()


def test_every_damaged_fix_request_is_answered(sim):
    generator, client = random.Random(1), sim.fix().logon()
    tags = [1, 11, 18, 37, 38, 40, 41, 44, 47, 54, 55, 59, 60, 77, 78, 99, 100, 110, 111, 126, 200]
    tags += [
        201,
        202,
        205,
        386,
        7699,
        9303,
        9400,
        9479,
        9619,
        7692,
        7693,
        7697,
        7700,
        7933,
        0,
        -5,
        10**9,
    ]
    values = [
        None,
        "",
        "0",
        "1",
        "2",
        "-1",
        "-",
        ".",
        "9" * 30,
        "1.5",
        "\xff\0",
        "Y",
        "A1",
        "x" * 99,
    ]
    values += ["99999999999999", "00000000-00:00:00", "99991231-23:59:60.999999999"]
    for step in range(6000):
        changes = {generator.choice(tags): generator.choice(values) for _ in range(step % 4)}
        body = client.order_body(
            f"A{step}", generator.choice("12"), tags={41: f"A{step - 1}"} | changes
        )
        assert client.ask(generator.choice("DDFG"), body)[35] in "389"
        client.rest()
    client.link.send(fix_frame("35=0|"))
    assert client.next()[58] == "MsgSeqNum (34) is missing"


@pytest.mark.parametrize(("orders", "is_dropped"), [(50, False), (100, True)])
def test_reader_may_catch_up_from_a_burst_of_bounded_size(sim, orders, is_dropped):
    client = sim.boe().login()
    client.link.connection.allowance = 1000  # an acknowledgment is 48 bytes
    client.link.stall()
    client.link.send(b"".join(client.order_bytes(f"A{i}") for i in range(orders)))
    assert client.link.is_closed == is_dropped


def test_flood_is_taken_in_turns_and_none_of_it_is_lost(sim):
    flooder, other = sim.boe().login(), sim.fix().logon()
    flood = b"".join(flooder.order_bytes(f"A{number}", size=1) for number in range(2000))
    flooder.link.connection.data_received(flood)
    taken = len(sim.resting())
    assert (0 < taken <= 32_768 * 2000 // len(flood) + 1, flooder.link.is_paused) == (True, True)
    other.order("B")
    assert sim.resting() == [*(f"A{n}" for n in range(taken)), "B"] + [
        f"A{n}" for n in range(taken, 2000)
    ]
    assert not flooder.link.is_paused


def test_flood_through_a_physical_port_is_taken_in_turns_too(simulate):
    sim = simulate(
        physical_ports=[{"name": "line", "firm": "alpha"}], boe={"physical_port": "line"}
    )
    flooder = sim.boe()
    flooder.link.send(flooder.login_bytes())
    sim.wait_us(100)
    flooder.link.send(b"".join(flooder.order_bytes(f"A{n}", size=1) for n in range(5000)))
    sim.wall_ns += 10**9  # as if the venue had been busy
    sim.timers.pop(0)[1]()
    assert 0 < len(sim.resting()) < 1000
    sim.run_callbacks()
    assert len(sim.resting()) == 5000

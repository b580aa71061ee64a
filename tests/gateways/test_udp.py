"""The feeds' datagrams, and the faults that act on them."""

import errno
import os
import random

import pytest

from gateways.control.calls import ControlError
from gateways.storage import journal
from gateways.storage.journal import read_journal
from protocols.pitch.reader import DEPTH, FrameReader
from support.spreads import FEEDS, OTHER_CLASS, VERTICAL, quote_legs
from support.udp import (
    Flow,
    ServerClient,
    gap_request,
    numbered,
    port_of,
    sent,
    udp_venue,
)


@pytest.fixture
def sim(simulate):
    return simulate(**udp_venue())


def numbers(sim, copy="a"):
    return [number for number, _ in numbered(sent(sim, "depth", copy))]


def orders(sim, count, /, **fault):
    """Each is one datagram, numbered from 3."""
    client = sim.boe().login()
    client.order("first")
    sim.datagrams.clear()
    answer = sim.post("/v1/faults", target="depth/udp", **fault) if fault else None
    for each in range(count):
        client.order(f"N{each}")
    return answer


@pytest.mark.parametrize("name", [feed["name"] for feed in FEEDS])
def test_both_copies_are_the_tcp_stream_a_packet_at_a_time(sim, name):
    stream = sim.subscribe(name).link
    quote_legs(sim)
    client = sim.boe().login()
    client.define(*VERTICAL)
    client.complex("auctioned", RoutingInst="BS")
    client.link.send(b"".join(client.order_bytes(f"N{each}") for each in range(200)))
    sim.advance(1)
    sim.wait(1)
    a, b = sent(sim, name), sent(sim, name, "b")
    assert a == b
    assert b"".join(a) == stream.receive()
    assert len(a) > 1
    for each in a:
        if name == "opra":
            assert int.from_bytes(each[1:3], "big") == len(each) <= 1000
        else:
            assert int.from_bytes(each[:2], "little") == len(each) <= 1472


def test_a_unit_may_have_addresses_of_its_own(simulate):
    changes = udp_venue()
    changes["feeds"][0]["udp"]["units"] = [{"unit": 2, "a": "127.0.0.1:77"}]
    sim = simulate(**changes)
    client = sim.boe().login()
    client.order("X")
    client.order("A", Symbol=OTHER_CLASS)
    units = [(port, data[3]) for port, data in sim.datagrams if port < 2000]
    a, b = port_of("depth", "a"), port_of("depth", "b")
    assert units == [(a, 1), (b, 1), (77, 2), (b, 2)]


def test_heartbeats_need_no_subscriber_and_the_replay_channels_carry_0(sim):
    orders(sim, 0)
    sim.wait(0.9)
    assert [each for each in sent(sim, "depth") if each[3] == 1] == []
    sim.wait(0.1)
    assert bytes([8, 0, 0, 1, 3, 0, 0, 0]) in sent(sim, "depth")
    assert sent(sim, "depth", "gap_b") == [bytes([8, 0, 0, unit, 0, 0, 0, 0]) for unit in (1, 2)]
    sent(sim, "opra")
    sim.wait(60)
    assert [each[21:24] for each in sent(sim, "opra")] == [b"OHN"]


@pytest.mark.parametrize("name", ["depth", "top"])
def test_mappings_go_round_once_a_lap_and_only_over_udp(simulate, name):
    sim = simulate(**udp_venue(udp={"mapping_lap": 8}))
    subscriber, laps = sim.subscribe(name), []
    for _ in range(8):
        sim.wait(2)
        frames = FrameReader(DEPTH).feed(b"".join(sent(sim, name)))
        laps.append(
            [(f.unit, f.sequence, each["feed_symbol"]) for f in frames for _, each in f.messages]
        )
    assert laps == [[(unit, 0, f"00000{n}")] for n, unit in enumerate([1, 1, 1, 2], 1)] * 2
    assert {each["name"] for each in subscriber.rest()} == {"heartbeat"}


def test_every_datagram_is_on_record_before_it_leaves(simulate):
    sim, checked = simulate(**udp_venue(udp={"mapping_lap": 1})), []

    def check(data):
        kinds = (journal.PUBLISHED, journal.SENT, journal.RESENT)
        entries = list(read_journal(sim.state))
        latest = [e.data for e in entries if e.record == entries[-1].record and e.kind in kinds]
        checked.append(any(data in each for each in latest))

    sim.on_datagram = check
    orders(sim, 1)
    ServerClient(sim, "depth/gap").login().ask(gap_request(1, 2))
    sim.wait(1)
    assert numbers(sim, "gap_a") == [1, 2]
    assert len(checked) > 20
    assert all(checked)


def test_nothing_leaves_once_the_journal_fails(sim, monkeypatch):
    client = sim.boe().login()

    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "writev", fail)
    client.order("A")
    sim.wait(2)
    assert sim.datagrams == []


def test_datagram_that_the_system_refuses_is_only_lost(sim, logs):
    def refuse(data):
        raise BlockingIOError(errno.EAGAIN, "Resource temporarily unavailable")

    client, sim.on_datagram = sim.boe().login(), refuse
    assert [client.order(name)["name"] for name in "AB"] == ["OrderAcknowledgment"] * 2
    assert [each["on"] for each in logs if each["event"] == "datagram not sent"] == [
        f"{name}/udp" for name in ("depth", "top", "opra")
    ]


@pytest.mark.parametrize("ending", ["crash", "stop"])
def test_restart_sends_nothing_again_and_numbers_on(sim, ending):
    orders(sim, 2)
    getattr(sim, ending)()
    last = numbers(sim)[-1]
    sim.datagrams.clear()
    sim.replay()
    sim.start()
    assert sim.datagrams == []
    sim.boe().login().order("after")
    assert numbers(sim)[0] == last + 1


def test_reset_ends_the_session_and_the_old_venue_falls_silent(sim):
    orders(sim, 1)
    sim.subscribe("depth")  # so that the old venue lingers
    sim.datagrams.clear()
    sim.post("/v1/reset")
    assert [(number, each[1]) for number, each in numbered(sent(sim, "depth"))] == [(4, 0x2D)]
    sim.wait(2)
    assert {each[4] for each in sent(sim, "depth")} == {1}


@pytest.mark.parametrize(
    ("fault", "a", "b"),
    [
        ({"kind": "drop"}, [4, 5, 6], [4, 5, 6]),
        ({"kind": "drop", "copy": "b", "at": 2, "count": 2}, [3, 4, 5, 6], [3, 6]),
        ({"kind": "drop", "unit": 2}, [3, 4, 5, 6], [3, 4, 5, 6]),
        ({"kind": "repeat", "copy": "a"}, [3, 3, 4, 5, 6], [3, 4, 5, 6]),
        ({"kind": "reorder"}, [4, 3, 5, 6], [4, 3, 5, 6]),
        ({"kind": "reorder", "copy": "a", "behind": 2}, [4, 5, 3, 6], [3, 4, 5, 6]),
        ({"kind": "delay", "copy": "a", "count": 2, "delay_ms": 5}, [5, 6], [3, 4, 5, 6]),
    ],
)
def test_fault_acts_on_the_copies_that_it_names(sim, fault, a, b):
    stream = sim.subscribe("depth")
    orders(sim, 4, **fault)
    assert (numbers(sim, "a"), numbers(sim, "b")) == (a, b)
    assert [each["sequence"] for each in stream.rest()] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("fault", [{"kind": "delay", "delay_ms": 100}, {"kind": "reorder"}])
def test_held_datagram_leaves_on_time_or_when_its_fault_is_removed(sim, fault):
    orders(sim, 1, **fault)
    sim.wait_us(99_999)
    assert numbers(sim) == []
    sim.wait_us(1)
    assert numbers(sim) == [3]
    sim.post("/v1/faults", target="depth/udp", **fault)
    sim.boe("maker").login().order("M")
    assert numbers(sim) == []
    sim.call("DELETE", "/v1/faults")
    assert numbers(sim) == [4]
    sim.wait(1)
    assert numbers(sim) == []
    assert sim.venue.publishers["depth"].channels[0].faults is None


@pytest.mark.parametrize(("delayed", "early", "late"), [({}, [], [4, 3]), ({"count": 1}, [4], [])])
def test_reorder_begins_where_a_delay_ends(sim, delayed, early, late):
    client = sim.boe().login()
    client.order("first")
    sim.datagrams.clear()
    sim.post("/v1/faults", target="depth/udp", kind="delay", delay_ms=5, **delayed)
    sim.post("/v1/faults", target="depth/udp", kind="reorder")
    for name in "AB":
        client.order(name)
    assert numbers(sim) == early
    sim.wait_us(5000)
    assert numbers(sim) == late
    sim.wait_us(100_000)
    assert numbers(sim) == ([] if late else [3])


def test_no_datagram_waits_into_a_new_day(sim):
    orders(sim, 1, kind="delay", copy="b", delay_ms=500)
    sim.post("/v1/faults", target="depth/replay", kind="delay", delay_ms=500)
    ServerClient(sim, "depth/gap").login().ask(gap_request(2))
    sim.wait_us(2000)
    sim.advance(24 * 3600)
    a, b = numbers(sim), numbers(sim, "b")
    assert (b[0], 1 in b, a == b, numbers(sim, "gap_a")) == (3, True, True, [2])
    sim.halt()
    assert (numbers(sim) != [], numbers(sim, "b")) == (True, [])


def test_datagram_with_no_room_to_wait_is_lost(sim, monkeypatch):
    monkeypatch.setattr("gateways.faults.datagrams.MAX_HELD", 2)
    orders(sim, 3, kind="delay", copy="a", delay_ms=5)
    sim.wait_us(5000)
    assert (numbers(sim), numbers(sim, "b")) == ([3, 4], [3, 4, 5])


def test_copies_lose_independently_and_a_seed_repeats_whatever_the_wall_clock(simulate):
    def losses(seed, pause_s):
        sim = simulate(**udp_venue())
        client = sim.boe().login()
        sim.post("/v1/faults", target="depth/udp", kind="drop", probability=0.2, seed=seed)
        for each in range(500):
            client.order(f"N{each}")
            if each % 100 == 0:
                sim.wait(pause_s)
        return [set(range(1, 502)) - set(numbers(sim, copy)) for copy in "ab"]

    a, b = losses(1, 0)
    # Three standard deviations about 100 and 20.
    assert (73 < len(a) < 127, 73 < len(b) < 127, 7 < len(a & b) < 33) == (True, True, True)
    assert losses(1, 2) == [a, b] != losses(2, 0)


def test_lasting_drop_takes_heartbeats_too_until_it_ends(sim):
    orders(sim, 1, kind="drop", copy="a", seconds=2.5)
    sim.wait(2.4)
    assert (sent(sim, "depth"), len(sent(sim, "depth", "b")) > 2) == ([], True)
    sim.wait(1)
    assert sent(sim, "depth") == sent(sim, "depth", "b") != []
    (fault,) = sim.get("/v1/faults")["faults"]
    assert (fault["state"], fault["hits"]) == ("done", 1)


@pytest.mark.parametrize(
    ("target", "fault", "error"),
    [
        ("depth", {"kind": "drop"}, "needs a feed's datagrams, such as depth/udp"),
        ("depth", {"kind": "repeat", "copy": "a"}, "copy: a repeat fault takes only"),
        ("depth/udp", {"kind": "skip"}, "only drop, repeat, delay, reorder"),
        ("depth/udp", {"kind": "drop", "unit": 3}, "unit: depth/udp has 1, 2"),
        ("depth/udp", {"kind": "drop", "probability": 1.5}, "probability"),
        ("opra/replay", {"kind": "drop"}, "that feed has opra/udp"),
        ("depth/gap", {"kind": "skip"}, "does not apply to a gap or spin server"),
        ("depth/gap", {"kind": "reject", "code": "A"}, "A is the status"),
    ],
)
def test_fault_that_does_not_fit_is_refused(sim, target, fault, error):
    with pytest.raises(ControlError, match=error):
        sim.post("/v1/faults", target=target, **fault)
    assert sim.get("/v1/faults") == {"faults": []}


def test_udp_changes_no_trade_and_can_be_added_to_a_stored_venue(simulate):
    plain, with_udp = simulate(**udp_venue() | {"feeds": FEEDS}), simulate(**udp_venue())
    for sim in (plain, with_udp):
        flow = Flow(sim, random.Random(1))
        for _ in range(60):
            flow.step()
    assert plain.state_hash() == with_udp.state_hash()
    plain.crash()
    plain.start(**udp_venue())
    plain.datagrams.clear()
    plain.halt()
    with_udp.datagrams.clear()
    with_udp.halt()
    assert numbers(plain)[0] == numbers(with_udp)[0] > 20

"""The three modes, on a clock that only the test moves, and the figures made of their times."""

import socket
from contextlib import suppress

import pytest
from hdrh.histogram import HdrHistogram

from c2sim.bench.generator.link import Link
from c2sim.bench.generator.requests import DAY_ORDER, LoadError
from c2sim.bench.generator.wires.boe2 import Boe2Wire
from c2sim.bench.generator.wires.echo import EchoWire
from c2sim.bench.generator.wires.wire import Login
from c2sim.bench.measuring.plan import Load
from c2sim.bench.measuring.samples import Round, Samples
from c2sim.bench.session import Session
from c2sim.bench.workloads.orders import NewOrders, Shape
from protocols.boe2 import codec, messages
from protocols.boe2.framing import Framer

US, MS = 1000, 1_000_000
TICK_NS = 5 * US


class World:
    """Each look at the clock takes one tick, in which an echo server does all its work."""

    def __init__(self):
        self.client, self._server = socket.socketpair()
        self._server.setblocking(False)
        self._framer, self._unsent = Framer(), b""
        self.now_ns = 0
        self.server_stall = range(0)  # of nanoseconds
        self.generator_stall = range(0)
        self.dropped = b"none"  # a ClOrdID
        self.session = Session(Link(self.client, EchoWire(Login("")), [], 200 * MS, self), False)
        self.flow = NewOrders([b"A"], Shape(), 1, DAY_ORDER)

    def __call__(self):
        self.now_ns += TICK_NS
        if self.now_ns in self.generator_stall:
            self.now_ns = self.generator_stall.stop
        if self.now_ns not in self.server_stall:
            self._serve()
        return self.now_ns

    def _serve(self):
        with suppress(BlockingIOError):
            self._framer.feed(self._server.recv(1 << 20))
        arrived = list(iter(self._framer.next_message, None))
        self._unsent += b"".join(each for each in arrived if self.dropped not in each)
        with suppress(BlockingIOError):
            self._unsent = self._unsent[self._server.send(self._unsent) :]

    def close(self):
        self.client.close()
        self._server.close()


@pytest.fixture
def world():
    made = World()
    yield made
    made.close()


def measured(load, *turns):
    samples = Samples("echo", "new-orders", load)
    for turn in turns:
        timed = Round()
        timed.add(turn, 0)
        samples.add(timed)
    return samples.measurement()


@pytest.mark.parametrize("staller", ["server", "generator"])
def test_stall_counts_against_every_request_that_fell_due_in_it(world, staller):
    setattr(world, f"{staller}_stall", range(20 * MS + 500 * US, 70 * MS))
    turn = world.session.at_fixed_rate(world.flow, 100, rate=1000)
    expected_ms = [70 - due_ms if 20 < due_ms < 70 else 0 for due_ms in range(100)]
    assert [round(ns / MS) for ns in turn.batch.acknowledgment_times(0)] == expected_ms
    limit = measured(Load("fixed-rate", 1000), turn).generator_limit
    assert ("µs late" in limit) == (staller == "generator")


def test_full_socket_neither_stops_the_schedule_nor_blames_the_generator(world):
    world.client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1)
    world.server_stall = range(100 * MS)
    turn = world.session.at_fixed_rate(world.flow, 1000, rate=10_000)
    sent = turn.batch.requests
    assert [each.start_ns - sent[0].start_ns for each in sent] == list(range(0, 100 * MS, 100 * US))
    assert min(each.answered_ns for each in sent) >= 100 * MS
    assert not measured(Load("fixed-rate", 10_000), turn).generator_limit


def test_request_whose_answer_is_dropped_is_named(world):
    world.dropped = b"BNCH00000007"
    with pytest.raises(LoadError, match=r"no answer for 0.2 s; request 7 has no answer \(1 in all"):
        world.session.at_fixed_rate(world.flow, 20, rate=10_000)


def test_gap_between_two_requests_is_not_the_servers_silence(world):
    assert world.session.at_fixed_rate(world.flow, 2, rate=4).batch.is_complete()


def test_fixed_rate_is_never_above_what_was_offered(world):
    turn = world.session.at_fixed_rate(world.flow, 2, rate=100)
    assert measured(Load("fixed-rate", 100), turn).rate == 100


def test_heartbeats_go_on_while_a_backlog_is_answered():
    clock, wire = [0], Boe2Wire(Login("ALPH"))
    wire.is_logged_in = True
    client, server = socket.socketpair()
    with client, server:
        link = Link(client, wire, [], 10_000 * MS, lambda: clock[0])
        for request in link.prepare(NewOrders([b"A"], Shape(), 1, DAY_ORDER), 4, False).requests:
            request.start_ns = 1
            clock[0] += 600 * MS
            link.batch.acknowledged(request.number, 1, clock[0])
            link.check_patience(clock[0])
        heartbeat = codec.encode(messages.CLIENT_HEARTBEAT, {})
        assert server.recv(100, socket.MSG_DONTWAIT) == heartbeat * 2  # at 1.2 s and 2.4 s


def test_full_speed_keeps_to_its_window_and_owns_up_if_it_hardly_waits(world):
    turn = world.session.at_full_speed(world.flow, 500, in_flight=30)
    sent = turn.batch.requests
    in_flight = [sum(e.start_ns <= at.start_ns < e.answered_ns for e in sent) for at in sent]
    assert max(in_flight) == 30
    assert "busy" in measured(Load("full-speed"), turn).generator_limit


def test_percentiles_count_a_round_that_alone_was_slow():
    samples = Samples("bulk", "quotes", Load("full-speed"), units=20)
    for scale in (1, 10, 2):
        timed = Round()
        timed.times_ns["acknowledgment"] = [scale * 10 * number for number in range(1, 10_001)]
        timed.elapsed_ns, timed.waited_ns = scale * 10**9, scale * 9 * 10**8
        samples.add(timed)
    found = samples.measurement()
    times = found.times["acknowledgment"]
    # Up to 100 µs lie 160 times a microsecond. The slow round alone has those over 200.
    expected = {"p50": 93.75, "p90": 700, "p99": 970, "p99.9": 997, "p99.99": 999.7, "max": 1000}
    assert samples.median_round_us(99) == pytest.approx(198, rel=0.002)
    assert times.us == pytest.approx(expected, rel=0.002)
    assert times.p50_range_us == pytest.approx((50, 500), rel=0.002)
    assert HdrHistogram.decode(times.histogram).get_total_count() == found.requests == 30_000
    assert (found.rate, found.rate_range) == (100_000, (20_000, 200_000))
    assert not found.generator_limit

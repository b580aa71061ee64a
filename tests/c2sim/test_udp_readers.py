"""The client's readers over UDP, on the simulated network."""

import random
import struct
from decimal import Decimal

import pytest

from c2sim.client import (
    AuctionReader,
    LoginError,
    OpraReader,
    SessionError,
    TopReader,
    UdpFeed,
    UdpUnit,
)
from c2sim.client.feeds.gaps import Allowance
from support.spreads import VERTICAL, A, quote_legs
from support.udp import (
    RECOVERABLE,
    Flow,
    Listener,
    frame,
    port_of,
    run,
    spin_request,
    udp_venue,
    venue_book,
    venue_books,
)
from support.venues import CALL


@pytest.fixture
def sim(simulate):
    return simulate(**udp_venue(udp={"mapping_lap": 1}))


def joined(sim, feed="depth", *arguments, **changes):
    listener = Listener(sim, feed, *arguments, **changes)
    run(sim, [listener], 0.1)
    assert listener.handler.is_current()
    return listener


def inject(sim, target, kind="drop", **keys):
    sim.post("/v1/faults", target=target, kind=kind, **keys)


def trade(sim, flow, listeners, steps):
    for _ in range(steps):
        flow.step()
        run(sim, listeners, 0.01)


def assert_books_agree(sim, listeners):
    for feed, listener in listeners.items():
        books = venue_books(sim, feed)
        assert listener.handler.is_current()
        assert {each: listener.reader.book(each) for each in books} == books
        assert {listener.reader.status(each) for each in books} == {"T"}


def bids(sim, count, client=None, first=0):
    """Each is one datagram."""
    client = client or sim.boe().login()
    for each in range(first, first + count):
        client.order(f"N{each}", size=1)
    return client


def bid_size(listener):
    return sum(level.size for level in listener.reader.book(A).bids)


@pytest.mark.parametrize(
    ("seed", "loss", "is_disordered"), [(1, 0.05, False), (2, 0.05, True), (3, 0.3, True)]
)
def test_reader_that_joins_in_mid_flow_on_lossy_copies_has_the_venues_books(
    sim, seed, loss, is_disordered
):
    """Each copy loses that share on its own, so at 0.3 both lose 9%."""
    for target in (f"{feed}/{channel}" for feed in RECOVERABLE for channel in ("udp", "replay")):
        inject(sim, target, probability=loss)
        if is_disordered:
            inject(sim, target, "repeat", probability=0.1)
            inject(sim, target, "reorder", probability=0.1, behind=3)
            inject(sim, target, "delay", copy="b", delay_ms=5, jitter_ms=60)
    flow = Flow(sim, random.Random(seed))
    trade(sim, flow, [], 200)
    listeners = {feed: Listener(sim, feed) for feed in RECOVERABLE}
    for steps, pause_s in ((10, 2), (1490, 5)):  # first, while the spins' orders are still there
        trade(sim, flow, listeners.values(), steps)
        run(sim, listeners.values(), pause_s)
        assert_books_agree(sim, listeners)
    counts = [each.handler.counts for each in listeners.values()]
    assert sum(each.gap_requests for each in counts) > 0
    assert loss > 0.05 or [each.spins for each in counts] == [2, 2, 2]
    assert listeners["depth"].reader.book(CALL) == venue_book(sim, A)
    assert len(listeners["complex-pitch"].reader.strategies) == 2
    trades = sim.get("/v1/trades")["trades"]
    assert listeners["top"].reader.volume(CALL) == sum(
        each["size"] for each in trades if each["series"] == CALL
    )


def test_one_good_copy_needs_no_gap_request_and_gives_each_message_once(sim):
    listener = joined(sim)
    inject(sim, "depth/udp", copy="a", probability=0.5)
    inject(sim, "depth/udp", "repeat", probability=0.5)
    bids(sim, 50)
    run(sim, [listener], 0.5)
    adds = [fields for name, fields in listener.messages if name == "add_order_short"]
    assert (len(adds), listener.handler.counts.gap_requests) == (50, 0)


def test_lost_tail_shows_at_the_next_heartbeat(sim):
    listener, client = joined(sim), bids(sim, 1)
    inject(sim, "depth/udp")
    bids(sim, 1, client, 1)
    run(sim, [listener], 0.9)
    assert bid_size(listener) == 1
    run(sim, [listener], 0.2)
    assert (bid_size(listener), listener.handler.counts.gap_requests) == (2, 1)


def test_lost_end_of_session_is_noticed_though_heartbeats_have_no_number(sim):
    bids(sim, 3)
    listener = joined(sim)
    inject(sim, "depth/udp", count=100)
    sim.advance(7 * 3600)
    run(sim, [listener], 3)
    assert (bid_size(listener), listener.reader.status(A)) == (0, "S")
    assert listener.handler.counts.spins == 4


@pytest.mark.parametrize(
    ("target", "fault", "requests", "spins"),
    [
        (None, {}, 3, 0),
        ("depth/replay", {"count": 1}, 4, 0),
        ("depth/replay", {"seconds": 60}, 12, 1),
        ("depth/gap", {"kind": "reject", "code": "S"}, 4, 0),
        ("depth/gap", {"kind": "reject", "code": "O"}, 3, 1),
        ("depth/gap", {"kind": "reject", "code": "U"}, 3, 1),
        ("depth/gap", {"kind": "disconnect", "at": 1, "counting": "received"}, 3, 2),
    ],
)
def test_long_gap_is_asked_for_in_hundreds_then_again_then_by_spin(
    sim, target, fault, requests, spins
):
    listener = joined(sim)
    inject(sim, "depth/udp", count=250)
    if target:
        inject(sim, target, **fault)
    bids(sim, 251)
    run(sim, [listener], 3)
    counts = listener.handler.counts
    assert (bid_size(listener), counts.gap_requests, counts.spins - 2) == (251, requests, spins)


@pytest.mark.parametrize("limit", ["requests_per_minute", "requests_per_day"])
def test_spent_allowance_leaves_spins(simulate, limit):
    sim = simulate(**udp_venue(**{limit: 1}))
    listener, client = joined(sim), sim.boe().login()
    for turn in range(4):
        inject(sim, "depth/udp")
        bids(sim, 2, client, 2 * turn)
        run(sim, [listener], 0.5)
        assert bid_size(listener) == 2 * turn + 2
    assert (listener.handler.counts.gap_requests, listener.handler.counts.spins) == (2, 2 + 3)


def test_reader_keeps_to_the_stated_limits():
    allowance, times = Allowance(), []
    for step in range(70_000):
        if allowance.has_room(step / 1000):
            allowance.spend(step / 1000)
            times.append(step / 1000)
    assert [sum(each < end for each in times) for end in (1, 60, 61)] == [320, 1500, 1820]


def test_refused_spin_is_asked_for_again(sim):
    bids(sim, 2)
    inject(sim, "depth/spin-1", "reject")
    listener = Listener(sim, "depth")
    run(sim, [listener], 0.5)
    assert not listener.handler.is_current()
    run(sim, [listener], 0.7)
    assert (listener.handler.is_current(), bid_size(listener)) == (True, 2)


def test_reader_goes_on_from_the_image_that_it_got_if_that_is_not_the_one_it_asked_for(sim):
    client, listener = bids(sim, 1), Listener(sim, "depth")
    send = listener.send
    listener.send = lambda at, data: send(
        at, frame(spin_request(0)) if data[9:10] == b"\x81" else data
    )
    run(sim, [listener], 0.1)
    bids(sim, 1, client, 1)
    run(sim, [listener], 0.1)
    assert [name for name, _ in listener.messages].count("add_order_short") == 2
    assert listener.handler.counts.gap_requests == 0


def test_idle_reader_stays_logged_in(sim):
    listener = joined(sim)
    run(sim, [listener], 25)
    assert (listener.handler.joins, listener.handler.is_current()) == (1, True)


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"units": {}}, "at least one unit"),
        ({"units": {1: UdpUnit("localhost:1")}}, "IPv4 address in numbers, got 'localhost'"),
        ({"units": {1: UdpUnit("1", gap_a="2")}}, "unit 1 needs spin"),
        ({"units": {1: UdpUnit("1", spin="3")}}, "gap_a or gap_b"),
        ({"interface": "lo"}, "IPv4 address in numbers, got 'lo'"),
        ({"gap": "nowhere"}, "expected an address such as"),
        ({"username": "FIRMS"}, "username: expected up to 4 ASCII"),
        ({"password": "elevenchars"}, "password: expected up to 10 ASCII characters$"),
        ({"password": "\xe9"}, "password: expected up to 10 ASCII characters$"),
    ],
)
def test_feed_that_cannot_work_is_refused_at_once(changes, error):
    usable = {"units": {1: UdpUnit("1", gap_a="2", spin="3")}, "gap": "4"}
    TopReader(UdpFeed(**usable))
    with pytest.raises(ValueError, match=error):
        TopReader(UdpFeed(**usable | changes))


def test_wrong_password_is_an_error(sim):
    with pytest.raises(LoginError, match=r"gap server .* refused \(N\)"):
        joined(sim, password="guess")


@pytest.mark.parametrize("event", ["reset", "checkpoint", "day", "crash", "stop"])
def test_reader_follows_the_venue_through(sim, event):
    listeners = {feed: Listener(sim, feed) for feed in RECOVERABLE}
    flow = Flow(sim, random.Random(4))
    trade(sim, flow, listeners.values(), 80)
    sim.post("/v1/checkpoints", name="early")
    trade(sim, flow, listeners.values(), 30)
    if event in ("reset", "checkpoint"):
        sim.post("/v1/reset", **({"checkpoint": "early"} if event == "checkpoint" else {}))
    elif event == "day":
        inject(sim, "depth/udp", count=30)  # with End of Session and Unit Clear
        sim.advance(24 * 3600)
        for symbol in ("XYZ", "ABC"):
            sim.open_class(symbol)
    else:
        getattr(sim, event)()
        sim.start()
    flow = Flow(sim, random.Random(5), "M")
    trade(sim, flow, [], 150)  # so that the new numbers pass the old
    trade(sim, flow, listeners.values(), 50)
    run(sim, listeners.values(), 1)
    assert_books_agree(sim, listeners)


def test_malformed_datagrams_are_passed_over(sim):
    listeners = [joined(sim), joined(sim, "opra", OpraReader)]
    for junk in (
        b"",
        b"x",
        b"\x08\0\0\x09\x01\0\0\0",
        b"\x0a\0\x01\x01\x01\0\0\0\x09\x22",
        bytes(99),
    ):
        sim.datagrams += [(port_of(feed, "a"), junk) for feed in ("depth", "opra")]
    bids(sim, 1)
    run(sim, listeners, 0.1)
    assert [each.reader.book(A if each is listeners[0] else CALL).bids for each in listeners] == [
        [(Decimal("1.10"), 1)]
    ] * 2


def sizes_quoted(listener):
    return [fields["bid_size"] for name, fields in listener.messages if name.endswith("quote")]


def test_opra_is_put_in_order_from_either_copy(sim):
    listener, client = joined(sim, "opra", OpraReader), sim.boe().login()
    inject(sim, "opra/udp", copy="a", probability=0.3)
    inject(sim, "opra/udp", "reorder", probability=0.3, delay_ms=20)
    inject(sim, "opra/udp", "repeat", probability=0.3)
    for each in range(100):
        bids(sim, 1, client, each)
        run(sim, [listener], 0.01)
    run(sim, [listener], 0.2)
    assert (sizes_quoted(listener), listener.handler.counts.lost) == (list(range(1, 101)), 0)


def test_opra_block_that_both_copies_lose_is_counted_and_passed(sim):
    listener = joined(sim, "opra", OpraReader)
    sim.away("1.00", "1.20")
    inject(sim, "opra/udp", at=2, count=2)
    bids(sim, 4)
    run(sim, [listener], 0.2)
    assert (sizes_quoted(listener), listener.handler.counts.lost) == ([10, 1, 4], 2)
    assert listener.reader.book(CALL).bids == [(Decimal("1.10"), 4), (1, 10)]


@pytest.mark.parametrize("feed", ["opra", "depth"])
def test_arbitration_alone_follows_numbers_that_start_again(sim, feed):
    """After a reset, the very same bytes come again."""
    listener = joined(sim, feed, OpraReader if feed == "opra" else None, gap=None)
    inject(sim, f"{feed}/udp", "delay", copy="b", delay_ms=30)
    for count in (6, 3, 5):
        bids(sim, count)
        run(sim, [listener], 1.2)
        assert listener.reader.book(CALL).bids == [(Decimal("1.10"), count)]
        sim.post("/v1/reset")
    assert listener.handler.counts.lost == 0


def test_auction_feed_gives_each_message_once(sim):
    listener = joined(sim, "complex-auction", AuctionReader)
    inject(sim, "complex-auction/udp", copy="a")
    inject(sim, "complex-auction/udp", "repeat", count=9)
    maker = quote_legs(sim)
    client = sim.boe().login()
    client.define(*VERTICAL)
    client.complex("auctioned", size=9, RoutingInst="BS")
    maker.complex("against", "2", 4, 10_500)
    sim.advance(1)
    run(sim, [listener], 0.1)
    assert [(each.size, each.filled, each.is_over) for each in listener.reader.auctions] == [
        (9, 4, True)
    ]


def test_busts_and_corrections_move_tops_volume_and_last_sale_and_no_book(sim):
    client = sim.boe().login()
    client.order("rests", "1", 100)
    client.order("early", "2", 2)
    top, depth = joined(sim, "top"), joined(sim)
    for size in (3, 4):
        client.order(f"S{size}", "2", size)
    early, middle, late = (each["id"] for each in sim.get("/v1/trades")["trades"])
    seen = []
    for trade_id, size in ((middle, 1), (late, 0), (middle, 0), (early, 1), (early, 0)):
        path = f"/v1/trades/{trade_id}"
        sim.post(f"{path}/correct", size=size) if size else sim.call("POST", f"{path}/bust")
        run(sim, [top, depth], 0.05)
        last = top.reader.last(A)
        seen.append((top.reader.volume(A), last and last.size))
    assert seen == [(7, 4), (3, 1), (2, 2), (1, 1), (0, None)]
    assert ([name for name, _ in depth.messages].count("trade_break"), bid_size(depth)) == (5, 91)
    assert joined(sim, "top", session_sub_id="0002", password="other").reader.volume(A) == 0


def test_opra_reader_keeps_the_summaries_through_start_of_day(sim):
    listener = joined(sim, "opra", OpraReader)
    bids(sim, 2).order("S", "2", 2)
    run(sim, [listener], 0.1)
    sim.advance(24 * 3600)
    sim.away("1.00", "1.20")
    run(sim, [listener], 0.2)
    assert listener.reader.summary(CALL).volume == 2
    assert (listener.reader.book(CALL).bids, listener.handler.counts.lost) == ([(1, 10)], 0)


def test_opra_reader_names_an_unknown_denominator():
    index = b"WY  " + bytes(8) + b"SPX  \0Z" + bytes(8)
    header = struct.pack(">BH2sBIBII", 5, 48, b"O ", 0, 1, 1, 0, 0)
    block = header + struct.pack(">H", sum(header + index)) + index
    with pytest.raises(SessionError, match="index_value_denominator_code 'Z' is unknown"):
        OpraReader("127.0.0.1:1").sink().deliver(block)

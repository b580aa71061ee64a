"""The gap request and spin servers."""

import random

import pytest

from gateways.feeds.udp.backlog import Backlog
from protocols.pitch import session
from protocols.pitch.reader import SESSION, decode_message, price_of
from support.shared import pick, vectors, wire_page
from support.spreads import OTHER_CLASS, PUT
from support.udp import (
    HEARTBEAT,
    RECOVERABLE,
    Flow,
    ServerClient,
    frame,
    gap_request,
    login_message,
    numbered,
    sent,
    spin_request,
    udp_venue,
)

SERVERS = ["depth/gap", "top/gap", "complex-pitch/spin-1", "depth/spin-2"]


@pytest.fixture
def sim(simulate):
    return simulate(**udp_venue())


def rest_orders(sim, count, name="N", client=None):
    """Numbered from 2, after a Time."""
    client = client or sim.boe().login()
    client.link.send(b"".join(client.order_bytes(f"{name}{each}") for each in range(count)))
    return client


def names(messages):
    return [each["name"] for each in messages]


@pytest.mark.parametrize("vector", vectors("feed-vectors.json", lambda v: "session" in v["feed"]))
def test_session_vector_decodes_and_encodes(vector):
    raw, name, fields = bytes.fromhex(vector["hex"]), vector["message"], vector["fields"]
    assert decode_message(SESSION, raw) == (name, fields)
    values = [fields[key] for key in fields if key not in ("length", "message_type", "filler")]
    assert getattr(session, name)(*values) == frame(raw)


@pytest.mark.parametrize("page", ["pitch.json", "top.json"])
def test_layouts_and_limits_are_the_wire_pages(page):
    wire = wire_page(page)
    for message in wire["feeds"]["session"]["messages"]:
        raw = bytes([message["length"], int(message["type_byte"], 16)])
        raw += bytes(range(65, 63 + message["length"]))
        expected = {}
        for field in message["fields"]:
            part, is_text = raw[field["offset"] :][: field["length"]], field["type"][0] != "u"
            expected[field["name"]] = part.decode() if is_text else int.from_bytes(part, "little")
        assert decode_message(SESSION, raw) == (message["name"], expected)
    for name, limit in wire["limits"].items():
        if name.startswith(("gap_", "spin_")):
            assert getattr(session, name.upper()) == limit
    assert session.gap_request(2, 4155, 50) == frame(gap_request(4155, 50, unit=2))
    assert session.spin_request(4155) == frame(spin_request(4155))


@pytest.mark.parametrize("server", SERVERS)
@pytest.mark.parametrize(
    ("login", "status"),
    [
        ({"username": "NONE"}, "N"),
        ({"password": "other"}, "N"),
        ({"sub_id": "0003"}, "S"),
        ({}, "B"),
    ],
)
def test_refused_login_gets_its_status_and_is_dropped(sim, server, login, status):
    first = ServerClient(sim, server).login()
    refused = ServerClient(sim, server).login(**login)
    assert (refused.status, refused.link.is_closed) == (status, True)
    assert (first.status, first.link.is_closed) == ("A", False)
    assert ServerClient(sim, server).login(sub_id="0002", password="other").status == "A"
    first.link.drop()
    assert ServerClient(sim, server).login().status == "A"


@pytest.mark.parametrize(
    "first",
    [
        frame(gap_request(1)),
        HEARTBEAT,
        frame(b"\x05\x01abc"),
        b"\xba\xba\x1b\x00\x37" + bytes(24),
        b"8=FIX.4.2\x019=5\x01",
        b"\x0a\x00\x02\0\0\0\0\0\x02\x01",
        bytes(8),
    ],
)
def test_any_other_first_message_drops_the_connection_unanswered(sim, first):
    client = ServerClient(sim, "depth/gap")
    client.link.send(first)
    assert (client.rest(), client.link.is_closed) == ([], True)


def test_messages_may_be_split_joined_longer_or_unknown(sim):
    rest_orders(sim, 1)
    client = ServerClient(sim, "depth/gap")
    longer = b"\x0b" + gap_request(2)[1:] + b"xx"
    for each in frame(login_message(), b"\x03\x7fx", gap_request(1)) + HEARTBEAT + frame(longer):
        client.link.send(bytes([each]))
    assert [pick(each, "sequence", "status") for each in client.rest()] == [
        (None, "A"),
        (1, "A"),
        (2, "A"),
    ]


def test_no_password_is_stored_or_logged(sim, logs):
    ServerClient(sim, "depth/gap").login()
    ServerClient(sim, "depth/spin-1").login(password="GUESSED")
    ServerClient(sim, "top/gap").link.send(frame(b"\x16\x7f" + login_message()[2:]))
    sim.post("/v1/snapshots")
    stored = b"".join(path.read_bytes() for path in sim.state.iterdir())
    assert b"0001FIRM  **********" in stored
    assert not [
        word for word in ("ABCD00", "GUESSED") if word.encode() in stored or word in str(logs)
    ]


def test_heartbeats_and_timeouts(sim):
    silent, beating = (ServerClient(sim, f"{feed}/gap").login() for feed in ("depth", "top"))
    waiting = ServerClient(sim, "depth/gap")
    sim.wait(4.9)
    assert beating.rest() == [{"name": "heartbeat", "unit": 0}] * 4
    assert (waiting.rest(), waiting.link.is_closed) == ([], False)
    beating.link.send(HEARTBEAT)
    sim.wait(5.1)
    assert [each.link.is_closed for each in (waiting, silent, beating)] == [True, False, False]
    sim.wait(0.1)
    assert [each.link.is_closed for each in (silent, beating)] == [True, False]


def test_only_64_wait_to_log_in(sim):
    links = [sim.link("depth/gap") for _ in range(66)]
    assert [each.is_closed for each in links] == [True] * 2 + [False] * 64


@pytest.mark.parametrize("feed", RECOVERABLE)
@pytest.mark.parametrize("unit", [1, 2])
def test_replay_is_the_first_bytes_on_its_own_channel(sim, feed, unit):
    flow = Flow(sim, random.Random(2))
    for _ in range(150):
        flow.step()
    sim.advance(7 * 3600)
    live = numbered(sent(sim, feed), unit)[:100]
    (answer,) = ServerClient(sim, f"{feed}/gap").login().ask(gap_request(1, len(live), unit))
    assert pick(answer, "unit", "sequence", "count", "status") == (unit, 1, len(live), "A")
    sim.wait_us(2000)
    assert [numbered(sent(sim, feed, copy), unit) for copy in ("gap_a", "gap_b")] == [live] * 2
    assert sent(sim, feed) == []


def test_overlapping_requests_are_merged(sim):
    rest_orders(sim, 30)
    client = ServerClient(sim, "depth/gap").login()
    requests = [gap_request(*each) for each in ((5, 4), (3, 4), (4, 2), (20, 1))]
    assert client.statuses(*requests) == "AAAA"
    sim.wait_us(2000)
    assert [number for number, _ in numbered(sent(sim, "depth", "gap_a"))] == [*range(3, 9), 20]


@pytest.mark.parametrize(
    ("sequence", "count", "unit", "status"),
    [
        (52, 100, 1, "A"),
        (51, 101, 1, "C"),
        (60, 0, 1, "C"),
        (53, 100, 1, "O"),
        (32, 1, 1, "A"),
        (31, 1, 1, "O"),
        (0, 1, 1, "O"),
        (2**32 - 1, 100, 1, "O"),
        (1, 1, 2, "O"),
        (60, 1, 3, "I"),
        (60, 1, 0, "I"),
    ],
)
def test_request_is_held_to_what_there_is(simulate, sequence, count, unit, status):
    sim = simulate(**udp_venue(max_messages_behind=120))
    rest_orders(sim, 150)
    (answer,) = ServerClient(sim, "depth/gap").login().ask(gap_request(sequence, count, unit))
    assert pick(answer, "unit", "sequence", "count", "status") == (unit, sequence, count, status)
    sim.wait_us(2000)
    assert len(numbered(sent(sim, "depth", "gap_a"))) == (count if status == "A" else 0)


def test_allowances_of_a_second_and_a_minute_outlast_a_connection(sim):
    sim.wall_ns += -sim.wall_ns % (60 * 10**9)
    rest_orders(sim, 1)
    seconds = []
    for _ in range(5):
        client = ServerClient(sim, "depth/gap").login()
        seconds.append(client.statuses(*[gap_request(1)] * 321))
        client.link.drop()
        sim.wait(1)
    assert seconds == ["A" * 320 + "S"] * 4 + ["A" * 220 + "M" * 101]
    other = ServerClient(sim, "depth/gap").login(sub_id="0002", password="other")
    assert other.statuses(gap_request(1)) == "A"
    sim.wait(54.9)
    client = ServerClient(sim, "depth/gap").login()
    assert client.statuses(gap_request(1)) == "M"
    sim.wait(0.1)
    assert client.statuses(gap_request(1)) == "A"


def test_new_day_closes_connections_and_renews_numbers_and_the_allowance(simulate):
    sim = simulate(**udp_venue(requests_per_day=2))
    rest_orders(sim, 20)
    gap, spin = (ServerClient(sim, f"depth/{name}").login() for name in ("gap", "spin-1"))
    assert gap.statuses(gap_request(900), *[gap_request(1)] * 3) == "OAAD"
    sim.advance_to("2019-01-15 00:00:01")
    assert (gap.link.is_closed, spin.link.is_closed) == (True, True)
    gap = ServerClient(sim, "depth/gap").login()
    assert gap.statuses(gap_request(3), gap_request(2)) == "OA"
    sim.wait_us(2000)
    assert [(n, each[1]) for n, each in numbered(sent(sim, "depth", "gap_a"))] == [(2, 0x97)]


def test_after_a_restart_gaps_reach_back_only_to_it_and_a_spin_has_the_rest(sim):
    rest_orders(sim, 3)
    sim.crash()
    rest_orders(sim.start(), 1, "after")
    assert ServerClient(sim, "depth/gap").login().statuses(gap_request(4), gap_request(5)) == "OA"
    spin = ServerClient(sim, "depth/spin-1").login()
    assert spin.ask(spin_request(spin.next()["sequence"]))[0]["order_count"] == 4


def test_backlog_forgets_what_is_out_of_reach():
    backlog = Backlog(1, 1000)
    messages = [bytes([200, 0]) + number.to_bytes(198) for number in range(5001)]
    for number in range(1, 5001):
        backlog.add(b"\xd0\0\x01\x01" + number.to_bytes(4, "little") + messages[number])
    assert (backlog.has(4000, 1), backlog.has(4001, 1000)) == (False, True)
    assert backlog.messages(4001, 1000) == messages[4001:]
    assert len(backlog.messages(1, 5000)) < 1200  # a block of 16 KB at each end


def test_faults_give_any_status(sim):
    rest_orders(sim, 1)
    sim.post("/v1/faults", target="depth/gap", kind="reject", at=3)
    sim.post("/v1/faults", target="top/gap", kind="refuse-logins", code="B")
    sim.post("/v1/faults", target="depth/spin-1", kind="reject", code="S")
    assert ServerClient(sim, "depth/gap").login().statuses(*[gap_request(1)] * 3) == "AUA"
    assert ServerClient(sim, "top/gap").login().status == "B"
    assert ServerClient(sim, "depth/spin-1").login().statuses(spin_request(0)) == "S"


def state_of(messages):
    """Each symbol's messages in order, without what may differ between two images of one book."""
    books = {}
    for each in messages:
        symbol = each.get("symbol") or each.get("complex_instrument_id")
        if symbol:
            unsaid = ("time_offset", "sequence", "unit")
            kept = {key: value for key, value in each.items() if key not in unsaid}
            books.setdefault(symbol.strip(), []).append(kept)
    return books


@pytest.mark.parametrize("feed", RECOVERABLE)
def test_each_of_the_last_ten_images_is_the_book_as_it_was(simulate, feed):
    """A TCP subscriber's state is read straight from the exchange."""
    sim = simulate(**udp_venue())
    flow, spin = Flow(sim, random.Random(5)), ServerClient(sim, f"{feed}/spin-1").login()
    states = {}
    for second in range(14):
        for _ in range(40):
            flow.step()
        if second in (8, 10):
            sim.halt() if second == 8 else sim.resume()
        spin.ask()
        sim.wait(1)
        (available,) = spin.rest()
        image = [each for each in sim.feed(feed).rest() if each.get("unit") == 1]
        states[available["sequence"]] = state_of(image)
    flow.step()
    assert len(states) > 11
    for sequence in list(states)[-9:]:
        response, *image, finished = spin.ask(spin_request(sequence))
        adds = [each for each in image if each["name"].startswith("add_order")]
        assert pick(response, "sequence", "order_count", "status") == (sequence, len(adds), "A")
        assert pick(finished, "name", "sequence") == ("spin_finished", sequence)
        assert image[0]["name"] == "time"
        assert state_of(image) == states[sequence]


@pytest.mark.parametrize("feed", RECOVERABLE)
def test_image_is_the_book_after_each_upheaval(sim, feed):
    def assert_images_agree():
        for unit in (1, 2):
            spin = ServerClient(sim, f"{feed}/spin-{unit}").login()
            image = state_of(spin.ask(spin_request(spin.next()["sequence"])))
            spin.link.drop()
            if feed == "complex-pitch":  # no message takes a definition back
                image = {key: each for key, each in image.items() if len(each) > 1}
            assert image == state_of(e for e in sim.feed(feed).rest() if e.get("unit") == unit)

    def bust():
        sim.call("POST", f"/v1/trades/{sim.get('/v1/trades')['trades'][-1]['id']}/bust")

    def next_day():
        sim.advance(24 * 3600)
        sim.open_class()

    for place, upheavals in enumerate(
        [
            (
                bust,
                lambda: sim.post("/v1/checkpoints", name="early"),
                sim.halt,
                sim.resume,
                next_day,
            ),
            (lambda: sim.call("DELETE", f"/v1/series/{PUT}"), lambda: (sim.crash(), sim.start())),
            (lambda: sim.post("/v1/reset", checkpoint="early"),),
        ]
    ):
        if place < 2:
            flow = Flow(sim, random.Random(6), f"F{place}")
            for _ in range(100):
                flow.step()
        assert_images_agree()
        for upheaval in upheavals:
            upheaval()
            assert_images_agree()


def test_spin_has_only_its_unit_and_keeps_attribution_and_long_forms(simulate):
    sim = simulate(**udp_venue(), boe={"attributed": "no", "max_order_size": 99_999})
    client = sim.boe().login()
    client.order("elsewhere", Symbol=OTHER_CLASS)
    client.order("named", "1", 3, 10_000, AttributedQuote="Y")
    client.order("large", "1", 70_000, 11_000)
    spin = ServerClient(sim, "depth/spin-1").login()
    adds = [each for each in spin.ask(spin_request(3)) if "order_id" in each]
    assert [
        (*pick(each, "name", "quantity", "participant_id"), price_of(each["name"], each["price"]))
        for each in adds
    ] == [
        ("add_order_long", 70_000, None, 11_000),
        ("add_order_expanded", 3, "ALPH", 10_000),
    ]


def test_other_numbers_are_rounded_up_or_wait_for_the_next_image(sim):
    spin, client = ServerClient(sim, "depth/spin-1").login(), sim.boe().login()
    assert pick(spin.next(), "name", "sequence") == ("spin_image_available", 0)
    for second in range(12):
        rest_orders(sim, 2, f"S{second}-", client)
        spin.link.send(HEARTBEAT)
        sim.wait(1)
    assert [each["sequence"] for each in spin.rest()] == list(range(3, 26, 2))
    spins = [spin.ask(spin_request(each)) for each in (3, 7, 8)]
    assert [pick(each[0], "sequence", "order_count") for each in spins] == [(7, 6), (7, 6), (9, 8)]
    assert [each[-1]["sequence"] for each in spins] == [3, 7, 8]  # "as in the request"
    assert spin.ask(spin_request(26)) == []
    assert spin.statuses(spin_request(25)) == "S"
    rest_orders(sim, 2, "late", client)
    sim.wait(1)
    available, response, *_, finished = spin.rest()
    assert [each["sequence"] for each in (available, response, finished)] == [27, 27, 26]
    assert spin.ask(spin_request(28)) == []
    sim.wait(1)
    _, refusal = spin.rest()
    assert pick(refusal, "name", "sequence", "status") == ("spin_response", 28, "O")


def test_request_during_a_spin_is_refused(sim):
    spin = ServerClient(sim, "top/spin-2").login()
    answers = spin.ask(spin_request(0), spin_request(0))
    assert [pick(each, "name", "status") for each in answers] == [
        ("spin_response", "A"),
        ("spin_response", "S"),
        ("time", None),
        ("market_snapshot_short", None),
        ("spin_finished", None),
    ]


def test_slow_spin_is_of_its_own_moment_whatever_comes_after(sim):
    client = rest_orders(sim, 50)
    spin = ServerClient(sim, "depth/spin-1").login()
    spin.link.stall()
    assert names(spin.ask(spin_request(51))) == ["spin_response"]
    client.order("sweep", "2", 495)
    for _ in range(12):
        spin.link.send(HEARTBEAT)
        sim.wait(1)
    spin.link.resume()
    image = spin.rest()
    assert [each["quantity"] for each in image if "order_id" in each] == [10] * 50
    assert names(image)[-13:] == ["spin_finished"] + ["spin_image_available"] * 12

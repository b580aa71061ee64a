import pytest

from gateways.control.calls import ControlError
from protocols.boe2 import messages


def fault(sim, kind, target="alpha-boe", **terms):
    return sim.post("/v1/faults", target=target, kind=kind, **terms)


def send_orders(client, names):
    client.link.send(b"".join(client.order_bytes(name, size=1) for name in names))


def names(client):
    return "".join(message.get("ClOrdID", "") for message in client.rest())


def writes(sim, client):
    """Each as its microseconds from now, and its bytes."""
    seen, start_ns = [], sim.wall_ns
    client.link.on_write = lambda data: seen.append(((sim.wall_ns - start_ns) // 1000, data))
    return seen


def test_disconnect_now_is_a_disconnect(simulate):
    sim = simulate(boe={"cancel_on_disconnect": "all"})
    alpha = sim.boe().login()
    alpha.order("A")
    assert fault(sim, "disconnect")["hits"] == 1
    assert (alpha.link.is_closed, alpha.rest(), sim.resting()) == (True, [], [])


@pytest.mark.parametrize(("counting", "replayed"), [("sent", "CD"), ("received", "")])
def test_disconnect_at_the_third_message_loses_it(sim, counting, replayed):
    alpha = sim.boe().login()
    fault(sim, "disconnect", at=3, counting=counting)
    alpha.link.send(alpha.encode(messages.CLIENT_HEARTBEAT))  # neither side's count
    sim.wait(1)
    send_orders(alpha, "ABCD")
    assert (names(alpha), alpha.link.is_closed) == ("AB", True)
    again = sim.boe().login(units={1: 2})
    assert "".join(message["ClOrdID"] for message in again.replayed) == replayed
    assert again.order("E")["name"] == "OrderAcknowledgment"


def test_disconnect_at_one_subscribers_message_closes_them_all(sim):
    first = sim.subscribe("depth")
    fault(sim, "disconnect", "depth", at=1)
    second = sim.feed("depth")
    sim.run_callbacks()
    assert (first.link.is_closed, second.link.is_closed, second.rest()) == (True, True, [])
    assert sim.get("/v1/faults")["faults"][0]["hits"] == 2


def test_timer_of_a_removed_fault_leaves_later_ones_alone(sim):
    fault(sim, "silence", seconds=1)
    sim.call("DELETE", "/v1/faults")
    sim.wait(0.1)
    fault(sim, "refuse-logins")
    sim.wait(1)
    assert sim.boe().login().response["LoginResponseStatus"] == "D"
    assert sim.get("/v1/faults")["faults"][0]["hits"] == 1


def test_client_that_has_finished_sending_still_gets_what_was_delayed(sim):
    alpha = sim.boe().login()
    fault(sim, "delay", delay_ms=5)
    alpha.order("A")
    assert alpha.link.connection.eof_received()  # so the transport stays open
    sim.wait_us(5000)
    assert (names(alpha), alpha.link.is_closing()) == ("A", True)


def test_logins_are_refused_for_a_time(sim):
    fault(sim, "refuse-logins", code="S", seconds=2)
    fault(sim, "refuse-logins", "beta-fix", seconds=2)
    fault(sim, "refuse-logins", "depth", seconds=2)
    assert sim.boe().login().response["LoginResponseStatus"] == "S"
    assert (sim.fix().logon().response, sim.feed("depth").rest()) == (None, [])
    sim.wait(2)
    assert sim.boe().login().response["LoginResponseStatus"] == "A"
    assert (sim.fix().logon().response[35], bool(sim.feed("depth").rest())) == ("A", True)


def test_silence_holds_even_heartbeats_while_orders_are_taken(sim):
    alpha = sim.boe().login()
    silence = fault(sim, "silence", at=2)
    send_orders(alpha, "AB")
    sim.wait(2)
    assert ([m["ClOrdID"] for m in alpha.rest()], sim.resting()) == (["A"], ["A", "B"])
    sim.call("DELETE", f"/v1/faults/{silence['id']}")
    assert [m["name"] for m in alpha.rest()] == ["OrderAcknowledgment", *["ServerHeartbeat"] * 2]


def test_held_acknowledgment_keeps_its_fill_behind_it_and_lets_heartbeats_by(sim):
    alpha = sim.boe().login()
    fault(sim, "hold-acks", seconds=1.5)
    assert alpha.order("A") is None
    sim.fix().logon().order("S", "2", 4)
    sim.wait(1.4)
    assert [message["name"] for message in alpha.rest()] == ["ServerHeartbeat"]
    sim.wait(0.1)
    assert [message["name"] for message in alpha.rest()] == [
        "OrderAcknowledgment",
        "OrderExecution",
    ]


def test_what_is_held_is_bounded_and_recovered_by_replay(sim):
    alpha = sim.boe().login()
    alpha.link.connection.allowance = 100  # an acknowledgment is 48 bytes
    fault(sim, "silence", seconds=1)
    send_orders(alpha, "ABC")
    assert alpha.link.is_closing()
    sim.wait(1)
    assert len(sim.boe().login().replayed) == 3


def test_delay_and_jitter_follow_the_seed_and_keep_the_order(simulate):
    def run(seed):
        sim = simulate()
        alpha = sim.boe().login()
        fault(sim, "delay", delay_ms=5, jitter_ms=2, seed=seed)
        seen = writes(sim, alpha)
        for name in "ABCDEFGH":
            send_orders(alpha, name)
            sim.wait_us(10_000)
        send_orders(alpha, "IJKLMNOP")
        sim.wait_us(7000)
        assert names(alpha) == "ABCDEFGHIJKLMNOP"
        return [time_us % 10_000 for time_us, _ in seen[:8]]

    delays = run(1)
    assert (min(delays) >= 5000, max(delays) <= 7000, len(set(delays))) == (True, True, 8)
    assert delays == run(1) != run(2)


def test_split_writes_small_pieces_apart(sim):
    alpha = sim.boe().login()
    fault(sim, "split", bytes=5, gap_ms=2, count=1)
    seen = writes(sim, alpha)
    send_orders(alpha, "A")
    sim.wait_us(200_000)
    assert {len(data) for _, data in seen} <= {1, 2, 3, 4, 5}
    assert [time_us for time_us, _ in seen] == list(range(0, 2000 * len(seen), 2000))
    assert (names(alpha), alpha.order("B")["ClOrdID"]) == ("A", "B")


@pytest.mark.parametrize(("kind", "numbers"), [("skip", [1, 4]), ("repeat", [1, 2, 2, 3, 3, 4])])
def test_boe_number_is_skipped_or_repeated(sim, kind, numbers):
    alpha = sim.boe().login()
    fault(sim, kind, at=2, count=2)
    send_orders(alpha, "AABCD")  # the reject has no number
    assert [m["SequenceNumber"] for m in alpha.rest() if m["SequenceNumber"]] == numbers
    alpha.link.drop()
    assert [m["SequenceNumber"] for m in sim.boe().login().replayed] == [1, 2, 3, 4]


def test_skipped_fix_message_can_be_asked_for(sim):
    beta = sim.fix().logon()
    fault(sim, "skip", "beta-fix")
    assert (beta.order("A"), beta.order("B")[34]) == (None, "3")
    assert [(message[34], message[11]) for message in beta.resend(2)] == [("2", "A"), ("3", "B")]


@pytest.mark.parametrize("name", ["depth", "top", "opra"])
def test_every_subscriber_misses_the_same_packet(sim, name):
    feeds, alpha = [sim.subscribe(name), sim.subscribe(name)], sim.boe().login()
    alpha.order("A")
    last = max(feed.rest()[-1]["sequence"] for feed in feeds)
    fault(sim, "skip", name, at=2)
    for cl_ord_id in "BCD":
        alpha.order(cl_ord_id)
    assert [[m["sequence"] - last for m in feed.rest()] for feed in feeds] == [[1, 3]] * 2


@pytest.mark.parametrize("target", ["alpha-boe", "beta-fix", "depth", "opra"])
def test_garbled_message_differs_in_one_byte_that_a_reader_checks(simulate, target):
    def run(is_garbled):
        sim = simulate()
        alpha, beta = sim.boe().login(), sim.fix().logon()
        client = {"alpha-boe": alpha, "beta-fix": beta}.get(target) or sim.subscribe(target)
        if is_garbled:
            fault(sim, "garble", target)
        send_orders(alpha, "A")
        beta.link.send(beta.encode("D", beta.order_body("B")))
        return client, client.link.receive()

    clean, (client, garbled) = run(False)[1], run(True)
    (place,) = [at for at, (a, b) in enumerate(zip(clean, garbled, strict=True)) if a != b]
    client.link._unread = garbled
    if target == "alpha-boe":
        assert place < 2
    else:
        with pytest.raises((AssertionError, ValueError)):  # the checksum, or the frame's count
            client.rest()


def test_next_orders_are_rejected_with_the_chosen_code(sim):
    alpha, beta = sim.boe().login(), sim.fix().logon()
    fault(sim, "reject", at=2, count=2, code="H", text="Halted, for a test")
    fault(sim, "reject", "beta-fix", code="K")
    assert [alpha.order(name).get("OrderRejectReason") for name in "AB"] == [None, "H"]
    assert alpha.cancel("A")["name"] == "OrderCancelled"
    assert [alpha.order(name).get("Text") for name in "CD"] == ["Halted, for a test", None]
    assert (beta.order("A")[58], beta.order("A")[150]) == ("K: Rejected by an injected fault", "0")
    listed = sim.get("/v1/faults")["faults"]
    assert [(each["state"], each["hits"]) for each in listed] == [("done", 2), ("done", 1)]


@pytest.mark.parametrize("target", ["line", "alpha-boe"])
def test_pulled_physical_port_loses_its_connections_until_it_is_back(simulate, target):
    line = {"name": "line", "firm": "alpha"}
    sim = simulate(physical_ports=[line], boe={"physical_port": "line"})
    link = sim.link("alpha-boe")
    fault(sim, "pull", target, seconds=1)
    assert (link.is_closing(), sim.link("alpha-boe").is_closing()) == (True, True)
    assert not sim.get("/v1/physical-ports")["physical_ports"][0]["up"]
    sim.wait(1)
    assert not sim.link("alpha-boe").is_closing()


def test_faults_end_with_the_venue_and_what_they_did_stands(sim, logs):
    alpha = sim.boe().login()
    fault(sim, "reject", count=5)
    fault(sim, "refuse-logins")
    alpha.order("A")
    sim.post("/v1/snapshots")
    alpha.order("B")
    sim.crash()
    assert (sim.start().resting(), sim.get("/v1/faults")) == ([], {"faults": []})
    assert sim.boe().login().order("C")["name"] == "OrderAcknowledgment"
    assert not [entry for entry in logs if "differs" in entry["event"]]


def test_endpoint_with_no_fault_left_runs_none_of_their_code(sim):
    alpha = sim.boe().login()
    connection = alpha.link.connection
    fault(sim, "delay", delay_ms=50)
    alpha.order("A")
    sim.call("DELETE", "/v1/faults")
    assert connection.transport is not alpha.link  # the acknowledgment is still on its way
    sim.wait(0.2)
    assert (connection.transport, connection.endpoint.faults) == (alpha.link, None)
    assert names(alpha) == "A"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"target": "nobody"}, "no port or feed is named nobody"),
        ({"kind": "explode"}, "Invalid enum value 'explode'"),
        ({"at": 0}, r"Expected `int` >= 1 - at `\$.at`"),
        ({"counting": "sent"}, "counting needs at"),
        ({"delay_ms": 5}, "delay_ms: a skip fault takes only"),
        ({"kind": "delay"}, "needs delay_ms, jitter_ms or both"),
        ({"kind": "reject", "code": "AB"}, r"at `\$.code`"),
        ({"kind": "reject", "text": "a\n"}, "text: expected printable ASCII"),
        ({"kind": "reject", "target": "top"}, "needs a port, and top is a feed"),
        ({"target": "top", "at": 1, "counting": "received"}, "a feed receives no messages"),
        ({"kind": "pull"}, "alpha-boe is on no physical port"),
        ({"kind": "refuse-logins", "target": "beta-fix", "code": "D"}, "only a BOE login"),
    ],
)
def test_bad_fault_is_refused(sim, body, cause):
    with pytest.raises(ControlError, match=cause):
        sim.call("POST", "/v1/faults", {"target": "alpha-boe", "kind": "skip"} | body)
    assert sim.get("/v1/faults") == {"faults": []}


def test_faults_are_bounded(sim):
    for _ in range(100):
        fault(sim, "skip")
    with pytest.raises(ControlError, match="100 faults are set already"):
        fault(sim, "skip")

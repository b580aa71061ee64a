import gc
import sys

import pytest

from gateways.control.calls import ControlError, iso_time
from support.venues import manual_clock

VIEWS = ["/v1/status", "/v1/ports", "/v1/series", "/v1/classes", "/v1/trades", "/v1/risk"]


def trade(sim):
    alpha, beta = sim.boe().login(), sim.fix().logon()
    alpha.link.send(alpha.order_bytes("A"))
    beta.order("S", "2", 4)
    return alpha, beta


def test_reset_goes_back_to_the_configured_start_and_the_same_bytes_follow(sim):
    fresh, feed = [sim.get(path) for path in VIEWS], sim.subscribe("depth")
    alpha, beta = trade(sim)
    first = [message["raw"] for message in alpha.rest()]
    sim.halt(symbol="ABC")
    sim.advance(60)
    sim.post("/v1/faults", target="alpha-boe", kind="refuse-logins")
    assert sim.post("/v1/reset") == {"checkpoint": None, "time": "2019-01-14T10:00:00-05:00"}
    assert alpha.next()["LogoutReasonText"] == beta.rest()[-1][58] == "The venue was reset"
    assert [client.link.is_closed for client in (alpha, beta, feed)] == [True] * 3
    assert [sim.get(path) for path in VIEWS] == fresh
    assert [message["raw"] for message in trade(sim)[0].rest()] == first
    sim.wait(5)
    assert alpha.link.is_closing()


def test_checkpoint_brings_back_orders_numbers_and_time_as_often_as_asked(simulate):
    sim = simulate(boe={"cancel_on_disconnect": "all"})
    trade(sim)
    sim.advance(5)
    saved = sim.post("/v1/checkpoints", name="after-open")
    for _ in range(2):
        sim.advance(60)
        assert sim.post("/v1/reset", checkpoint="after-open")["time"] == saved["time"]
        assert (sim.book(), sim.state_hash()) == (("6@1.10", ""), saved["hash"])
        alpha = sim.boe().login()
        assert [message["SequenceNumber"] for message in alpha.replayed] == [1, 2]
        alpha.order("S", "2", 6)
        assert [trade["id"] for trade in sim.get("/v1/trades")["trades"]] == [
            "000000001",
            "000000002",
        ]


def test_reset_and_checkpoint_outlast_a_crash_and_the_pruning_of_history(sim):
    alpha = sim.boe().login()
    alpha.link.send(b"".join(alpha.order_bytes(f"A{number}", size=1) for number in range(900)))
    sim.post("/v1/checkpoints", name="full")
    sim.post("/v1/reset")
    sim.boe().login().order("B")
    sim.crash()
    assert sim.start().resting() == ["B"]
    sim.stop()
    sim.start(boe={"max_order_size": 7}).post("/v1/reset", checkpoint="full")
    assert (sim.book(), len(sim.boe().login().replayed)) == (("900@1.10", ""), 900)
    assert sim.get("/v1/ports")["ports"][0]["max_order_size"] == 7


@pytest.mark.parametrize(("mode", "later_s"), [("scaled", 0), ("always-open", 30)])
def test_only_a_clock_that_is_not_the_walls_goes_back(simulate, mode, later_s):
    sim = simulate(clock=manual_clock("2019-01-14T10:00:00") | {"mode": mode})
    sim.post("/v1/checkpoints", name="one")
    then_ns = sim.venue.sequencer.now_ns
    sim.wait(30)
    answer = sim.post("/v1/reset", checkpoint="one")
    assert answer["time"] == iso_time(then_ns + later_s * 10**9)
    sim.wait(1)
    assert sim.venue.sequencer.now_ns - then_ns == (later_s + 1) * 10**9


def test_checkpoints_are_listed_and_removed(sim):
    for name in ("b", "a", "b"):
        sim.post("/v1/checkpoints", name=name)
    assert [each["name"] for each in sim.get("/v1/checkpoints")["checkpoints"]] == ["a", "b"]
    sim.call("DELETE", "/v1/checkpoints/a")
    assert [each["name"] for each in sim.get("/v1/checkpoints")["checkpoints"]] == ["b"]


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("/v1/reset", {"checkpoint": "absent"}, "no checkpoint is named absent"),
        ("/v1/reset", {"checkpoint": "../snapshot-000001"}, "no checkpoint is named"),
        ("/v1/reset", {"checkpoint": "damaged"}, "checkpoint-damaged is not a snapshot"),
        ("/v1/reset", {"name": "one"}, "unknown field `name`"),
        ("/v1/checkpoints", {"name": "../one"}, "name: expected 1 to 64"),
        ("/v1/checkpoints", {"name": "one\n"}, "name: expected 1 to 64"),
    ],
)
def test_bad_request_changes_nothing(sim, path, body, cause):
    (sim.state / "checkpoint-damaged").write_text("something else")
    alpha = trade(sim)[0]
    with pytest.raises(ControlError, match=cause):
        sim.call("POST", path, body)
    assert (sim.book(), alpha.link.is_closed) == (("6@1.10", ""), False)


def test_old_orders_are_let_go(sim):
    echo = sim.boe().order_bytes("A")
    alpha = sim.boe().login()
    for number in range(50):
        alpha.order(f"A{number}")
    held = [order.echo for order in sim.venue.exchange.ledger.books[0].orders()] + [echo]
    del echo
    sim.post("/v1/reset")
    sim.crash()
    sim.start()
    del alpha
    gc.collect()
    assert len({sys.getrefcount(each) for each in held}) == 1  # as the one that no order had


def test_connection_that_was_accepted_just_before_a_reset_is_never_served(sim):
    protocol = sim.venue.connect(sim.venue.ports["alpha-boe"])
    sim.post("/v1/reset")
    sim.venue.connect = lambda *_: protocol
    late = sim.boe()
    assert (late.ask(late.login_bytes()), late.link.is_closing()) == (None, True)


def test_reset_says_goodbye_through_a_fault(sim):
    alpha = sim.boe().login()
    sim.post("/v1/faults", target="alpha-boe", kind="hold-acks")
    alpha.order("A")
    sim.post("/v1/reset")
    assert [message["name"] for message in alpha.rest()] == ["OrderAcknowledgment", "Logout"]


def test_checkpoint_may_be_named_like_a_packed_file(sim):
    sim.post("/v1/checkpoints", name="b.gz")
    assert sim.post("/v1/reset", checkpoint="b.gz")["checkpoint"] == "b.gz"

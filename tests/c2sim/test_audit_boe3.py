"""`c2sim audit` on BOE v3: the habits that it shares with version 2, and its own."""

import pytest

from c2sim.audit.tally import audit
from c2sim.export.source import Source
from gateways.storage.folder import StateFolder
from protocols.boe3 import codec, messages
from support.boe3 import connect, v3_port
from support.venues import run_c2sim

GRACE_NS = 20_000_000
TOO_MANY = 1001  # for an active unitized port to replay


@pytest.fixture
def sim(simulate):
    ports = [
        v3_port("v3", unit=1, recovery_listen="127.0.0.1:0"),
        v3_port("slow", rate_limit=2),
        v3_port("bulk", "bulk", cancel_on_disconnect="all"),
        v3_port("purge", "purge"),
    ]
    return simulate(more_ports=ports)


def habits(sim, port="v3"):
    """Each one's count, and how many of those are doubtful."""
    found = audit(Source(StateFolder(sim.state), pytest.fail), port, 3, GRACE_NS).habits
    return {each.habit: (each.count, each.doubtful) for each in found}


def log_out(boe):
    assert boe.ask(codec.encode(messages.LOGOUT_REQUEST, {}))["name"] == "LogoutResponse"


def modify_bytes(boe, name, orig, size=20, **fields):
    terms = {"ClOrdID": name, "OrigClOrdID": orig, "OrderQty": size, "Price": 11000}
    return boe.encode(messages.MODIFY_ORDER, **terms | fields)


def modify_and_cancel(boe, cancelled, **fields):
    """In one write, so that the cancel leaves before the modify's answer comes."""
    modify = modify_bytes(boe, "B", "A", **fields)
    boe.link.send(modify + boe.encode(messages.CANCEL_ORDER, OrigClOrdID=cancelled))
    return [each["name"] for each in boe.rest()]


def test_good_client_has_no_habits(sim):
    boe = connect(sim).login()
    boe.order("A", MaxFloor=2, kind=messages.NEW_ORDER_SHORT)
    assert modify_and_cancel(boe, "B", MaxFloor=2) == ["OrderModified", "OrderCancelled"]
    boe.order("A", SequenceNumber=0)
    boe.mass_cancel("AS", MassCancelID="M")
    for _ in range(3):
        sim.wait(1)
        boe.link.send(codec.encode(messages.CLIENT_HEARTBEAT, {}))
    boe.rest()
    log_out(boe)
    assert habits(sim) == {}


def test_habits_of_the_session(sim):
    connect(sim).login(Password="wrong")
    boe = connect(sim)
    boe.link.send(boe.login_bytes() + boe.order_bytes("A"))
    sim.wait(2.1)
    boe.link.drop()
    connect(sim).login().link.send(b"nonsense!!")
    names = ("failed-login", "during-replay", "late-heartbeat", "no-logout", "malformed")
    assert habits(sim) == dict.fromkeys(names, (1, 0))


def test_version_2_on_the_port_and_the_exchanges_own_message_are_malformed(sim):
    old = sim.boe("v3")
    old.link.send(old.login_bytes())
    connect(sim).login().link.send(codec.encode(messages.REPLAY_COMPLETE, {}))
    assert habits(sim) == {"malformed": (2, 0)}


def test_habits_of_orders(sim):
    boe = connect(sim).login()
    boe.order("A")
    boe.order("A")
    boe.cancel("never")
    sim.fix().logon().order("F", side="2")
    sim.wait_us(1000)
    boe.rest()
    boe.cancel("A")
    assert habits(sim) == {"reused-id": (1, 0), "unknown-order": (1, 0), "finished-order": (1, 1)}


def test_rate_limit(sim):
    boe = connect(sim, "slow").login()
    assert [boe.order(name).get("OrderRejectReason") for name in "ABC"] == [None, None, "K"]
    assert habits(sim, "slow") == {"over-rate": (1, 0)}


@pytest.mark.parametrize("logs_in_again", [True, False])
def test_zero_takes_the_next_number(sim, logs_in_again):
    boe = connect(sim).login()
    boe.order("A", SequenceNumber=0)
    if logs_in_again:
        log_out(boe)
        boe = connect(sim).login()
    assert boe.order("B", SequenceNumber=1)["name"] == "LogoutResponse"
    assert habits(sim) == {"stale-sequence": (1, 0)}


@pytest.mark.parametrize(
    ("units", "instruction", "is_gap"),
    [({1: 1}, "F", False), ({}, "R", False), ({1: 2}, "R", True), ({}, "S", True)],
)
def test_login_must_ask_for_what_it_missed(sim, units, instruction, is_gap):
    boe = connect(sim).login()
    boe.order("A")
    log_out(boe)
    sim.fix().logon().order("F", side="2")
    connect(sim).login(units, instruction)
    assert habits(sim) == ({"ignored-gap": (1, 0)} if is_gap else {})


@pytest.fixture
def far_behind(simulate):
    """It has had the acknowledgment, and missed more fills than its port will replay."""
    port = v3_port("v3", unit=1, recovery_listen="127.0.0.1:0")
    sim = simulate(more_ports=[port, v3_port("taker")])
    boe, taker = connect(sim).login(), connect(sim, "taker").login()
    boe.order("A", size=TOO_MANY)
    log_out(boe)
    taker.link.send(b"".join(taker.order_bytes("T", "2", 1) for _ in range(TOO_MANY)))
    assert connect(sim).login({1: 1}).status == "R"
    return sim


def replay_deeply(sim, had):
    assert len(connect(sim, site="recovery").login({1: had}, "D").replayed) == 1 + TOO_MANY - had


@pytest.mark.parametrize("is_replay_first", [True, False])
def test_deep_replay_makes_up_a_gap_before_or_after_the_login(far_behind, is_replay_first):
    if is_replay_first:
        replay_deeply(far_behind, 1)
    assert connect(far_behind).login({1: 1 + TOO_MANY}).status == "A"
    if not is_replay_first:
        assert habits(far_behind) == {"ignored-gap": (1, 0)}
        replay_deeply(far_behind, 1)
    assert habits(far_behind) == {}


def test_deep_replay_that_starts_too_late_leaves_the_gap(far_behind):
    connect(far_behind).login({}, "S")
    replay_deeply(far_behind, 2)
    assert habits(far_behind) == {"ignored-gap": (1, 0)}


def test_login_that_was_too_deep_may_not_be_repeated(far_behind):
    assert habits(far_behind) == {}
    assert connect(far_behind).login({1: 1}).status == "R"
    assert habits(far_behind) == {"repeated-login": (1, 0)}


def test_order_on_a_deep_replay(sim):
    connect(sim, site="recovery").login({}, "D").order("A")
    assert habits(sim) == {"during-replay": (1, 0)}


def test_cancel_must_name_the_id_last_sent(sim):
    boe = connect(sim).login()
    boe.order("A")
    assert modify_and_cancel(boe, "A") == ["OrderModified", "CancelRejected"]
    assert habits(sim) == {"unknown-order": (1, 0)}


@pytest.mark.parametrize("cancel_on_reject", ["Y", "N", ""])
def test_refused_modify_must_not_strand_the_order(sim, cancel_on_reject):
    boe = connect(sim).login()
    boe.order("A")
    answers = modify_and_cancel(boe, "B", size=999_999, CancelOrigOnReject=cancel_on_reject)
    assert answers[0] == "ModifyRejected"
    assert habits(sim) == ({"left-live": (1, 0)} if sim.book()[0] else {})
    assert bool(sim.book()[0]) == (cancel_on_reject != "Y")


@pytest.mark.parametrize(
    ("size", "price", "max_floor", "is_dropped"),
    [
        (10, 10000, 0, True),
        (20, 11000, 0, True),
        (10, 10000, 3, False),
        (10, 11000, 0, False),  # its only purpose is to show the order
        (2, 11000, 0, False),  # nothing was left to hide
    ],
)
def test_modify_must_repeat_max_floor(sim, size, price, max_floor, is_dropped):
    boe = connect(sim).login()
    boe.order("A", MaxFloor=2)
    assert boe.modify("B", "A", size, price, MaxFloor=max_floor)["name"] == "OrderModified"
    assert habits(sim) == ({"dropped-reserve": (1, 0)} if is_dropped else {})


def test_lockout_that_a_purge_notification_told_of_until_the_reset(sim):
    boe = connect(sim).login()
    boe.order("A")
    connect(sim, "purge").login().purge(
        "FAL", MassCancelID="P", ClearingFirm="ALPH", RiskRoot="XYZ"
    )
    assert "PurgeNotification" in [each["name"] for each in boe.rest()]
    sim.wait(0.1)
    assert boe.order("B")["OrderRejectReason"] == "s"
    assert boe.reset_risk("T", RiskRoot="XYZ") == "Y"
    assert boe.order("C")["name"] == "OrderAcknowledgment"
    assert habits(sim) == {"during-lockout": (1, 0)}


@pytest.mark.parametrize("scope", [{}, {"class": "XYZ"}])
def test_quotes_during_a_lockout(sim, scope):
    sim.call("POST", "/v1/risk/ALPH/block", scope)
    bulk = connect(sim, "bulk").login()
    for name in "ABC":
        bulk.quote(name, ("1", 10, 10000), short=True)
        sim.wait(0.1)
    assert habits(sim, "bulk") == {"during-lockout": (2, 0)}


def test_transcript_shows_the_messages_and_no_password(sim):
    connect(sim).login().order("A")
    done = run_c2sim("decode", "--brief", sim.state, "--port", "v3")
    assert done.returncode == 0, done.stderr
    lines = [line.partition("  ")[2].split() for line in done.stdout.splitlines()[-5:]]
    names = ["LoginRequest", "LoginResponse", "ReplayComplete", "NewOrder", "OrderAcknowledgment"]
    assert [words[0] for words in lines] == names
    assert "Price=1.10" in lines[-1]
    assert "secret" not in done.stdout

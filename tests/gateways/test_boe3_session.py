"""XYZ is on matching unit 1, and ABC (feed symbol 000003) on unit 7."""

from random import Random

import pytest

from protocols.boe3 import codec, messages
from support.boe3 import connect, names, v3_port
from support.clients import BoeClient, resized
from support.shared import pick

FREE = "127.0.0.1:0"
HEARTBEAT = codec.encode(messages.CLIENT_HEARTBEAT, {})


@pytest.fixture
def sim(simulate):
    sites = {"secondary_listen": FREE, "recovery_listen": FREE}
    ports = [v3_port("v3", secondary_listen=FREE), v3_port("unit", unit=1, **sites)]
    return simulate(abc={"unit": 7}, more_ports=ports)


def numbers(replies):
    return [pick(each, "MatchingUnit", "SequenceNumber") for each in replies]


def standing(client):
    units = {each["UnitNumber"]: each["UnitSequence"] for each in client.response["Units"]}
    return client.status, client.response["ClientSequence"], units


def leave_orders(sim, port, count, symbol="000001"):
    client = connect(sim, port).login(instruction="S")
    orders = [client.order_bytes(f"{symbol}-{n}", Symbol=symbol) for n in range(count)]
    client.link.send(b"".join(orders))
    replies = client.rest()
    client.link.drop()
    return replies


@pytest.mark.parametrize(
    ("port", "login", "status"),
    [
        ("v3", {"Password": "wrong"}, "N"),
        ("v3", {"SessionId": "0001", "SessionSubId": "ALPH"}, "N"),
        ("v3", {"SessionSubId": "0002"}, "S"),
        ("v3", {"units": {2: 0}}, "I"),
        ("v3", {"units": {1: 0}, "instruction": "F"}, "I"),
        ("v3", {"instruction": ""}, "X"),
        ("v3", {"instruction": "D"}, "X"),
        ("v3", {"NumberOfUnits": 1}, "M"),
        ("v3", {"Units": [{"UnitNumber": 1}] * 2}, "M"),
        ("unit", {"units": {7: 0}}, "I"),
        ("unit", {"units": {1: 0, 7: 0}}, "I"),
        ("unit", {"instruction": "D"}, "X"),
    ],
)
def test_refused_login_has_no_units_and_is_closed(sim, port, login, status):
    client = connect(sim, port).login(**login)
    assert standing(client) == (status, 0, {})
    assert client.link.is_closed


def test_one_connection_at_a_time(sim):
    assert standing(connect(sim).login()) == ("A", 0, {1: 0, 7: 0})
    assert connect(sim).login().status == "B"
    assert standing(connect(sim, "unit").login({1: 0}, "F")) == ("A", 0, {1: 0})


@pytest.mark.parametrize(
    ("units", "instruction", "replayed"),
    [
        ({1: 1}, "R", [(1, 2), (7, 1)]),
        ({1: 1}, "S", [(1, 2)]),
        ({}, "S", []),
        ({1: 0, 7: 1}, "F", [(1, 1), (1, 2)]),
    ],
)
def test_replay_instruction_decides_the_unlisted_units(sim, units, instruction, replayed):
    leave_orders(sim, "v3", 2)
    leave_orders(sim, "v3", 1, "000003")
    client = connect(sim).login(units, instruction)
    assert standing(client) == ("A", 3, {1: 2, 7: 1})
    assert numbers(client.replayed) == replayed
    assert standing(connect(sim, "unit").login({1: 1})) == ("Q", 0, {1: 0})


def test_replay_is_as_sent_but_for_in_flight(sim):
    sent = leave_orders(sim, "v3", 3)
    assert [each["InFlight"] for each in sent] == [2, 1, 0]
    again = connect(sim).login().replayed
    assert [each["raw"] for each in again] == [
        e["raw"][:12] + bytes(2) + e["raw"][14:] for e in sent
    ]


def test_burst_is_answered_in_full_and_never_over_the_window(sim):
    client = connect(sim).login()
    cancels = [client.encode(messages.CANCEL_ORDER, OrigClOrdID="X") for _ in range(3000)]
    client.link.send(HEARTBEAT.join(cancels[:2]) + b"".join(cancels[2:]))
    replies = client.rest()
    assert [each["CancelRejectReason"] for each in replies] == ["O"] * 3000
    assert 128 < max(each["InFlight"] for each in replies) <= 1024
    assert replies[-1]["InFlight"] == 0


def test_unitized_replay_stops_at_1000_and_a_convenience_one_does_not(sim):
    leave_orders(sim, "unit", 1001)
    leave_orders(sim, "v3", 1001)
    assert standing(connect(sim, "unit").login()) == ("R", 1001, {1: 1001})
    assert len(connect(sim, "unit").login({1: 1}).replayed) == 1000
    assert len(connect(sim).login().replayed) == 1001


@pytest.mark.parametrize("site", ["secondary", "recovery"])
def test_deep_replay_runs_beside_the_session(sim, site):
    leave_orders(sim, "unit", 1500)
    live = connect(sim, "unit").login(instruction="S")
    assert connect(sim, "unit", site).login().status == "X"
    deep = connect(sim, "unit", site).login({1: 2}, "D")
    assert numbers(deep.replayed) == [(1, number) for number in range(3, 1501)]
    assert [each["LogoutReason"] for each in deep.rest()] == ["A"]
    sim.wait(0.1)
    assert deep.link.is_closed
    assert live.order("NEXT")["SequenceNumber"] == 1501


def stalled_deep_replay(sim, site):
    client = connect(sim, "unit", site)
    client.link.stall()
    client.link.send(client.login_bytes(instruction="D"))
    return client


def test_deep_replay_takes_no_orders_and_waits_30_idle_seconds(sim):
    leave_orders(sim, "unit", 1500)
    slow, trading = stalled_deep_replay(sim, "recovery"), stalled_deep_replay(sim, "secondary")
    assert connect(sim, "unit", "recovery").login(instruction="D").status == "B"
    trading.link.send(trading.order_bytes("NO", "2"))
    assert trading.link.is_closed
    assert sim.get("/v1/trades")["trades"] == []
    sim.wait(20)
    sim.service.snapshot("requested")
    slow.link.send(HEARTBEAT)
    sim.wait(29.9)
    assert not slow.link.is_closed
    sim.wait(0.1)
    assert slow.link.is_closed


def test_failover_swaps_the_active_address(sim):
    leave_orders(sim, "unit", 1500)
    promoted, other = stalled_deep_replay(sim, "secondary"), stalled_deep_replay(sim, "recovery")
    sim.post("/v1/failover", orders_survive=True)
    assert (promoted.link.is_closed, other.link.is_closed) == (True, False)
    assert connect(sim, "unit", "secondary").login(instruction="D").status == "X"
    answer = connect(sim, "unit", "secondary").login({1: 1500}).order("B")
    assert pick(answer, "SequenceNumber", "RequestReceivedTime") == (1501, 0)


def test_convenience_port_waits_at_the_backup_site(sim):
    assert connect(sim, "v3", "secondary").login().order("A")["OrderRejectReason"] == "I"


def test_zero_counts_as_the_next_number(sim):
    client = connect(sim).login()
    for cl_ord_id, number in (("A", 0), ("B", 7), ("C", 0)):
        assert client.order(cl_ord_id, SequenceNumber=number)["name"] == "OrderAcknowledgment"
    assert client.order("D", SequenceNumber=8)["LogoutReason"] == "!"
    assert connect(sim).login().response["ClientSequence"] == 8


def test_order_before_replay_complete_gets_y(sim):
    leave_orders(sim, "v3", 1000)
    client = connect(sim)
    client.link.send(client.login_bytes() + client.order_bytes("EARLY", SequenceNumber=0))
    complete, rejection = client.rest()[-2:]
    assert complete["name"] == "ReplayComplete"
    assert pick(rejection, "OrderRejectReason", "MatchingUnit", "SequenceNumber") == ("y", 0, 0)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"\xba\xba" + HEARTBEAT[2:], "StartOfMessage is baba, not b0e3"),
        (HEARTBEAT[:4] + b"\x99\x07" + HEARTBEAT[6:], "MessageType 0x0799 is unknown"),
        (
            HEARTBEAT[:4] + b"\xe3\x07" + HEARTBEAT[6:],
            "Add Floor Trade is for other Cboe exchanges",
        ),
        (codec.encode(messages.REPLAY_COMPLETE, {}), "MessageType 0x01F6 is not a request"),
        (resized(HEARTBEAT + b"x"), "ClientHeartbeat's MessageLength is 11, not 10"),
        (
            resized(codec.encode(messages.NEW_ORDER, {})[:-1]),
            "NewOrder's MessageLength is 202, not 203",
        ),
        (
            codec.encode(messages.QUOTE_UPDATE, {"QuoteCnt": 1}),
            "QuoteUpdate's MessageLength is 70, not 92",
        ),
    ],
)
def test_bad_header_ends_the_session(sim, data, text):
    client = connect(sim).login()
    assert pick(client.ask(data), "LogoutReason", "LogoutReasonText") == ("!", text)
    assert client.link.is_closed


def test_heartbeats_silence_and_logout(sim):
    client = connect(sim).login()
    sim.wait(5)
    assert names(client.rest()) == ["ServerHeartbeat"] * 4 + ["LogoutResponse"]
    client = connect(sim).login()
    client.link.send(codec.encode(messages.LOGOUT_REQUEST, {}) + client.order_bytes("LATE"))
    assert [each["LogoutReason"] for each in client.rest()] == ["U"]
    assert sim.book() == ("", "")


def test_session_lasts_until_half_past_five(sim):
    client = connect(sim).login()
    sim.advance_to("2019-01-14 17:29:59")
    sim.wait(0.1)
    assert client.rest() == []
    sim.advance(1)
    sim.wait(0.1)
    assert [each["LogoutReason"] for each in client.rest()] == ["E"]
    late = connect(sim).login()
    sim.wait(0.1)
    assert not late.link.is_closed


@pytest.mark.parametrize(
    ("port", "speaks"), [("v3", "BOE v3"), ("alpha-boe", "BOE v2"), ("beta-fix", "FIX 4.2")]
)
def test_another_protocols_login_is_dropped_and_logged(sim, logs, port, speaks):
    logins = {
        "BOE v2": BoeClient(None).login_bytes(),
        "BOE v3": connect(sim, "unit").login_bytes(),
        "FIX 4.2": b"8=FIX.4.2\x019=5\x0135=A\x0110=178\x01",
    }
    for data in [login for protocol, login in logins.items() if protocol != speaks]:
        link = sim.link(port)
        link.send(data)
        assert (link.receive(), link.is_closed) == (b"", True)
        assert logs[-1]["cause"].endswith(f"this port speaks {speaks}")


def test_password_is_not_stored(sim):
    connect(sim).login()
    connect(sim, "unit").login(Password="hunter2")
    stored = b"".join(each.read_bytes() for each in sim.state.iterdir() if each.is_file())
    assert b"ALPH0001" in stored
    assert b"secret" not in stored
    assert b"hunter2" not in stored


@pytest.mark.parametrize("ending", ["crash", "stop"])
def test_numbers_and_reports_outlast_a_restart(sim, ending):
    sent = leave_orders(sim, "unit", 3)
    getattr(sim, ending)()
    client = connect(sim.start(), "unit").login()
    assert standing(client) == ("A", 3, {1: 3})
    assert [each["OrderID"] for each in client.replayed] == [each["OrderID"] for each in sent]
    assert client.cancel("000001-0")["SequenceNumber"] == 4


def test_damaged_requests_never_harm_the_venue(simulate):
    """The fixtures fail on an internal error, or a journal that replays otherwise."""
    ports = [v3_port(kind, kind) for kind in ("order", "bulk", "purge")]
    drop = v3_port("drop", "drop", protocol="fix", drop_reports="all")
    sim, random = simulate(more_ports=[*ports, drop], alpha={"appointments": ["XYZ"]}), Random(9)
    maker = connect(sim, "order").login()
    maker.define((1, "000001"), (1, "000002"))
    maker.link.drop()
    legs = [{"Symbol": each, "RatioQty": 1, "Side": "1"} for each in ("000001", "000002")]
    cancel = {"MassCancelInst": "FB", "MassCancelID": "M", "ClearingFirm": "ALPH", "SendTime": 1}
    requests = [
        *(maker.order_bytes("A", side, kind=kind) for side in "12" for kind in (0x07D1, 0x07D2)),
        *(maker.complex_bytes("C", kind=kind) for kind in (0x07D6, 0x07D7, 0x07E7)),
        *(maker.quote_bytes("Q", ("2", 5, 11000), short=short, posting="B") for short in (0, 1)),
        maker.encode(messages.MODIFY_ORDER, ClOrdID="B", OrigClOrdID="A", OrderQty=5, Price=11000),
        maker.encode(messages.CANCEL_ORDER, OrigClOrdID="A"),
        maker.encode(messages.NEW_COMPLEX_INSTRUMENT, ClOrdID="I", Legs=legs),
        maker.encode(messages.RESET_RISK, RiskReset="ST", ClearingFirm="ALPH", RiskRoot="XYZ"),
        *(maker.encode(kind, **cancel) for kind in (0x07DF, 0x07E0, 0x07E5)),
    ]
    clients, answers = {}, set()
    for _ in range(4000):
        name, raw = random.choice(ports)["name"], bytearray(random.choice(requests))
        if name not in clients or clients[name].link.is_closed:
            clients[name] = connect(sim, name).login(instruction="S")
        for _ in range(random.randint(0, 3)):
            raw[random.randrange(12, len(raw))] = random.choice([0, 255, random.randrange(256)])
        clients[name].link.send(bytes(raw[:8] + bytes(4) + raw[12:]))
        replies = names(clients[name].rest())
        assert replies or raw[4] in (0xDF, 0xE0, 0xE5)  # reply style M may find nothing to cancel
        answers.update(replies)
    assert len(answers) > 15

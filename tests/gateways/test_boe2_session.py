import pytest

from protocols.boe2 import codec, messages
from support.shared import pick

ACK, FILL = messages.ORDER_ACKNOWLEDGMENT, messages.ORDER_EXECUTION
HEARTBEAT = codec.encode(messages.CLIENT_HEARTBEAT, {})
LOGOUT = codec.encode(messages.LOGOUT_REQUEST, {})
UNITS = {"ParamGroupType": 0x80}
RETURNS = {"ParamGroupType": 0x81, "MessageType": ACK, "ReturnBitfields": []}


def with_orders(sim, count):
    """A session that was sent this many acknowledgments, and has left."""
    client = sim.boe().login()
    client.link.send(b"".join(client.order_bytes(f"A{i}", Account="ACCT") for i in range(count)))
    sent = client.rest()
    client.link.drop()
    return sent


def test_login_response_gives_sequences_and_echoes_groups(sim):
    with_orders(sim, 2)
    client = sim.boe().login({ACK: "Symbol"}, units={1: 2}, skip=1)
    assert pick(client.response, "LoginResponseStatus", "LastReceivedSequenceNumber") == ("A", 2)
    assert client.response["Units"] == [{"UnitNumber": 1, "UnitSequence": 2}]
    assert client.response["NoUnspecifiedUnitReplay"] == 1
    assert client.response["raw"].endswith(client.login_bytes({ACK: "Symbol"}, {1: 2}, 1)[28:])


@pytest.mark.parametrize(
    ("login", "status", "text"),
    [
        ({"Password": "wrong"}, "N", "Password"),
        ({"Username": "NOPE"}, "N", "Username"),
        ({"SessionSubID": "0002"}, "S", "SessionSubID"),
        ({"units": {2: 0}}, "I", "UnitNumber 2"),
        ({"units": {1: 1}}, "Q", "UnitSequence 1"),
        ({"units": {}, "skip": 2}, "M", "NoUnspecifiedUnitReplay"),
        ({"ParamGroups": [UNITS, UNITS]}, "M", "Unit Sequences"),
        ({"ParamGroups": [RETURNS, RETURNS]}, "M", "0x25"),
        ({"returns": {ACK: "PegDifference"}}, "F", "byte 1 bit 2"),
        ({"returns": {FILL: "LeavesQty"}}, "F", "byte 5 bit 2"),
        ({"returns": {0x99: "Side"}}, "F", "byte 1 bit 1"),
    ],
)
def test_failed_login_is_answered_and_closed(sim, login, status, text):
    client = sim.boe().login(**login)
    assert pick(client.response, "LoginResponseStatus", "Units") == (status, [])
    assert text in client.response["LoginResponseText"]
    assert client.link.is_closed


def test_login_may_ask_for_nothing_on_foreign_types_and_for_the_examples_liquidity_bits(sim):
    client = sim.boe().login({0x99: "", FILL: "BaseLiquidityIndicator SubLiquidityIndicator"})
    assert client.response["LoginResponseStatus"] == "A"


def test_login_cut_short_names_the_field(sim):
    client = sim.boe()
    response = client.ask(b"\xba\xba\x14\x00" + client.login_bytes()[4:22])
    assert pick(response, "LoginResponseStatus", "LoginResponseText") == (
        "M",
        "Too short for Password",
    )


def test_first_message_must_be_a_login(sim):
    client = sim.boe()
    assert client.order("A")["LoginResponseStatus"] == "M"
    assert (client.link.is_closed, sim.resting()) == (True, [])


def test_second_connection_is_refused_and_the_first_is_unharmed(sim):
    first = sim.boe().login()
    assert sim.boe().login().response["LoginResponseStatus"] == "B"
    assert first.order("A")["name"] == "OrderAcknowledgment"


@pytest.mark.parametrize(
    ("units", "skip", "first"),
    [(None, 0, 1), ({}, 0, 1), ({}, 1, 4), ({1: 1}, 1, 2), ({1: 3}, 0, 4)],
)
def test_replay_starts_after_the_claimed_number(sim, units, skip, first):
    sent = with_orders(sim, 3)
    assert sim.boe().login(units=units, skip=skip).replayed == sent[first - 1 :]


def test_replay_holds_what_was_missed_and_no_rejection(sim):
    client = sim.boe().login()
    client.order("A")
    client.order("A")
    client.link.drop()
    sim.fix().logon().order("S", side="2")
    replayed = [pick(each, "name", "SequenceNumber") for each in sim.boe().login().replayed]
    assert replayed == [("OrderAcknowledgment", 1), ("OrderExecution", 2)]


def test_replay_carries_the_new_logins_fields(sim):
    with_orders(sim, 1)
    (ack,) = sim.boe().login({ACK: "Account LeavesQty Price"}).replayed
    assert pick(ack, "Account", "LeavesQty", "Price") == ("ACCT", 10, 11000)


def test_order_sent_before_replay_complete_is_rejected(sim):
    client = sim.boe()
    client.link.send(client.login_bytes() + client.order_bytes("A"))
    assert [pick(each, "name", "OrderRejectReason") for each in client.rest()] == [
        ("LoginResponse", None),
        ("ReplayComplete", None),
        ("OrderRejected", "y"),
    ]
    assert client.order("A")["name"] == "OrderAcknowledgment"


def test_long_replay_waits_for_the_reader_and_live_messages_follow_it(sim):
    with_orders(sim, 3000)
    client = sim.boe()
    client.link.stall()
    client.link.send(client.login_bytes())
    early = client.rest()
    assert 1 < len(early) < 1000
    sim.fix().logon().order("S", side="2", size=1)
    client.link.resume()
    *replay, complete, fill = early[1:] + client.rest()
    assert [message["SequenceNumber"] for message in replay] == list(range(1, 3001))
    assert (complete["name"], fill["SequenceNumber"]) == ("ReplayComplete", 3001)


@pytest.mark.parametrize("second", [5, 4])
def test_repeated_or_lower_sequence_number_ends_the_session(sim, second):
    client = sim.boe().login()
    client.order("A", SequenceNumber=5)
    logout = client.order("B", SequenceNumber=second)
    assert pick(logout, "LogoutReason", "LastReceivedSequenceNumber") == ("!", 5)
    assert (client.link.is_closed, sim.resting()) == (True, ["A"])


def test_sequence_numbers_may_jump_or_be_zero(sim):
    client = sim.boe().login()
    for name, number in zip("ABCD", (0, 0, 7, 100), strict=True):
        client.order(name, SequenceNumber=number)
    assert sim.resting() == list("ABCD")


def test_heartbeat_follows_a_second_of_not_sending(sim):
    client = sim.boe().login()
    sim.wait(0.5)
    client.order("A")
    sim.wait(0.9)
    assert client.next() is None
    sim.wait(0.1)
    assert [message["name"] for message in client.rest()] == ["ServerHeartbeat"]


def test_five_seconds_of_silence_end_the_session_and_cancel_its_orders(simulate):
    sim = simulate(boe={"cancel_on_disconnect": "all"})
    client = sim.boe().login()
    client.order("A")
    sim.wait(4)
    client.link.send(HEARTBEAT)
    sim.wait(4.9)
    assert not client.link.is_closed
    sim.wait(0.1)
    assert (client.rest()[-1]["name"], client.link.is_closed, sim.resting()) == ("Logout", True, [])
    assert pick(sim.boe().login(units={1: 1}).replayed[0], "ClOrdID", "CancelReason") == ("A", "A")


def test_logout_flushes_and_ignores_what_follows(sim):
    client = sim.boe().login()
    client.link.send(client.order_bytes("A") + LOGOUT + client.order_bytes("B"))
    _, logout = client.rest()
    assert pick(logout, "LogoutReason", "LastReceivedSequenceNumber") == ("U", 1)
    assert logout["Units"] == [{"UnitNumber": 1, "UnitSequence": 1}]
    assert (client.link.is_closed, sim.resting()) == (True, ["A"])


@pytest.mark.parametrize(
    ("data", "field"),
    [
        (b"\xba\xbb" + HEARTBEAT[2:], "StartOfMessage"),
        (b"\xba\xba\x07\x00", "MessageLength"),
        (b"\xba\xba\xff\xff", "MessageLength"),
        (HEARTBEAT[:4] + b"\x99" + HEARTBEAT[5:], "MessageType 0x99"),
    ],
)
def test_broken_stream_is_a_protocol_violation(sim, data, field):
    client = sim.boe().login()
    logout = client.ask(data)
    assert (logout["LogoutReason"], client.link.is_closed) == ("!", True)
    assert field in logout["LogoutReasonText"]


def test_bytes_may_arrive_one_at_a_time(sim):
    client = sim.boe()
    for byte in client.login_bytes() + client.order_bytes("A") + client.order_bytes("B"):
        client.link.send(bytes([byte]))
    assert sim.resting() == ["A", "B"]

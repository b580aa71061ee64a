"""One test or more for each of the FIX session cases. The client's Logon is number 1."""

import pytest

from support.clients import fix_frame
from support.shared import pick


@pytest.fixture
def client(sim):
    return sim.fix().logon()


def expects(client, number):
    """Whether this is the next number that the venue takes."""
    return pick(client.ask("1", "112=T|", {34: number}) or {}, 35, 112) == ("0", "T")


def duplicate(client, number):
    return {34: number, 43: "Y", 122: client.now(-1)}


def test_logon_reply_swaps_the_ids_and_has_wall_time(client):
    assert pick(client.response, 35, 34, 98, 108, 52) == ("A", "1", "0", "30", client.now())
    assert pick(client.response, 49, 50, 56, 57) == ("CTWO", "TEST", "BETA", "0001")


@pytest.mark.parametrize(
    ("asked", "given"), [("0", "5"), ("005", "5"), ("300", "300"), ("301", "300")]
)
def test_heartbeat_interval_is_clamped(sim, asked, given):
    assert sim.fix().logon(f"108={asked}|").response[108] == given


@pytest.mark.parametrize(
    ("first", "cause"),
    [
        (lambda c: c.encode("0"), "expected a Logon"),
        (lambda c: c.encode("A", "108=30|", {49: "NOPE"}), "expected BETA"),
        (lambda c: c.encode("A", "108=30|", {56: "NOPE"}), "expected CTWO"),
        (
            lambda c: c.encode("A", "108=30|", {50: None}),
            "SenderSubID (50) is missing, expected 0001",
        ),
        (lambda c: c.encode("A", "108=30|", {57: "PROD"}), "expected TEST"),
        (lambda c: c.encode("A", "108=30|", {52: c.now(121)}), "SendingTime"),
        (lambda c: c.encode("A", "108=30|", begin="FIX.4.4"), "BeginString"),
        (lambda c: c.encode("A", "108=30|").replace(b"\x019=", b"\x019=1"), "Garbled"),
        (lambda c: c.encode("A", "98=0|"), "HeartBtInt"),
        (lambda c: b"\xba\xba\x08\x00", "speaks FIX"),
    ],
)
def test_bad_first_message_is_dropped_in_silence(sim, logs, first, cause):
    client = sim.fix()
    client.link.send(first(client))
    assert (client.next(), client.link.is_closed) == (None, True)
    assert cause in logs[-1]["cause"]
    assert sim.fix().logon().response[34] == "1"


def test_port_may_waive_sub_ids(simulate):
    bare = {50: None, 57: None}
    client = simulate(fix={"require_sub_ids": False}).fix().logon(header=bare)
    assert client.order("A", header=bare)[150] == "0"


def test_second_connection_is_closed_and_the_first_is_unharmed(sim, client):
    second = sim.fix().logon("108=30|141=Y|")
    assert (second.response, second.link.is_closed) == (None, True)
    assert client.order("A")[34] == "2"


def test_numbers_survive_a_reconnect(sim, client):
    client.link.drop()
    again = sim.fix(sequence=2).logon()
    assert (again.response[34], again.next()) == ("2", None)


def test_logon_above_is_answered_and_then_the_gap_is_requested(sim):
    client = sim.fix(sequence=5).logon()
    assert (client.response[35], pick(client.next(), 35, 7, 16)) == ("A", ("2", "1", "0"))
    client.ask("4", "123=Y|36=5|", duplicate(client, 1))
    assert expects(client, 6)


def test_logon_below_is_logged_out(sim, client):
    client.link.drop()
    again = sim.fix().logon()
    assert pick(again.response, 35, 58) == ("5", "MsgSeqNum too low, expecting 2 but received 1")
    assert again.link.is_closed


@pytest.mark.parametrize("reconnects", [False, True])
def test_logon_with_reset_restarts_both_sides(sim, client, reconnects):
    client.order("A")
    if reconnects:
        client.link.drop()
        client = sim.fix()
    assert pick(client.ask("A", "98=0|108=30|141=Y|", {34: 1}), 35, 34, 141) == ("A", "1", "Y")
    assert pick(client.order("B", header={34: 2}), 150, 34) == ("0", "2")


def test_gap_is_requested_once_and_held_messages_follow_once_in_order(sim, client):
    assert pick(client.order("C", header={34: 4}), 35, 7, 16) == ("2", "2", "0")
    assert client.order("D", header={34: 5}) is None
    for number, name in enumerate("ABCD", start=2):
        client.link.send(client.encode("D", client.order_body(name), duplicate(client, number)))
    assert [pick(report, 11, 150) for report in client.rest()] == [(name, "0") for name in "ABCD"]
    assert expects(client, 6)


def test_held_messages_are_bounded(client):
    for number in range(3, 1003):
        client.link.send(client.encode("0", header={34: number}))
    assert [message[35] for message in client.rest()] == ["2"]
    assert (client.ask("0", header={34: 1003})[35], client.link.is_closed) == ("5", True)


def test_number_below_without_poss_dup_is_logged_out(client):
    logout = client.ask("0", header={34: 1})
    assert pick(logout, 35, 58) == ("5", "MsgSeqNum too low, expecting 2 but received 1")
    assert client.link.is_closed


def test_poss_dup_is_ignored_below_and_processed_in_turn(client):
    assert client.order("A", header=duplicate(client, 1)) is None
    assert client.order("A", header=duplicate(client, 2))[150] == "0"


@pytest.mark.parametrize(("number", "then"), [(1, 2), (2, 3)])
def test_poss_dup_needs_orig_sending_time(client, number, then):
    assert pick(client.order("A", header={34: number, 43: "Y"}), 35, 371, 373) == ("3", "122", "1")
    assert expects(client, then)


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        (lambda c: {43: "Y", 122: c.now(1)}, "10"),
        (lambda c: {34: 1, 43: "Y", 122: c.now(1)}, "10"),
        (lambda c: {52: c.now(121)}, "10"),
        (lambda c: {52: c.now(-121)}, "10"),
        (lambda c: {49: "NOPE"}, "9"),
        (lambda c: {56: "NOPE"}, "9"),
    ],
)
def test_wrong_time_or_id_is_rejected_and_logged_out(sim, client, header, reason):
    assert pick(client.order("A", header=header(client)), 35, 372, 373) == ("3", "D", reason)
    assert (client.next()[35], client.link.is_closed, sim.resting()) == ("5", True, [])


def test_sending_time_may_be_two_minutes_off(client):
    assert client.order("A", header={52: client.now(-120)})[150] == "0"


def test_poss_resend(sim, client):
    client.order("A")
    assert client.order("A", header={97: "Y"}) is None
    assert client.amend("F", {11: "C", 41: "A"}, {97: "Y"})[150] == "4"
    assert client.amend("F", {11: "C", 41: "A"}, {97: "Y"}) is None
    assert expects(client, 6)


@pytest.mark.parametrize("end", [0, 6, 50, 999_999])
def test_resend_repeats_reports_and_fills_over_session_messages(sim, client, end):
    client.ask("1", "112=X|")
    first, second = client.order("A", header={115: "BETA"}), client.order("A")
    client.ask("1", "112=Y|")
    client.ask("*")
    sim.wall_ns += 10**8
    fill, *reports, last = client.ask("2", f"7=1|16={end}|"), *client.rest()
    assert pick(fill, 35, 34, 36, 123, 43, 122) == ("4", "1", "3", "Y", "Y", client.now())
    assert pick(last, 35, 34, 36) == ("4", "5", "7")
    for original, again in zip((first, second), reports, strict=True):
        changed = {43: "Y", 122: original[52], 52: client.now(), 9: again[9], 10: again[10]}
        assert again == original | changed
    assert list(reports[0]).index(128) < list(reports[0]).index(55)
    assert client.ask("1", "112=Z|")[34] == "7"


def test_resend_of_a_closed_range(client):
    for name in "ABC":
        client.order(name)
    assert (pick(client.ask("2", "7=3|16=3|"), 34, 11), client.next()) == (("3", "B"), None)


def test_long_resend_comes_from_disk_in_order(client):
    client.link.send(b"".join(client.encode("D", client.order_body(f"A{i}")) for i in range(900)))
    client.rest()
    client.link.send(client.encode("2", "7=300|16=0|") + client.encode("1", "112=END|"))
    assert [int(message[34]) for message in client.rest()] == list(range(300, 903))


def test_resend_request_out_of_sequence_is_served_at_once(client):
    client.order("A")
    client.link.send(
        client.encode("2", "7=2|16=0|", {34: 5}) + client.encode("2", "7=2|16=2|", {34: 6})
    )
    assert [pick(each, 35, 34) for each in client.rest()] == [("8", "2"), ("2", "3"), ("8", "2")]
    assert client.ask("4", "123=Y|36=5|", duplicate(client, 3)) is None
    assert expects(client, 7)


def test_gap_fill_in_turn_above_and_below(client):
    assert client.ask("4", "123=Y|36=10|", {34: 2}) is None
    assert expects(client, 10)
    assert client.ask("4", "123=Y|36=20|", duplicate(client, 3)) is None
    assert pick(client.ask("4", "123=Y|36=20|", {34: 12}), 35, 7) == ("2", "11")
    assert (client.ask("4", "123=Y|36=20|", {34: 3})[35], client.link.is_closed) == ("5", True)


@pytest.mark.parametrize("number", [0, 1, 2, 50])
@pytest.mark.parametrize(("new", "reason", "then"), [(9, None, 9), (2, None, 2), (1, "5", 2)])
def test_sequence_reset_ignores_its_own_number(client, number, new, reason, then):
    assert (client.ask("4", f"36={new}|", {34: number}) or {}).get(373) == reason
    assert expects(client, then)


@pytest.mark.parametrize(
    "garble",
    [
        lambda raw: raw[:-4] + b"999\x01",
        lambda raw: raw.replace(b"\x019=", b"\x019=1"),
        lambda raw: raw.replace(b"\x019=", b"\x019=99999"),
        lambda raw: raw.replace(b"112=", b"1120000="),
        lambda raw: raw[10:],
        lambda raw: raw[:40],
        lambda raw: fix_frame("34=2|35=1|112=G|"),
        lambda raw: fix_frame("35=1|34=2|4garbled9=X|"),
        lambda raw: fix_frame(f"35=1|34=2|112={'x' * 9000}|"),
        lambda raw: b"8=FIX.4.2\x019=50\x01" + b"x" * 100_000,
    ],
)
def test_garbled_message_is_discarded_in_silence(client, garble):
    client.link.send(garble(client.encode("1", "112=G|")))
    assert client.next() is None
    assert expects(client, 2)


def test_wrong_begin_string_is_logged_out(client):
    assert (client.ask("0", begin="FIX.4.1")[35], client.link.is_closed) == ("5", True)


def test_heartbeat_one_second_after_logon_and_then_when_idle(sim, client):
    for seconds in (0.9, 29.9):
        sim.wait(seconds)
        assert client.ask("0") is None
        sim.wait(0.1)
        assert [message[35] for message in client.rest()] == ["0"]


@pytest.mark.parametrize("answers", [True, False])
def test_silence_brings_a_test_request_and_then_a_close(sim, answers):
    client = sim.fix().logon("108=5|")
    sim.wait(5.9)
    client.rest()
    sim.wait(0.1)
    request = client.next()
    assert request[35] == "1"
    sim.wait(5.9)
    assert not client.link.is_closed
    if answers:
        client.ask("0", f"112={request[112]}|")
    sim.wait(0.1)
    assert client.link.is_closed != answers


def test_invalid_and_unsupported_message_types(client):
    assert pick(client.ask("*"), 35, 45, 372, 373) == ("3", "2", "*", "11")
    assert pick(client.ask("H", "11=A|"), 35, 45, 372, 380) == ("j", "3", "H", "3")
    assert expects(client, 4)


@pytest.mark.parametrize(
    ("msg_type", "body", "tag", "reason"),
    [
        ("0", "999=HI|", "999", "0"),
        ("0", "0=HI|", "0", "0"),
        ("0", "-1=HI|", "-1", "0"),
        ("1", "", "112", "1"),
        ("0", "55=XYZ|", "55", "2"),
        ("1", "112=|", "112", "4"),
        ("2", "7=0|16=0|", "7", "5"),
        ("D", {11: None}, "11", "1"),
        ("D", {47: None}, "47", "1"),
        ("D", {60: None}, "60", "1"),
        ("D", {1: ""}, "1", "4"),
        ("D", {54: "9"}, "54", "5"),
        ("D", {167: "CS"}, "167", "5"),
        ("D", {38: "1.5"}, "38", "5"),
        ("D", {38: "+200"}, "38", "6"),
        ("D", {126: "20190114"}, "126", "6"),
        ("D", {1: "A|1=B"}, "1", None),
        ("D", {115: "BETA"}, "115", None),
        ("D", {386: "3|336=A|336=B"}, "386", None),
        ("F", "11=C|60=20190114-15:00:00|", "41", "1"),
        ("G", "11=C|41=A|38=5|60=20190114-15:00:00|", "44", "1"),
    ],
)
def test_bad_field_is_rejected_and_uses_up_its_number(client, msg_type, body, tag, reason):
    reject = client.ask(
        msg_type, body if isinstance(body, str) else client.order_body("A", tags=body)
    )
    assert pick(reject, 35, 45, 372, 371, 373) == ("3", "2", msg_type, tag, reason)
    assert tag in reject[58]
    assert expects(client, 3)


@pytest.mark.parametrize(
    ("header", "reason"), [({56: None}, "1"), ({56: ""}, "4"), ({52: "x"}, "6")]
)
def test_bad_header_field_is_rejected(client, header, reason):
    assert pick(client.ask("0", header=header), 371, 373) == (str(*header), reason)
    assert expects(client, 3)


def test_fields_come_in_any_order_with_leading_zeros_unused_tags_and_empty_groups(client):
    header = f"35=D|57=TEST|52={client.now()}|56=CTWO|50=0001|49=BETA|34=0002|"
    body = (
        f"77=O|47=C|44=01.10|40=2|38=010|54=1|386=0|21=1|20000=x|55=000001|60={client.now()}|11=A|"
    )
    raw = f"8=FIX.4.2|9={len(header + body):07d}|{header}{body}".replace("|", "\x01").encode()
    for byte in raw + b"10=%03d\x01" % (sum(raw) % 256):
        client.link.send(bytes([byte]))
    assert pick(client.next(), 150, 38, 44) == ("0", "10", "1.10")


@pytest.mark.parametrize(("msg_type", "body"), [("3", "45=1|"), ("3", "45=1|58=|"), ("j", "45=1|")])
def test_reject_is_counted_and_not_answered(client, msg_type, body):
    assert client.ask(msg_type, body) is None
    assert expects(client, 3)


@pytest.mark.parametrize("number", [2, 9])
def test_logout_is_answered_even_beyond_a_gap(client, number):
    assert (client.ask("5", header={34: number})[35], client.link.is_closed) == ("5", True)


def test_cancels_on_disconnect_are_recovered_by_resend(simulate):
    sim = simulate(fix={"cancel_on_disconnect": "day"})
    client = sim.fix().logon()
    client.order("A")
    client.ask("5")
    again = sim.fix(sequence=4).logon()
    assert (again.response[34], sim.resting()) == ("5", [])
    assert pick(again.ask("2", "7=4|16=4|"), 150, 11, 41, 43) == ("4", "A", None, "Y")


def test_gap_that_is_never_filled_ends_the_session(sim):
    client = sim.fix().logon("108=5|")
    for number in range(3, 7):
        assert not client.link.is_closed
        client.link.send(client.encode("0", header={34: number}))
        sim.wait(3.1)
    assert (client.link.is_closed, client.rest()[-1][58][:11]) == (True, "MsgSeqNum 2")

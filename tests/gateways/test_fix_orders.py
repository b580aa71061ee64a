import pytest

from support.shared import pick

BY_ROOT = {55: "XYZ", 200: "201902", 205: "15", 201: "1", 202: "100"}


@pytest.fixture
def client(sim):
    return sim.fix().logon()


def test_acknowledgment_echoes_the_order_and_has_venue_time(client):
    echoed = BY_ROOT | {1: "ACCT", 18: "1", 59: "0", 439: "551", 440: "MM01", 77: "C", 167: "OPT"}
    ack = client.order("A", tags=echoed, header={115: "BETA", 116: "SUB1"})
    expected = {35: "8", 20: "0", 150: "0", 39: "0", 11: "A", 54: "1", 38: "10", 44: "1.10"}
    expected |= {151: "10", 14: "0", 6: "0", 32: "0", 31: "0", 9730: "AS", 41: None, 47: None}
    expected |= {60: "20190114-15:00:00.000", 128: "BETA", 129: "SUB1"} | echoed
    assert {tag: ack.get(tag) for tag in expected} == expected
    assert (len(ack[37]), len(ack[17])) == (12, 9)


def test_fills_and_opt_in_tags(simulate):
    sim = simulate(fix={"opt_in_tags": [47, 7694, 9690, 9691]})
    client, seller = sim.fix().logon(), sim.boe().login()
    ack = client.order("A", tags={47: "F"})
    assert pick(ack, 47, 9690, 9691) == ("F", "1.10", "1.10")
    seller.order("S1", "2", 4)
    seller.order("S2", "2", 6)
    partial, full = client.rest()
    assert pick(partial, 150, 39, 32, 31, 14, 151, 6) == ("1", "1", "4", "1.10", "4", "6", "1.10")
    assert pick(full, 150, 39, 32, 14, 151, 37) == ("2", "2", "6", "10", "0", ack[37])
    assert pick(full, 382, 375, 337, 7694, 9730) == ("1", "0111", "ALPH", "C", "AS")
    assert len({ack[17], partial[17], full[17]}) == 3


def test_unsolicited_cancel_has_no_orig_cl_ord_id(client):
    client.order("A", tags={59: "3"})
    assert pick(client.next(), 150, 11, 41, 151, 58) == (
        "4",
        "A",
        None,
        "0",
        "N: No liquidity left (Rule 6.10)",
    )


@pytest.mark.parametrize("by", [41, 37])
def test_replace_and_cancel_by_either_id(client, by):
    order_id = client.order("A")[37]
    replaced = client.amend("G", {11: "B", by: "A" if by == 41 else order_id, 38: 7, 44: "1.09"})
    assert pick(replaced, 150, 39, 11, 41, 37, 38, 44, 151) == (
        "5",
        "5",
        "B",
        "A",
        order_id,
        "7",
        "1.09",
        "7",
    )
    cancelled = client.amend("F", {11: "C", by: "B" if by == 41 else order_id})
    assert pick(cancelled, 150, 39, 11, 41, 151, 58) == (
        "4",
        "4",
        "C",
        "B",
        "0",
        "U: User requested",
    )


@pytest.mark.parametrize(("msg_type", "response_to"), [("F", "1"), ("G", "2")])
def test_cancel_reject(sim, client, msg_type, response_to):
    request = {11: "B", 41: "A", 38: 5, 44: "1.10"}
    unknown = client.amend(msg_type, request)
    assert pick(unknown, 35, 11, 41, 37, 39, 434, 102) == (
        "9",
        "B",
        "A",
        "NONE",
        "8",
        response_to,
        "1",
    )
    order_id = client.order("A", tags={1: "ACCT"})[37]
    sim.boe().login().order("S", "2")
    client.rest()
    late = client.amend(msg_type, request)
    assert (*pick(late, 37, 39, 102, 1), late[58][:3]) == (order_id, "2", "0", "ACCT", "J: ")


def test_refused_replace_may_cancel_the_order(client):
    client.order("A")
    reject = client.amend("G", {11: "B", 41: "A", 38: 5, 44: "3.01", 9619: "Y"})
    assert pick(reject, 35, 39, 102) == ("9", "0", "2")
    assert pick(client.next(), 150, 11) == ("4", "A")


@pytest.mark.parametrize(
    ("tags", "reason", "text"),
    [
        ({11: "LIVE"}, "6", "D: "),
        ({11: "x" * 21}, "0", "Z: ClOrdID"),
        ({55: "NOPE"}, "1", "Y: Symbol NOPE"),
        (BY_ROOT | {205: "05"}, "1", "Y: Symbol XYZ 20190205"),
        (BY_ROOT | {205: None}, "0", "Z: MaturityMonthYear (200) and MaturityDay"),
        ({38: "25001"}, "3", "M: "),
        ({38: "-1"}, "3", "M: "),
        ({44: None}, "0", "Z: Price"),
        ({40: "1"}, "0", "Z: Price"),
        ({77: None}, "0", "Z: OpenClose"),
        ({18: "x" * 600}, "0", "Z: The fields to echo"),
        ({1: "x" * 17}, "0", "Z: Account (1)"),
        ({440: "x" * 5}, "0", "Z: ClearingAccount (440)"),
        ({9303: "BANANA"}, "0", "Z: RoutingInst (9303)"),
    ],
)
def test_rejected_order_has_all_that_a_stock_dictionary_demands(client, tags, reason, text):
    client.order("LIVE")
    report = client.order("A", tags=tags)
    assert pick(report, 150, 39, 103, 151, 14, 6) == ("8", "8", reason, "0", "0", "0")
    assert report[58].startswith(text)
    assert {37, 17, 20, 55, 54} <= report.keys()


def test_simple_order_answers_no_auction(client):
    assert client.order("A", tags={9370: "1A"})[58].endswith("answers an auction (Rule 6.13(d))")


def test_replace_over_the_rate_limit_becomes_a_cancel(simulate):
    client = simulate(fix={"rate_limit": 1}).fix().logon()
    client.order("A")
    assert client.order("B")[58].startswith("K: ")
    assert pick(client.amend("G", {11: "C", 41: "A", 38: 5, 44: "1.10"}), 150, 11, 41) == (
        "4",
        "C",
        "A",
    )


def test_replace_and_cancel_are_checked_like_an_order(sim, client):
    client.order("A")
    replace = {11: "B", 41: "A", 38: 5, 44: "1.10", 9303: "Z"}
    assert client.amend("G", replace)[58].startswith("Z: RoutingInst")
    assert client.amend("F", {11: "B;", 41: "A"})[58].startswith("Z: ClOrdID")
    assert sim.resting() == ["A"]

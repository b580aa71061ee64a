"""The clients' framing, encoding and sessions, against bytes that the tests build themselves."""

import struct
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from c2sim.client import NewOrder, Quote, SessionError, Strategy
from c2sim.client.boe2.messages import encode_request
from c2sim.client.boe3.messages import encode_request as encode_v3
from c2sim.client.boe3.session import Boe3Session
from c2sim.client.fix.framing import Framer
from c2sim.client.fix.session import FixSession
from c2sim.client.session import ReconnectError
from c2sim.client.terms import Request, order_terms, quote_terms
from protocols.boe2 import codec
from support.clients import fix_frame

GOOD = fix_frame("35=0|34=2|")


def order(price="1.25", **instructions):
    new = NewOrder("buy", 10, "XYZ190215C00102500", price, cl_ord_id="A", **instructions)
    return Request("order", order_terms(new))


class Initiator:
    def __init__(self):
        self.session, self.sent, self.reports = FixSession([(49, "ALPH")], 30, None), [], []
        self.session.write = lambda raw: self.sent.append(fields_of(raw))
        self.session.deliver = lambda report: self.reports.append(report.cl_ord_id)
        self.session.open()
        self.hears("35=A|34=1|108=30|141=Y|")
        self.sent.clear()

    def hears(self, *texts):
        self.session.receive(b"".join(map(fix_frame, texts)))

    def says(self, *tags):
        said, self.sent[:] = [tuple(each.get(tag) for tag in tags) for each in self.sent], []
        return said


def fields_of(raw):
    pairs = [each.split("=") for each in raw.decode().split("\x01")[:-1]]
    assert raw == fix_frame("".join(f"{tag}={value}|" for tag, value in pairs[2:-1]))
    return {int(tag): value for tag, value in pairs}


def ack(sequence, name, more=""):
    return f"35=8|34={sequence}|{more}150=0|11={name}|"


@pytest.mark.parametrize(
    ("bad", "problem"),
    [
        (GOOD[:-4] + b"999\x01", "CheckSum (10) is 999"),
        (GOOD[:-9], "does not lead to CheckSum"),
        (b"hello", "does not begin with 8=FIX"),
        (b"8=FIX.4.2\x0135=0\x01", "BodyLength (9) does not follow"),
        (b"8=FIX.4.2\x019=99999999\x01", "is over 65536"),
    ],
)
@pytest.mark.parametrize("piece", [1, 7, 1000])
def test_framer_finds_the_message_after_a_bad_one(bad, problem, piece):
    framer, data = Framer(), bad + GOOD
    frames = [f for at in range(0, len(data), piece) for f in framer.feed(data[at : at + piece])]
    assert problem in frames[0].problem
    assert [each.raw for each in frames if not each.problem] == [GOOD]
    assert b"".join(each.raw for each in frames) == data


def test_fix_order_has_no_exponent_and_times_in_utc():
    client = Initiator()
    expiry = datetime(2019, 1, 14, 15, 30, tzinfo=ZoneInfo("America/New_York"))
    client.session.send(order(Decimal("1E+2"), time_in_force="gtd", expire_time=expiry))
    assert client.says(35, 55, 200, 205, 201, 202, 44, 59, 126) == [
        ("D", "XYZ", "201902", "15", "1", "102.50", "100", "6", "20190114-20:30:00.000")
    ]


@pytest.mark.parametrize("text", ["a\x0154=2", "é", "a\n"])
def test_text_cannot_add_a_field_or_use_up_a_number(text):
    client = Initiator()
    with pytest.raises(ValueError, match="tag 1 must be printable ASCII"):
        client.session.send(order(account=text))
    with pytest.raises(ValueError, match="Account must be printable ASCII"):
        encode_request(order(account=text), 1)
    client.session.send(order())
    assert client.says(34) == [("2",)]


@pytest.mark.parametrize(
    ("make", "error", "cause"),
    [
        (lambda: order(1.25), TypeError, "expected a Decimal"),
        (lambda: order("NaN"), ValueError, "is not a price"),
        (lambda: order("1.00001"), ValueError, "more than four decimals"),
        (lambda: order(time_in_force="soon"), ValueError, "expected one of day, gtc"),
        (lambda: order(expire_time=datetime(2019, 1, 14)), ValueError, "needs a time zone"),
        (lambda: order(extra={"Colour": "red"}), ValueError, "NewOrder has no field Colour"),
        (lambda: order(auction=True), ValueError, "for an order in a Strategy"),
    ],
)
def test_wrong_argument_names_its_cause(make, error, cause):
    with pytest.raises(error, match=cause):
        encode_request(make(), 1)


def test_boe_price_is_exact():
    fields = codec.decode(encode_request(order("0.57"), 7))
    assert (fields["Price"], fields["StrikePrice"], fields["SequenceNumber"]) == (5700, 1025000, 7)


def new(instrument, price="1.00", **instructions):
    return Request("order", order_terms(NewOrder("buy", 1, instrument, price, **instructions)))


def quote(size, price):
    return Request("quote", {"Quotes": [quote_terms(Quote("buy", size, "000001", price))]})


SPREAD = Strategy("0C0001", [None, None])


@pytest.mark.parametrize(
    ("request_", "message_type"),
    [
        (new("000001", max_floor=1, prevent_match="NF"), 0x07D2),
        (new("000001", stop_price="1.00"), 0x07D1),
        (new("XYZ190215C00102500"), 0x07D1),
        (new(SPREAD, auction_id="Z"), 0x07D7),
        (new(SPREAD, extra={"DrillThruProtection": "0.05"}), 0x07D6),
        (new(SPREAD, stop_price="1.00"), 0x07E7),
        (quote(65_535, "214748.3647"), 0x07DD),
        (quote(65_536, "1.00"), 0x07DC),
        (quote(1, "214748.3648"), 0x07DC),
    ],
)
def test_boe3_request_takes_the_shortest_form_that_holds_it(request_, message_type):
    raw = encode_v3(request_, 7)
    assert struct.unpack_from("<HHHBxI", raw) == (0xE3B0, len(raw) - 2, message_type, 0, 7)


def test_boe3_names_a_field_that_no_form_has():
    with pytest.raises(ValueError, match="NewOrder has no field EchoText"):
        encode_v3(new("000001", extra={"EchoText": "hello"}), 1)


def test_boe3_counts_a_later_versions_message():
    session = Boe3Session("ALPH", "0001", "", "", True)
    session.open()
    session.receive(struct.pack("<HHHBxI", 0xE3B0, 13, 0x0A7F, 3, 1) + b"new")
    assert session.received == {3: 1}


def test_gap_is_asked_for_once_and_delivered_in_order():
    client = Initiator()
    client.hears(ack(4, "C"), ack(5, "D"))
    assert (client.says(35, 7, 16), client.reports) == ([("2", "2", "0")], [])
    client.hears(ack(2, "A", "43=Y|"), "35=4|34=3|43=Y|123=Y|36=4|", ack(4, "C", "43=Y|"))
    assert (client.says(35), client.reports) == ([], ["A", "C", "D"])


def test_resend_has_open_requests_and_fills_the_rest():
    client = Initiator()
    answered, waiting = order(), order()
    client.session.send(answered)
    client.session.send(waiting)
    client.session.tick(30, 0)
    answered.answer = answered.refusal("no")
    first_time = client.says(52)[1][0]
    client.hears("35=2|34=2|7=1|16=0|")
    assert client.sent[1][122] == first_time
    assert client.says(35, 34, 43, 36) == [
        ("4", "1", "Y", "3"),
        ("D", "3", "Y", None),
        ("4", "4", "Y", "5"),
    ]


def test_low_number_without_poss_dup_ends_the_connection():
    client = Initiator()
    client.hears(ack(2, "A"))
    with pytest.raises(ReconnectError, match="expecting 3 but received 2"):
        client.hears(ack(2, "A"))
    assert (client.says(35), client.reports) == ([("5",)], ["A"])
    client.session.open()
    with pytest.raises(SessionError, match="numbers have restarted"):
        client.hears("35=A|34=1|108=30|")


def test_silence_brings_a_test_request_and_then_a_reconnect():
    client = Initiator()
    client.session.tick(0, 31)
    client.session.tick(0, 40)
    assert client.says(35) == [("1",)]
    with pytest.raises(ReconnectError, match="silent"):
        client.session.tick(0, 62)

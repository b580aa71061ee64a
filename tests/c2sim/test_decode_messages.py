"""Single messages and streams, against the specifications' examples and bytes built here."""

import random
import struct

import pytest

from c2sim.decode.message import PROTOCOLS, describe, describe_each
from c2sim.decode.streams import last_frames, splitter
from support.shared import vectors

FEEDS = {
    "pitch.simple": "pitch",
    "pitch.session": "pitch",
    "pitch.complex": "complex-pitch",
    "pitch.complex_auction": "complex-auction",
    "top.top": "top",
    "opra": "opra",
}
ORDER_ID = bytes.fromhex("05405B778F561D0B")  # 631WC4000005


def boe(kind, body=b"", sequence=0):
    return struct.pack("<HHBBI", 0xBABA, 8 + len(body), kind, 0, sequence) + body


def new_order(cl_ord_id=b"A1", extra=b""):
    optional = b"\x01\x04" + struct.pack("<q", -12_500)
    return boe(0x38, struct.pack("<20scI", cl_ord_id, b"1", 7) + optional + extra, 3)


def fix(body):
    head = b"8=FIX.4.2\x019=%d\x01" % len(body) + body.replace(b"|", b"\x01")
    return head + b"10=%03d\x01" % (sum(head) % 256)


def frame(*messages):
    return struct.pack("<HBBI", 8 + sum(map(len, messages)), len(messages), 1, 40) + b"".join(
        messages
    )


def block(*messages):
    body = b"".join(messages)
    head = struct.pack(">BH2sBIBII", 5, 21 + len(body), b"O ", 0, 9, len(messages), 1547562600, 0)
    return head + struct.pack(">H", sum(head + body)) + body


def values(decoded):
    return {name: (value, meaning) if meaning else value for name, value, meaning in decoded.fields}


LOGIN = boe(0x37, b"0001USERhunter2\0\0\0\0")
DELETE = b"\x0e\x29" + bytes(4) + ORDER_ID
QUOTE = b"Wq F" + bytes(8) + b"SPY N\x0f\x13" + struct.pack(">5H", 2605, 340, 10, 345, 20)
SAMPLES = {
    "boe2": new_order(),
    "boe3": struct.pack("<HHH6x20s10x", 0xE3B0, 40, 0x07DA, b"A1"),
    "fix": fix(b"35=D|11=A1|"),
    "pitch": frame(DELETE),
    "opra": block(QUOTE),
}


def test_boe_order_on_one_line():
    assert describe("boe2", new_order()).line() == (
        "NewOrder MatchingUnit=0 SequenceNumber=3 ClOrdID=A1 Side=1 (buy) OrderQty=7 Price=-1.25"
    )


def test_boe_times_and_ids():
    body = struct.pack("<Q20s8sBB", 1547562600_000_000_007, b"A1", ORDER_ID, 0, 0)
    fields = values(describe("boe2", boe(0x25, body)))
    assert fields["TransactionTime"] == "2019-01-15T14:30:00.000000007Z"
    assert fields["OrderID"] == ("800891482924597253", "631WC4000005")


def test_a_bad_boe_message_shows_what_could_be_read():
    decoded = describe("boe2", new_order(extra=b"\xff\xfe"))
    assert decoded.problem == "2 stray bytes after Price"
    assert (values(decoded)["Price"], values(decoded)["Bytes"]) == ("-1.25", ("ff fe", "2 bytes"))


def test_fix_groups_times_and_meanings():
    body = b"35=AB|52=20190115-14:30:00.123|555=2|654=a|624=1|654=b|624=2|59=3|"
    decoded = describe("fix", fix(body))
    assert (decoded.name, decoded.problem) == ("NewOrderMultileg", "")
    assert values(decoded)["SendingTime (52)"] == "2019-01-15T14:30:00.123Z"
    assert values(decoded)["Legs[1].LegSide (624)"] == ("2", "sell")
    assert values(decoded)["TimeInForce (59)"] == ("3", "immediate or cancel")


def test_each_message_of_a_frame_has_its_number():
    parts = describe_each("pitch", frame(DELETE, DELETE))
    assert [values(part)["Sequence"] for part in parts] == ["40", "41"]
    assert values(describe("pitch", frame(DELETE, DELETE)))["Messages[1].Sequence"] == "41"


def test_an_opra_block_with_a_wrong_checksum_keeps_its_fields():
    quote, fault = describe_each("opra", block(QUOTE)[:-1] + b"\x15")
    assert (values(quote)["StrikePrice"], values(quote)["BidPrice"]) == ("260.5", "3.40")
    assert values(quote)["ExpirationMonth"] == ("N", "February put")
    assert fault.problem.startswith("BlockChecksum is")


@pytest.mark.parametrize("protocol", ["boe2", "fix", "pitch", "opra"])
@pytest.mark.parametrize(
    "raw",
    [
        LOGIN,
        LOGIN[:25],
        LOGIN + b"x",
        b"\0" + LOGIN[1:],
        b"junk" + LOGIN,
        fix(b"35=A|554=hunter2|"),
        b"junk\x01554=hunter2",
        frame(b"\x16\x010001USER  hunter2   "),
    ],
)
def test_no_password_shows(protocol, raw):
    shown = repr(describe(protocol, raw))
    assert "hunter" not in shown
    assert b"hunter".hex(" ") not in shown


def test_raw_data_may_hold_an_soh():
    decoded = describe("fix", fix(b"35=A|95=8|96=a|hunter|108=30|"))
    assert (decoded.problem, "hunter" in decoded.line()) == ("", False)


def test_damaged_bytes_never_raise_lose_a_byte_or_reach_the_terminal():
    dice = random.Random(1)
    for _ in range(3000):
        protocol, sample = dice.choice(list(SAMPLES.items()))
        raw = bytearray(sample)
        for _ in range(dice.randint(1, 3)):
            raw[dice.randrange(len(raw))] = dice.choice([0x1B, 0x9B, dice.randrange(256)])
        raw = bytes(raw[: dice.choice([None, dice.randrange(len(raw))])])
        protocol = dice.choice([protocol, dice.choice(PROTOCOLS)])
        line, stream = describe(protocol, raw).line(), splitter(protocol)
        assert line.isascii()
        assert line.isprintable()
        frames = stream.feed(raw) + last_frames(protocol, stream.rest)
        assert b"".join(each.raw for each in frames) == raw


@pytest.mark.parametrize("protocol", SAMPLES)
@pytest.mark.parametrize("step", [1, 7, 1000])
def test_a_splitter_finds_the_message_after_garbage(protocol, step):
    message, stream = SAMPLES[protocol], splitter(protocol)
    data = message + b"garbage" + message * 2
    frames = [
        each for at in range(0, len(data), step) for each in stream.feed(data[at : at + step])
    ]
    assert [each.raw for each in frames if not each.problem] == [message] * 3
    assert (b"".join(each.raw for each in frames), stream.rest) == (data, b"")


def test_a_cut_boe_message_does_not_swallow_the_next():
    frames = splitter("boe2").feed(new_order()[:20] + new_order())
    assert frames == [(new_order()[:20], "the message is cut short"), (new_order(), "")]


@pytest.mark.parametrize(
    "vector",
    vectors("boe2-vectors.json", lambda v: "Cross" not in v["message"]),
)
def test_boe_examples(vector):
    decoded = describe("boe2", bytes.fromhex(vector["hex"]))
    assert (decoded.name, decoded.problem) == (vector["message"], "")
    shown = {field.name: field.value for field in decoded.fields}
    for name in {"ClOrdID", "OrderQty", "SequenceNumber", "Symbol"} & set(vector["fields"]):
        assert shown[name] == str(vector["fields"][name])


@pytest.mark.parametrize(
    "vector", vectors("feed-vectors.json", lambda v: v["in_force"] and "_day_" not in v["id"])
)
def test_feed_examples(vector):
    raw = bytes.fromhex(vector["hex"])
    parts = describe_each(FEEDS[vector["feed"]], frame(raw) if vector["kind"] == "message" else raw)
    assert not any(part.problem for part in parts)
    for part, expected in zip(parts, vector.get("messages", [vector]), strict=False):
        assert part.name.lower() == expected["message"].replace("_", "")
        shown = {field.name.lower(): field for field in part.fields}
        for name, text in expected.get("readable", {}).items():
            if name.endswith("price"):
                assert float(shown[name.replace("_", "")].value) == float(text)
            elif name.endswith("_id"):
                assert shown[name.replace("_", "")].meaning == text

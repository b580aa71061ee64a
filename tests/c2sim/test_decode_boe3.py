"""BOE v3 in `c2sim decode`, against the wire page and bytes built here."""

import struct

import pytest

from c2sim.decode.boe3_codes import MEANINGS, letters_meaning
from c2sim.decode.message import PROTOCOLS, describe
from c2sim.decode.streams import splitter
from support.shared import vectors, wire_page

ORDER_ID = bytes.fromhex("05405B778F561D0B")  # 631WC4000005


def boe3(kind, body=b"", sequence=0, unit=0):
    return struct.pack("<HHHBxI", 0xE3B0, 10 + len(body), kind, unit, sequence) + body


def short_order(routing=b"P"):
    head = struct.pack("<20scI8xq11x8sc4s", b"A1", b"2", 7, 12_500, b"000001", b"M", routing)
    return boe3(0x07D2, head.ljust(117, b"\0"), 3)


def values(raw):
    return {name: (value, meaning) for name, value, meaning in describe("boe3", raw).fields}


LOGIN = boe3(0x0001, b"USER0001hunter2\0\0\0S\0")


def test_one_line_leaves_out_what_is_unset():
    assert describe("boe3", short_order()).line() == (
        "NewOrderShort MatchingUnit=0 SequenceNumber=3 ClOrdID=A1 Side=2 (sell) OrderQty=7"
        " Price=1.25 Symbol=000001 Capacity=M (market maker) RoutingInst=P (post only)"
    )
    assert values(short_order())["MinQty"] == ("0", "unset")


def test_a_modifys_max_floor_of_zero_is_a_value():
    assert "MaxFloor=0" in describe("boe3", boe3(0x07DB, bytes(117))).line()


def test_groups_times_and_ids():
    head = struct.pack("<HQ16sQB", 2, 1547562600_000_001_000, b"Q", 1547562600_000_000_007, 2)
    fields = values(boe3(0x09D5, head + ORDER_ID + b"I\0\0" + bytes(8) + b"a\0L"))
    assert fields["RequestReceivedTime"][0] == "2019-01-15T14:30:00.000000007Z"
    assert fields["Quotes[0].OrderID"] == ("800891482924597253", "631WC4000005")
    assert fields["Quotes[1].QuoteRejectSubReason"] == ("L", "unregistered market maker account")


def test_each_letter_of_an_instruction_has_its_meaning():
    purge = boe3(0x07E0, struct.pack("<34x8s11x", b"FILS?"))
    assert values(purge)["MassCancelInst"][1] == (
        "one EFID, an acknowledgment for each unit, lockout, simple, unknown"
    )


@pytest.mark.parametrize("version", ["1.0.10", "1.1.23"])
def test_both_layouts_of_new_complex_order(version):
    page = wire_page("boe3.json")["messages"]["NewComplexOrder"]
    given = page["variants"].get(version, page)
    offsets = {each["name"]: each["offset"] for each in given["layout"] if "name" in each}
    raw = bytearray(boe3(0x07D6, bytes(given["fixed_length"] - 12) + b"OC"))
    raw[offsets["CustomGroupID"]], raw[offsets["LegCnt"]] = 7, 2
    raw[offsets["RoutingInst"] : offsets["RoutingInst"] + 2] = b"BS"
    fields = values(bytes(raw))
    assert (fields["CustomGroupID"][0], fields["Legs[1].LegPositionEffect"]) == (
        "7",
        ("C", "close"),
    )
    assert fields["RoutingInst"][1] == "may leg, COA"
    assert ("1.0.10" in fields["MessageType"][1]) == (version == "1.0.10")


def test_a_grown_message_shows_its_extra_bytes():
    decoded = describe("boe3", boe3(0x09D6, struct.pack("<10x16sc", b"Q", b"t") + b"\xff\xfe"))
    assert decoded.problem == ""
    assert decoded.fields[-2:] == [
        ("QuoteRejectReason", "t", "invalid SendTime"),
        ("Bytes", "ff fe", "2 bytes that a later version may have added"),
    ]


@pytest.mark.parametrize(
    ("raw", "name", "problem", "last"),
    [
        (boe3(0x07DA, bytes(32)), "CancelOrder", "MessageLength is 42, not 40", "Bytes"),
        (boe3(0x07DA, bytes(24)), "CancelOrder", "MessageLength is 34, not 40", "ClearingFirm"),
        (short_order()[:33], "NewOrderShort", "127, but 31 bytes follow", "Side"),
        (boe3(0x07D6, bytes(300)), "NewComplexOrder", "in the layout of 1.0.10", "Bytes"),
        (boe3(0x07E3, b"x"), "AddFloorTrade", "for other Cboe exchanges", "Bytes"),
        (boe3(0x1234), "Unknown", "MessageType 0x1234 is unknown", "SequenceNumber"),
        (LOGIN[:7], "Unreadable", "7 bytes of a 12-byte header", "Bytes"),
        (b"\xba\xba\x08\0\x03" + bytes(5), "Unreadable", "not b0e3; this is BOE v2", "Bytes"),
    ],
)
def test_a_bad_message_names_its_fault_and_shows_what_it_can(raw, name, problem, last):
    decoded = describe("boe3", raw)
    assert (decoded.name, decoded.fields[-1].name) == (name, last)
    assert problem in decoded.problem


@pytest.mark.parametrize(
    "raw",
    [LOGIN, LOGIN[:27], LOGIN + b"x", b"\0" + LOGIN[1:], b"junk" + LOGIN, boe3(0x01F6, LOGIN)],
)
def test_no_password_shows(raw):
    shown = repr([describe(protocol, raw) for protocol in PROTOCOLS])
    assert "hunter" not in shown
    assert b"hunter".hex(" ") not in shown


def test_a_cut_message_does_not_swallow_the_next():
    frames = splitter("boe3").feed(short_order()[:20] + short_order())
    assert frames == [(short_order()[:20], "the message is cut short"), (short_order(), "")]


def test_every_code_that_c2_uses_has_a_meaning():
    page = wire_page("boe3.json")
    for name, field in page["fields"].items():
        listed = page["codes"].get(field.get("codes"), field).get("values", {})
        if "venues" in field or name == "ContraBroker":  # another exchange's, or a name already
            continue
        for letter in listed.keys() - {"\0"}:
            assert MEANINGS.get(name, {}).get(letter) or name == "RiskReset", (name, letter)
        positions = [each["values"] for each in field.get("positions", []) if each["values"]]
        for place, letters in enumerate([listed] if name == "RiskReset" else positions):
            for letter in letters:
                meanings = letters_meaning(name, "?" * place + letter, False).split(", ")
                assert meanings[place] not in ("", "unknown"), (name, letter)


@pytest.mark.parametrize("vector", vectors("boe3-vectors.json", lambda _: True))
def test_examples(vector):
    decoded = describe("boe3", bytes.fromhex(vector["hex"]))
    assert (decoded.name, decoded.problem) == (vector["message"], "")
    shown = {field.name: field.value for field in decoded.fields}
    for name in {"ClOrdID", "OrderQty", "SequenceNumber", "Symbol"} & set(vector["fields"]):
        assert shown[name] == str(vector["fields"][name])
    if "Price" in vector["fields"]:
        assert float(shown["Price"]) == vector["fields"]["Price"] / 10_000

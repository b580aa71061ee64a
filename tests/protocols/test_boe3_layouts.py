"""The tables against the wire page, and the codec against the specification's examples."""

import pytest

from protocols.boe2.codec import DecodeError
from protocols.boe3 import codec, fields, messages
from support.shared import vectors, wire_page

TABLES = {
    **dict.fromkeys(("Alpha", "Alphanumeric", "Text"), fields.TEXT),
    **dict.fromkeys(("BinaryPrice", "ShortBinaryPrice"), fields.PRICES),
    **dict.fromkeys(("Binary", "Date", "DateTime"), fields.NUMBERS),
    "Reserved": {"Reserved"},
}


def places(part):
    names = {"_": "Reserved"}
    return [(names.get(name, name), at, part.lengths[name]) for name, at in part.offsets.items()]


def check(layout, given):
    plain = [each for each in given["layout"] if "name" in each]
    groups = [each for each in given["layout"] if "group" in each]
    assert places(layout.fixed) == [(f["name"], f["offset"], f["length"]) for f in plain]
    assert layout.fixed.end == given["fixed_length"]
    for ours, group in zip(layout.groups, groups, strict=True):
        assert (ours.name, ours.count) == (group["group"], group["count"])
        assert ours.item.end == group["item_length"]
        items = group["fields"]
        assert places(ours.item) == [(f["name"], f["item_offset"], f["length"]) for f in items]
        plain += items
    assert all(each["name"] in TABLES[each["type"]] for each in plain)


def test_every_layout_is_the_wire_pages():
    given = wire_page("boe3.json")["messages"]
    assert {each.name: kind for kind, each in codec.LAYOUTS.items()} == {
        name: message["type"] for name, message in given.items()
    }
    for message in given.values():
        check(codec.LAYOUTS[message["type"]], message)
        for variant in message.get("variants", {}).values():
            check(codec.OLDER_LAYOUTS[message["type"]], variant)


@pytest.mark.parametrize("vector", vectors("boe3-vectors.json", lambda _: True))
def test_examples_decode_and_encode(vector):
    raw, given = bytes.fromhex(vector["hex"]), vector["fields"]
    assert codec.decode(raw) == given
    assert codec.encode(given["MessageType"], given, is_older="variant" in vector) == raw


def test_only_the_exchanges_messages_may_grow():
    reply = codec.encode(messages.DONE_FOR_DAY, {"ClOrdID": "A"})
    assert codec.decode(reply + b"new")["ClOrdID"] == "A"
    with pytest.raises(DecodeError, match="CancelOrder's MessageLength is 43, not 40"):
        codec.decode(codec.encode(messages.CANCEL_ORDER, {}) + b"new")

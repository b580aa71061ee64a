"""The complex messages against the specifications' sample bytes and layouts."""

import pytest

from protocols.boe2 import instruments
from protocols.boe2.entries import decode_entry
from protocols.legs import Definition
from protocols.pitch import complex as messages
from protocols.pitch.frames import Frames
from protocols.pitch.reader import COMPLEX_AUCTION, COMPLEX_DEPTH, FrameReader, decode_message
from support.shared import vectors, wire_page

LAYOUTS = {"pitch.complex": COMPLEX_DEPTH, "pitch.complex_auction": COMPLEX_AUCTION}
NOW_NS = 1_547_476_200 * 10**9 + 447_000
SYMBOL = b"C00012"


def boe(name):
    return vectors("boe2-vectors.json", lambda vector: vector["id"] == name)


@pytest.mark.parametrize("vector", boe("new-complex-order"))
def test_port_reads_the_order(vector):
    entry = decode_entry(bytes.fromhex(vector["hex"]))
    assert (entry.fault, entry.symbol, entry.price, entry.order_qty) == ("", b"0000C1", -200, 100)
    assert bytes(leg.position_effect for leg in entry.complex.legs) == b"OOO"


@pytest.mark.parametrize("asked", boe("new-complex-instrument"))
@pytest.mark.parametrize("answer", boe("complex-instrument-accepted"))
def test_legs_of_the_request_make_the_acceptance(asked, answer):
    entry, stated = instruments.decode_instrument(bytes.fromhex(asked["hex"])), answer["fields"]
    definition = Definition(stated["TransactionTime"], entry.cl_ord_id, b"")
    definition.unit, definition.symbol, definition.created = 3, b"ZNK8FC", 4
    definition.legs = entry.complex.legs
    record = instruments.to_record(definition, 100)
    expected = bytes.fromhex(answer["hex"]).replace(b"FC\x00\x000", b"FC\x00\x001")  # the table's
    assert entry.clearing_firm == b"TEST"
    assert instruments.encode_acceptance(record, bytes(stated["ReturnBitfields"])) == expected


@pytest.mark.parametrize(
    "vector", vectors("feed-vectors.json", lambda v: v["feed"] in LAYOUTS and v["in_force"])
)
def test_feed_vector_decodes(vector):
    raw, layouts = bytes.fromhex(vector["hex"]), LAYOUTS[vector["feed"]]
    if vector["kind"] == "message":
        assert decode_message(layouts, raw) == (vector["message"], vector["fields"])
    else:
        stated = [(message["message"], message["fields"]) for message in vector["messages"]]
        assert FrameReader(layouts).feed(raw)[0].messages == stated


ORDER = {"order_id": 77, "side": "S", "complex_instrument_id": "C00012"}
WIDE = {"complex_instrument_id": "C00012  "}
WRITTEN = {
    "add_order_short": (
        (messages.add_order, 77, False, 5, SYMBOL, -4000),
        ORDER | {"quantity": 5, "price": -40, "reserved": 0},
    ),
    "add_order_long": (
        (messages.add_order, 77, False, 70_000, SYMBOL, -4000),
        ORDER | {"quantity": 70_000, "price": -4000, "reserved": 0},
    ),
    "add_order_expanded": (
        (messages.add_attributed_order, 77, False, 5, SYMBOL, -4000, b"AB", True),
        ORDER
        | WIDE
        | {"quantity": 5, "price": -4000, "reserved": 0, "participant_id": "AB  "}
        | {"customer_indicator": "C"},
    ),
    "trade_short": (
        (messages.trade, 77, 5, SYMBOL, -100, 9),
        ORDER | {"side": "B", "quantity": 5, "price": -1, "execution_id": 9},
    ),
    "trade_long": (
        (messages.trade, 77, 5, SYMBOL, 3_276_800, 9),
        ORDER | {"side": "B", "quantity": 5, "price": 3_276_800, "execution_id": 9},
    ),
    "order_executed": (
        (messages.order_executed, 77, 5, 9),
        {"order_id": 77, "executed_quantity": 5, "execution_id": 9},
    ),
    "order_executed_at_price_size": (
        (messages.order_executed_at_price, 77, 5, 2, 9, -100),
        {"order_id": 77, "executed_quantity": 5, "remaining_quantity": 2, "execution_id": 9}
        | {"price": -100},
    ),
    "modify_order_short": (
        (messages.modify_order, 77, 5, -100),
        {"order_id": 77, "quantity": 5, "price": -1, "reserved": 0},
    ),
    "modify_order_long": (
        (messages.modify_order, 77, 70_000, -100),
        {"order_id": 77, "quantity": 70_000, "price": -100, "reserved": 0},
    ),
    "auction_update": (
        (messages.auction_update, SYMBOL, True, -100, 5, 6, -200, -300),
        WIDE
        | {"auction_type": "H", "reference_price": -100, "buy_quantity": 5, "sell_quantity": 6}
        | {"indicative_price": -200, "auction_only_price": -300},
    ),
    "auction_summary": (
        (messages.auction_summary, SYMBOL, False, -100, 5),
        WIDE | {"auction_type": "O", "price": -100, "quantity": 5},
    ),
    "auction_notification": (
        (messages.auction_notification, SYMBOL, 8, False, -100, 5, False, b"", NOW_NS + 1000),
        {"complex_instrument_id": "C00012", "auction_id": 8, "auction_type": "C", "side": "S"}
        | {"price": -100, "quantity": 5, "customer_indicator": "N", "participant_id": "    "}
        | {"auction_end_offset": 448_000},
    ),
    "auction_cancel": ((messages.auction_cancel, 8), {"auction_id": 8}),
    "auction_trade": (
        (messages.auction_trade, 8, 9, -100, 5),
        {"auction_id": 8, "execution_id": 9, "price": -100, "quantity": 5},
    ),
}


@pytest.mark.parametrize("name", WRITTEN)
def test_feed_message_has_the_layout_of_the_wire_page(name):
    feeds = wire_page("pitch.json")["feeds"]
    listed = [*feeds["complex"]["messages"], *feeds["complex_auction"]["messages"]]
    layout = next(each for each in listed if each["name"] == name)
    (write, *arguments), expected = WRITTEN[name]
    frames = Frames(1, 1)
    write(frames, NOW_NS, *arguments)
    raw, found = frames.take()[14:], {}
    for field in layout["fields"]:
        part, kind = raw[field["offset"] :][: field["length"]], field["type"]
        number = int.from_bytes(part, "little", signed=kind.startswith("sprice"))
        found[field["name"]] = part.decode() if kind in ("char", "text") else number
    head = {"length": layout["length"], "message_type": int(layout["type_byte"], 16)}
    assert (len(raw), found) == (layout["length"], head | {"time_offset": 447_000} | expected)


@pytest.mark.parametrize(
    "vector",
    vectors(
        "feed-vectors.json", lambda v: v["id"] == "pitch.complex/complex_instrument_definition"
    ),
)
def test_definition_encodes(vector):
    stated, frames = vector["fields"], Frames(1, 1)
    legs = [(leg["leg_ratio"], leg["leg_symbol"].encode()) for leg in stated["legs"]]
    symbol = stated["complex_instrument_id"].encode()
    messages.instrument_definition(frames, stated["time_offset"], symbol, legs)
    assert frames.take()[14:].hex() == vector["hex"]

from datetime import date

import pytest

from protocols.opra import messages as opra
from protocols.opra.blocks import LINE_INTEGRITY, START_OF_DAY, Blocks
from protocols.opra.nbbo import REGULAR, Montage
from protocols.opra.reader import BlockReader
from protocols.pitch import depth, frames, top
from protocols.pitch.frames import Frames
from protocols.pitch.reader import DEPTH, TOP, FrameReader, decode_message
from support.shared import vectors, wire_page

LAYOUTS = {"pitch.simple": DEPTH, "top.top": TOP}
NINE_THIRTY_NS = 1_547_476_200 * 10**9
NOW_NS = NINE_THIRTY_NS + 447_000
ORDER_ID, EXEC_ID, ZVZZT = int("631WC4000005", 36), int("0AAP09VEC", 36), b"ZVZZT "
SPY = opra.Instrument("SPY", date(2019, 2, 15), True, 2_600_000)
IBM = opra.Instrument("IBM", date(2019, 2, 15), True, 1_250_000)
GOOGL = opra.Instrument("GOOGL", date(2019, 2, 15), True, 10_625_000)


def where(is_wanted):
    return vectors("feed-vectors.json", is_wanted)


def as_stated(messages):
    return [(message["message"], message["fields"]) for message in messages]


@pytest.mark.parametrize("vector", where(lambda v: v["feed"] in LAYOUTS and v["in_force"]))
def test_cboe_vector_decodes(vector):
    raw, layouts = bytes.fromhex(vector["hex"]), LAYOUTS[vector["feed"]]
    if vector["kind"] == "message":
        assert decode_message(layouts, raw) == (vector["message"], vector["fields"])
    else:
        reader, header = FrameReader(layouts), vector["header"]
        read = [frame for i in range(len(raw)) for frame in reader.feed(raw[i : i + 1])]
        assert read == [(header["hdr_unit"], header["hdr_sequence"], as_stated(vector["messages"]))]


@pytest.mark.parametrize(
    "vector", where(lambda v: v["feed"] == "opra" and v["in_force"] and "summary" not in v["id"])
)
def test_opra_vector_decodes(vector):
    read = BlockReader().feed(bytes.fromhex(vector["hex"]))
    assert read == [(vector["header"], as_stated(vector["messages"]))]


SNAPSHOT = top.Snapshot(
    b"012345", 1_520_036_838_625_237_000, 32100, 700, 43200, 900, 39900, 65534, 2_557_891_634, b"T"
)
CBOE_WRITERS = {
    "pitch.simple/time": lambda f: f.stamp(NOW_NS),
    "pitch.simple/add_order_long": lambda f: depth.add_order(
        f, NOW_NS, ORDER_ID, True, 20000, ZVZZT, 9050
    ),
    "pitch.simple/add_order_short": lambda f: depth.add_order(
        f, NOW_NS, ORDER_ID, True, 20000, ZVZZT, 1_025_000
    ),
    "pitch.simple/add_order_expanded": lambda f: depth.add_attributed_order(
        f, NOW_NS, ORDER_ID, True, 20000, ZVZZT, 9050, b"MPID"
    ),
    "pitch.simple/trade_short": lambda f: depth.trade(
        f, NOW_NS, ORDER_ID, 100, ZVZZT, 1_025_000, EXEC_ID
    ),
    "pitch.simple/order_executed": lambda f: depth.order_executed(
        f, NOW_NS, ORDER_ID, 100, EXEC_ID, ord("S")
    ),
    "pitch.simple/reduce_size_short": lambda f: depth.reduce_size(f, NOW_NS, ORDER_ID, 100),
    "pitch.simple/modify_order_long": lambda f: depth.modify_order(
        f, NOW_NS, ORDER_ID, 75000, 1_025_000, True
    ),
    "pitch.simple/delete_order": lambda f: depth.delete_order(f, NOW_NS, ORDER_ID),
    "pitch.simple/end_of_session": lambda f: frames.end_of_session(f, NOW_NS),
    "pitch.simple/symbol_mapping": lambda f: frames.symbol_mapping(
        f, b"1     ", b"MSFT  100116C00047500", b"C"
    ),
    "pitch.simple/trading_status": lambda f: frames.trading_status(f, NOW_NS, ZVZZT, b"T"),
    "top.top/trading_status": lambda f: frames.trading_status(f, NOW_NS, b"998877", b"T"),
    "top.top/market_snapshot_short": lambda f: top.market_snapshot(f, SNAPSHOT),
    "top.top/top_trade": lambda f: top.top_trade(
        f, 601_130_000, b"654321", 700, 123400, EXEC_ID, 1_000_000
    ),
    "top.top/single_side_update_short": lambda f: top.single_side_update(
        f, 701_758_000, b"012345", True, 12300, 100
    ),
    "top.top/two_side_update_long": lambda f: top.two_side_update(
        f, 701_758_000, b"012345", 32100, 65536, 32300, 200
    ),
}


@pytest.mark.parametrize("vector", where(lambda v: v["id"] in CBOE_WRITERS))
def test_cboe_vector_encodes(vector):
    writer, expected = Frames(1, 1), bytes.fromhex(vector["hex"])
    CBOE_WRITERS[vector["id"]](writer)
    if "bit_fields" in vector["fields"]:  # the examples set customer bits, which C2 never does
        expected = expected[:-1] + b"\0"
    if "customer_indicator" in vector["fields"]:
        expected = expected[:-1] + b" "
    assert writer.take()[-len(expected) :] == expected


@pytest.mark.parametrize(("page", "feed"), [("pitch", "simple"), ("top", "top")])
def test_unit_clear_has_the_layout_of_the_wire_page(page, feed):
    """It has no sample bytes."""
    layouts = {each["name"]: each for each in wire_page(f"{page}.json")["feeds"][feed]["messages"]}
    length, type_byte = layouts["unit_clear"]["length"], layouts["unit_clear"]["type_byte"]
    writer = Frames(1, 1)
    frames.unit_clear(writer, NOW_NS)
    expected = bytes([length, int(type_byte, 16)]) + (447_000).to_bytes(4, "little")
    assert writer.take()[-length:] == expected


def two_messages():
    writer = Frames(1, 1)
    writer.stamp(NOW_NS)
    writer.take()
    writer.next_sequence = 1
    depth.add_order(writer, NOW_NS, ORDER_ID, True, 737, ZVZZT, 100)
    depth.reduce_size(writer, NOW_NS + 2000, ORDER_ID, 737)
    return writer


def time_and_add():
    writer, time_ns = Frames(1, 37), NINE_THIRTY_NS + (76350 - 34200) * 10**9 + 355_192_000
    depth.add_order(writer, time_ns, int("1V6HCH00000K", 36), True, 1000, b"A     ", 29)
    return writer


def heartbeat():
    writer = Frames(1, 1)
    writer.heartbeat(1)
    return writer


FRAME_WRITERS = {
    "pitch.simple/add_order_short+reduce_size_short/frame": two_messages,
    "pitch.simple/time+add_order_long/frame": time_and_add,
    "pitch.simple/heartbeat/frame": heartbeat,
}


@pytest.mark.parametrize("vector", where(lambda v: v["id"] in FRAME_WRITERS))
def test_frame_vector_encodes(vector):
    assert FRAME_WRITERS[vector["id"]]().take().hex() == vector["hex"]


def two_quotes(blocks, time_ns):
    quoted, halted = Montage(), Montage()
    quoted.update(opra.C2, REGULAR, 34000, 25, 34500, 30)
    opra.quote(blocks, time_ns, SPY, quoted)
    halted.update(opra.C2, opra.HALTED, 0, 0, 0, 0)
    opra.quote(blocks, time_ns, IBM, halted)


def one_sale(blocks, time_ns):
    opra.last_sale(blocks, time_ns, SPY, opra.C2, opra.ELECTRONIC, 10, 34500)


OPRA_WRITERS = {  # the last block's number, and what follows it
    "opra/control": (0, lambda blocks, time_ns: blocks.control(START_OF_DAY, time_ns)),
    "opra/control/2": (41, lambda blocks, time_ns: blocks.control(LINE_INTEGRITY, time_ns)),
    "opra/last_sale": (6, one_sale),
    "opra/short_quote+short_quote": (10, two_quotes),
}


@pytest.mark.parametrize("vector", where(lambda v: v["id"] in OPRA_WRITERS))
def test_opra_vector_encodes(vector):
    last, write = OPRA_WRITERS[vector["id"]]
    blocks = Blocks(last)
    write(blocks, 1_547_562_600_972_402_000)
    assert blocks.take().hex() == vector["hex"]


@pytest.mark.parametrize("vector", where(lambda v: v["id"] == "opra/long_quote/2"))
def test_opra_long_quote_encodes_with_its_appendages(vector):
    """C2 backs off from the best on both sides, which falls to two other exchanges."""
    blocks, montage, stated = Blocks(8), Montage(), vector["messages"][0]["fields"]
    bid, offer = stated["best_bid"], stated["best_offer"]
    montage.update(ord(bid["participant_id"]), REGULAR, 100 * bid["price"], bid["size"], 0, 0)
    montage.update(ord(offer["participant_id"]), REGULAR, 0, 0, 100 * offer["price"], offer["size"])
    montage.update(opra.C2, REGULAR, 100 * bid["price"], 999, 100 * offer["price"], 999)
    montage.update(opra.C2, REGULAR, 251_000, 4, 259_000, 6)
    opra.quote(blocks, 1_547_562_600_972_402_000, GOOGL, montage)
    assert blocks.take().hex() == vector["hex"]


@pytest.mark.parametrize(("page", "feed"), [("pitch", "simple"), ("top", "top")])
def test_reader_has_every_layout_of_the_wire_page(page, feed):
    for message in wire_page(f"{page}.json")["feeds"][feed]["messages"]:
        raw = bytes([message["length"], int(message["type_byte"], 16), *range(65, 125)])
        name, read = decode_message(LAYOUTS[f"{page}.{feed}"], raw[: message["length"]])
        assert name == message["name"]
        for field in message["fields"]:
            part = raw[field["offset"] : field["offset"] + field["length"]]
            is_text = field["type"] in ("char", "text")
            assert read[field["name"]] == (
                part.decode() if is_text else int.from_bytes(part, "little")
            )

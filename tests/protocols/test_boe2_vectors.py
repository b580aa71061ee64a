import pytest
from librt.strings import BytesWriter

from protocols import report as kinds
from protocols.boe2 import codec, fields, messages, quotes
from protocols.boe2.bulk_orders import Result, acknowledgment, decode_bulk_order
from protocols.boe2.entries import decode_entry
from protocols.boe2.reports import MESSAGE_TYPES, ReportEncoder
from protocols.entry import BulkOrder, Entry
from protocols.report import Report
from support.shared import pick, vectors, wire_page

BUILT = set(messages.LAYOUTS)
ENTRIES = {messages.NEW_ORDER, messages.CANCEL_ORDER, messages.MODIFY_ORDER}
KINDS = {message_type: kind for kind, message_type in MESSAGE_TYPES.items()}


def of_types(types, permitted_only=False):
    def is_wanted(vector):
        is_allowed = vector["bits_permitted"] or not permitted_only
        return vector["fields"]["MessageType"] in types and is_allowed

    return vectors("boe2-vectors.json", is_wanted)


@pytest.mark.parametrize("vector", of_types(BUILT))
def test_vector_decodes_and_encodes(vector):
    raw, stated = bytes.fromhex(vector["hex"]), vector["fields"]
    assert codec.decode(raw) == stated
    assert codec.encode(stated["MessageType"], stated) == raw


@pytest.mark.parametrize("vector", of_types(ENTRIES))
def test_port_reads_the_vector(vector):
    entry, stated = decode_entry(bytes.fromhex(vector["hex"])), vector["fields"]
    read = {
        "ClOrdID": entry.cl_ord_id.decode(),
        "OrigClOrdID": entry.orig_cl_ord_id.decode(),
        "ClearingFirm": entry.clearing_firm.decode(),
        "Symbol": entry.symbol.decode(),
        "Side": chr(entry.side),
        "Capacity": chr(entry.capacity),
        "RoutingInst": chr(entry.routing_inst),
        "PutOrCall": chr(entry.put_or_call),
        "OpenClose": chr(entry.open_close),
        "OrderQty": entry.order_qty,
        "Price": entry.price,
        "MaturityDate": entry.maturity_date,
        "StrikePrice": entry.strike_price,
    }
    shared = read.keys() & stated.keys()
    assert (entry.fault, entry.mass is not None) == ("", "MassCancelInst" in stated)
    assert {name: read[name] for name in shared} == {name: stated[name] for name in shared}


@pytest.mark.parametrize("vector", of_types(KINDS, permitted_only=True))
def test_port_writes_the_vector(vector):
    stated = vector["fields"]
    report = Report(KINDS[stated["MessageType"]], stated["TransactionTime"])
    entered = {name: value for name, value in stated.items() if "Bitfields" not in name}
    report.echo = codec.encode(messages.NEW_ORDER, entered)
    report.text = stated.get("Text", "")
    reason = next((value for name, value in stated.items() if name.endswith("Reason")), "\0")
    report.reason = ord(reason)
    report.base_liquidity = ord(stated.get("BaseLiquidityIndicator", "\0"))
    for attribute, name in {
        "cl_ord_id": "ClOrdID",
        "orig_cl_ord_id": "OrigClOrdID",
        "clearing_firm": "ClearingFirm",
        "contra_broker": "ContraBroker",
    }.items():
        setattr(report, attribute, stated.get(name, "").encode())
    for attribute, name in {
        "unit": "MatchingUnit",
        "order_id": "OrderID",
        "exec_id": "ExecID",
        "price": "Price",
        "order_qty": "OrderQty",
        "leaves_qty": "LeavesQty",
        "last_shares": "LastShares",
        "last_px": "LastPx",
    }.items():
        setattr(report, attribute, stated.get(name, 0))
    report.own_extra().restatement = ord(stated.get("RestatementReason", "\0"))
    report.extra.secondary_order_id = stated.get("SecondaryOrderID", 0)
    out = BytesWriter()
    encoder = ReportEncoder(report.kind, bytes(stated["ReturnBitfields"]), {})
    encoder.write(out, report, stated["SequenceNumber"])
    assert out.getvalue().hex() == vector["hex"]
    assert (report.kind >= kinds.REJECTED) == (stated["SequenceNumber"] == 0)


@pytest.mark.parametrize("vector", of_types({messages.QUOTE_UPDATE, messages.QUOTE_UPDATE_SHORT}))
def test_port_reads_the_quote_update(vector):
    update, stated = quotes.decode_quote_update(bytes.fromhex(vector["hex"])), vector["fields"]
    letters = chr(update.capacity), chr(update.posting_instruction)
    assert (update.fault, letters) == ("", pick(stated, "Capacity", "PostingInstruction"))
    names = update.update_id.decode(), update.clearing_firm.decode()
    assert names == pick(stated, "QuoteUpdateID", "ClearingFirm")
    assert [
        (each.symbol.decode(), chr(each.side), chr(each.open_close), each.price, each.size)
        for each in update.quotes
    ] == [pick(q, "Symbol", "Side", "OpenClose", "Price", "OrderQty") for q in stated["Quotes"]]


def framed(stated, message_type, body):
    out = BytesWriter()
    quotes.write_message(out, message_type, stated["MatchingUnit"], stated["SequenceNumber"], body)
    return out.getvalue().hex()


@pytest.mark.parametrize("vector", of_types({messages.QUOTE_UPDATE_ACKNOWLEDGMENT}))
def test_port_writes_the_quote_acknowledgment(vector):
    stated = vector["fields"]
    out = quotes.begin_answer(stated["TransactionTime"], stated["QuoteUpdateID"].encode(), ord(" "))
    out.append(stated["QuoteCnt"])
    for each in stated["Quotes"]:
        letters = ord(each["QuoteResult"]), ord(each["SubLiquidityIndicator"])
        quotes.write_result(out, each["OrderID"], *letters)
    assert framed(stated, stated["MessageType"], out.getvalue()) == vector["hex"]


@pytest.mark.parametrize("vector", of_types({messages.QUOTE_CANCELLED, messages.QUOTE_EXECUTION}))
def test_port_writes_the_quote_report(vector):
    stated, expected = vector["fields"], vector["hex"]
    report = Report(kinds.CANCELLED, stated["TransactionTime"])
    report.cl_ord_id, report.order_id = stated["QuoteUpdateID"].encode(), stated["OrderID"]
    if "ExecID" in stated:
        report.kind = kinds.EXECUTED
        numbers = pick(stated, "ExecID", "LastShares", "LastPx", "LeavesQty")
        report.exec_id, report.last_shares, report.last_px, report.leaves_qty = numbers
        report.clearing_firm = stated["ClearingFirm"].encode()
        report.contra_trader = stated["ContraTrader"].encode()
        letters = pick(stated, "ContraCapacity", "BaseLiquidityIndicator", "SubLiquidityIndicator")
        report.contra_capacity, report.base_liquidity, report.sub_liquidity = map(ord, letters)
        expected = expected[:-8] + "00" * 4  # the venue has no fee codes
    else:
        report.reason = ord(stated["CancelReason"])
    encoded = quotes.encode_report(report, stated["Symbol"].encode(), stated["Side"] == "1")
    assert framed(stated, *encoded) == expected


@pytest.mark.parametrize("vector", of_types({messages.BULK_ORDER}))
def test_port_reads_the_bulk_order(vector):
    bulk, stated = decode_bulk_order(bytes.fromhex(vector["hex"])), vector["fields"]
    assert (bulk.fault, bulk.batch_id, bulk.root) == ("", b"ABC123", "ABC")
    assert [(each.symbol.decode(), each.price, each.order_qty) for each in bulk.entries] == [
        pick(each, "Symbol", "BidShortPrice", "BidOrderQty") for each in stated["Entries"]
    ]
    letters = {bytes([each.side, each.capacity, each.open_close]) for each in bulk.entries}
    assert letters == {b"1FO"}


@pytest.mark.parametrize("vector", of_types({messages.BULK_ORDER_ACKNOWLEDGMENT}))
def test_port_writes_the_bulk_order_acknowledgment(vector):
    stated, bulk, results = vector["fields"], BulkOrder(b"ABC123"), []
    bulk.group_count, bulk.groups = 2, [0, 0, 1, 1]
    for group in stated["Entries"]:
        for letter, side in (("1", "Bid"), ("2", "Ask")):
            bulk.entries.append(Entry(0))
            bulk.entries[-1].side = ord(letter)
            reason = group[f"{side}RejectReason"]
            results.append(Result(group[f"{side}OrderID"], reason, not reason))
    bitfields, time_ns = bytes(stated["ReturnBitfields"]), stated["TransactionTime"]
    assert acknowledgment(bulk, results, bitfields, time_ns, "", "").hex() == vector["hex"]


def test_tables_match_the_wire_page():
    page = wire_page("boe2.json")
    tables = {**page["input_bitfields"], "Return": page["return_bitfields"]}
    for table, names in fields.BITS.items():
        assert names == [bit["field"] or "-" for bit in tables[table]["bits"]]
    for name in fields.LENGTHS:
        assert fields.LENGTHS[name] == page["fields"][name]["length"], name
    for message_type, mask in fields.INPUT_MASKS.items():
        stated = page["input_bitfields"][codec.message_name(message_type)]["mask_any_version"]
        assert mask == bytes.fromhex(stated)
    for name, permitted in page["return_bitfields"]["permitted"].items():
        mask = bytearray.fromhex(permitted["mask_any_version"])
        if name == "OrderExecution":  # the liquidity indicators of the login examples
            mask[4], mask[6] = mask[4] | 64, mask[6] | 1
        assert fields.RETURN_MASKS.get(page["messages"][name]["type"], b"") == mask.rstrip(b"\0")

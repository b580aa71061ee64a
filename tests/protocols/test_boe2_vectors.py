import pytest
from librt.strings import BytesWriter

from protocols import report as kinds
from protocols.boe2 import codec, fields, messages
from protocols.boe2.entries import decode_entry
from protocols.boe2.reports import MESSAGE_TYPES, ReportEncoder
from protocols.report import Report
from support.shared import vectors, wire_page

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
    assert (entry.fault, entry.is_mass_cancel) == ("", "MassCancelInst" in stated)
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

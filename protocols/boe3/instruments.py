"""New Complex Instrument, and its two answers."""

from protocols.boe2.codec import Fields, raw_text
from protocols.boe3 import codec, messages
from protocols.boe3.entries import check_cl_ord_id
from protocols.entry import DEFINE, Entry
from protocols.legs import Definition, LegFields
from protocols.text import wire_text


def decode_instrument(message: bytes) -> Entry:
    fields, entry = codec.decode(message), Entry(DEFINE)
    entry.cl_ord_id = raw_text(fields, "ClOrdID")
    entry.clearing_firm = raw_text(fields, "ClearingFirm")
    entry.complex_fields().legs = [_read_leg(leg) for leg in fields["Legs"]]
    check_cl_ord_id(entry)
    if any(leg["CFICode"] == "E" or leg["Side"] in ("5", "6") for leg in fields["Legs"]):
        entry.foreign_field = "stock leg"
    return entry


def answer_to(definition: Definition) -> tuple[int, Fields]:
    fields = {
        "TransactionTime": definition.time_ns,
        "ClOrdID": definition.cl_ord_id.decode("latin-1"),
        "NoOfSecurities": definition.created,
        "Symbol": definition.symbol.decode(),
        "Legs": [_write_leg(leg) for leg in definition.legs],
        "OrderRejectReason": chr(definition.reason),
        "Text": wire_text(definition.text).decode(),
    }
    if definition.unit:
        return messages.NEW_COMPLEX_INSTRUMENT_ACCEPTED, fields
    return messages.NEW_COMPLEX_INSTRUMENT_REJECTED, fields


def _read_leg(fields: Fields) -> LegFields:
    leg = LegFields()
    leg.symbol = raw_text(fields, "Symbol")
    leg.cfi_code = b"" if fields["CFICode"] == "O" else raw_text(fields, "CFICode")
    leg.maturity_date = fields["MaturityDate"]
    leg.strike_price = fields["StrikePrice"]
    leg.ratio = fields["RatioQty"]
    leg.side = ord(fields["Side"] or "\0")
    return leg


def _write_leg(leg: LegFields) -> Fields:
    """In the symbology that the request used."""
    fields = {"Symbol": leg.symbol.decode(), "CFICode": "O", "RatioQty": leg.ratio}
    if leg.root:
        fields |= {"Symbol": leg.root.decode(), "CFICode": leg.cfi_code.decode()}
        fields |= {"MaturityDate": leg.maturity_date, "StrikePrice": leg.strike_price}
    return fields | {"Side": chr(leg.side)}

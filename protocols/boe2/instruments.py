"""New Complex Instrument, and its two answers."""

from typing import Final

from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.entries import read_fields, text_at
from protocols.entry import DEFINE, Entry
from protocols.legs import Definition, LegFields
from protocols.text import wire_text

# A stored acceptance is this byte, the message with every leg field, and each leg's root.
STORED: Final = 0xBB
_ROOT_LENGTH: Final = 8
_BITFIELDS: Final = 30
_EVERY_LEG_FIELD: Final = ["LegCFICode", "LegMaturityDate", "LegStrikePrice"]


def decode_instrument(message: bytes) -> Entry:
    """A malformed message yields an entry with its `fault` set."""
    entry = Entry(DEFINE)
    entry.cl_ord_id = text_at(message, messages.HEADER_LENGTH, 20)
    fields = read_fields(message, messages.NEW_COMPLEX_INSTRUMENT, _BITFIELDS, entry)
    if entry.fault:
        return entry
    entry.clearing_firm = codec.raw_text(fields, "ClearingFirm")
    entry.complex_fields().legs = [_read_leg(leg) for leg in fields["Legs"]]
    return entry


def encode_rejection(definition: Definition, bitfields: bytes) -> bytes:
    fields = {
        "OrderRejectReason": chr(definition.reason),
        "Text": wire_text(definition.text).decode(),
        "ReturnBitfields": list(bitfields),
    }
    return codec.encode(messages.COMPLEX_INSTRUMENT_REJECTED, _common(definition) | fields)


def to_record(definition: Definition, sequence: int) -> bytes:
    fields = {
        "MatchingUnit": definition.unit,
        "SequenceNumber": sequence,
        "Symbol": definition.symbol.decode(),
        "RevisedLegs": "2" if definition.is_revised else "1",
        "Legs": [_write_leg(leg) for leg in definition.legs],
    }
    message = codec.encode(messages.COMPLEX_INSTRUMENT_ACCEPTED, _common(definition) | fields)
    roots = [leg.root.ljust(_ROOT_LENGTH, b"\0") for leg in definition.legs]
    return b"".join([bytes([STORED]), message, *roots])


def encode_acceptance(record: bytes, bitfields: bytes) -> bytes:
    """A root names a leg only with all three leg fields, so the login must ask for them."""
    end = 3 + int.from_bytes(record[3:5], "little")
    fields = codec.decode(record[1:end])
    if list(bitfields.rstrip(b"\0")) == codec.bitfields_for("Return", _EVERY_LEG_FIELD):
        for place, leg in enumerate(fields["Legs"]):
            root = text_at(record, end + place * _ROOT_LENGTH, _ROOT_LENGTH)
            leg["LegSymbol"] = root.decode() or leg["LegSymbol"]
    fields["ReturnBitfields"] = list(bitfields)
    return codec.encode(messages.COMPLEX_INSTRUMENT_ACCEPTED, fields)


def _common(definition: Definition) -> Fields:
    return {
        "TransactionTime": definition.time_ns,
        "ClOrdID": definition.cl_ord_id.decode("latin-1"),
        "NoOfSecurities": definition.created,
    }


def _read_leg(fields: Fields) -> LegFields:
    leg = LegFields()
    leg.symbol = codec.raw_text(fields, "LegSymbol")
    leg.cfi_code = codec.raw_text(fields, "LegCFICode")
    leg.maturity_date = fields.get("LegMaturityDate", 0)
    leg.strike_price = fields.get("LegStrikePrice", 0)
    leg.ratio = fields["LegRatioQty"]
    leg.side = ord(fields["LegSide"] or "\0")
    return leg


def _write_leg(leg: LegFields) -> Fields:
    return {
        "LegSymbol": leg.symbol.decode(),
        "LegCFICode": leg.cfi_code.decode(),
        "LegMaturityDate": leg.maturity_date,
        "LegStrikePrice": leg.strike_price,
        "LegRatioQty": leg.ratio,
        "LegSide": chr(leg.side),
    }

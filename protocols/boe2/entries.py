"""Decodes New Order, New Complex Order, Cancel Order and Modify Order."""

from typing import Final

from librt.strings import read_i64_le, read_u32_le
from mypy_extensions import i64

from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.fields import INPUT_MASKS, forbidden_bit
from protocols.boe2.shapes import FIELD_NUMBERS, Shape, Slot, shape_of
from protocols.entry import CANCEL, MODIFY, NEW, Entry, MassTerms
from protocols.legs import ComplexFields, LegFields

_ID_LENGTH: Final = 20
_BITFIELDS: Final = 35  # the offset of their count, in a new order

_PRICE: Final[i64] = FIELD_NUMBERS["Price"]
_SYMBOL: Final[i64] = FIELD_NUMBERS["Symbol"]
_CAPACITY: Final[i64] = FIELD_NUMBERS["Capacity"]
_OPEN_CLOSE: Final[i64] = FIELD_NUMBERS["OpenClose"]
_ORD_TYPE: Final[i64] = FIELD_NUMBERS["OrdType"]
_TIME_IN_FORCE: Final[i64] = FIELD_NUMBERS["TimeInForce"]
_ORDER_QTY: Final[i64] = FIELD_NUMBERS["OrderQty"]
_CLEARING_FIRM: Final[i64] = FIELD_NUMBERS["ClearingFirm"]
_ROUTING_INST: Final[i64] = FIELD_NUMBERS["RoutingInst"]
_MAX_FLOOR: Final[i64] = FIELD_NUMBERS["MaxFloor"]
_ACCOUNT: Final[i64] = FIELD_NUMBERS["Account"]
_MATURITY_DATE: Final[i64] = FIELD_NUMBERS["MaturityDate"]
_STRIKE_PRICE: Final[i64] = FIELD_NUMBERS["StrikePrice"]
_DRILL_THRU_PROTECTION: Final[i64] = FIELD_NUMBERS["DrillThruProtection"]
_PUT_OR_CALL: Final[i64] = FIELD_NUMBERS["PutOrCall"]

# Other exchanges' instructions, each with the letters that ask for nothing.
_FOREIGN: Final = {
    "MaxRemovePct": b"",
    "SessionEligibility": b"R",
    "Compression": b"N",
    "FloorRoutingInst": b"E",
    "ORS": b"N",
    "PriceType": b"2",
    "Held": b"YN",
    "ComboOrder": b"N",
    "MultiClassSprd": b"N",
    "TiedHedge": b"N",
    "StrategyID": b"",
    "EquityLegShortSell": b"",
}
_FOREIGN_EXEC_INSTS: Final = b"GSrs"


def decode_entry(message: bytes) -> Entry:
    """A malformed message yields an entry with its `fault` set."""
    entry = _decode_ids(message)
    shape = shape_of(message)
    if shape is None:
        entry.fault = "MessageLength is too short for the bitfields"
        return entry
    entry.fault = shape.misfit(message)
    if entry.kind == NEW:
        entry.side = message[30]
        entry.order_qty = i64(read_u32_le(message, 31))
        entry.has_order_qty = True
    if not entry.fault:
        entry.echo = message
        for slot in shape.slots:
            read_field(entry, message, slot)
        if entry.complex is not None:
            _read_complex(entry.complex, message, shape)
    if entry.kind == CANCEL and not len(entry.orig_cl_ord_id):
        _read_mass_filters(entry.mass_terms(), message, shape)
    return entry


def read_fields(message: bytes, message_type: int, bitfields_offset: int, entry: Entry) -> Fields:
    """Of a rare message. If it is malformed there are none, and the entry has its `fault` set."""
    start, table = bitfields_offset + 1, codec.message_name(message_type)
    bitfields = message[start : start + sum(message[bitfields_offset:start])]
    if forbidden := forbidden_bit(bitfields, INPUT_MASKS[message_type], table):
        entry.fault = f"Not allowed: {forbidden}"
        return {}
    try:
        return codec.decode(message)
    except codec.DecodeError as error:
        entry.fault = str(error)
        return {}


def text_at(message: bytes, offset: i64, length: i64) -> bytes:
    return message[offset : text_end(message, offset, length)]


def text_end(message: bytes, offset: i64, length: i64) -> i64:
    """Where a field's NUL padding begins."""
    end = min(offset + length, i64(len(message)))
    while end - 8 >= offset and read_i64_le(message, end - 8) == 0:
        end -= 8
    while end > offset and message[end - 1] == 0:
        end -= 1
    return end


def _decode_ids(message: bytes) -> Entry:
    first_id = text_at(message, messages.HEADER_LENGTH, _ID_LENGTH)
    if message[4] == messages.NEW_ORDER:
        entry = Entry(NEW)
    elif message[4] == messages.NEW_COMPLEX_ORDER:
        entry = Entry(NEW)
        entry.complex = ComplexFields()
    elif message[4] == messages.CANCEL_ORDER:
        entry = Entry(CANCEL)
        entry.orig_cl_ord_id = first_id
    else:
        entry = Entry(MODIFY)
        entry.orig_cl_ord_id = text_at(message, messages.HEADER_LENGTH + _ID_LENGTH, _ID_LENGTH)
    entry.cl_ord_id = first_id
    return entry


def read_field(entry: Entry, message: bytes, slot: Slot) -> None:
    field, offset = slot.number, slot.offset
    if field == _PRICE:
        entry.price = read_i64_le(message, offset)
        entry.has_price = True
    elif field == _SYMBOL:
        entry.symbol = text_at(message, offset, slot.length)
    elif field == _CAPACITY:
        entry.capacity = message[offset]
    elif field == _OPEN_CLOSE:
        entry.open_close = message[offset]
    elif field == _ORD_TYPE:
        entry.ord_type = message[offset]
    elif field == _TIME_IN_FORCE:
        entry.time_in_force = message[offset]
    elif field == _ORDER_QTY:
        entry.order_qty = i64(read_u32_le(message, offset))
        entry.has_order_qty = True
    elif field == _CLEARING_FIRM:
        entry.clearing_firm = text_at(message, offset, slot.length)
    elif field == _ROUTING_INST:
        entry.routing_inst = message[offset]
        if text_end(message, offset, slot.length) - offset > (2 if entry.routing_inst else 0):
            entry.fault = "RoutingInst must be one or two letters"
    elif field == _MATURITY_DATE:
        entry.maturity_date = i64(read_u32_le(message, offset))
    elif field == _STRIKE_PRICE:
        entry.strike_price = read_i64_le(message, offset)
    elif field == _PUT_OR_CALL:
        entry.put_or_call = message[offset]
    elif field == _MAX_FLOOR:
        entry.max_floor = i64(read_u32_le(message, offset))
        entry.has_max_floor = True
    elif field != _ACCOUNT:
        value = text_at(message, offset, slot.length)
        if value:
            _read_instruction(entry, slot.name, value)


def _read_instruction(entry: Entry, name: str, value: bytes) -> None:
    """The rarer fields, when not all zero. Those not named here are only echoed."""
    if name == "ExecInst":
        entry.is_iso = value == b"f"
        if value in _FOREIGN_EXEC_INSTS:  # the specification ignores the values that it omits
            entry.foreign_field = name
    elif name == "DisplayIndicator":
        entry.display_indicator = value[0]
    elif name == "AttributedQuote":
        entry.attributed_quote = value[0]
    elif name == "CancelOrigOnReject":
        entry.cancel_orig_on_reject = value[0]
    elif name == "RoutStrategy":
        entry.rout_strategy = value
    elif name == "RouteDeliveryMethod":
        entry.route_delivery_method = value
    elif name == "ExDestination":
        entry.ex_destination = value[0]
    elif name == "MinQty":
        entry.min_qty = int.from_bytes(value, "little")
    elif name == "DisplayRange":
        entry.display_range = int.from_bytes(value, "little")
    elif name == "StopPx":
        entry.stop_px = read_i64_le(value.ljust(8, b"\0"), 0)
    elif name == "PreventMatch":
        entry.prevent_match = value
    elif name == "ExpireTime":
        entry.expire_ns = read_i64_le(value.ljust(8, b"\0"), 0)
    elif name == "RiskReset":
        entry.risk_reset = value
    elif name == "CustomGroupID":
        entry.custom_group = int.from_bytes(value, "little")
    elif name == "RoutingFirmID":
        entry.routing_firm = value
    elif name == "AuctionId":
        entry.auction_id = read_i64_le(value.ljust(8, b"\0"), 0)
    elif name == "MassCancelInst":
        entry.mass_terms().instruction = value
    elif name == "MassCancel":
        entry.mass_terms().legacy = value
    elif name == "MassCancelLockout" and value != b"0":
        entry.mass_terms().lockout = value
    elif name in _FOREIGN and value not in _FOREIGN[name]:
        entry.foreign_field = name


def _read_complex(fields: ComplexFields, message: bytes, shape: Shape) -> None:
    start = _BITFIELDS + message[_BITFIELDS] + 2
    for letter in message[start : start + message[start - 1]]:
        fields.legs.append(LegFields())
        fields.legs[-1].position_effect = letter
    if offset := shape.offsets[_ROUTING_INST]:
        fields.auction_inst = message[offset + 1]
    if offset := shape.offsets[_DRILL_THRU_PROTECTION]:
        fields.has_drill_through = True
        fields.drill_through = read_i64_le(message, offset)


def _read_mass_filters(terms: MassTerms, message: bytes, shape: Shape) -> None:
    """On a cancel of one order, these mean nothing."""
    for slot in shape.slots:
        if slot.name == "RiskRoot":
            terms.root = text_at(message, slot.offset, slot.length)
        elif slot.name == "MassCancelID":
            terms.mass_cancel_id = text_at(message, slot.offset, slot.length)

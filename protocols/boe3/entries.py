"""Decodes new orders, simple and complex, Cancel Order and Modify Order.

The caller has checked that each message's length fits its type.
"""

from typing import Final

from librt.strings import read_i64_le, read_u32_le
from mypy_extensions import i64

from protocols.boe2.entries import read_field, text_at
from protocols.boe3.forms import FOREIGN, Form, complex_form
from protocols.entry import CANCEL, MODIFY, NEW, Entry
from protocols.legs import LegFields

_ID: Final = 12
_ID_LENGTH: Final = 20
# Every form of a new order opens with the same fields.
_SIDE: Final = 32
_ORDER_QTY: Final = 33
_CLEARING_FIRM: Final = 37
CLEARING_ACCOUNT: Final = 41
_PRICE: Final = 45
_EXEC_INST: Final = 53
_ORD_TYPE: Final = 54
_TIME_IN_FORCE: Final = 55


def decode_order(message: bytes, form: Form) -> Entry:
    entry = _open(NEW, message)
    entry.side = message[_SIDE]
    entry.order_qty = i64(read_u32_le(message, _ORDER_QTY))
    entry.clearing_firm = _efid_at(message, _CLEARING_FIRM)
    entry.price = read_i64_le(message, _PRICE)
    entry.has_price = entry.price != 0
    entry.ord_type = message[_ORD_TYPE]
    entry.time_in_force = message[_TIME_IN_FORCE]
    entry.symbol = text_at(message, form.symbol, 8)
    entry.capacity = message[form.symbol + 8]
    routing = i64(read_u32_le(message, form.symbol + 9))
    entry.routing_inst = routing & 255
    if routing >> (16 if entry.routing_inst else 0):
        entry.fault = "RoutingInst must be one or two letters"
    if form.open_close:
        entry.open_close = message[form.open_close]
    if form.has_instructions(message):
        _read_instructions(entry, message, form)
    if form.has_foreign(message):
        _read_foreign(entry, message, form)
    if entry.time_in_force == ord("7"):
        entry.fault = "TimeInForce 7 came after these rulebooks"
    return entry


def decode_complex_order(message: bytes) -> Entry:
    form = complex_form(message)
    entry = decode_order(message, form)
    entry.has_price = True  # 0 is even money
    fields = entry.complex_fields()
    fields.auction_inst = message[form.symbol + 10]
    fields.may_omit_legs = True
    for letter in message[form.length :]:
        fields.legs.append(LegFields())
        fields.legs[-1].position_effect = letter
    amount: i64 = read_i64_le(message, form.drill_through) if form.drill_through else 0
    override: i64 = message[form.drill_override] if form.drill_override else 0
    if override not in b"\0NY":
        entry.fault = "UseDrillThruOverride must be N or Y"
    if override == ord("Y") or (amount and not override):
        fields.has_drill_through, fields.drill_through = True, amount
    return entry


def decode_cancel(message: bytes) -> Entry:
    entry = Entry(CANCEL)
    entry.echo = message
    entry.cl_ord_id = entry.orig_cl_ord_id = text_at(message, _ID, _ID_LENGTH)
    entry.clearing_firm = _efid_at(message, 32)
    if not len(entry.cl_ord_id):
        entry.fault = "OrigClOrdID is required; see Mass Cancel Order"
    return entry


def decode_modify(message: bytes) -> Entry:
    """It carries nothing over, so a blank is the field's default."""
    entry = _open(MODIFY, message)
    entry.orig_cl_ord_id = text_at(message, 32, _ID_LENGTH)
    entry.clearing_firm = _efid_at(message, 52)
    entry.order_qty = i64(read_u32_le(message, 60))
    entry.price = read_i64_le(message, 64)
    entry.has_price = entry.has_max_floor = True
    entry.ord_type = message[72]
    if not entry.ord_type:
        entry.ord_type = ord("2")
    entry.max_floor = i64(read_u32_le(message, 73))
    entry.stop_px = read_i64_le(message, 77)
    entry.cancel_orig_on_reject = message[85]
    if (entry.ord_type == ord("3") or entry.ord_type == ord("4")) != (entry.stop_px != 0):
        entry.fault = "StopPx and OrdType 3 or 4 go together"
    return entry


def has_reserved_character(identifier: bytes) -> bool:
    """Beyond those that v2 forbids."""
    for position in range(i64(len(identifier))):
        character: i64 = identifier[position]
        if character == ord("@") or character == ord('"'):
            return True
    return False


def check_cl_ord_id(entry: Entry) -> None:
    cl_ord_id = entry.cl_ord_id
    if has_reserved_character(cl_ord_id) or (len(cl_ord_id) and cl_ord_id[0] == ord("~")):
        entry.fault = 'ClOrdID may not hold @ or ", or start with ~'


def _open(kind: i64, message: bytes) -> Entry:
    entry = Entry(kind)
    entry.echo = message
    entry.cl_ord_id = text_at(message, _ID, _ID_LENGTH)
    entry.has_order_qty = True
    check_cl_ord_id(entry)
    return entry


def _efid_at(message: bytes, offset: i64) -> bytes:
    return text_at(message, offset, 4) if read_u32_le(message, offset) else b""


def _read_instructions(entry: Entry, message: bytes, form: Form) -> None:
    for place in range(i64(len(form.slots))):
        if form.slot_spans[place].read(message):
            read_field(entry, message, form.slots[place])
    if message[_EXEC_INST] == ord("1"):  # not held
        entry.foreign_field = "ExecInst"
    if entry.attributed_quote == ord("C") or entry.attributed_quote == ord("Z"):
        entry.fault = f"AttributedQuote {chr(entry.attributed_quote)} came after these rulebooks"


def _read_foreign(entry: Entry, message: bytes, form: Form) -> None:
    for span in form.foreign_spans:
        if span.read(message):
            value = int(span.read(message)).to_bytes(8, "little", signed=True).strip(b"\0 ")
            if len(value) and value != FOREIGN[span.name]:
                entry.foreign_field = span.name

"""Decodes new orders (D and AB), cancels (F), replaces (G) and requests for strategies (c).

An entry's echo is the fields that reports repeat, ready to follow the standard header.
"""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64

from protocols.entry import CANCEL, DEFINE, MODIFY, NEW, Entry
from protocols.fix import tags
from protocols.fix.legs import read_legs
from protocols.fix.message import BAD_FORMAT, BAD_VALUE, INDEXED_TAGS, FieldError, Message
from protocols.fix.writer import SOH, put
from protocols.text import parse_base36, write_slice

_ECHOED: Final = {1, 18, 54, 55, 59, 77, 126, 167, 200, 201, 202, 205, 439, 440, 8020}
_IS_ECHOED: Final = bytes([tag in _ECHOED for tag in range(INDEXED_TAGS)])
# The others differ between a package's report and a leg's.
_IS_ECHOED_IF_COMPLEX: Final = bytes(
    [tag in (1, 18, 59, 126, 439, 440, 8020) for tag in range(INDEXED_TAGS)]
)
_PREFIXES: Final = [
    f"{tag}=".encode() if tag in _ECHOED else b"" for tag in range(max(_ECHOED) + 1)
]
_MAX_LENGTHS: Final = [
    (tags.ACCOUNT, 16),
    (tags.ON_BEHALF_OF_SUB_ID, 4),
    (tags.CLEARING_ACCOUNT, 4),
    (tags.ROUTING_FIRM_ID, 4),
    (tags.ROUTING_INST, 2),
    (tags.CLEARING_OPTIONAL_DATA, 16),
]
_MAX_CUSTOM_GROUP: Final = 65_535
_MAX_ECHO_LENGTH: Final = 512  # it is kept for as long as the order lives


def decode_entry(message: Message, msg_type: bytes) -> Entry:
    """Raises FieldError where the session must answer with a Reject."""
    message.require(tags.CL_ORD_ID)
    if msg_type == b"D":
        entry = _decode_new_order(message)
    elif msg_type == b"AB":
        entry = _decode_multileg(message)
    elif msg_type == b"c":
        entry = Entry(DEFINE)
        _read_legs(entry, message)
    else:
        entry = _decode_cancel(message) if msg_type == b"F" else _decode_replace(message)
    message.require(tags.TRANSACT_TIME)
    message.time_ns(tags.TRANSACT_TIME)
    entry.cl_ord_id = message.get(tags.CL_ORD_ID)
    entry.clearing_firm = message.get(tags.ON_BEHALF_OF_COMP_ID)
    entry.echo = _echo(message, entry)
    if len(entry.echo) > _MAX_ECHO_LENGTH:
        entry.fault = f"The fields to echo are over {_MAX_ECHO_LENGTH} bytes in all"
    for tag, length in _MAX_LENGTHS:
        if message.length_of(tag) > length:
            entry.fault = f"{tags.describe(tag)} is over {length} characters"
    return entry


def _decode_new_order(message: Message) -> Entry:
    message.require(tags.SYMBOL)
    message.require(tags.SIDE)
    message.require(tags.ORD_TYPE)
    message.require(tags.CAPACITY)
    entry = Entry(NEW)
    _read_terms(entry, message)
    _read_series(entry, message)
    entry.side = message.letter(tags.SIDE, b"12")
    entry.is_iso = ord("f") in message.get(tags.EXEC_INST)
    entry.capacity = message.letter(tags.CAPACITY, b"BCFJLMNU")
    entry.open_close = message.letter(tags.OPEN_CLOSE, b"OCN")
    _read_instructions(entry, message)
    return entry


def _decode_multileg(message: Message) -> Entry:
    message.require(tags.ORD_TYPE)
    message.require(tags.CAPACITY)
    entry = Entry(NEW)
    _read_legs(entry, message)
    _read_terms(entry, message)
    entry.symbol = message.get(tags.SYMBOL)
    entry.side = message.letter(tags.SIDE, b"12")
    entry.is_iso = ord("f") in message.get(tags.EXEC_INST)
    entry.capacity = message.letter(tags.CAPACITY, b"BCFJLMNU")
    _read_instructions(entry, message)
    fields = entry.complex_fields()
    fields.auction_inst = sum(message.get(tags.ROUTING_INST)[1:2])
    fields.has_drill_through = message.has(tags.DRILL_THRU_PROTECTION)
    fields.drill_through = message.price(tags.DRILL_THRU_PROTECTION)
    return entry


def _read_legs(entry: Entry, message: Message) -> None:
    message.require(tags.NO_LEGS)
    if message.has(tags.SECURITY_TYPE) and not message.equals(tags.SECURITY_TYPE, b"MLEG"):
        raise FieldError(tags.SECURITY_TYPE, BAD_VALUE, "must be MLEG")
    entry.complex_fields().legs = read_legs(message)


def _decode_cancel(message: Message) -> Entry:
    entry = Entry(CANCEL)
    if not message.has(tags.MASS_CANCEL_INST) and not message.has(tags.MASS_CANCEL):
        _read_target(entry, message)
        return entry
    if message.has(tags.ORIG_CL_ORD_ID) or message.has(tags.ORDER_ID):
        _read_target(entry, message)
    entry.routing_firm = message.get(tags.ROUTING_FIRM_ID)
    terms = entry.mass_terms()
    terms.instruction = message.get(tags.MASS_CANCEL_INST)
    terms.legacy = message.get(tags.MASS_CANCEL)
    terms.lockout = message.get(tags.MASS_CANCEL_LOCKOUT)
    terms.root = message.get(tags.SYMBOL)
    terms.mass_cancel_id = message.get(tags.MASS_CANCEL_ID)
    groups = [value for tag, value in message.pairs() if tag == tags.CUSTOM_GROUP_ID]
    terms.custom_groups = [_custom_group(value) for value in groups]
    return entry


def _custom_group(value: bytes) -> int:
    digits = value.lstrip(b"0")
    if not (digits.isdigit() and len(digits) <= 5 and int(digits) <= _MAX_CUSTOM_GROUP):
        raise FieldError(tags.CUSTOM_GROUP_ID, BAD_VALUE, "must be 1 to 65535")
    return int(digits)


def _decode_replace(message: Message) -> Entry:
    entry = Entry(MODIFY)
    _read_target(entry, message)
    _read_terms(entry, message)
    if entry.ord_type != ord("1") and entry.ord_type != ord("3"):
        message.require(tags.PRICE)
    _read_instructions(entry, message)  # engines repeat them; they are checked, and change nothing
    entry.cancel_orig_on_reject = message.letter(tags.CANCEL_ORIG_ON_REJECT, b"YN")
    return entry


def _read_target(entry: Entry, message: Message) -> None:
    if not message.has(tags.ORDER_ID):
        message.require(tags.ORIG_CL_ORD_ID)
    entry.orig_cl_ord_id = message.get(tags.ORIG_CL_ORD_ID)
    if not entry.orig_cl_ord_id:
        entry.order_id = parse_base36(message.get(tags.ORDER_ID)) or -1


def _read_terms(entry: Entry, message: Message) -> None:
    message.require(tags.ORDER_QTY)
    entry.has_order_qty = True
    entry.order_qty = message.quantity(tags.ORDER_QTY)
    entry.has_price = message.has(tags.PRICE)
    entry.price = message.price(tags.PRICE)
    entry.ord_type = message.letter(tags.ORD_TYPE, b"1234")
    entry.stop_px = message.price(tags.STOP_PX)
    entry.has_max_floor = message.has(tags.MAX_FLOOR)
    entry.max_floor = message.quantity(tags.MAX_FLOOR)


def _read_series(entry: Entry, message: Message) -> None:
    if message.has(tags.SECURITY_TYPE) and not message.equals(tags.SECURITY_TYPE, b"OPT"):
        raise FieldError(tags.SECURITY_TYPE, BAD_VALUE, "must be OPT")
    entry.symbol = message.get(tags.SYMBOL)
    entry.strike_price = message.price(tags.STRIKE_PRICE)
    entry.put_or_call = message.letter(tags.PUT_OR_CALL, b"01")
    month, day = message.number(tags.MATURITY_MONTH_YEAR), message.number(tags.MATURITY_DAY)
    if message.has(tags.MATURITY_MONTH_YEAR) and not 100_001 <= month <= 999_912:
        raise FieldError(tags.MATURITY_MONTH_YEAR, BAD_FORMAT, "must be YYYYMM")
    if message.has(tags.MATURITY_DAY) and not 1 <= day <= 31:
        raise FieldError(tags.MATURITY_DAY, BAD_VALUE, "must be 1 to 31")
    if month and day:
        entry.maturity_date = month * 100 + day
    elif month or day:
        entry.fault = "MaturityMonthYear (200) and MaturityDay go together"


def _read_instructions(entry: Entry, message: Message) -> None:
    entry.expire_ns = message.time_ns(tags.EXPIRE_TIME)
    if message.has(tags.CUSTOM_GROUP_ID):
        message.number(tags.CUSTOM_GROUP_ID)
        entry.custom_group = _custom_group(message.get(tags.CUSTOM_GROUP_ID))
    entry.routing_firm = message.get(tags.ROUTING_FIRM_ID)
    if message.has(tags.ROUTING_INST):
        entry.routing_inst = message.get(tags.ROUTING_INST)[0]
    entry.time_in_force = message.letter(tags.TIME_IN_FORCE, b"012346")
    entry.min_qty = message.quantity(tags.MIN_QTY)
    entry.display_range = message.quantity(tags.DISPLAY_RANGE)
    entry.rout_strategy = message.get(tags.ROUT_STRATEGY)
    entry.route_delivery_method = message.get(tags.ROUTE_DELIVERY_METHOD)
    entry.ex_destination = message.letter(tags.EX_DESTINATION, b"ADEFGHKMNPSUWXZgmw")
    entry.display_indicator = message.letter(tags.DISPLAY_INDICATOR, b"VPmRSLMN")
    entry.attributed_quote = message.letter(tags.ATTRIBUTED_QUOTE, b"NYCZ")
    entry.prevent_match = message.get(tags.PREVENT_MATCH)
    entry.risk_reset = message.get(tags.RISK_RESET)
    if message.has(tags.AUCTION_ID):
        entry.auction_id = parse_base36(message.get(tags.AUCTION_ID)) or -1


def _echo(message: Message, entry: Entry) -> bytes:
    out = BytesWriter()
    _echo_as(out, b"128=", message, tags.ON_BEHALF_OF_COMP_ID)
    _echo_as(out, b"129=", message, tags.ON_BEHALF_OF_SUB_ID)
    if entry.kind == DEFINE:
        return out.getvalue()
    if entry.kind != NEW:
        _echo_as(out, b"7695=", message, tags.MASS_CANCEL_ID)
        return out.getvalue()
    data, is_echoed = message.data, _IS_ECHOED if entry.complex is None else _IS_ECHOED_IF_COMPLEX
    for place in range(message.count):
        tag = message.tags[place]
        if tag < INDEXED_TAGS and is_echoed[tag]:
            out.write(_PREFIXES[tag])
            write_slice(out, data, message.starts[place], message.ends[place])
            out.append(SOH)
    return out.getvalue()


def _echo_as(out: BytesWriter, prefix: bytes, message: Message, tag: i64) -> None:
    if message.has(tag):
        put(out, prefix, message.get(tag))

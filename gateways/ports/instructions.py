"""Reads and checks the letters of an entry's instructions, for BOE and FIX alike."""

import re
from typing import Final

from mypy_extensions import i64

from exchange import refusals
from exchange.instructions import ADJUST_MULTIPLE, ADJUST_ONCE, CANCEL_BACK, Instructions
from exchange.orders import DAY, FOK, GTC, GTD, IOC, OPG
from exchange.refusals import Refusal
from gateways.ports.routing import check_routing, has_strategy, read_routing
from protocols.entry import NEW, Entry

_MAX_CL_ORD_ID_LENGTH: Final = 20
_IS_CL_ORD_ID_BYTE: Final = bytes([33 <= byte <= 126 and byte not in b",;|" for byte in range(256)])
_PREVENT_MATCH: Final = re.compile(rb"[NOBSDd][FM][0-9A-Za-z]?")
_LETTERS: Final = {"1": GTC, "2": OPG, "3": IOC, "4": FOK, "6": GTD}
_TIMES_IN_FORCE: Final = bytes([_LETTERS.get(chr(letter), DAY) for letter in range(256)])


def time_in_force(entry: Entry) -> i64:
    return _TIMES_IN_FORCE[entry.time_in_force]


def is_market(entry: Entry) -> bool:
    return entry.ord_type == ord("1") or entry.ord_type == ord("3")


def is_stop(entry: Entry) -> bool:
    return entry.ord_type == ord("3") or entry.ord_type == ord("4")


def read_instructions(entry: Entry, defaults: Instructions) -> Instructions:
    """Most orders give none, and share their port's defaults."""
    letters = entry.routing_inst | entry.display_indicator | entry.attributed_quote
    numbers = entry.min_qty | entry.max_floor | entry.display_range | entry.stop_px
    numbers |= entry.expire_ns | entry.custom_group
    texts: i64 = len(entry.prevent_match) | len(entry.routing_firm)
    if not (letters | numbers | texts or entry.is_iso or has_strategy(entry)):
        return defaults
    instructions = defaults.copy()
    read_routing(entry, instructions)
    if entry.display_indicator == ord("P"):
        instructions.repricing = ADJUST_ONCE
    elif entry.display_indicator == ord("m"):
        instructions.repricing = ADJUST_MULTIPLE
    elif entry.display_indicator == ord("R"):
        instructions.repricing = CANCEL_BACK
    instructions.min_qty = entry.min_qty
    instructions.stop_price = entry.stop_px
    read_common(entry, instructions)
    return instructions


def read_common(entry: Entry, instructions: Instructions) -> None:
    """What simple and complex orders both give."""
    if entry.attributed_quote:
        instructions.is_attributable = entry.attributed_quote == ord("Y")
    if len(entry.prevent_match):
        instructions.set_mtp(entry.prevent_match)
    instructions.is_iso = entry.is_iso
    instructions.max_floor = entry.max_floor
    instructions.display_range = entry.display_range
    instructions.expire_ns = entry.expire_ns
    instructions.custom_group = entry.custom_group
    instructions.routing_firm = entry.routing_firm


def malformed(text: str) -> Refusal:
    return Refusal(refusals.MALFORMED, text)


def check_cl_ord_id(cl_ord_id: bytes) -> Refusal | None:
    if not 0 < len(cl_ord_id) <= _MAX_CL_ORD_ID_LENGTH:
        return malformed("ClOrdID must have 1 to 20 characters")
    for position in range(i64(len(cl_ord_id))):
        if not _IS_CL_ORD_ID_BYTE[cl_ord_id[position]]:
            return malformed("ClOrdID must be ASCII 33-126, without , ; or |")
    return None


def check_instructions(entry: Entry) -> Refusal | None:
    """A letter that was not sent is 0, and needs no search."""
    return (
        _check_type(entry)
        or _check_extras(entry)
        or _check_time_in_force(entry)
        or check_routing(entry)
        or _check_display(entry)
    )


def check_foreign(entry: Entry) -> Refusal | None:
    """For a complex order, whose other instructions are its own."""
    if len(entry.foreign_field):
        return _not_on_c2(f"That {entry.foreign_field}")
    return _check_display(entry)


def _check_type(entry: Entry) -> Refusal | None:
    if entry.ord_type and not ord("1") <= entry.ord_type <= ord("4"):
        return _not_one_of("OrdType", "1 2 3 4")
    return None


def _check_extras(entry: Entry) -> Refusal | None:
    if len(entry.foreign_field):
        return _not_on_c2(f"That {entry.foreign_field}")
    if len(entry.prevent_match) and not _PREVENT_MATCH.fullmatch(entry.prevent_match):
        return malformed("PreventMatch must be [NOBSDd], [FM], a group")
    if entry.auction_id and entry.kind == NEW:
        return Refusal(refusals.BAD_RESPONSE, "Only a complex order answers an auction")
    return None


def _check_time_in_force(entry: Entry) -> Refusal | None:
    if entry.time_in_force and entry.time_in_force != ord("0") and time_in_force(entry) == DAY:
        return _not_one_of("TimeInForce", "0 1 2 3 4 6")
    return None


def _check_display(entry: Entry) -> Refusal | None:
    if entry.display_indicator and entry.display_indicator not in b"VPmR":
        return _bad_letter("DisplayIndicator", entry.display_indicator, b"SLMN", "V P m R")
    if entry.attributed_quote and entry.attributed_quote not in b"NY":
        return _bad_letter("AttributedQuote", entry.attributed_quote, b"CZ", "N Y")
    return None


def _bad_letter(field: str, letter: i64, foreign: bytes, allowed: str) -> Refusal:
    if letter in foreign:
        return _not_on_c2(f"{field} {chr(letter)}")
    return _not_one_of(field, allowed)


def _not_on_c2(instruction: str) -> Refusal:
    return Refusal(refusals.NOT_ON_C2, f"{instruction} is for other Cboe exchanges")


def _not_one_of(field: str, allowed: str) -> Refusal:
    return malformed(f"{field} must be one of {allowed}")

"""Checks the letters of an entry's instructions, for BOE and FIX alike."""

from typing import Final

from mypy_extensions import i64

from exchange import refusals
from exchange.refusals import Refusal
from protocols.entry import Entry

_ORD_TYPES_NOT_BUILT: Final = {"3": "Stop", "4": "Stop-Limit"}
_TIMES_NOT_BUILT: Final = {"1": "GTC", "2": "OPG", "6": "GTD"}


def malformed(text: str) -> Refusal:
    return Refusal(refusals.MALFORMED, text)


def not_built(instruction: str) -> Refusal:
    return Refusal(refusals.NOT_BUILT, f"{instruction} is not built yet")


def check_instructions(entry: Entry) -> Refusal | None:
    return (
        _check_type(entry)
        or _check_extras(entry)
        or _check_time_in_force(entry)
        or _check_routing(entry)
        or _check_display(entry)
    )


def _check_type(entry: Entry) -> Refusal | None:
    if entry.ord_type not in b"\x0012":
        letter = chr(entry.ord_type)
        if letter in _ORD_TYPES_NOT_BUILT:
            return not_built(f"OrdType {letter} ({_ORD_TYPES_NOT_BUILT[letter]})")
        return _not_one_of("OrdType", "1 2 3 4")
    if entry.stop_px:
        return not_built("StopPx (Stop)")
    if entry.max_floor or entry.display_range:
        return not_built(f"{'MaxFloor' if entry.max_floor else 'DisplayRange'} (Reserve)")
    if entry.is_iso:
        return not_built("ExecInst f (ISO)")
    if entry.ord_type != ord("1") and not entry.has_price:
        return malformed("Price is required on a limit order")
    return None


def _check_extras(entry: Entry) -> Refusal | None:
    if entry.foreign_field:
        return _not_on_c2(f"That {entry.foreign_field}")
    if entry.has_prevent_match:
        return not_built("PreventMatch")
    if entry.has_risk_reset:
        return not_built("RiskReset")
    if entry.has_auction_id:
        return not_built("AuctionId (auction response)")
    return None


def _check_time_in_force(entry: Entry) -> Refusal | None:
    if entry.time_in_force not in b"\x00034":
        letter = chr(entry.time_in_force)
        if letter in _TIMES_NOT_BUILT:
            return not_built(f"TimeInForce {letter} ({_TIMES_NOT_BUILT[letter]})")
        return _not_one_of("TimeInForce", "0 1 2 3 4 6")
    # Rule 6.10: on any other order, Minimum Quantity is ignored.
    is_ioc = entry.time_in_force == ord("3") or entry.ord_type == ord("1")
    if entry.min_qty and is_ioc and entry.routing_inst == ord("B"):
        return not_built("MinQty")
    return None


def _check_routing(entry: Entry) -> Refusal | None:
    """With no away market, a routable order and a Book Only one behave alike."""
    if entry.routing_inst not in b"\0BRSX":
        if entry.routing_inst == ord("P"):
            return not_built("RoutingInst P (Post Only)")
        return _not_one_of("RoutingInst", "B P R S X")
    if entry.ex_destination or len(entry.rout_strategy) or len(entry.route_delivery_method):
        return _check_strategy(entry)
    return None


def _check_strategy(entry: Entry) -> Refusal | None:
    if entry.rout_strategy == b"DIRC" or entry.ex_destination:
        return not_built("RoutStrategy DIRC, with its ExDestination,")
    if entry.rout_strategy not in (b"", b"SWPA", b"ROUT"):
        return _not_one_of("RoutStrategy", "SWPA ROUT DIRC")
    if entry.route_delivery_method not in (b"", b"RTI", b"RTF"):
        return _not_one_of("RouteDeliveryMethod", "RTI RTF")
    return None


def _check_display(entry: Entry) -> Refusal | None:
    """With no away market, neither Price Adjust nor Cancel Back has a quote to avoid."""
    if entry.display_indicator not in b"\0VPmR":
        return _bad_letter("DisplayIndicator", entry.display_indicator, b"SLMN", "V P m R")
    if entry.attributed_quote == ord("Y"):
        return not_built("AttributedQuote Y (Attributable)")
    if entry.attributed_quote not in b"\0N":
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

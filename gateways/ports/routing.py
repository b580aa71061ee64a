"""Reads and checks an entry's routing fields, for BOE and FIX alike."""

from exchange import refusals
from exchange.instructions import (
    AGGRESSIVE,
    BOOK_ONLY,
    POST_ONLY,
    ROUT_RTF,
    ROUT_RTI,
    ROUTABLE,
    SUPER_AGGRESSIVE,
    SWPA,
    Instructions,
)
from exchange.refusals import Refusal
from protocols.away_markets import BY_EX_DESTINATION, C2_DESTINATION
from protocols.entry import Entry
from protocols.text import printable


def has_strategy(entry: Entry) -> bool:
    return len(entry.rout_strategy) > 0 or len(entry.route_delivery_method) > 0


def read_routing(entry: Entry, instructions: Instructions) -> None:
    """Into a copy of the port's defaults. A field that does not apply is ignored."""
    letter = entry.routing_inst
    if letter == ord("B") or letter == ord("P"):
        instructions.routing = BOOK_ONLY if letter == ord("B") else POST_ONLY
    elif letter:
        instructions.routing = ROUTABLE
        instructions.reroute = {"S": SUPER_AGGRESSIVE, "X": AGGRESSIVE}.get(chr(letter), 0)
    if has_strategy(entry) and instructions.routing == ROUTABLE:
        _read_strategy(entry, instructions)


def check_routing(entry: Entry) -> Refusal | None:
    if entry.routing_inst and entry.routing_inst not in b"BPRSX":
        return Refusal(refusals.MALFORMED, "RoutingInst must be one of B P R S X")
    if not has_strategy(entry):
        return None
    if entry.rout_strategy not in (b"", b"SWPA", b"ROUT", b"DIRC"):
        return Refusal(refusals.MALFORMED, "RoutStrategy must be one of SWPA ROUT DIRC")
    if entry.route_delivery_method not in (b"", b"RTI", b"RTF"):
        return Refusal(refusals.MALFORMED, "RouteDeliveryMethod must be one of RTI RTF")
    return _check_destination(entry) if entry.rout_strategy == b"DIRC" else None


def _read_strategy(entry: Entry, instructions: Instructions) -> None:
    if entry.rout_strategy == b"DIRC":
        instructions.destination = BY_EX_DESTINATION.get(chr(entry.ex_destination), "")
        if not instructions.destination:  # directed to C2 itself
            instructions.routing = BOOK_ONLY
    elif entry.rout_strategy == b"SWPA":
        instructions.strategy = SWPA
    elif entry.rout_strategy == b"ROUT" or instructions.strategy != SWPA:
        method = entry.route_delivery_method
        is_rtf = method == b"RTF" or (not method and instructions.strategy == ROUT_RTF)
        instructions.strategy = ROUT_RTF if is_rtf else ROUT_RTI


def _check_destination(entry: Entry) -> Refusal | None:
    destination = chr(entry.ex_destination)
    if not entry.ex_destination:
        return Refusal(refusals.MALFORMED, "RoutStrategy DIRC needs an ExDestination")
    if destination not in BY_EX_DESTINATION and destination != C2_DESTINATION:
        shown = printable(bytes([entry.ex_destination]))
        return Refusal(refusals.NO_ROUTE, f"No route to ExDestination {shown}")
    return None

"""Reads what a complex order's entry has beyond a simple one's, for BOE and FIX alike."""

import re
from typing import Final

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.commands import NewOrder
from exchange.complex.terms import ComplexTerms
from exchange.instructions import Instructions
from exchange.listings.catalog import Catalog
from exchange.listings.strategies import Strategy
from exchange.orders import IOC, OPG
from exchange.prices import MAX_PRICE
from exchange.refusals import Refusal
from gateways.ports.instructions import malformed, read_common
from gateways.ports.strategies import agrees, read_strategy
from protocols.entry import Entry
from protocols.legs import ComplexFields, LegFields
from protocols.text import printable

LEG_NAME_SEPARATOR: Final = b"\x01"
_PREVENT_MATCH: Final = re.compile(rb"([NOB][FM][0-9A-Za-z]?)?")


def read_instructions(entry: Entry, rules: LogicalPort) -> Instructions:
    instructions = rules.complex_defaults()
    read_common(entry, instructions)
    return instructions


def read_terms(order: NewOrder, entry: Entry, fields: ComplexFields) -> ComplexTerms:
    """IOC orders auction only on request, OPG ones never, and the rest unless they opt out."""
    terms = ComplexTerms()
    terms.symbol = entry.symbol
    terms.is_complex_only = entry.routing_inst == ord("D")
    terms.is_response = entry.auction_id != 0
    terms.auction_id = entry.auction_id
    by_default = not fields.auction_inst and order.time_in_force != IOC
    is_asked = fields.auction_inst == ord("S") or by_default
    terms.wants_auction = is_asked and order.time_in_force != OPG and not terms.is_response
    if fields.has_drill_through:
        terms.drill_through = fields.drill_through
    return terms


def check_instructions(entry: Entry, fields: ComplexFields) -> Refusal | None:
    if entry.ord_type not in b"\x0012":
        return malformed("A complex order's OrdType must be 1 or 2")
    if entry.time_in_force not in b"\x0001236":
        return malformed("A complex TimeInForce must be one of 0 1 2 3 6")
    if entry.routing_inst == ord("P"):
        return Refusal(refusals.COMPLEX_INSTRUCTIONS, "A complex order cannot be Post Only")
    if entry.routing_inst not in b"\0BD" or fields.auction_inst not in b"\0LS":
        return malformed("A complex RoutingInst must be B or D, then L or S")
    if not _PREVENT_MATCH.fullmatch(entry.prevent_match):
        return malformed("A complex PreventMatch is [NOB], [FM], a group")
    if entry.min_qty or entry.stop_px:
        return Refusal(refusals.COMPLEX_INSTRUCTIONS, "A complex order has no MinQty or StopPx")
    if not 0 <= fields.drill_through <= MAX_PRICE:
        return malformed("DrillThruProtection must be 0 to 999,999.99")
    if any(leg.position_effect not in b"\0OCN" for leg in fields.legs):
        return malformed("LegPositionEffect must be one of O C N")
    return None if entry.capacity else malformed("Capacity is required")


def set_strategy(
    order: NewOrder, terms: ComplexTerms, entry: Entry, fields: ComplexFields, catalog: Catalog
) -> Refusal | None:
    """By its symbol, or in FIX's long form by its legs."""
    legs = fields.legs
    if any(leg.symbol for leg in legs):
        return _set_from_legs(order, terms, entry, legs, catalog)
    if not entry.symbol:
        return malformed("Symbol is required")
    if entry.side not in b"12":
        return malformed("Side must be 1 or 2")
    strategy = catalog.strategies.by_symbol(entry.symbol)
    if strategy is None:
        detail = f"Symbol {printable(entry.symbol[:12])} is not a listed strategy"
        return Refusal(refusals.UNKNOWN_STRATEGY, detail)
    if fields.may_omit_legs and not legs:
        legs = [LegFields() for _ in strategy.legs]
    if len(legs) != len(strategy.legs):
        detail = f"NoLegs is {len(legs)}, and the strategy has {len(strategy.legs)}"
        return Refusal(refusals.BAD_STRATEGY, detail)
    for number, (sent, leg) in enumerate(zip(legs, strategy.legs, strict=True), start=1):
        if not agrees(sent, leg):
            return Refusal(refusals.BAD_STRATEGY, f"Leg {number} is not as the strategy has it")
    _set(order, terms, strategy, legs)
    return None


def _set_from_legs(
    order: NewOrder, terms: ComplexTerms, entry: Entry, legs: list[LegFields], catalog: Catalog
) -> Refusal | None:
    """The order buys the legs as they are written, which may be to sell the strategy."""
    is_class = not entry.symbol or printable(entry.symbol) in catalog.classes
    if entry.side == ord("2") or not is_class:  # engines add 54=1 and the underlying by habit
        return malformed("Send Symbol and Side, or legs in full; not both")
    order.is_buy = True
    found = read_strategy(legs, catalog)
    if isinstance(found, Refusal):
        return found
    if found.scale != 1:  # its size and its price would be of another unit
        return Refusal(
            refusals.BAD_STRATEGY, f"An order's ratios may not share factor {found.scale}"
        )
    terms.is_mirrored = found.is_mirrored
    if found.is_mirrored:
        order.is_buy, order.price = False, -order.price
    _set(order, terms, found.strategy, [legs[place] for place in found.places])
    return None


def _set(order: NewOrder, terms: ComplexTerms, strategy: Strategy, legs: list[LegFields]) -> None:
    terms.strategy = strategy
    terms.position_effects = bytes([leg.position_effect or ord("N") for leg in legs])
    if legs[0].ref_id:
        terms.leg_names = LEG_NAME_SEPARATOR.join([leg.ref_id for leg in legs])
    if strategy.is_listed:
        order.series = strategy.index

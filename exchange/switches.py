"""Rule 6.10(a): the order types, times in force and instructions that a class may switch off."""

from typing import Final

from mypy_extensions import i64

from exchange.complex.terms import ComplexTerms
from exchange.instructions import BOOK_ONLY, CANCEL_BACK, NOT_APPLICABLE, POST_ONLY, Instructions
from exchange.orders import Order, is_immediate, minimum_quantity

# One bit each, from the lowest. Journals store the bits, so a new name goes last.
SWITCHES: Final = [
    *("limit", "market", "stop-limit", "stop"),
    *("day", "ioc", "fok", "gtc", "gtd", "opg"),
    *("book-only", "post-only", "price-adjust", "cancel-back", "iso"),
    *("min-qty", "reserve", "attributable", "mtp", "complex", "complex-only"),
]
COMPLEX: Final = 1 << 19


def to_bits(names: list[str]) -> int:
    return sum([1 << SWITCHES.index(name) for name in set(names)])


def to_names(bits: int) -> list[str]:
    return [name for place, name in enumerate(SWITCHES) if bits >> place & 1]


def time_in_force_name(time_in_force: i64) -> str:
    return SWITCHES[4 + time_in_force]


def switches_of(order: Order, is_market: bool) -> i64:
    if order.complex is None:
        return switches_used(is_market, order.time_in_force, order.instructions)
    return complex_switches(is_market, order.time_in_force, order.instructions, order.complex)


def complex_switches(
    is_market: bool, time_in_force: i64, instructions: Instructions, terms: ComplexTerms
) -> i64:
    """It is Book Only by its nature, and not by choice."""
    bits = switches_used(is_market, time_in_force, instructions) & ~(1 << 10)
    return bits | COMPLEX | i64(terms.is_complex_only) << 20


def switches_used(is_market: bool, time_in_force: i64, instructions: Instructions) -> i64:
    bits: i64 = 2 if is_market else 1
    if instructions.stop_price:
        bits <<= 2
    bits |= 1 << 4 << time_in_force
    if instructions.routing == BOOK_ONLY:
        bits |= 1 << 10
    elif instructions.routing == POST_ONLY:
        bits |= 1 << 11
    if instructions.repricing == CANCEL_BACK:
        bits |= 1 << 13
    elif instructions.repricing != NOT_APPLICABLE and not (
        is_market or is_immediate(time_in_force)
    ):
        bits |= 1 << 12
    if instructions.is_iso:
        bits |= 1 << 14
    if minimum_quantity(time_in_force, instructions):
        bits |= 1 << 15
    if instructions.max_floor:
        bits |= 1 << 16
    if instructions.is_attributable:
        bits |= 1 << 17
    if instructions.mtp:
        bits |= 1 << 18
    return bits

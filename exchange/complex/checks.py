"""What a complex order must satisfy before it touches a book (Rule 6.13(b))."""

from mypy_extensions import i64

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.book.book import HALTED
from exchange.checks import (
    check_permissions,
    check_reserve,
    check_size,
    check_switches,
    check_time_in_force,
)
from exchange.commands import NewOrder
from exchange.complex.book import ComplexBook
from exchange.complex.terms import ComplexTerms
from exchange.instructions import Instructions
from exchange.orders import (
    CAPACITIES,
    DAY,
    IOC,
    MARKET_MAKER,
    MARKET_MAKER_CAPACITIES,
    MAX_SIZE,
)
from exchange.prices import CENT, MAX_PRICE
from exchange.protections.net_prices import check_net_price
from exchange.refusals import Refusal
from exchange.risk.admission import check_notional
from exchange.switches import complex_switches, time_in_force_name


def check_new_order(
    request: NewOrder, terms: ComplexTerms, port: LogicalPort, book: ComplexBook, now_ns: i64
) -> Refusal | None:
    if request.size == 0:
        return Refusal(refusals.BAD_SIZE)
    if port.is_bulk and not terms.is_response:
        return Refusal(refusals.COMPLEX_INSTRUCTIONS, "A bulk port takes no complex orders")
    is_market, time_in_force = request.is_market, request.time_in_force
    return (
        _check_capacity(request, terms)
        or check_size_and_price(request.size, request.limit(), port, book)
        or (_check_auction(request, terms, book) if terms.is_response else None)
        or (None if terms.is_response else _check_time_in_force(request, terms, book, now_ns))
        or check_instructions(is_market, time_in_force, request.instructions, terms, port, book)
    )


def check_size_and_price(
    size: i64, limit: i64, port: LogicalPort, book: ComplexBook
) -> Refusal | None:
    """An order is as large as its largest leg."""
    refusal = check_size(size, port)
    if refusal is not None:
        return refusal
    contracts, most = size * book.strategy.largest_ratio, min(port.max_order_size, i64(MAX_SIZE))
    if contracts > most:
        return Refusal(refusals.OVER_MAX_SIZE, f"A leg of {contracts} is over the {most} limit")
    if not -MAX_PRICE <= limit <= MAX_PRICE:
        return Refusal(refusals.BAD_NET_PRICE, "Net price must be within 999,999.99 of 0")
    if limit % CENT:
        return Refusal(refusals.BAD_NET_PRICE)
    return None


def check_instructions(
    is_market: bool,
    time_in_force: i64,
    instructions: Instructions,
    terms: ComplexTerms,
    port: LogicalPort,
    book: ComplexBook,
) -> Refusal | None:
    if instructions.is_iso or instructions.stop_price:
        return Refusal(refusals.COMPLEX_INSTRUCTIONS, "A complex order cannot be a stop or an ISO")
    if terms.is_response and (is_market or instructions.max_floor):
        return Refusal(refusals.BAD_RESPONSE, "A response needs a price, and no MaxFloor")
    option_class = book.series.option_class
    if is_market and option_class.is_limit_state:
        return Refusal(refusals.LIMIT_STATE)
    return (
        check_switches(
            complex_switches(is_market, time_in_force, instructions, terms), option_class
        )
        or check_permissions(instructions, port, port.complex_defaults())
        or check_reserve(is_market, instructions)
    )


def check_terms(
    is_buy: bool,
    is_market: bool,
    limit: i64,
    size: i64,
    terms: ComplexTerms,
    port: LogicalPort,
    book: ComplexBook,
) -> Refusal | None:
    """Rule 6.14, for a new order or one that a modify enters as new."""
    price = book.national(not is_buy) if is_market else limit
    refusal = None if is_market else check_net_price(is_buy, limit, terms, port, book)
    refusal = refusal or check_notional(max(price, -price), size, port, book.series)
    if is_market:
        return refusal or port.exposure.check(port.gross_market_cutoff, port.net_market_cutoff)
    return refusal or port.exposure.check(port.gross_limit_cutoff, port.net_limit_cutoff)


def _check_capacity(request: NewOrder, terms: ComplexTerms) -> Refusal | None:
    if request.capacity not in CAPACITIES:
        return Refusal(refusals.MALFORMED, "Capacity must be one of B C F J L M N U")
    if terms.position_effects.strip(b"OC") and request.capacity not in MARKET_MAKER_CAPACITIES:
        return Refusal(refusals.MALFORMED, "Each leg's position effect must be O or C")
    if terms.is_complex_only and request.capacity != MARKET_MAKER and not terms.is_response:
        return Refusal(refusals.COMPLEX_INSTRUCTIONS, "Complex Only needs Capacity M")
    return None


def _check_time_in_force(
    request: NewOrder, terms: ComplexTerms, book: ComplexBook, now_ns: i64
) -> Refusal | None:
    time_in_force, option_class = request.time_in_force, book.series.option_class
    name = time_in_force_name(time_in_force)
    if name not in option_class.complex_rules.times_in_force:
        detail = f"{option_class.symbol} takes no complex {name.upper()} orders"
        return Refusal(refusals.COMPLEX_INSTRUCTIONS, detail)
    if terms.is_complex_only and time_in_force != DAY and time_in_force != IOC:
        return Refusal(refusals.COMPLEX_INSTRUCTIONS, "Complex Only needs Day or IOC")
    if time_in_force == IOC and book.state == HALTED:
        return Refusal(refusals.HALTED)
    return check_time_in_force(request, book, now_ns)


def _check_auction(request: NewOrder, terms: ComplexTerms, book: ComplexBook) -> Refusal | None:
    auction = book.auctions.get(terms.auction_id)
    if auction is None:
        return Refusal(refusals.UNKNOWN_AUCTION)
    if auction.order.is_buy == request.is_buy:
        return Refusal(refusals.BAD_RESPONSE, "A response must take the other side")
    if request.time_in_force != DAY and request.time_in_force != IOC:
        return Refusal(refusals.BAD_RESPONSE, "A response must be Day or IOC")
    return None

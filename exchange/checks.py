"""What a request must satisfy before it touches a book."""

from typing import Final

from mypy_extensions import i64

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.book.book import HALTED, Book
from exchange.commands import Amendment, NewOrder
from exchange.day.schedule import eastern_date
from exchange.instructions import BOOK_ONLY, POST_ONLY, ROUTABLE, Instructions
from exchange.listings.series import OptionClass, Series
from exchange.orders import (
    CAPACITIES,
    DAY,
    FOK,
    GTD,
    MARKET_MAKER_CAPACITIES,
    MAX_SIZE,
    OPG,
    Order,
    is_immediate,
    outlasts_day,
)
from exchange.prices import MAX_PRICE, format_price
from exchange.refusals import Refusal
from exchange.rulebook import Rulebook
from exchange.switches import switches_used, to_names

_IS_CAPACITY: Final = bytes([byte in CAPACITIES for byte in range(256)])


def check_new_order(
    request: NewOrder, port: LogicalPort, book: Book, rulebook: Rulebook | None, now_ns: i64
) -> Refusal | None:
    """A single order, or a bid or offer sent in bulk. A rulebook says what a bulk port takes."""
    if not book.takes_orders:
        return not_taking_orders(book)
    if request.size == 0:
        return Refusal(refusals.BAD_SIZE)
    instructions, time_in_force = request.instructions, request.time_in_force
    refusal = (
        _check_capacity(request)
        or check_size(request.size, port)
        or (None if request.is_market else check_price("Price", request.price, book.series))
    )
    if refusal is None and port.is_bulk and rulebook is not None:
        refusal = _check_bulk_port(request, port, book.series.option_class, rulebook, now_ns)
    if refusal is None and time_in_force != DAY:
        refusal = check_time_in_force(request, book, now_ns)
    return refusal or (
        check_instructions(request.is_market, time_in_force, instructions, port, book)
        or check_against_market(request.is_market, request.is_buy, instructions.stop_price, book)
    )


def check_room(request: NewOrder, port: LogicalPort) -> Refusal | None:
    if request.cl_ord_id in port.orders:
        return Refusal(refusals.DUPLICATE_ID)
    if len(port.orders) >= port.max_open_orders:
        return Refusal(refusals.TOO_MANY_ORDERS, f"The port has {len(port.orders)} open orders")
    return None


def not_taking_orders(book: Book) -> Refusal:
    return Refusal(refusals.HALTED if book.state == HALTED else refusals.SERIES_CLOSED)


def check_efid(request: Amendment, port: LogicalPort, order: Order | None) -> Refusal | None:
    """A cancel or modify need not name an EFID. If it does, that must be the order's."""
    if port.efid(request.efid) is None:
        return efid_not_allowed(request.efid)
    if request.efid and order is not None and request.efid != order.efid.name:
        detail = f"EFID {request.efid.decode()} is not the order's, {order.efid.name.decode()}"
        return Refusal(refusals.EFID_NOT_ALLOWED, detail)
    return None


def efid_not_allowed(efid: bytes) -> Refusal:
    name = efid[:8].decode("latin-1")
    return Refusal(refusals.EFID_NOT_ALLOWED, f"EFID {name} is not allowed on this port")


def check_unit(option_class: OptionClass, unit: i64) -> Refusal | None:
    """For a request that is held to one matching unit. 0 is any."""
    if not unit or option_class.unit == unit:
        return None
    detail = f"{option_class.symbol} is on unit {option_class.unit}, not {unit}"
    return Refusal(refusals.OTHER_UNIT, detail)


def check_size(size: i64, port: LogicalPort) -> Refusal | None:
    if not 0 <= size <= MAX_SIZE:
        return Refusal(refusals.BAD_SIZE)
    if size > port.max_order_size:
        detail = f"OrderQty {size} is over the {port.max_order_size} limit"
        return Refusal(refusals.OVER_MAX_SIZE, detail)
    return None


def check_price(field: str, price: i64, series: Series) -> Refusal | None:
    if not 0 < price <= MAX_PRICE:
        return Refusal(refusals.BAD_PRICE, f"{field} must be 0.01 to 999,999.99")
    tick = series.option_class.ticks.at(price)
    if price % tick:
        detail = f"{field} {format_price(price)} is off the {format_price(tick)} tick"
        return Refusal(refusals.OFF_TICK, detail)
    return None


def check_instructions(
    is_market: bool, time_in_force: i64, instructions: Instructions, port: LogicalPort, book: Book
) -> Refusal | None:
    option_class = book.series.option_class
    if option_class.switched_off:
        refusal = check_switches(
            switches_used(is_market, time_in_force, instructions), option_class
        )
        if refusal is not None:
            return refusal
    if instructions is port.defaults:
        return None
    return (
        check_permissions(instructions, port, port.defaults)
        or _check_routable_iso(time_in_force, instructions, port)
        or check_reserve(is_market, instructions)
        or _check_stop(time_in_force, instructions, book.series)
    )


def check_switches(used: i64, option_class: OptionClass) -> Refusal | None:
    if not used & option_class.switched_off:
        return None
    name = to_names(used & option_class.switched_off)[0]
    return Refusal(refusals.SWITCHED_OFF, f"{name} is switched off in {option_class.symbol}")


def check_against_market(
    is_market: bool, is_buy: bool, stop_price: i64, book: Book
) -> Refusal | None:
    if stop_price:
        best = book.nbb() if is_buy else book.nbo()
        if best >= stop_price if is_buy else 0 < best <= stop_price:
            detail = f"{'NBB' if is_buy else 'NBO'} {format_price(best)} is already at the stop"
            return Refusal(refusals.STOP_REACHED, detail)
        return None
    if is_market and book.series.option_class.is_limit_state:
        return Refusal(refusals.LIMIT_STATE)
    return None


def check_marking(routing: i64, port: LogicalPort, option_class: OptionClass) -> Refusal | None:
    """Rule 6.8(c)(3): on a bulk port, only an appointed market-maker may take liquidity."""
    if routing == ROUTABLE:
        return Refusal(refusals.NOT_FOR_BULK_PORT)
    if routing == BOOK_ONLY and option_class.symbol not in port.appointments:
        detail = f"Book Only needs an appointment in {option_class.symbol}"
        return Refusal(refusals.NOT_APPOINTED, detail)
    return None


def _check_bulk_port(
    request: NewOrder, port: LogicalPort, option_class: OptionClass, rulebook: Rulebook, now_ns: i64
) -> Refusal | None:
    instructions = request.instructions
    if rulebook.has_bulk_messages:
        return check_marking(instructions.routing, port, option_class)
    if instructions.routing != POST_ONLY:
        return Refusal(refusals.NOT_FOR_BULK_PORT)
    if request.time_in_force == DAY or (
        request.time_in_force == GTD
        and eastern_date(instructions.expire_ns) == eastern_date(now_ns)
    ):
        return None
    return Refusal(refusals.NOT_FOR_BULK_PORT, "A bulk port needs Day or same-day GTD")


def _check_capacity(request: NewOrder) -> Refusal | None:
    if not _IS_CAPACITY[request.capacity]:
        return Refusal(refusals.MALFORMED, "Capacity must be one of B C F J L M N U")
    has_position = request.open_close == ord("O") or request.open_close == ord("C")
    if not has_position and request.capacity not in MARKET_MAKER_CAPACITIES:
        return Refusal(refusals.MALFORMED, "OpenClose must be O or C unless Capacity is M or N")
    return None


def check_time_in_force(request: NewOrder, book: Book, now_ns: i64) -> Refusal | None:
    time_in_force = request.time_in_force
    if is_immediate(time_in_force) and not book.is_open:
        return Refusal(refusals.NOT_YET_OPEN)
    if time_in_force == OPG and book.is_open:
        return Refusal(refusals.ALREADY_OPEN)
    if time_in_force == GTD and request.instructions.expire_ns <= now_ns:
        return Refusal(refusals.BAD_EXPIRY)
    if outlasts_day(time_in_force) and book.series.is_adjusted:
        return Refusal(refusals.ADJUSTED_SERIES)
    return None


def check_permissions(
    instructions: Instructions, port: LogicalPort, defaults: Instructions
) -> Refusal | None:
    if instructions.is_iso and not port.allows_iso:
        return Refusal(refusals.NOT_ON_PORT, "This port does not allow ISO")
    if instructions.is_attributable and not port.allows_attribution:
        return Refusal(refusals.NOT_ON_PORT, "This port does not allow AttributedQuote Y")
    if not port.allows_own_mtp and not instructions.has_mtp_of(defaults):
        return Refusal(refusals.SPONSORED_MTP)
    return None


def _check_routable_iso(
    time_in_force: i64, instructions: Instructions, port: LogicalPort
) -> Refusal | None:
    if not instructions.is_iso or instructions.routing != ROUTABLE:
        return None
    if not instructions.destination:
        return Refusal(refusals.BAD_INSTRUCTIONS, "An ISO needs RoutingInst B or P, or DIRC")
    if time_in_force == FOK:
        return Refusal(refusals.BAD_INSTRUCTIONS, "A Directed ISO cannot be FOK")
    if not port.allows_directed_iso:
        return Refusal(refusals.NOT_ON_PORT, "This port does not allow Directed ISO")
    return None


def check_reserve(is_market: bool, instructions: Instructions) -> Refusal | None:
    floor, spread = instructions.max_floor, instructions.display_range
    if not 0 <= floor <= MAX_SIZE:
        return Refusal(refusals.BAD_INSTRUCTIONS, "MaxFloor must be 0 to 999,999")
    if floor and is_market:
        return Refusal(refusals.BAD_INSTRUCTIONS, "MaxFloor needs a limit order")
    if spread and not 0 < spread < floor:
        return Refusal(refusals.BAD_INSTRUCTIONS, "DisplayRange must be less than MaxFloor")
    return None


def _check_stop(time_in_force: i64, instructions: Instructions, series: Series) -> Refusal | None:
    if not instructions.stop_price:
        return None
    if time_in_force != DAY and not outlasts_day(time_in_force):
        return Refusal(refusals.BAD_INSTRUCTIONS, "A stop order must be Day, GTC or GTD")
    return check_price("StopPx", instructions.stop_price, series)

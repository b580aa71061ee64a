"""What a request must satisfy before it touches a book."""

from mypy_extensions import i64

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.book.book import OPEN, Book
from exchange.commands import Amendment, ModifyOrder, NewOrder
from exchange.listings.series import Series
from exchange.orders import (
    CAPACITIES,
    MARKET_MAKER_CAPACITIES,
    MAX_SIZE,
    OPEN_OR_CLOSE,
    Order,
)
from exchange.prices import MAX_PRICE, format_price
from exchange.refusals import Refusal


def check_new_order(request: NewOrder, port: LogicalPort, book: Book) -> Refusal | None:
    if book.state != OPEN:
        return Refusal(refusals.SERIES_CLOSED)
    if request.cl_ord_id in port.orders:
        return Refusal(refusals.DUPLICATE_ID)
    if len(port.orders) >= port.max_open_orders:
        return Refusal(refusals.TOO_MANY_ORDERS, f"The port has {len(port.orders)} open orders")
    if request.size == 0:
        return Refusal(refusals.BAD_SIZE)
    return (
        _check_capacity(request)
        or _check_size(request.size, port)
        or (None if request.is_market else _check_price(request.price, book.series))
    )


def check_modify(request: ModifyOrder, port: LogicalPort, order: Order) -> Refusal | None:
    # Only a pure size cut may reuse the order's own ClOrdID.
    holder = port.orders.get(request.cl_ord_id)
    if holder is not None and not (holder is order and is_size_cut(request, order)):
        return Refusal(refusals.DUPLICATE_ID)
    return _check_size(request.size, port) or (
        None if request.is_market else _check_price(request.price, order.series)
    )


def is_size_cut(request: ModifyOrder, order: Order) -> bool:
    return request.size < order.size and not request.is_market and request.price == order.price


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


def _check_capacity(request: NewOrder) -> Refusal | None:
    if request.capacity not in CAPACITIES:
        return Refusal(refusals.MALFORMED, "Capacity must be one of B C F J L M N U")
    if request.open_close not in OPEN_OR_CLOSE and request.capacity not in MARKET_MAKER_CAPACITIES:
        return Refusal(refusals.MALFORMED, "OpenClose must be O or C unless Capacity is M or N")
    return None


def _check_size(size: i64, port: LogicalPort) -> Refusal | None:
    if not 0 <= size <= MAX_SIZE:
        return Refusal(refusals.BAD_SIZE)
    if size > port.max_order_size:
        detail = f"OrderQty {size} is over the {port.max_order_size} limit"
        return Refusal(refusals.OVER_MAX_SIZE, detail)
    return None


def _check_price(price: i64, series: Series) -> Refusal | None:
    if not 0 < price <= MAX_PRICE:
        return Refusal(refusals.BAD_PRICE)
    tick = series.option_class.ticks.at(price)
    if price % tick:
        detail = f"Price {format_price(price)} is off the {format_price(tick)} tick"
        return Refusal(refusals.OFF_TICK, detail)
    return None

"""The protections and controls that a well-formed order must pass (Rule 6.14)."""

from mypy_extensions import i64

from exchange import refusals
from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.book.book import Book
from exchange.commands import NewOrder
from exchange.instructions import Instructions
from exchange.listings.series import Series
from exchange.prices import format_amount
from exchange.protections.prices import check_limit_order, check_market_order
from exchange.refusals import Refusal
from exchange.rulebook import Rulebook


def check_lockout(efid: Efid, series: Series, instructions: Instructions) -> Refusal | None:
    return efid.lockouts.covering(
        series.option_class.symbol, instructions.custom_group, series.unit
    )


def admit(
    request: NewOrder, efid: Efid, port: LogicalPort, book: Book, rulebook: Rulebook, now_ns: i64
) -> Refusal | None:
    """A new order, as opposed to a bulk message."""
    limit = request.limit()
    stop_price = request.instructions.stop_price
    refusal = check_terms(request.is_buy, limit, stop_price, request.size, port, book, rulebook)
    if refusal is not None or port.duplicates is None:
        return refusal
    return port.duplicates.check(efid.name, request, request.series, limit, now_ns)


def check_terms(
    is_buy: bool,
    limit: i64,
    stop_price: i64,
    size: i64,
    port: LogicalPort,
    book: Book,
    rulebook: Rulebook,
) -> Refusal | None:
    """Of a new order, or of one that a modify enters as new. A market order's limit is 0."""
    if limit:
        return (
            check_limit_order(is_buy, limit, stop_price != 0, port, book)
            or check_notional(limit, size, port, book.series)
            or port.exposure.check(port.gross_limit_cutoff, port.net_limit_cutoff)
        )
    price = stop_price or (book.nbo() if is_buy else book.nbb())
    return (
        (None if stop_price else check_market_order(is_buy, book, rulebook))
        or check_notional(price, size, port, book.series)
        or port.exposure.check(port.gross_market_cutoff, port.net_market_cutoff)
    )


def check_notional(price: i64, size: i64, port: LogicalPort, series: Series) -> Refusal | None:
    """Rule 6.14(c)(3)."""
    if not port.max_notional:
        return None
    notional = int(price * size) * int(series.multiplier)
    if notional <= port.max_notional:
        return None
    detail = f"Notional {format_amount(notional)} is over {format_amount(port.max_notional)}"
    return Refusal(refusals.OVER_MAX_NOTIONAL, detail)

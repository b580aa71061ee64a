"""The protections that refuse an order for its price, or for the market that it would meet."""

from typing import Final

from mypy_extensions import i64

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.book.book import Book
from exchange.commands import NewOrder
from exchange.listings.bands import Bands
from exchange.listings.series import Series
from exchange.prices import CENT, DOLLAR, format_price
from exchange.refusals import Reason, Refusal
from exchange.rulebook import Rulebook

_HALF_CENT: Final = CENT // 2


def check_market_order(is_buy: bool, book: Book, rulebook: Rulebook) -> Refusal | None:
    """When it meets an open series: on receipt, after the opening or on its election."""
    if not book.is_open:
        return None
    if is_buy:
        return _check_no_offer(book) or _check_width(book) or check_put(book.nbo(), book.series)
    return _check_no_bid(book, rulebook) or _check_width(book)


def check_limit_order(
    is_buy: bool, price: i64, is_stop: bool, port: LogicalPort, book: Book
) -> Refusal | None:
    """On receipt. A stop-limit order is priced for a market that has yet to come."""
    refusal = check_put(price, book.series) if is_buy else None
    if refusal is not None or is_stop:
        return refusal
    if not book.is_open:
        return _check_pre_open(is_buy, price, port, book)
    return (
        _check_fat_finger(is_buy, price, port, book) if book.is_marketable(is_buy, price) else None
    )


def has_no_bid(book: Book) -> bool:
    return book.series.option_class.protections.checks_no_bid and book.nbb() == 0


def put_ceiling(series: Series) -> i64:
    """Rule 6.14(a)(3): a put is never worth its strike. 0 where the check does not apply."""
    if series.put_strike and not series.is_adjusted and series.option_class.protections.checks_put:
        return series.put_strike
    return 0


def check_put(price: i64, series: Series) -> Refusal | None:
    """For a buy."""
    strike = put_ceiling(series)
    if 0 < strike <= price:
        detail = f"Price {format_price(price)} is not below strike {format_price(strike)}"
        return Refusal(refusals.PUT_AT_STRIKE, detail)
    return None


def check_bulk_price(entry: NewOrder, book: Book) -> Refusal | None:
    """Rule 6.14(a)(5), in an open series."""
    protections = book.series.option_class.protections
    if not protections.checks_bulk:
        return None
    buffers = protections.bulk_fat_finger
    return _check_against_nbbo(refusals.BULK_FAT_FINGER, entry.is_buy, entry.price, buffers, book)


def check_crossing(entry: NewOrder, book: Book) -> Refusal | None:
    """BOE v3 lets a quote cross the NBBO by 5% of that price, held within $0.05 to $1.00."""
    reference = book.nbo() if entry.is_buy else book.nbb()
    through = entry.price - reference if entry.is_buy else reference - entry.price
    buffer = min(max(reference // 20, 5 * CENT), DOLLAR)
    if not reference or through <= buffer or not book.series.option_class.protections.checks_bulk:
        return None
    detail = f"Price is over {format_price(buffer)} through {format_price(reference)}"
    return Refusal(refusals.BULK_FAT_FINGER, detail)


def _check_no_bid(book: Book, rulebook: Rulebook) -> Refusal | None:
    """Rule 6.14(a)(1): a market sell with no bid lives on only in a nearly worthless series."""
    if not has_no_bid(book):
        return None
    nbo, ceiling = book.nbo(), book.series.option_class.protections.no_bid_ceiling
    if not rulebook.converts_no_bid or not nbo:
        return Refusal(refusals.NO_BID)
    if nbo > ceiling:
        detail = f"No NBB, and NBO {format_price(nbo)} is over {format_price(ceiling)}"
        return Refusal(refusals.NO_BID, detail)
    return None


def _check_no_offer(book: Book) -> Refusal | None:
    if book.series.option_class.protections.checks_no_offer and book.nbo() == 0:
        return Refusal(refusals.NO_OFFER)
    return None


def _check_width(book: Book) -> Refusal | None:
    """Rule 6.14(a)(2). No bid is a bid of zero; with no offer there is no width."""
    protections, nbb, nbo = book.series.option_class.protections, book.nbb(), book.nbo()
    share = (nbb + nbo) * protections.width_percent // 200
    allowance = max(protections.width_min, min(share - share % CENT, protections.width_max))
    if protections.checks_width and nbo - nbb > allowance:
        detail = f"NBBO width {format_price(nbo - nbb)} is over {format_price(allowance)}"
        return Refusal(refusals.TOO_WIDE, detail)
    return None


def fat_finger_buffers(port: LogicalPort, book: Book) -> Bands | None:
    """Rule 6.14(c)(1). A user's own are not the desk's to relieve."""
    protections = book.series.option_class.protections
    return port.fat_finger or (protections.fat_finger if protections.checks_fat_finger else None)


def _check_fat_finger(is_buy: bool, price: i64, port: LogicalPort, book: Book) -> Refusal | None:
    buffers = fat_finger_buffers(port, book)
    if buffers is None:
        return None
    return _check_against_nbbo(refusals.FAT_FINGER, is_buy, price, buffers, book)


def _check_pre_open(is_buy: bool, price: i64, port: LogicalPort, book: Book) -> Refusal | None:
    protections, buffers = book.series.option_class.protections, port.pre_open_fat_finger
    if book.series.is_adjusted or (buffers is None and not protections.checks_pre_open):
        return None
    buffers = buffers or protections.pre_open_fat_finger
    return _check_buffer(refusals.FAT_FINGER, is_buy, price, buffers, book.previous_midpoint, "mid")


def _check_against_nbbo(
    reason: Reason, is_buy: bool, price: i64, buffers: Bands, book: Book
) -> Refusal | None:
    if is_buy:
        return _check_buffer(reason, True, price, buffers, book.nbo(), "NBO")
    return _check_buffer(reason, False, price, buffers, book.nbb(), "NBB")


def _check_buffer(
    reason: Reason, is_buy: bool, price: i64, buffers: Bands, reference: i64, name: str
) -> Refusal | None:
    through = price - reference if is_buy else reference - price
    if not reference or through <= 0 or through <= buffers.at(price):
        return None
    word, sign = ("over", "+") if is_buy else ("under", "-")
    buffer = buffers.at(price) // _HALF_CENT * _HALF_CENT  # no midpoint is finer
    bound = f"{name} {format_price(reference)} {sign} {format_price(buffer)}"
    return Refusal(reason, f"Price {format_price(price)} is {word} {bound}")

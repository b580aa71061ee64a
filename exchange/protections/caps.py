"""The protections that stop an accepted order short of its limit (Rule 6.14(a)(3) and (4))."""

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.orders import Order, is_immediate
from exchange.prices import MAX_PRICE, better
from exchange.protections.prices import put_ceiling


def cap_on_arrival(order: Order, book: Book) -> i64:
    """The worst price at which it may trade or rest, if its limit goes further; or else 0."""
    cap = _drill_through_price(order, book)
    strike = put_ceiling(book.series)
    if strike and order.is_market and order.is_buy:
        return better(False, cap, strike - 1)
    return cap


def _drill_through_price(order: Order, book: Book) -> i64:
    best = book.side_against(order).national_price()
    if not order.reaches(best) or order.is_quote or is_immediate(order.time_in_force):
        return 0
    option_class = book.series.option_class
    if not option_class.protections.checks_drill_through:
        return 0
    buffer, ticks = option_class.protections.drill_through.at(best), option_class.ticks
    if order.is_buy:
        price = ticks.floor(best + buffer)
        is_short = order.is_market or price < order.limit
    else:
        price = ticks.ceiling(max(best - buffer, i64(0)))
        is_short = price > order.limit
    return price if is_short and price <= MAX_PRICE else 0

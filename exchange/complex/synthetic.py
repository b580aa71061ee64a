"""The price that each leg gives to the SBBO and the SNBBO (Rule 6.13(a) and (h)(2))."""

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.prices import CENT


def national_leg_price(book: Book, is_bid: bool) -> i64:
    """A missing NBB counts as $0.01, and a missing NBO as $0.01 more than the NBB."""
    nbb = max(book.nbb(), i64(CENT))
    if is_bid:
        return nbb
    return book.nbo() or nbb + CENT


def own_leg_price(book: Book, is_bid: bool) -> i64:
    """0 if this exchange has none that can trade."""
    if not book.is_open:
        return 0
    return book.bids.best_price if is_bid else book.asks.best_price


def leg_price(book: Book, is_bid: bool) -> i64:
    return own_leg_price(book, is_bid) or national_leg_price(book, is_bid)

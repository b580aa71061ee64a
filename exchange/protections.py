"""Price protections (Rule 6.14(a))."""

from typing import Final

from exchange import refusals
from exchange.book.book import Book
from exchange.commands import NewOrder
from exchange.prices import CENT, format_price
from exchange.refusals import Refusal
from exchange.rulebook import Rulebook

_NO_BID_CEILING: Final = 50 * CENT


def has_no_bid(is_market: bool, is_buy: bool, book: Book) -> bool:
    return is_market and not is_buy and book.is_open and book.nbb() == 0


def check_no_bid(book: Book, rulebook: Rulebook) -> Refusal | None:
    """Rule 6.14(a)(1): a market sell with no bid lives on only in a nearly worthless series."""
    if rulebook.converts_no_bid and 0 < book.nbo() <= _NO_BID_CEILING:
        return None
    return Refusal(refusals.NO_BID)


def check_bulk_price(entry: NewOrder, book: Book) -> Refusal | None:
    """Rule 6.14(a)(5), in an open series."""
    other = book.nbo() if entry.is_buy else book.nbb()
    through = entry.price - other if entry.is_buy else other - entry.price
    if other and through > 0 and through > book.series.option_class.bulk_fat_finger.at(entry.price):
        return Refusal(
            refusals.BULK_FAT_FINGER, f"Price is {format_price(through)} through the NBBO"
        )
    return None

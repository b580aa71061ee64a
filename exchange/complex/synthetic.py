"""The price that each leg gives to the SBBO and the SNBBO (Rule 6.13(a) and (h)(2))."""

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.side import Side
from exchange.prices import CENT

# All that a complex order goes by in a leg: the NBBO and the BBO; then the BBO's sizes, and the
# stamps of its newest orders, since one may have brought a reserve.
LegState = tuple[tuple[i64, i64, i64, i64], tuple[i64, i64, i64, i64]]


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


def leg_state(book: Book) -> LegState:
    bids, asks = book.bids, book.asks
    prices = book.nbb(), book.nbo(), bids.best_price, asks.best_price
    return prices, (bids.best_size, asks.best_size, _newest(bids), _newest(asks))


def offers_more(new: LegState, old: LegState) -> bool:
    """Less size at the same prices lets no complex order do what it could not before."""
    (bids, asks, newest_bid, newest_ask), was = new[1], old[1]
    has_grown = bids > was[0] or asks > was[1] or newest_bid > was[2] or newest_ask > was[3]
    return has_grown or new[0] != old[0]


def _newest(side: Side) -> i64:
    newest = side.level(0).last if side.depth() else None
    if newest is None:
        return 0
    return newest.stamp

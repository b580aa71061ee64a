"""Cancels the orders of those who have reached a limit (Rule 6.14(c)(5))."""

from exchange.book.book import Book
from exchange.trading.ledger import Ledger


def enforce_trips(ledger: Ledger) -> None:
    """An order may be in the midst of trading, so the books are left for the next `settle`."""
    if not len(ledger.accounts.trips):
        return
    trips, ledger.accounts.trips = ledger.accounts.trips, []
    nbb, nbo = ledger.nbb, ledger.nbo
    books: dict[int, Book] = {}
    for trip in trips:
        for order in trip.selection.orders():
            book = books[order.series.index] = ledger.book_of(order)
            ledger.consult(book)
            ledger.cancel_for(order, book, trip.refusal)
    ledger.unsettled = [*reversed(books.values()), *ledger.unsettled]
    ledger.nbb, ledger.nbo = nbb, nbo

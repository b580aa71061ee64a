"""Busts and corrections (Rule 6.29). No order reopens, and no risk count goes back."""

from exchange.book.book import CLOSED, Book
from exchange.events import TradeChanged
from exchange.market.sales import Sale
from exchange.operations import ChangeTrade
from exchange.trading.ledger import Ledger


def change_trade(ledger: Ledger, command: ChangeTrade) -> None:
    """A corrected trade keeps its place among the day's."""
    book, sales, now = ledger.book_at(command.series.index), command.sales, command.now
    place = [sale.exec_id for sale in sales].index(now.exec_id)
    book.clear_sales()
    for sale in [*sales[:place], now, *sales[place + 1 :]]:
        if sale.size:
            book.count_sale(sale.price, sale.size)
    event = TradeChanged(ledger.now_ns, command.series, sales[place], now)
    event.is_leg = command.is_leg
    event.is_first = place == 0
    event.is_last = place == len(sales) - 1
    event.volume = book.volume - now.size
    if event.is_last and not book.is_complex:
        _withdraw_print(book, event.was)
    ledger.emit(event)


def _withdraw_print(book: Book, sale: Sale) -> None:
    """Unless another exchange has since traded at another price. It elects no stop."""
    if book.last_print == sale.price:
        book.last_print = book.last_price
    elif book.state == CLOSED and book.previous_close == sale.price:
        book.previous_close = book.last_price

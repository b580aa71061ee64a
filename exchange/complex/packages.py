"""A complex trade: a package, and the trades in its legs. Nothing comes between them."""

from typing import Final, NamedTuple

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.complex.book import ComplexBook
from exchange.complex.events import LegFilled, PackageFilled, PackageTraded
from exchange.complex.prices import cost, terms_of
from exchange.events import AUCTION, LEG, Traded
from exchange.orders import BOOKED, Order
from exchange.trading.ledger import Ledger

# An execution ID opens with C if it is an auction's, and its second digit is P for a package.
AUCTION_EXEC_IDS: Final = 12 * 36**8
PACKAGE_EXEC_IDS: Final = 25 * 36**7


class LegTrade(NamedTuple):
    leg: int
    contra: Order
    trade: Traded


def number_of(exec_id: int) -> int:
    """A trade's place among all trades."""
    return exec_id % AUCTION_EXEC_IDS


def new_package(
    ledger: Ledger, book: ComplexBook, price: i64, size: i64, kind: i64, auction_id: i64
) -> PackageTraded:
    package = PackageTraded(ledger.now_ns, book.strategy, price, size, kind)
    ledger.packages += 1
    package.exec_id = PACKAGE_EXEC_IDS + ledger.packages
    if auction_id:
        package.kind = AUCTION
        package.auction_id = auction_id
        package.exec_id += AUCTION_EXEC_IDS
    book.count_sale(price, size)
    ledger.emit(package)
    return package


def print_leg(
    ledger: Ledger,
    package: PackageTraded,
    book: Book,
    buy: Order,
    sell: Order,
    price: i64,
    size: i64,
) -> Traded:
    """Rule 6.10(c): outside the NBBO it is no last sale, and elects no stop."""
    trade = Traded(ledger.now_ns, book.series, ledger.next_exec_id, buy, sell, price, size)
    ledger.next_exec_id += 1
    if package.auction_id:
        trade.exec_id += AUCTION_EXEC_IDS
    book.count_sale(price, size)
    if book.is_within_nbbo(price):
        book.record_print(price)
    trade.kind = LEG
    trade.volume = book.volume
    ledger.emit(trade)
    return trade


def trade_package(
    ledger: Ledger,
    book: ComplexBook,
    package: PackageTraded,
    prices: list[int],
    maker: Order,
    taker: Order,
) -> None:
    """Between two complex orders."""
    trades: list[Traded] = []
    for leg, price in zip(book.legs, prices, strict=True):
        buy, sell = (maker, taker) if leg.is_bought(maker.is_buy) else (taker, maker)
        size = package.size * leg.contracts
        trades.append(print_leg(ledger, package, leg.book, buy, sell, price, size))
        ledger.unsettle(leg.book)
    for order, contra in ((maker, taker), (taker, maker)):
        legs = [LegTrade(place, contra, trade) for place, trade in enumerate(trades)]
        fill(ledger, book, package, order, contra, legs, order is maker and order.place == BOOKED)


def take_displayed(package: PackageTraded, order: Order, book: ComplexBook) -> None:
    """The feed shows the package as an execution of this order."""
    package.feed_id = order.feed_id
    package.shown_price = order.price
    package.shown = order.shown - package.size
    book.side_of(order).show(order, package.shown)


def fill(
    ledger: Ledger,
    book: ComplexBook,
    package: PackageTraded,
    order: Order,
    contra: Order | None,
    legs: list[LegTrade],
    was_resting: bool,
) -> None:
    book_package(ledger, order, package.price, package.size)
    filled = PackageFilled(order, contra, package, was_resting)
    ledger.tell(filled)
    for leg, other, trade in legs:
        ledger.accounts.count_leg(order, trade.price, trade.size, ledger.now_ns)
        ledger.tell(LegFilled(filled, leg, other, trade))
    if order.leaves:
        ledger.show_at_most(order, book, order.leaves)
        return
    removed = ledger.lift(order, book)
    if order.shown:  # or else its executions have taken it off the feed
        ledger.announce(removed)
    ledger.finish(order)


def book_package(ledger: Ledger, order: Order, price: i64, size: i64) -> None:
    order.leaves -= size
    order.filled += size
    order.notional += size * price
    if cost(order.is_buy, price) < 0:
        terms_of(order).has_credit = True
    ledger.accounts.count_package(order, price, size, ledger.now_ns)

"""The opening price, and who trades at it (Rule 6.11(a)(2) to (4))."""

from collections.abc import Callable
from itertools import groupby

from librt.vecs import vec
from mypy_extensions import i64

from exchange.allocation.allocator import Allocator
from exchange.book.book import Book
from exchange.listings.bands import Bands
from exchange.orders import Order
from exchange.prices import MAX_PRICE

Share = tuple[Order, int]
Rank = Callable[[Order], int]


def could_trade(orders: list[Order]) -> bool:
    """At any price."""
    buys = [_rank(order) for order in orders if order.is_buy]
    sells = [_rank(order) for order in orders if not order.is_buy]
    return bool(buys) and bool(sells) and -min(buys) >= min(sells)


def opening_price(book: Book, amounts: Bands) -> i64:
    """The first valid one of the NBBO midpoint, the last print and the previous close, or 0."""
    nbb, nbo = book.nbb(), book.nbo()
    midpoint = book.series.option_class.ticks.floor(book.midpoint())
    for price in (midpoint, book.last_print, book.previous_close):
        if price and _is_valid(price, nbb, nbo, amounts):
            return price
    return 0


def match(orders: list[Order], price: i64, allocator: Allocator) -> list[tuple[Order, Order, int]]:
    """Each buy and sell that trade, with the size. The orders come oldest first."""
    buys = [order for order in orders if order.is_buy and order.reaches(price)]
    sells = [order for order in orders if not order.is_buy and order.reaches(price)]
    return pair_off(buys, sells, allocator, _rank)


def pair_off(
    buys: list[Order], sells: list[Order], allocator: Allocator, rank: Rank
) -> list[tuple[Order, Order, int]]:
    """Of those that reach the price. The most aggressive has the lowest rank."""
    volume = min(_total(buys), _total(sells))
    selling = _shares(sells, volume, allocator, rank)[::-1]
    trades: list[tuple[Order, Order, int]] = []
    for buy, wanted in _shares(buys, volume, allocator, rank):
        while wanted:
            sell, offered = selling.pop()
            size = min(wanted, offered)
            trades.append((buy, sell, size))
            wanted -= size
            if offered > size:
                selling.append((sell, offered - size))
    return trades


def _is_valid(price: i64, nbb: i64, nbo: i64, amounts: Bands) -> bool:
    if price < nbb or 0 < nbo < price:
        return False
    return not (nbb and nbo) or min(price - nbb, nbo - price) <= amounts.at(nbb)


def _shares(orders: list[Order], volume: int, allocator: Allocator, rank: Rank) -> list[Share]:
    """Market orders, then by price. At one price, displayed size goes before reserve."""
    shares: list[Share] = []
    for _, group in groupby(sorted(orders, key=rank), key=rank):
        level = list(group)
        if volume >= _total(level):
            sizes = [int(order.leaves) for order in level]
        else:
            sizes = _divide(level, volume, allocator)
        shares += [(order, size) for order, size in zip(level, sizes, strict=True) if size]
        volume -= sum(sizes)
    return shares


def _divide(level: list[Order], volume: int, allocator: Allocator) -> list[int]:
    displayed = list(allocator.allocate(vec[i64]([each.first_display() for each in level]), volume))
    reserves = vec[i64]([each.leaves - each.first_display() for each in level])
    hidden = list(allocator.allocate(reserves, volume - sum(displayed)))
    return [int(first + second) for first, second in zip(displayed, hidden, strict=True)]


def _total(orders: list[Order]) -> int:
    return sum([int(order.leaves) for order in orders])


def _rank(order: Order) -> int:
    """Lowest for the most aggressive order of its side."""
    if order.is_buy:
        return -(MAX_PRICE + 1) if order.is_market else -order.working_limit()
    return order.working_limit()

"""The complex market's state as plain records."""

from exchange.complex.book import Auction, ComplexBook
from exchange.complex.market import ComplexMarket
from exchange.complex.resting import note_following
from exchange.exchange import Exchange
from exchange.listings.strategies import Leg, Strategy
from exchange.orders import AUCTIONED, BOOKED, RESPONDING, Order
from exchange.packing import Packer, Unpacker, put_back
from exchange.risk.state import Record

_BOOK_TERMS = ("state", "is_open", "takes_orders", "volume", "last_price", "last_size")


def save_complex(exchange: Exchange, packer: Packer) -> Record:
    strategies = exchange.catalog.strategies
    return {
        "next_index": strategies.next_index,
        "created": sorted(strategies.created.items()),
        "packages": exchange.ledger.packages,
        "books": [
            _save_book(exchange.complex, book, packer)
            for book in exchange.ledger.complex_books.values()
        ],
    }


def restore_complex(exchange: Exchange, record: Record, unpacker: Unpacker) -> None:
    market, strategies = exchange.complex, exchange.catalog.strategies
    for saved in record["books"]:
        book = market.listing.book_for(strategy_of(exchange, saved["index"], saved["legs"]))
        market.listing.add(book)
        for name in (*_BOOK_TERMS, "opening_ns"):
            setattr(book, name, saved[name])
        orders = unpacker.unpack(saved["orders"])
        by_id = {order.order_id: order for order in orders}
        auctions = [
            Auction(a, by_id[order], price, end) for a, order, price, end in saved["auctions"]
        ]
        put_back(orders, book, exchange.ledger)
        resume(market, book, orders, auctions)
        if saved["is_indicated"]:
            market.opening.indicate(book)
    strategies.next_index = record["next_index"]
    strategies.created = dict(record["created"])
    exchange.ledger.packages = record["packages"]


def legs_of(strategy: Strategy) -> list[list[int]]:
    return [[leg.series.index, leg.ratio] for leg in strategy.legs]


def strategy_of(exchange: Exchange, index: int, legs: list[list[int]]) -> Strategy:
    return Strategy(index, [Leg(exchange.catalog.series[each], ratio) for each, ratio in legs])


def resume(
    market: ComplexMarket, book: ComplexBook, orders: list[Order], auctions: list[Auction]
) -> None:
    """All that follows from a book's orders, once they are back."""
    for auction in auctions:
        market.auctions.run(auction, book)
    for order in orders:
        if order.place == RESPONDING:
            market.auctions.respond(order, book)
        elif order.place == BOOKED:
            note_following(order, book)
    if book.opening_ns:
        market.opening.set_timers(book)
    market.watch.set_alarms(book)


def _save_book(market: ComplexMarket, book: ComplexBook, packer: Packer) -> Record:
    running = [each for each in book.auctions.values() if each.order.place == AUCTIONED]
    return {
        "index": book.series.index,
        "legs": legs_of(book.strategy),
        **{name: getattr(book, name) for name in (*_BOOK_TERMS, "opening_ns")},
        "is_indicated": market.opening.is_indicated(book),
        "orders": packer.pack(book.orders_by_place()),
        "auctions": [[a.auction_id, a.order.order_id, a.price, a.end_ns] for a in running],
    }

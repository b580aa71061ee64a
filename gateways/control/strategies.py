"""Complex strategies, their books and their auctions."""

from typing import Annotated, Literal

from msgspec import Meta

from exchange.book.book import CLOSED
from exchange.complex.book import Auction, ComplexBook
from exchange.complex.definition import check_leg_count, check_legs, define
from exchange.complex.opening import indication
from exchange.complex.rules import MAX_LEGS, MAX_RATIO
from exchange.listings.strategies import Leg
from exchange.operations import ListStrategy
from exchange.prices import format_price
from gateways.control import answers
from gateways.control.calls import Answer, Body, Call, bad_request, conflict, iso_time, not_found
from gateways.control.descriptions import described
from gateways.control.listings import describe_book
from protocols.text import ORDER_ID_DIGITS, base36

_EXAMPLE = '{"legs": [{"series": "XYZ190215C00100000", "side": "buy", "ratio": 1}, ...]}'


class _Leg(Body):
    series: str
    side: Literal["buy", "sell"]
    ratio: Annotated[int, Meta(ge=1, le=MAX_RATIO)] = 1


class _Legs(Body):
    legs: list[_Leg]


@described("Today's strategies", answers.Strategies)
def get_strategies(call: Call) -> Answer:
    books = list(call.venue.exchange.ledger.complex_books.values())
    return {"strategies": map(_summary, books)}


@described("A strategy, its markets, its book and its auctions", answers.Strategy)
def get_strategy(call: Call) -> Answer:
    exchange, symbol = call.venue.exchange, call.names["symbol"]
    strategy = exchange.catalog.strategies.by_symbol(symbol.encode("ascii", "replace"))
    if strategy is None:
        raise not_found(f"strategy {symbol} is not listed")
    return _describe(call, exchange.complex.listing.book_for(strategy))


@described("The strategy that has these legs, made if it is new", answers.Strategy, _Legs)
def list_strategy(call: Call) -> Answer:
    exchange, sent = call.venue.exchange, call.body(_Legs, _EXAMPLE).legs
    legs = [Leg(call.series(e.series), e.ratio if e.side == "buy" else -e.ratio) for e in sent]
    if refusal := check_leg_count(len(legs), MAX_LEGS) or check_legs(legs):
        raise bad_request(f"legs: {refusal.text}")
    strategy, listing = define(legs, exchange.catalog.strategies).strategy, exchange.complex.listing
    if not strategy.is_listed:
        if refusal := listing.check_new(listing.book_for(strategy), b""):
            raise conflict(refusal.text)
        call.submit(ListStrategy(strategy))
    return _describe(call, listing.book_for(strategy))


def _summary(book: ComplexBook) -> Answer:
    legs = [
        {"series": leg.series.name, "side": _side(leg.ratio > 0), "ratio": abs(leg.ratio)}
        for leg in book.strategy.legs
    ]
    symbol, option_class = book.series.symbol.decode(), book.series.option_class.symbol
    return {"symbol": symbol, "class": option_class, "state": book.state, "legs": legs}


def _describe(call: Call, book: ComplexBook) -> Answer:
    return {
        **_summary(book),
        "sbbo": _market(book.synthetic(True), book.synthetic(False)),
        "snbbo": _market(book.national(True), book.national(False)),
        **describe_book(book),
        "last": format_price(book.last_price) if book.volume else None,
        "volume": book.volume,
        "queued_orders": len(book.queue),
        "opening": None if book.is_open or book.state == CLOSED else _opening(call, book),
        "auctions": [_auction(each) for each in book.auctions.values()],
    }


def _opening(call: Call, book: ComplexBook) -> Answer:
    event = indication(book, call.venue.sequencer.now_ns)
    return {
        "price": None if event.price is None else format_price(event.price),
        "reference": format_price(event.reference),
        "buy_size": event.buy_size,
        "sell_size": event.sell_size,
    }


def _auction(auction: Auction) -> Answer:
    return {
        "id": base36(auction.auction_id, ORDER_ID_DIGITS),
        "side": _side(auction.order.is_buy),
        "price": format_price(auction.price),
        "size": auction.order.leaves,
        "responses": len(auction.responses),
        "ends": iso_time(auction.end_ns),
    }


def _market(bid: int, ask: int) -> Answer:
    return {"bid": format_price(bid), "ask": format_price(ask)}


def _side(is_buy: bool) -> str:
    return "buy" if is_buy else "sell"

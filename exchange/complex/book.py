"""One strategy's complex order book (COB), with its auctions and its synthetic markets."""

from typing import Final, final

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.complex.leg_prices import LegMarket, find_leg_prices
from exchange.complex.prices import cost, limit_cost, terms_of
from exchange.complex.synthetic import (
    LegState,
    leg_price,
    leg_state,
    national_leg_price,
    own_leg_price,
)
from exchange.listings.strategies import Strategy
from exchange.orders import AUCTIONED, RESPONDING, Order
from exchange.protections.spreads import direction, maximum_value

_PRICES_KEPT: Final = 256


@final
class Auction:
    def __init__(self, auction_id: i64, order: Order, price: i64, end_ns: i64) -> None:
        self.auction_id = auction_id
        self.order = order
        self.price = price
        self.end_ns = end_ns
        self.size = order.leaves  # as of its end
        self._ranked: list[Order] = []  # the responses by then, best last
        self.responses: dict[int, Order] = {}  # by order ID, oldest first

    def end(self) -> None:
        self.size = self.order.leaves
        self._ranked = sorted(self.responses.values(), key=limit_cost)

    def live_responses(self) -> list[Order]:
        """Once it has ended. The best is last, and only that one is sure to be live."""
        while self._ranked and not self._ranked[-1].leaves:
            self._ranked.pop()
        return self._ranked

    def is_abandoned(self) -> bool:
        """Its order has been cancelled, or modified."""
        return self.order.place != AUCTIONED


@final
class LegBook:
    def __init__(self, book: Book, ratio: i64) -> None:
        self.book = book
        self.ratio = ratio
        self.contracts: i64 = max(ratio, -ratio)  # in one unit

    def is_bought(self, is_buy: bool) -> bool:
        """By an order on that side of the strategy."""
        return is_buy == (self.ratio > 0)


@final
class ComplexBook(Book):
    def __init__(self, strategy: Strategy, leg_books: list[Book], time_ns: i64) -> None:
        super().__init__(strategy, leg_books[0].allocator, time_ns)
        self.is_complex = self.is_watched = True
        self.strategy = strategy
        pairs = zip(leg_books, strategy.legs, strict=True)
        self.legs = [LegBook(book, leg.ratio) for book, leg in pairs]
        self.direction: i64 = direction(strategy.legs)
        self.maximum_value: i64 = maximum_value(strategy.legs)
        self.following: dict[int, Order] = {}  # resting inside the SBBO, short of their limits
        self.auctions: dict[int, Auction] = {}  # by ID, oldest first
        self.abandoned: list[int] = []  # the IDs of those whose orders have left them
        self.evaluated_in: list[LegState] = []  # its orders have nothing to do while these hold
        self.opening_ns: i64 = 0  # when its opening begins; 0 until its legs have opened
        self._markets: list[LegMarket] = []
        self._leg_prices: dict[int, list[int] | None] = {}  # in those markets, by net price

    def synthetic(self, is_bid: bool) -> i64:
        """That side of the SBBO."""
        price: i64 = 0
        for leg in self.legs:
            price += leg.ratio * leg_price(leg.book, leg.is_bought(is_bid))
        return price

    def national(self, is_bid: bool) -> i64:
        """That side of the SNBBO."""
        price: i64 = 0
        for leg in self.legs:
            price += leg.ratio * national_leg_price(leg.book, leg.is_bought(is_bid))
        return price

    def synthetic_cost(self, is_buy: bool) -> i64:
        """Of the SBBO's other side, to an order on this one."""
        return cost(is_buy, self.synthetic(not is_buy))

    def has_snbbo(self) -> bool:
        """A leg with no quote anywhere says nothing of what the strategy is worth."""
        return all(leg.book.nbb() or leg.book.nbo() for leg in self.legs)

    def has_leg_orders(self, is_bid: bool) -> bool:
        """Whether a trade at that side of the SBBO would go ahead of an order here."""
        return any(own_leg_price(leg.book, leg.is_bought(is_bid)) for leg in self.legs)

    def leg_states(self) -> list[LegState]:
        return [leg_state(leg.book) for leg in self.legs]

    def is_locked(self) -> bool:
        """Or crossed, for want of leg prices."""
        bids, asks = self.bids, self.asks
        return bids.depth() > 0 and asks.depth() > 0 and bids.best_price >= asks.best_price

    def are_legs_open(self) -> bool:
        return all(leg.book.is_open for leg in self.legs)

    def leg_prices(self, net: i64) -> list[int] | None:
        markets = [
            LegMarket(leg.ratio, leg_price(leg.book, True), leg_price(leg.book, False))
            for leg in self.legs
        ]
        if markets != self._markets or len(self._leg_prices) >= _PRICES_KEPT:
            self._markets, self._leg_prices = markets, {}
        if net not in self._leg_prices:
            self._leg_prices[net] = find_leg_prices(markets, net)
        return self._leg_prices[net]

    def has_orders(self) -> bool:
        return bool(self.bids.depth() or self.asks.depth() or self.queue or self.auctions)

    def orders_by_place(self) -> list[Order]:
        orders = super().orders_by_place()
        for auction in self.auctions.values():
            if not auction.is_abandoned():
                orders.append(auction.order)
            orders += auction.responses.values()
        return orders

    def let_go(self, order: Order, place: i64) -> None:
        """It has left that place."""
        self.following.pop(order.order_id, None)
        if place == AUCTIONED:
            self.abandoned.append(terms_of(order).auction_id)
        elif place == RESPONDING:
            del self.auctions[terms_of(order).auction_id].responses[order.order_id]

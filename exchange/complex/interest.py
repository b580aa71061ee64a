"""The complex interest on the other side, and how it shares a trade (Rule 6.13(d)(5) and (e))."""

from typing import NamedTuple

from librt.vecs import vec
from mypy_extensions import i64

from exchange.allocation.allocator import Allocator
from exchange.book.book import in_time_order
from exchange.complex.book import Auction, ComplexBook
from exchange.complex.prices import cost
from exchange.orders import RESPONDING, Order
from exchange.prices import CENT


class Interest(NamedTuple):
    price: int
    leg_prices: list[int]
    orders: list[Order]  # oldest first


class Share(NamedTuple):
    order: Order
    size: int
    is_displayed: bool


def best_interest(
    is_buy: bool, highest: i64, book: ComplexBook, auction: Auction | None
) -> Interest | None:
    """The cheapest that can trade, up to that cost. A price with no leg prices is passed over.

    What is priced through the SBBO counts as priced at the nearest price that can trade.
    """
    against, offers = book.asks if is_buy else book.bids, dict[int, list[Order]]()
    if auction is None and (not against.depth() or cost(is_buy, against.best_price) > highest):
        return None
    lowest = -_highest_allowed(not is_buy, book)
    highest = min(highest, _highest_allowed(is_buy, book))
    for response in [] if auction is None else list(auction.responses.values()):
        offers.setdefault(_cost_of(response.limit, is_buy, lowest, book), []).append(response)
    rank: i64 = 0
    while True:
        price: i64 = min(offers, default=int(highest))
        while rank < against.depth():
            level = against.level(rank)
            its_cost = _cost_of(level.price, is_buy, lowest, book)
            if its_cost > price:
                break
            offers.setdefault(its_cost, []).extend(level.orders())
            price = its_cost
            rank += 1
        if not offers or price > highest:
            return None
        orders, leg_prices = offers.pop(price), book.leg_prices(cost(is_buy, price))
        if leg_prices is not None:
            return Interest(cost(is_buy, price), leg_prices, in_time_order(orders))


def _cost_of(price: i64, is_buy: bool, lowest: i64, book: ComplexBook) -> i64:
    """Where the lowest allowed is a cent inside the SBBO, the legs may move only in more."""
    if cost(is_buy, price) >= lowest:
        return cost(is_buy, price)
    if not book.has_leg_orders(is_buy):
        return lowest
    return lowest - CENT + book.least_step()


def _highest_allowed(is_buy: bool, book: ComplexBook) -> i64:
    """Rule 6.13(f)(2): at the SBBO itself no leg is improved, so none may have an order there."""
    highest = book.synthetic_cost(is_buy)
    return highest - CENT if book.has_leg_orders(not is_buy) else highest


def share_displayed(
    orders: list[Order], quantity: i64, allocator: Allocator, auction_size: i64
) -> list[Share]:
    """Responses count as displayed. In a pro-rata class, one EFID's count as one, up to a cap."""
    groups: dict[object, list[Order]] = {}
    for order in orders:
        is_summed = order.place == RESPONDING and not allocator.takes_turns
        groups.setdefault(order.efid if is_summed else order, []).append(order)
    sizes = vec[i64]([_size(group, auction_size) for group in groups.values()])
    shares: list[Share] = []
    for group, left in zip(groups.values(), list(allocator.allocate(sizes, quantity)), strict=True):
        for order in group:
            is_response = order.place == RESPONDING
            if size := min(left, order.leaves if is_response else order.shown):
                shares.append(Share(order, size, not is_response))
                left -= size
    return shares


def share_reserve(orders: list[Order], quantity: i64, allocator: Allocator) -> list[Share]:
    """Rule 6.12(a)(3), once all that was displayed has traded."""
    resting = [order for order in orders if order.leaves and order.place != RESPONDING]
    sizes = allocator.allocate(vec[i64]([order.leaves for order in resting]), quantity)
    return [Share(o, size, False) for o, size in zip(resting, list(sizes), strict=True) if size]


def _size(group: list[Order], auction_size: i64) -> i64:
    if group[0].place != RESPONDING:
        return group[0].shown
    return min(i64(sum([int(order.leaves) for order in group])), auction_size)

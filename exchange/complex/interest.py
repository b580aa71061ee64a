"""The complex interest on the other side, and how it shares a trade (Rule 6.13(d)(5) and (e))."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from librt.vecs import vec
from mypy_extensions import i64

from exchange.allocation.allocator import Allocator
from exchange.book.book import in_time_order
from exchange.book.side import Side
from exchange.complex.book import Auction, ComplexBook
from exchange.complex.prices import ANY_COST, cost
from exchange.orders import RESPONDING, Order
from exchange.prices import CENT

MAX_GAP: Final = 25 * CENT  # how far it looks for a price that has leg prices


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
    """The best-priced that can trade, up to that cost.

    If its own price is through the SBBO, or has no leg prices, it trades at the next that may.
    """
    against = book.asks if is_buy else book.bids
    if auction is None and (not against.depth() or cost(is_buy, against.best_price) > highest):
        return None
    price = -_highest_allowed(not is_buy, book)
    highest = min(highest, _highest_allowed(is_buy, book))
    for own_cost, orders in _by_cost(is_buy, against, auction):
        price = max(price, i64(own_cost))
        last = min(highest, price + MAX_GAP)
        while price <= last:
            leg_prices = book.leg_prices(cost(is_buy, price))
            if leg_prices is not None:
                return Interest(cost(is_buy, price), leg_prices, in_time_order(orders))
            price += CENT
        if price > highest:
            break
    return None


def _by_cost(
    is_buy: bool, side: Side, auction: Auction | None
) -> Iterator[tuple[int, list[Order]]]:
    """The COB's orders and the responses at each price, cheapest first."""
    responses = [] if auction is None else auction.live_responses()
    rank, left = 0, len(responses)
    while rank < side.depth() or left:
        level_cost: int = cost(is_buy, side.level(rank).price) if rank < side.depth() else ANY_COST
        best = min(level_cost, int(cost(is_buy, responses[left - 1].limit))) if left else level_cost
        orders: list[Order] = []
        if level_cost == best:
            orders = side.level(rank).orders()
            rank += 1
        while left and cost(is_buy, responses[left - 1].limit) == best:
            left -= 1
            orders += [responses[left]] if responses[left].leaves else []
        if orders:
            yield best, orders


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

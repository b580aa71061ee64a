"""The COB opening price (Rule 6.13(c)(2))."""

from collections import Counter

from mypy_extensions import i64

from exchange.complex.book import ComplexBook
from exchange.complex.prices import ANY_COST, cost, highest_cost, limit_cost
from exchange.orders import Order
from exchange.prices import CENT


def opening_cost(order: Order) -> i64:
    """A drill-through price from before counts only while the order's time at it is running."""
    return highest_cost(order) if order.deadline_ns else limit_cost(order)


def reaching(orders: list[Order], is_buy: bool, price: int) -> list[Order]:
    return [o for o in orders if o.is_buy == is_buy and opening_cost(o) >= cost(is_buy, price)]


def size_at(orders: list[Order], is_buy: bool, price: int) -> int:
    return sum([int(order.leaves) for order in reaching(orders, is_buy, price)])


def has_match(orders: list[Order]) -> bool:
    """At any price."""
    buys = [int(opening_cost(order)) for order in orders if order.is_buy]
    sells = [int(opening_cost(order)) for order in orders if not order.is_buy]
    return bool(buys) and bool(sells) and max(buys) + max(sells) >= 0


def national_midpoint(book: ComplexBook) -> int:
    return _midpoint(book.national(True), book.national(False))


def opening_price(orders: list[Order], book: ComplexBook) -> int | None:
    """None if nothing matches, or if there are only market orders."""
    limits = [_limit(order) for order in orders if opening_cost(order) != ANY_COST]
    if not limits or not has_match(orders):
        return None
    low, high = _best_prices(orders)
    if book.has_snbbo():
        midpoint = national_midpoint(book)
    else:  # with market orders the candidates may have no end, and the limits then give one
        midpoint = _midpoint(max(low, min(limits)), min(high, max(limits)))
    price = min(max(midpoint, low), high)
    if price == book.synthetic(True):
        return price + CENT
    return price - CENT if price == book.synthetic(False) else price


def _best_prices(orders: list[Order]) -> tuple[int, int]:
    """The range of those that trade the most, and then leave the least imbalance."""
    leaving, joining = Counter[int](), Counter[int]()  # as the price rises to each key
    for order in orders:
        if order.is_buy:
            leaving[_limit(order) + CENT] += order.leaves
        else:
            joining[_limit(order)] += order.leaves
    starts = sorted({-ANY_COST, ANY_COST + CENT, *leaving, *joining})
    demand, supply = sum(leaving.values()), 0
    ranks: list[tuple[int, int]] = []
    for start in starts[:-1]:
        demand -= leaving[start]
        supply += joining[start]
        ranks.append((min(demand, supply), -abs(demand - supply)))
    top = max(ranks)
    best = [place for place, rank in enumerate(ranks) if rank == top]
    return starts[best[0]], starts[best[-1] + 1] - CENT


def _limit(order: Order) -> int:
    return cost(order.is_buy, opening_cost(order))


def _midpoint(low: int, high: int) -> int:
    """Rounded up to a cent."""
    return -((low + high) // -(2 * CENT)) * CENT

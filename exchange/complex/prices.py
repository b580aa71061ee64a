"""Net prices. They may be zero or negative, so 0 never means "none" here.

A cost is a net price as one order sees it: what it would pay, or less than zero if it would be
paid. The rules are then the same for a buy and for a sell.
"""

from typing import Final

from mypy_extensions import i64

from exchange.complex.terms import ComplexTerms
from exchange.orders import Order

ANY_COST: Final = 1 << 60


def terms_of(order: Order) -> ComplexTerms:
    terms = order.complex
    assert terms is not None
    return terms


def cost(is_buy: bool, price: i64) -> i64:
    """It is its own inverse: it also gives the price of a cost."""
    return price if is_buy else -price


def limit_cost(order: Order) -> i64:
    if order.is_market:
        return ANY_COST
    return cost(order.is_buy, order.limit)


def highest_cost(order: Order) -> i64:
    """By its limit, or by its drill-through price if that stops it sooner."""
    return cost(order.is_buy, order.cap) if terms_of(order).is_capped else limit_cost(order)

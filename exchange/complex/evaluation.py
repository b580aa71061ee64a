"""Resting complex orders trade, reprice or go, after a change in a leg (Rule 6.13(i))."""

from mypy_extensions import i64

from exchange.book.book import in_time_order
from exchange.book.side import Side
from exchange.complex.book import ComplexBook
from exchange.complex.legging import may_leg, units_available
from exchange.complex.matching import reaches_other_side, take
from exchange.complex.prices import cost, highest_cost
from exchange.complex.resting import reprice, resting_price
from exchange.orders import Order
from exchange.trading.ledger import Ledger


def evaluate(ledger: Ledger, book: ComplexBook) -> None:
    """Until nothing changes. Where the sides meet, the one whose best order is newer takes."""
    states = book.leg_states()
    may_act = book.is_locked() or book.evaluated_in != states
    while may_act:
        is_buy_first = first_stamp(book.bids) > first_stamp(book.asks)
        has_traded = _trade(ledger, book, is_buy_first)
        has_traded = _trade(ledger, book, not is_buy_first) or has_traded
        if has_traded:
            states = book.leg_states()
        may_meet = _reprice(ledger, book) and book.bids.depth() > 0 and book.asks.depth() > 0
        may_act = has_traded or may_meet
    book.evaluated_in = states


def first_stamp(side: Side) -> i64:
    """Of its order with the highest priority; 0 if it is empty."""
    first = side.level(0).first if side.depth() else None
    if first is None:
        return 0
    return first.stamp


def _trade(ledger: Ledger, book: ComplexBook, is_buy: bool) -> bool:
    if not (book.bids if is_buy else book.asks).depth():
        return False
    legging_cost, against = book.synthetic_cost(is_buy), book.asks if is_buy else book.bids
    lowest = (
        min(legging_cost, cost(is_buy, against.best_price)) if against.depth() else legging_cost
    )
    orders = _movable(book, is_buy, lowest)
    can_leg = len(orders) > 0 and units_available(is_buy, book, 1) > 0
    takers = [
        order
        for order in orders
        if reaches_other_side(order, book)
        or (can_leg and highest_cost(order) >= legging_cost and may_leg(order, book))
    ]
    has_changed = False
    for order in sorted(takers, key=_priority) if len(takers) > 1 else takers:
        has_changed = take(ledger, book, order, None) or has_changed
    return has_changed


def _reprice(ledger: Ledger, book: ComplexBook) -> bool:
    """Orders that move together keep their order in time, whatever their sides."""
    of_buys, of_sells = book.synthetic_cost(True), book.synthetic_cost(False)
    moving = _misplaced(book, True, of_buys) + _misplaced(book, False, of_sells)
    if not len(moving):
        return False
    ledger.consult(book)
    for order in in_time_order(moving) if len(moving) > 1 else moving:
        reprice(ledger, book, order, resting_price(order, of_buys if order.is_buy else of_sells))
    return True


def _misplaced(book: ComplexBook, is_buy: bool, synthetic: i64) -> list[Order]:
    orders = _movable(book, is_buy, synthetic)
    return [order for order in orders if order.price != resting_price(order, synthetic)]


def _movable(book: ComplexBook, is_buy: bool, lowest: i64) -> list[Order]:
    """Those that show this cost or more, and those that follow the SBBO."""
    side, following = book.bids if is_buy else book.asks, book.following
    if not side.depth():
        return []
    orders = [order for order in following.values() if order.is_buy == is_buy]
    rank: i64 = 0
    while rank < side.depth() and cost(is_buy, side.level(rank).price) >= lowest:
        orders += [each for each in side.level(rank).orders() if each.order_id not in following]
        rank += 1
    return orders


def _priority(order: Order) -> tuple[int, int]:
    return -cost(order.is_buy, order.price), order.stamp

"""Where a complex order rests, and how it follows the SBBO (Rules 6.13(h) and 6.14(b)(6))."""

from mypy_extensions import i64

from exchange import refusals
from exchange.complex.book import ComplexBook
from exchange.complex.matching import stop_short
from exchange.complex.prices import cost, highest_cost, terms_of
from exchange.events import DRILLED, ENTERED_BOOK, REPRICED, Removed, Requeued
from exchange.orders import BOOKED, IOC, Order
from exchange.prices import CENT
from exchange.refusals import Refusal
from exchange.trading.ledger import Ledger


def resting_price(order: Order, synthetic_cost: i64) -> i64:
    """As far as it may go, but $0.01 inside the other side of the SBBO."""
    return cost(order.is_buy, min(highest_cost(order), synthetic_cost - CENT))


def why_not_rest(order: Order) -> Refusal | None:
    if order.time_in_force == IOC:
        return Refusal(refusals.NO_LIQUIDITY)
    if order.capacity not in order.series.option_class.complex_rules.resting_capacities:
        return Refusal(refusals.MAY_NOT_REST, f"Capacity {chr(order.capacity)} may not rest")
    return None


def rest(ledger: Ledger, book: ComplexBook, order: Order, removed: Removed | None) -> None:
    """What is left of an order that has taken all it can. `removed` is not yet announced."""
    if not order.leaves:
        ledger.announce(removed)
        return
    refusal = why_not_rest(order)
    price = resting_price(order, book.synthetic_cost(order.is_buy))
    if refusal is not None:
        ledger.cancel_for(order, book, refusal)
    if not order.leaves or (order.is_market and stop_short(ledger, book, [order], price)):
        ledger.announce(removed)
        return
    ledger.post(order, book, price, removed)
    if book.evaluated_in and _needs_evaluation(order, book):
        book.evaluated_in = []
    note_following(order, book)
    time_at_cap(ledger, order)


def rest_after_wait(ledger: Ledger, book: ComplexBook, order: Order, expected: i64) -> None:
    """After an auction or the opening, its owner hears only of a price that it does not expect."""
    rest(ledger, book, order, None)
    if order.place == BOOKED:
        is_expected = order.price == expected and not order.is_market
        ledger.restate(order, ENTERED_BOOK if is_expected else REPRICED)


def reprice(ledger: Ledger, book: ComplexBook, order: Order, price: i64) -> None:
    if order.is_market and stop_short(ledger, book, [order], price):
        return
    book.side_of(order).remove(order)
    ledger.display(order, book, price, order.shown)
    ledger.restate(order, REPRICED)
    ledger.emit(Requeued(ledger.now_ns, order))
    note_following(order, book)
    time_at_cap(ledger, order)


def note_following(order: Order, book: ComplexBook) -> None:
    if cost(order.is_buy, order.price) < highest_cost(order):
        book.following[order.order_id] = order
    else:
        book.following.pop(order.order_id, None)


def is_through_cap(order: Order, price: i64) -> bool:
    """Whether the SBBO has crossed its cap, and not just locked it, if the order rests there."""
    return cost(order.is_buy, price) < cost(order.is_buy, order.cap) - CENT


def time_at_cap(ledger: Ledger, order: Order) -> None:
    """It has a set time at its drill-through price, unless the SBBO comes through that price."""
    terms = terms_of(order)
    if order.deadline_ns and is_through_cap(order, order.price):
        terms.is_untimed = True
        ledger.set_deadline(order, 0)
    elif (
        terms.is_capped and order.price == order.cap and not (order.deadline_ns or terms.is_untimed)
    ):
        ledger.set_deadline(order, ledger.now_ns + order.series.option_class.protections.rest_ns)
        ledger.restate(order, DRILLED).other_id = order.cap


def _needs_evaluation(order: Order, book: ComplexBook) -> bool:
    """At its own side of the SBBO, an order that follows that side may take it."""
    return order.price == book.synthetic(order.is_buy) or book.evaluated_in != book.leg_states()

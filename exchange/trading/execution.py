"""Carries out a plan."""

from mypy_extensions import i64

from exchange import refusals
from exchange.book.book import Book
from exchange.events import DECREMENTED, REFILLED, SWEEP, Posted
from exchange.instructions import MDC
from exchange.orders import BOOKED, Order
from exchange.trading.ledger import Ledger
from exchange.trading.plan import PREVENT, TAKE_DISPLAYED, Plan, Step


def execute(plan: Plan, order: Order, book: Book, ledger: Ledger, is_indivisible: bool) -> bool:
    """False if a risk trip stopped it. What trades at one price always completes."""
    is_complete, price, trips = True, i64(0), ledger.accounts.trips
    for step in plan.steps:
        if len(trips) and step.resting.price != price and not is_indivisible:
            is_complete = False
            break
        price = step.resting.price
        if step.kind == PREVENT:
            cuts_size = order.instructions.mtp == MDC
            _cut(step.resting, step.off_resting, cuts_size, order, book, ledger)
            _cut(order, step.off_incoming, cuts_size, step.resting, book, ledger)
        else:
            _take(step, order, book, ledger)
    refill_emptied(plan, book, ledger)
    if len(trips) and plan.is_blocked() and plan.market_maker_price != price:
        return is_indivisible  # the trip may clear its way
    return is_complete


def _take(step: Step, order: Order, book: Book, ledger: Ledger) -> None:
    """Price improvement goes to the taker."""
    resting, size = step.resting, step.off_resting
    if step.kind == TAKE_DISPLAYED and size < resting.leaves:
        book.side_of(resting).show(resting, resting.shown - size)
    trade = ledger.trade(resting, order, book, resting.price, size)
    if step.kind == TAKE_DISPLAYED:
        trade.feed_id = resting.feed_id
    if order.is_iso:
        trade.kind = SWEEP


def _cut(order: Order, cut: i64, cuts_size: bool, other: Order, book: Book, ledger: Ledger) -> None:
    if cut == order.leaves:
        ledger.cancel_against(order, book, refusals.PREVENTED, other)
    elif cut:
        order.leaves -= cut
        if cuts_size:
            order.size -= cut
        ledger.accounts.recount(order)
        ledger.show_at_most(order, book, order.leaves)
        ledger.restate(order, DECREMENTED).other_id = other.order_id


def refill_emptied(plan: Plan, book: Book, ledger: Ledger) -> None:
    for step in plan.steps:
        refill(step.resting, book, ledger)


def refill(order: Order, book: Book, ledger: Ledger) -> None:
    """Rule 6.10(c), Reserve: once it shows nothing, both parts get a new timestamp."""
    if order.shown or order.place != BOOKED:
        return
    size = order.first_display()
    floor, spread = order.instructions.max_floor, order.instructions.display_range
    if spread:
        size = min(i64(ledger.dice.between(floor - spread, floor + spread)), order.leaves)
    book.side_of(order).remove(order)
    order.feed_id = ledger.take_order_id()
    ledger.display(order, book, order.price, size)
    ledger.restate(order, REFILLED).other_id = order.feed_id
    ledger.emit(Posted(ledger.now_ns, order))

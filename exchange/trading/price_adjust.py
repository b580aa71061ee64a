"""The Price Adjust process (Rule 6.12(b))."""

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.contingent import Adjustment, Contingent
from exchange.events import REPRICED, Requeued
from exchange.instructions import ADJUST_ONCE
from exchange.orders import Order
from exchange.prices import MAX_PRICE, better
from exchange.trading.ledger import Ledger


def one_tick_from(barrier: i64, order: Order) -> i64:
    """The most aggressive price that does not lock the barrier; 0 if there is none."""
    ticks = order.series.option_class.ticks
    price = ticks.floor(barrier - 1) if order.is_buy else ticks.ceiling(barrier + 1)
    return price if price <= MAX_PRICE else 0


def await_room(order: Order, barrier: i64, book: Book) -> None:
    """A single adjustment ends at the price that it first locked, a multiple one at the limit."""
    target, ticks = order.working_limit(), order.series.option_class.ticks
    if order.instructions.repricing == ADJUST_ONCE:
        target = ticks.floor(barrier) if order.is_buy else ticks.ceiling(barrier)
    if target != order.price:  # they are the same only below an away quote that is off the tick
        book.contingent_orders().add_adjusted(Adjustment(order, target, order.stamp))


def reprice(book: Book, contingent: Contingent, ledger: Ledger) -> None:
    """One pass suffices: a move only narrows the market, so it frees no other order."""
    if contingent.adjusted:
        bid, ask = book.bids.best_protected_price(), book.asks.best_protected_price()
        for adjustment in contingent.free_to_move(bid, ask):
            contingent.forget_adjusted(adjustment.order)
            _move(adjustment, book, ledger)
            if adjustment.order.price != adjustment.target:
                contingent.add_adjusted(adjustment)


def _move(adjustment: Adjustment, book: Book, ledger: Ledger) -> None:
    order, price = adjustment.order, adjustment.target
    barrier = book.side_against(order).best_protected_price()
    if barrier and (price >= barrier if order.is_buy else price <= barrier):
        if order.instructions.repricing == ADJUST_ONCE:
            return
        price = one_tick_from(barrier, order)
    if better(order.is_buy, price, order.price) != order.price:
        ledger.consult(book)
        book.side_of(order).remove(order)
        ledger.display(order, book, price, order.shown)
        ledger.restate(order, REPRICED)
        ledger.emit(Requeued(ledger.now_ns, order))

"""What becomes of an order that can trade no more: it rests, is adjusted or is cancelled."""

from mypy_extensions import i64

from exchange import refusals
from exchange.book.book import Book
from exchange.events import DRILLED, Removed
from exchange.instructions import POST_ONLY
from exchange.orders import Order
from exchange.prices import CENT, better
from exchange.protections.prices import check_put
from exchange.refusals import Reason
from exchange.trading.ledger import Ledger
from exchange.trading.price_adjust import await_room, one_tick_from


def dispose(
    order: Order, book: Book, away_price: i64, removed: Removed | None, ledger: Ledger
) -> None:
    against = book.side_against(order)
    barrier = better(against.is_buy, against.best_price, away_price)
    if order.is_market and barrier and not order.reaches(barrier):  # its cap has stopped it
        refusal = check_put(barrier, book.series) if order.is_buy else None
        if refusal is not None:
            ledger.announce(removed)
            ledger.cancel_for(order, book, refusal)
            return
        if order.cap % CENT == 0:  # a drill-through price; a put's cap is a hair under its strike
            ledger.make_limit_order(order, order.cap)
    if order.may_rest() and not order.reaches(barrier):
        _rest(order, book, order.working_limit(), removed, ledger)
    elif order.may_rest() and can_adjust(order, barrier):
        _rest(order, book, one_tick_from(barrier, order), removed, ledger)
        if order.leaves:
            await_room(order, barrier, book)
    else:
        ledger.announce(removed)
        ledger.cancel(order, book, _why_cancelled(order, against.best_price))


def _rest(order: Order, book: Book, price: i64, removed: Removed | None, ledger: Ledger) -> None:
    if book.is_auctioned and ledger.onlooker.before_posting(order, book, price, removed):
        removed = None
        if not order.leaves:  # the auction's trades have tripped a risk limit
            return
    ledger.post(order, book, price, removed)
    if order.cap and not order.deadline_ns:  # Rule 6.14(a)(4)
        ledger.set_deadline(order, ledger.now_ns + book.series.option_class.protections.rest_ns)
        ledger.restate(order, DRILLED).other_id = order.cap


def can_adjust(order: Order, barrier: i64) -> bool:
    """Rule 6.12(b)."""
    return order.instructions.adjusts() and one_tick_from(barrier, order) > 0


def _why_cancelled(order: Order, best_against: i64) -> Reason:
    if order.reaches(best_against) and order.instructions.routing == POST_ONLY:
        return refusals.WOULD_REMOVE
    if order.may_rest():
        return refusals.WOULD_LOCK
    return refusals.TRADE_THROUGH if order.reaches(best_against) else refusals.NO_LIQUIDITY

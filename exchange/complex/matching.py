"""A complex order takes what it can: the best net price first, and at one price the legs first."""

from mypy_extensions import i64

from exchange import refusals
from exchange.complex.book import Auction, ComplexBook
from exchange.complex.interest import Interest, Share, best_interest, share_displayed, share_reserve
from exchange.complex.legging import leg_in, may_leg, units_available
from exchange.complex.packages import new_package, take_displayed, trade_package
from exchange.complex.prices import cost, highest_cost
from exchange.events import REGULAR
from exchange.instructions import MCN, MCO
from exchange.orders import Order
from exchange.prices import CENT
from exchange.protections.net_prices import check_trade
from exchange.risk.trips import enforce_trips
from exchange.trading.execution import refill
from exchange.trading.ledger import Ledger
from exchange.trading.prevention import is_prevented


def take(ledger: Ledger, book: ComplexBook, order: Order, auction: Auction | None) -> bool:
    """True if anything traded or was cancelled. A risk trip acts between prices."""
    has_acted = False
    while order.leaves and _take_best(ledger, book, order, auction):
        has_acted = True
        enforce_trips(ledger)
    return has_acted


def reaches_other_side(order: Order, book: ComplexBook) -> bool:
    against = book.side_against(order)
    return against.depth() > 0 and highest_cost(order) >= cost(order.is_buy, against.best_price)


def stop_short(ledger: Ledger, book: ComplexBook, orders: list[Order], price: i64) -> bool:
    """Cancel those that a protection keeps from this price. True if there were any."""
    has_cancelled = False
    for order in orders:
        refusal = check_trade(order, book, price)
        if refusal is not None:
            ledger.cancel_for(order, book, refusal)
            has_cancelled = True
    return has_cancelled


def _take_best(ledger: Ledger, book: ComplexBook, order: Order, auction: Auction | None) -> bool:
    is_buy, highest = order.is_buy, highest_cost(order)
    legging_cost, units = book.synthetic_cost(is_buy), i64(0)
    if legging_cost <= highest and may_leg(order, book):
        units = units_available(is_buy, book, order.leaves)
    interest = best_interest(is_buy, legging_cost - CENT if units else highest, book, auction)
    if interest is None and not units:
        return False
    ledger.consult(book)
    if interest is None:
        if not stop_short(ledger, book, [order], cost(is_buy, legging_cost)):
            leg_in(ledger, book, order, units, 0 if auction is None else auction.auction_id)
    elif not (
        stop_short(ledger, book, interest.orders, interest.price)
        or stop_short(ledger, book, [order], interest.price)
    ):
        _meet(ledger, book, order, interest, auction)
    return True


def _meet(
    ledger: Ledger, book: ComplexBook, order: Order, interest: Interest, auction: Auction | None
) -> None:
    """The user's own order is met in its turn, or under pro-rata before anything is allocated."""
    sharers: list[Order] = []
    served = 0  # how many of them have had their turn
    for other in interest.orders:
        if not (order.instructions.mtp and is_prevented(order, other, ledger.ports)):
            sharers.append(other)
            continue
        if book.allocator.takes_turns:
            _take_displayed(ledger, book, order, sharers[served:], interest, auction)
            served = len(sharers)
        if order.leaves:
            _prevent(ledger, book, order, other)
    _take_displayed(ledger, book, order, sharers[served:], interest, auction)
    for share in share_reserve(sharers, order.leaves, book.allocator) if order.leaves else []:
        _trade(ledger, book, order, share, interest, auction)
    for resting in sharers:
        refill(resting, book, ledger)


def _take_displayed(
    ledger: Ledger,
    book: ComplexBook,
    order: Order,
    others: list[Order],
    interest: Interest,
    auction: Auction | None,
) -> None:
    cap: i64 = 0 if auction is None else auction.size
    for share in share_displayed(others, order.leaves, book.allocator, cap) if order.leaves else []:
        _trade(ledger, book, order, share, interest, auction)


def _trade(
    ledger: Ledger,
    book: ComplexBook,
    order: Order,
    share: Share,
    interest: Interest,
    auction: Auction | None,
) -> None:
    auction_id: i64 = 0 if auction is None else auction.auction_id
    package = new_package(ledger, book, interest.price, share.size, REGULAR, auction_id)
    if share.is_displayed:
        take_displayed(package, share.order, book)
    trade_package(ledger, book, package, interest.leg_prices, share.order, order)


def _prevent(ledger: Ledger, book: ComplexBook, order: Order, own: Order) -> None:
    """Rule 6.13(b)(3). The newer order's modifier decides, so in an auction a response's does."""
    newer, older = (order, own) if order.stamp > own.stamp else (own, order)
    modifier = newer.instructions.mtp
    if modifier != MCN:
        ledger.cancel_against(older, book, refusals.PREVENTED, newer)
    if modifier != MCO:
        ledger.cancel_against(newer, book, refusals.PREVENTED, older)

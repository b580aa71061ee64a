"""A complex order trades with the books of its legs (Rule 6.13(g))."""

from mypy_extensions import i64

from exchange import refusals
from exchange.book.side import Side
from exchange.complex.book import ComplexBook, LegBook
from exchange.complex.events import PackageTraded
from exchange.complex.packages import LegTrade, fill, new_package, print_leg, take_displayed
from exchange.complex.prices import terms_of
from exchange.events import LEGGED
from exchange.orders import BOOKED, CUSTOMER, Order
from exchange.trading.execution import refill_emptied
from exchange.trading.ledger import Ledger
from exchange.trading.plan import PREVENT, TAKE_DISPLAYED, Plan


def may_leg(order: Order, book: ComplexBook) -> bool:
    """What turns on the order alone, and not on the market."""
    terms, legs = terms_of(order), book.strategy.legs
    if terms.is_complex_only or len(legs) > book.series.option_class.complex_rules.max_legging:
        return False
    if any((leg.ratio > 0) != (legs[0].ratio > 0) for leg in legs):
        return True
    if len(legs) > 2:
        return False
    is_customers_auction = order.capacity == CUSTOMER and terms.auction_id != 0
    return is_customers_auction or legs[0].series.osi.is_call != legs[1].series.osi.is_call


def units_available(is_buy: bool, book: ComplexBook, wanted: i64) -> i64:
    """In ratio, at the legs' best prices. Reserve size counts."""
    for leg in book.legs:
        side = _side_against(is_buy, leg)
        if not side.depth():
            return 0
        wanted = min(wanted, _size_at_best(side, wanted * leg.contracts) // leg.contracts)
    if _lacks_national_price(is_buy, book):
        return 0
    return wanted


def leg_in(ledger: Ledger, book: ComplexBook, order: Order, units: i64, auction_id: i64) -> None:
    """Every leg is planned before any trades."""
    plans = [_plan(ledger, order, leg, units) for leg in book.legs]
    own = [step.resting for plan in plans for step in plan.steps if step.kind == PREVENT]
    if own:  # Rule 6.13(b)(3): whatever the modifier, it is the complex order that goes
        ledger.cancel_against(order, book, refusals.PREVENTED, own[0])
        return
    price, nbb, nbo = book.synthetic(not order.is_buy), ledger.nbb, ledger.nbo
    package = new_package(ledger, book, price, units, LEGGED, auction_id)
    if order.place == BOOKED and order.shown == order.leaves:
        take_displayed(package, order, book)
    trades: list[LegTrade] = []
    for place, plan in enumerate(plans):
        trades += _take(ledger, package, order, place, book.legs[place], plan)
    ledger.nbb, ledger.nbo = nbb, nbo
    fill(ledger, book, package, order, None, trades, False)


def _lacks_national_price(is_buy: bool, book: ComplexBook) -> bool:
    """Rule 6.13(h)(2): no leg is bought while any has no NBO, nor sold while any has no NBB."""
    buys = any(leg.is_bought(is_buy) for leg in book.legs)
    sells = not all(leg.is_bought(is_buy) for leg in book.legs)
    return any((buys and not leg.book.nbo()) or (sells and not leg.book.nbb()) for leg in book.legs)


def _side_against(is_buy: bool, leg: LegBook) -> Side:
    return leg.book.asks if leg.is_bought(is_buy) else leg.book.bids


def _size_at_best(side: Side, enough: i64) -> i64:
    size = side.best_size
    resting = side.level(0).first
    while resting is not None and size < enough:
        size += resting.leaves - resting.shown
        resting = resting.behind
    return size


def _plan(ledger: Ledger, order: Order, leg: LegBook, units: i64) -> Plan:
    probe = Order(0, order.port, order.efid, leg.book.series, order.instructions)
    probe.leaves = units * leg.contracts
    plan = Plan(probe, leg.book.allocator, ledger.ports)
    plan.work_level(_side_against(order.is_buy, leg).level(0))
    return plan


def _take(
    ledger: Ledger, package: PackageTraded, order: Order, place: int, leg: LegBook, plan: Plan
) -> list[LegTrade]:
    book, trades = leg.book, list[LegTrade]()
    ledger.consult(book)
    for step in plan.steps:
        resting, size = step.resting, step.off_resting
        buy, sell = (resting, order) if resting.is_buy else (order, resting)
        trade = print_leg(ledger, package, book, buy, sell, resting.price, size)
        if step.kind == TAKE_DISPLAYED:
            trade.feed_id = resting.feed_id
            book.side_of(resting).show(resting, resting.shown - size)
        ledger.fill(resting, order, trade, book)
        trades.append(LegTrade(place, resting, trade))
    refill_emptied(plan, book, ledger)
    ledger.unsettle(book)
    return trades

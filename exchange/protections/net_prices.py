"""The protections of complex orders (Rule 6.14(b) and (c)(1))."""

from mypy_extensions import i64

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.complex.book import ComplexBook
from exchange.complex.prices import cost, limit_cost, terms_of
from exchange.complex.terms import CLASS_BUFFER, ComplexTerms
from exchange.orders import IOC, Order
from exchange.prices import CENT, format_price
from exchange.protections.prices import fat_finger_buffers
from exchange.refusals import Refusal


def check_net_price(
    is_buy: bool, price: i64, terms: ComplexTerms, port: LogicalPort, book: ComplexBook
) -> Refusal | None:
    """Of a limit order, on receipt. A text gives prices with the sign that its sender used."""
    sign = _sign(terms)
    return (
        _check_buy_strategy(is_buy, price, book)
        or _check_direction(price, sign, book)
        or _check_maximum_value(price, sign, book)
        or _check_fat_finger(is_buy, price, sign, port, book)
    )


def check_trade(order: Order, book: ComplexBook, price: i64) -> Refusal | None:
    """Of an order that is about to trade at this price."""
    sign = _sign(terms_of(order))
    if not order.is_market:
        return _check_maximum_value(price, sign, book)
    return (
        _check_credit_to_debit(order, price)
        or _check_direction(price, sign, book)
        or _check_maximum_value(price, sign, book)
    )


def clear_drill_through(order: Order) -> None:
    terms = terms_of(order)
    order.cap = 0
    terms.is_capped = terms.is_untimed = False


def set_drill_through(order: Order, book: ComplexBook) -> None:
    """Rule 6.14(b)(6), from the SNBBO on arrival. An IOC order has it only if it gives a buffer."""
    clear_drill_through(order)
    terms, protections = terms_of(order), book.series.option_class.protections
    far, buffer = cost(order.is_buy, book.national(not order.is_buy)), terms.drill_through
    if buffer == CLASS_BUFFER:
        if not protections.checks_drill_through or order.time_in_force == IOC:
            return
        share = max(far, -far) * protections.complex_drill_percent // 100
        buffer = max(protections.complex_drill_min, min(share, protections.complex_drill_max))
    highest = far + buffer - buffer % CENT
    if highest < limit_cost(order) and (order.is_market or book.has_snbbo()):
        order.cap = cost(order.is_buy, highest)
        terms.is_capped = True


def _sign(terms: ComplexTerms) -> i64:
    return -1 if terms.is_mirrored else 1


def _check_credit_to_debit(order: Order, price: i64) -> Refusal | None:
    """Rule 6.14(b)(2)."""
    is_checked = order.series.option_class.protections.checks_credit_to_debit
    if is_checked and terms_of(order).has_credit and cost(order.is_buy, price) > 0:
        return Refusal(refusals.CREDIT_TO_DEBIT)
    return None


def _check_direction(price: i64, sign: i64, book: ComplexBook) -> Refusal | None:
    """Rule 6.14(b)(3)."""
    protections = book.series.option_class.protections
    if (
        protections.checks_debit_credit
        and price * book.direction < -protections.debit_credit_buffer
    ):
        kind = "debit" if sign * book.direction > 0 else "credit"
        return Refusal(
            refusals.DEBIT_CREDIT, f"Net {format_price(sign * price)} is wrong for a {kind}"
        )
    return None


def _check_buy_strategy(is_buy: bool, price: i64, book: ComplexBook) -> Refusal | None:
    """Rule 6.14(b)(4)."""
    protections, debit = book.series.option_class.protections, cost(is_buy, price)
    if not protections.checks_buy_strategy or not all(leg.is_bought(is_buy) for leg in book.legs):
        return None
    least = CENT * sum([int(leg.contracts) for leg in book.legs])
    if 0 <= debit < least or debit < -protections.buy_strategy_buffer:
        return Refusal(
            refusals.BUY_STRATEGY, f"Buying every leg costs at least {format_price(least)}"
        )
    return None


def _check_maximum_value(price: i64, sign: i64, book: ComplexBook) -> Refusal | None:
    """Rule 6.14(b)(5)."""
    protections = book.series.option_class.protections
    price, value = sign * price, sign * book.maximum_value
    if not value or not protections.checks_maximum_value:
        return None
    low, high, buffer = min(value, i64(0)), max(value, i64(0)), protections.maximum_value_buffer
    if low - buffer <= price <= high + buffer:
        return None
    worth = f"{format_price(low)} to {format_price(high)}"
    return Refusal(refusals.MAXIMUM_VALUE, f"Net {format_price(price)} is outside {worth}")


def _check_fat_finger(
    is_buy: bool, price: i64, sign: i64, port: LogicalPort, book: ComplexBook
) -> Refusal | None:
    buffers, far = fat_finger_buffers(port, book), book.national(not is_buy)
    if buffers is None or not book.is_open or cost(is_buy, price - far) <= 0:
        return None
    buffer = buffers.at(max(price, -price))
    if cost(is_buy, price - far) <= buffer or not book.has_snbbo():
        return None
    word, way = ("over SNBO", "+") if is_buy == (sign > 0) else ("under SNBB", "-")
    bound = f"{word} {format_price(sign * far)} {way} {format_price(buffer - buffer % CENT)}"
    return Refusal(refusals.FAT_FINGER, f"Price {format_price(sign * price)} is {bound}")

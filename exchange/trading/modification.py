"""A modify, read against the order that it names."""

from typing import final

from mypy_extensions import i64, mypyc_attr

from exchange import refusals
from exchange.access.ports import LogicalPort
from exchange.book.book import Book
from exchange.checks import (
    check_against_market,
    check_instructions,
    check_price,
    check_size,
    not_taking_orders,
)
from exchange.commands import UNCHANGED, ModifyOrder
from exchange.complex import checks as complex_checks
from exchange.complex.book import ComplexBook
from exchange.complex.prices import terms_of
from exchange.instructions import Instructions
from exchange.orders import AWAY, STOPPED, Order
from exchange.refusals import Refusal
from exchange.risk.admission import check_lockout, check_notional, check_terms
from exchange.rulebook import Rulebook


@final
@mypyc_attr(acyclic=True)
class Modification:
    """The order's terms as they would be. The change in size goes to what is open."""

    def __init__(self, request: ModifyOrder, order: Order) -> None:
        self.request = request
        self.order = order
        self.is_market = order.is_market if request.keeps_type else request.is_market
        self.limit: i64 = 0 if self.is_market else request.price
        if order.complex is not None and order.complex.is_mirrored:
            self.limit = -self.limit
        self.leaves = order.leaves + request.size - order.size
        self.instructions = _instructions(request, order)

    def keeps_priority(self) -> bool:
        """Only a smaller size, a new Max Floor and a new stop price do."""
        is_same_price = self.limit == self.order.limit and self.is_market == self.order.is_market
        if not is_same_price or self.request.size > self.order.size:
            return False
        return self.request.size < self.order.size or self._changes_floor_or_stop()

    def check(self, port: LogicalPort, book: Book, rulebook: Rulebook) -> Refusal | None:
        request, order = self.request, self.order
        if not book.takes_orders:
            return not_taking_orders(book)
        if order.place == AWAY:
            return Refusal(refusals.ORDER_AWAY)
        if 0 < port.max_modifies <= self._modifies_today():
            return Refusal(refusals.TOO_MANY_MODIFIES)
        holder = port.orders.get(request.cl_ord_id)
        may_reuse = holder is order and self._is_pure_size_cut() and not port.has_daily_limits()
        if holder is not None and not may_reuse:
            return Refusal(refusals.DUPLICATE_ID)
        if isinstance(book, ComplexBook):
            return self._check_complex(port, book)
        refusal = (
            check_lockout(order.efid, order.series, order.instructions)
            or check_size(request.size, port)
            or self._check_type()
            or (None if self.is_market else check_price("Price", request.price, order.series))
        )
        if refusal is not None or self.leaves <= 0 or self._is_pure_size_cut():
            return refusal
        stop_price: i64 = self.instructions.stop_price if order.place == STOPPED else 0
        refusal = check_instructions(
            self.is_market, order.time_in_force, self.instructions, port, book
        ) or check_against_market(self.is_market, order.is_buy, stop_price, book)
        if refusal is not None:
            return refusal
        if self.keeps_priority():  # only a new stop price can change its value
            is_revalued = self.is_market and stop_price != order.instructions.stop_price
            return (
                check_notional(stop_price, request.size, port, order.series)
                if is_revalued
                else None
            )
        return check_terms(order.is_buy, self.limit, stop_price, request.size, port, book, rulebook)

    def _check_complex(self, port: LogicalPort, book: ComplexBook) -> Refusal | None:
        order, size, is_market = self.order, self.request.size, self.is_market
        refusal = (
            check_lockout(order.efid, order.series, order.instructions)
            or self._check_type()
            or complex_checks.check_size_and_price(size, self.limit, port, book)
        )
        if refusal is not None or self.leaves <= 0 or self._is_pure_size_cut():
            return refusal
        terms = terms_of(order)
        refusal = complex_checks.check_instructions(
            is_market, order.time_in_force, self.instructions, terms, port, book
        )
        if refusal is not None or self.keeps_priority():
            return refusal
        return complex_checks.check_terms(
            order.is_buy, is_market, self.limit, size, terms, port, book
        )

    def _check_type(self) -> Refusal | None:
        """Limit and market may swap, as may stop and stop-limit. An elected stop is either."""
        request, order = self.request, self.order
        if not order.instructions.stop_price:
            if request.is_stop or request.stop_price != UNCHANGED:
                return Refusal(refusals.BAD_INSTRUCTIONS, "A modify cannot make a stop order")
        elif order.place == STOPPED and not request.keeps_type and not request.is_stop:
            return Refusal(refusals.BAD_INSTRUCTIONS, "A stop order must stay OrdType 3 or 4")
        has_price = request.price != 0 or (request.has_price and order.complex is not None)
        if not self.is_market and not has_price:
            return Refusal(refusals.MALFORMED, "Price is required on a limit order")
        return None

    def _modifies_today(self) -> i64:
        carry = self.order.carry
        return self.order.modifies if carry is None else self.order.modifies - carry.modifies

    def _changes_floor_or_stop(self) -> bool:
        old, new = self.order.instructions, self.instructions
        return old.max_floor != new.max_floor or old.stop_price != new.stop_price

    def _is_pure_size_cut(self) -> bool:
        return self.keeps_priority() and not self._changes_floor_or_stop()


def _instructions(request: ModifyOrder, order: Order) -> Instructions:
    """An ISO covers only the message that bears it."""
    old = order.instructions
    if request.max_floor == request.stop_price == UNCHANGED and request.is_iso == old.is_iso:
        return old
    new = old.copy()
    new.is_iso = request.is_iso
    if request.max_floor != UNCHANGED:
        new.max_floor = request.max_floor
    if new.max_floor == 0:
        new.display_range = 0
    if request.stop_price != UNCHANGED and order.place == STOPPED:
        new.stop_price = request.stop_price
    return new

"""The life of an accepted order: it trades, rests, is modified or is cancelled (Rule 6.12)."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from exchange.access.ports import LogicalPort
from exchange.allocation.allocator import Allocator
from exchange.book.book import Book
from exchange.book.side import Side
from exchange.checks import is_size_cut
from exchange.commands import Amendment, ModifyOrder
from exchange.events import (
    Accepted,
    Cancelled,
    Entered,
    Event,
    Filled,
    Modified,
    Posted,
    Reduced,
    Removed,
    Requeued,
    Traded,
)
from exchange.orders import FOK, Order
from exchange.refusals import NO_LIQUIDITY, Reason

# Order IDs fill all twelve of their base-36 digits, as the exchange's do.
FIRST_ORDER_ID: Final = 36**11 + 1


@final
class Matcher:
    def __init__(
        self, books: vec[Book], allocators: list[Allocator], ports: list[LogicalPort], now_ns: i64
    ) -> None:
        self.books = books
        self.allocators = allocators  # like the books, by series
        self.ports = ports
        self.now_ns = now_ns
        self.events = vec[Event]()
        self.next_order_id: i64 = FIRST_ORDER_ID
        self.next_exec_id: i64 = 1

    def emit(self, event: Event) -> None:
        self.events = append(self.events, event)

    def enter(self, order: Order) -> None:
        book = self.books[order.series.index]
        accepted = Accepted(self.now_ns, order)
        self.emit(accepted)
        self.ports[order.port].add(order)
        self._work(order, book, accepted)
        self._announce_top(book)

    def modify(self, order: Order, request: ModifyOrder) -> None:
        """The change in size goes to what is open. Only a smaller size keeps priority."""
        book = self.books[order.series.index]
        leaves = order.leaves + request.size - order.size
        if leaves <= 0:
            self._withdraw(order, book)
            self._amend(order, request, 0)
            self.ports[order.port].remove(order)
        elif is_size_cut(request, order):
            cut = order.leaves - leaves
            book.side_of(order).reduce(order, cut)
            self._amend(order, request, leaves).resting_price = order.price
            self.emit(Reduced(self.now_ns, order, cut))
        else:
            self._reenter(order, book, request, leaves)
        self._announce_top(book)

    def cancel(self, order: Order, reason: Reason, request: Amendment | None = None) -> None:
        book = self.books[order.series.index]
        self._withdraw(order, book)
        self._cancel_rest(order, reason, request)
        self._announce_top(book)

    def _announce_top(self, book: Book) -> None:
        top = book.refresh_top(self.now_ns)
        if top is not None:
            self.emit(top)

    def _reenter(self, order: Order, book: Book, request: ModifyOrder, leaves: i64) -> None:
        removed = Removed(self.now_ns, order)
        book.side_of(order).remove(order)
        modified = self._amend(order, request, leaves)
        if order.is_market or book.side_against(order).is_reached_by(order):
            self.emit(removed)
            self._work(order, book, modified)
        else:
            self._rest(order, book, modified)
            self.emit(Requeued(self.now_ns, order))

    def _amend(self, order: Order, request: ModifyOrder, leaves: i64) -> Modified:
        orig_cl_ord_id = order.cl_ord_id
        self.ports[order.port].rename(order, request.cl_ord_id)
        order.is_market = request.is_market
        order.price = 0 if request.is_market else request.price
        order.size = request.size
        order.leaves = leaves
        modified = Modified(self.now_ns, order, orig_cl_ord_id)
        self.emit(modified)
        return modified

    def _work(self, order: Order, book: Book, entered: Entered) -> None:
        """Trade what the order can, then post or cancel the rest."""
        against = book.side_against(order)
        if order.time_in_force != FOK or against.can_fill(order):
            self._sweep(order, book, against)
        entered.traded = order.leaves < entered.leaves
        if order.leaves == 0:
            return
        if order.may_rest():
            self._rest(order, book, entered)
            self.emit(Posted(self.now_ns, order))
        else:
            self._cancel_rest(order, NO_LIQUIDITY, None)

    def _sweep(self, order: Order, book: Book, against: Side) -> None:
        """Rule 6.12(a)(1): best price first."""
        while order.leaves > 0 and against.is_reached_by(order):
            level = against.best_level()
            allocator = self.allocators[book.series.index]
            for share in allocator.allocate(level, min(order.leaves, level.size)):
                against.reduce(share.order, share.size)
                order.leaves -= share.size
                self._trade(share.order, order, share.size, book)

    def _trade(self, resting: Order, incoming: Order, size: i64, book: Book) -> None:
        book.record_sale(resting.price, size)
        trade = Traded(self.now_ns, self.next_exec_id, resting, incoming, size, book.volume)
        self.next_exec_id += 1
        self._fill(resting, incoming, trade)
        self._fill(incoming, resting, trade)
        self.emit(trade)

    def _fill(self, order: Order, contra: Order, trade: Traded) -> None:
        order.filled += trade.size
        order.notional += trade.size * trade.price
        self.emit(Filled(order, contra, trade))
        if order.leaves == 0:
            self.ports[order.port].remove(order)

    def _rest(self, order: Order, book: Book, entered: Entered) -> None:
        order.set_nbbo = book.side_of(order).add(order)
        entered.resting_price = order.price

    def _withdraw(self, order: Order, book: Book) -> None:
        self.emit(Removed(self.now_ns, order))
        book.side_of(order).remove(order)

    def _cancel_rest(self, order: Order, reason: Reason, request: Amendment | None) -> None:
        order.leaves = 0
        self.emit(Cancelled(self.now_ns, order, reason, request))
        self.ports[order.port].remove(order)

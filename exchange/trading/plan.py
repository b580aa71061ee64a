"""What an incoming order would do to the book, worked out before anything changes.

FOK and Minimum Quantity orders can thus fail without a trace.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64, mypyc_attr

from exchange.access.ports import LogicalPort
from exchange.allocation.allocator import Allocator
from exchange.book.book import Book
from exchange.book.level import Level
from exchange.orders import MARKET_MAKER, Order
from exchange.prices import better
from exchange.trading.prevention import cuts, is_prevented

# Kinds of step.
TAKE_DISPLAYED: Final = 0
TAKE_RESERVE: Final = 1
PREVENT: Final = 2


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Step:
    def __init__(self, kind: i64, resting: Order, off_incoming: i64, off_resting: i64) -> None:
        self.kind = kind
        self.resting = resting
        self.off_incoming = off_incoming
        self.off_resting = off_resting


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Plan:
    def __init__(self, order: Order, allocator: Allocator, ports: list[LogicalPort]) -> None:
        self.steps = vec[Step]()
        self.traded: i64 = 0
        self.market_maker_price: i64 = 0  # where it met capacity M, if it did
        self._order = order
        self._left = order.leaves
        self._allocator = allocator
        self._ports = ports
        self._has_mtp = order.instructions.mtp != 0
        self._is_from_bulk_port = ports[order.port].is_bulk

    def is_blocked(self) -> bool:
        """Rule 6.12(c)(6)(C): what is left would trade with capacity M."""
        return self.market_maker_price != 0 and self._left > 0

    def goes_on(self) -> bool:
        return self._left > 0 and not self.market_maker_price

    def work_level(self, level: Level) -> None:
        """Rule 6.12(a)(3): all displayed size trades before any reserve."""
        takes_turns = self._allocator.takes_turns
        sharers = vec[Order]()
        resting = level.first
        while resting is not None and self._left > 0:
            if self._has_mtp and is_prevented(self._order, resting, self._ports):
                self._prevent(resting)
            elif self._is_from_bulk_port and resting.capacity == MARKET_MAKER:
                self.market_maker_price = level.price
                if takes_turns:
                    return
            else:
                sharers = append(sharers, resting)
                if takes_turns:
                    self._take(TAKE_DISPLAYED, resting, min(self._left, resting.shown))
            resting = resting.behind
        if not takes_turns:
            self._share(TAKE_DISPLAYED, sharers)
        self._share(TAKE_RESERVE, sharers)

    def _share(self, kind: i64, sharers: vec[Order]) -> None:
        if self._left == 0:
            return
        sizes = vec[i64](capacity=len(sharers))
        for resting in sharers:
            size = resting.shown if kind == TAKE_DISPLAYED else resting.leaves - resting.shown
            sizes = append(sizes, size)
        shares = self._allocator.allocate(sizes, self._left)
        for place in range(i64(len(shares))):
            if shares[place]:
                self._take(kind, sharers[place], shares[place])

    def _take(self, kind: i64, resting: Order, size: i64) -> None:
        self.steps = append(self.steps, Step(kind, resting, size, size))
        self.traded += size
        self._left -= size

    def _prevent(self, resting: Order) -> None:
        ours, theirs = self._ports[self._order.port], self._ports[resting.port]
        always_decrements = ours.always_decrements or theirs.always_decrements
        off_incoming, off_resting = cuts(self._order, self._left, resting, always_decrements)
        self.steps = append(self.steps, Step(PREVENT, resting, off_incoming, off_resting))
        self._left -= off_incoming


def make_plan(order: Order, book: Book, away_price: i64, ports: list[LogicalPort]) -> Plan:
    """Rules 6.12(a)(1) and (c)(1): best price first, and none worse than the away price."""
    plan, against = Plan(order, book.allocator, ports), book.side_against(order)
    rank: i64 = 0
    while rank < against.depth() and plan.goes_on():
        level = against.level(rank)
        if not order.reaches(level.price):
            break
        if better(against.is_buy, level.price, away_price) != level.price:
            break
        plan.work_level(level)
        rank += 1
    return plan

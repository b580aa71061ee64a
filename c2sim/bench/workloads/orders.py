"""Streams of orders. Bids rest below the middle and offers above it, so only takers trade."""

from typing import Final, NamedTuple, final

from librt.random import Random
from mypy_extensions import i64

from c2sim.bench.generator.requests import (
    CANCEL,
    CENT,
    DAY_ORDER,
    IOC_ORDER,
    MODIFY,
    Flow,
    Request,
)
from c2sim.bench.workloads.book import Books, Resting

MIDDLE: Final = 200 * CENT
TRADING_PERCENT: Final = 10
MODIFY_PERCENT: Final = 20

_SWEEP: Final = 1000  # contracts: more than ever rest


class Shape(NamedTuple):
    levels: int = 5  # on each side, a cent apart
    sizes: tuple[int, int] = (1, 20)
    taker_sizes: tuple[int, int] = (1, 20)
    is_complex: bool = False  # its middle is a net price of zero


class _Orders(Flow):
    def __init__(self, symbols: list[bytes], shape: Shape, seed: int) -> None:
        self.random = Random(seed)
        self.sides: i64 = 2 * len(symbols)
        self.levels: i64 = shape.levels
        self._symbols = symbols
        self._sizes = shape.sizes
        self._taker_sizes = shape.taker_sizes
        self._is_complex = shape.is_complex

    def size(self) -> i64:
        return self.random.randint(self._sizes[0], self._sizes[1])

    def taker_size(self) -> i64:
        return self.random.randint(self._taker_sizes[0], self._taker_sizes[1])

    def request(self, kind: i64, side: i64, size: i64, ticks: i64) -> Request:
        is_buy = side % 2 == 0
        price = -ticks * CENT if is_buy else ticks * CENT
        if not self._is_complex:
            price += MIDDLE
        request = Request(kind, self._symbols[side // 2], is_buy, size, price)
        request.is_complex = self._is_complex
        return request

    def taker(self, kind: i64, resting_side: i64, size: i64) -> Request:
        """Its limit reaches every level."""
        request = self.request(kind, resting_side ^ 1, size, -self.levels)
        request.trades = True
        return request


@final
class ManagedOrders(_Orders):
    """New orders, modifies, cancels and IOCs. Once the books are full, they stay at that size."""

    def __init__(self, symbols: list[bytes], shape: Shape, seed: int, resting: i64) -> None:
        super().__init__(symbols, shape, seed)
        self._resting = resting
        self._books = Books()
        self._is_filling = True

    def warm_up(self) -> i64:
        return self._resting * 3 // 2

    def next_request(self) -> Request:
        live = self._books.live
        is_short = len(live) < self._resting
        self._is_filling = self._is_filling and is_short
        roll = self.random.randrange(100)
        if self._is_filling or not live or (is_short and roll >= TRADING_PERCENT + MODIFY_PERCENT):
            return self._add()
        order = live[self.random.randrange(len(live))]
        if roll < TRADING_PERCENT:
            size = self._books.take(order.side, self.taker_size())
            return self.taker(IOC_ORDER, order.side, size)
        if roll < TRADING_PERCENT + MODIFY_PERCENT:
            return self._modify(order)
        return self._cancel(order)

    def _add(self) -> Request:
        side, ticks = self.random.randrange(self.sides), self.random.randint(1, self.levels)
        request = self.request(DAY_ORDER, side, self.size(), ticks)
        self._books.add(Resting(request, side, ticks))
        return request

    def _modify(self, order: Resting) -> Request:
        ticks, leaves = self.random.randint(1, self.levels), self.size()
        if leaves == order.leaves:
            leaves += 1
        if ticks != order.ticks or leaves > order.leaves:  # it loses its priority
            self._books.remove(order)
            self._books.add(order)
        size = order.request.size + leaves - order.leaves  # OrderQty includes what has filled
        request = self.request(MODIFY, order.side, size, ticks)
        request.original = order.request
        order.request, order.ticks, order.leaves = request, ticks, leaves
        return request

    def _cancel(self, order: Resting) -> Request:
        self._books.remove(order)
        request = self.request(CANCEL, order.side, order.request.size, order.ticks)
        request.original = order.request
        return request


@final
class NewOrders(_Orders):
    """Nothing is cancelled, so the books grow, and no rule of allocation is assumed."""

    def __init__(self, symbols: list[bytes], shape: Shape, seed: int, taker_kind: i64) -> None:
        super().__init__(symbols, shape, seed)
        self._taker_kind = taker_kind
        self._open = [0] * self.sides  # contracts
        self._owed: i64 = 0  # takers that have found an empty side

    def warm_up(self) -> i64:
        return 2000

    def next_request(self) -> Request:
        side = self.random.randrange(self.sides)
        if self.random.randrange(100) < TRADING_PERCENT:
            self._owed += 1
        if self._owed and self._open[side]:
            self._owed -= 1
            size = min(self.taker_size(), i64(self._open[side]))
            self._open[side] -= size
            return self.taker(self._taker_kind, side, size)
        size = self.size()
        self._open[side] += size
        return self.request(DAY_ORDER, side, size, self.random.randint(1, self.levels))


@final
class Background(_Orders):
    """Orders spread evenly over the books, beyond the reach of every workload."""

    def __init__(self, symbols: list[bytes], seed: int) -> None:
        super().__init__(symbols, Shape(), seed)
        self._count: i64 = 0

    def next_request(self) -> Request:
        self._count += 1
        ticks = self.random.randint(11, 20)
        return self.request(DAY_ORDER, self._count % self.sides, self.size(), ticks)


@final
class Sweeps(_Orders):
    """In one series. Each IOC clears a side, so the book stays small and its best prices move."""

    def __init__(self, symbol: bytes, seed: int) -> None:
        super().__init__([symbol], Shape(levels=10, sizes=(1, 5)), seed)
        self._has_orders = [False, False]

    def next_request(self) -> Request:
        side = self.random.randrange(self.sides)
        if self.random.randrange(100) >= TRADING_PERCENT:
            self._has_orders[side] = True
            return self.request(DAY_ORDER, side, self.size(), self.random.randint(1, self.levels))
        sweep = self.taker(IOC_ORDER, side, _SWEEP)
        sweep.trades, self._has_orders[side] = self._has_orders[side], False
        return sweep

"""The workloads by name."""

from collections.abc import Callable
from typing import NamedTuple

from c2sim.bench.generator.requests import DAY_ORDER, Flow
from c2sim.bench.results import QUOTES
from c2sim.bench.workloads.orders import ManagedOrders, NewOrders, Shape
from c2sim.bench.workloads.quotes import QUOTES_PER_UPDATE, Quotes

_RESTING_PER_BOOK = 10
_RESTING_AT_MOST = 10_000
_DEEP_BOOKS = 10
_DEEP_LEVEL = 150  # orders


class Workload(NamedTuple):
    name: str
    make_flow: Callable[[list[bytes], int], Flow]  # from symbols and a seed
    requests: int  # in a round at full speed, unless told otherwise
    rates: tuple[int, ...]  # likewise
    is_bulk: bool = False
    is_complex: bool = False

    @property
    def units(self) -> int:
        """What one request adds to a rate."""
        return QUOTES_PER_UPDATE if self.is_bulk else 1


def _orders(symbols: list[bytes], seed: int, is_complex: bool = False) -> Flow:
    resting = min(_RESTING_PER_BOOK * len(symbols), _RESTING_AT_MOST)
    return ManagedOrders(symbols, Shape(is_complex=is_complex), seed, resting)


def _complex(strategies: list[bytes], seed: int) -> Flow:
    return _orders(strategies, seed, is_complex=True)


def _new_orders(symbols: list[bytes], seed: int) -> Flow:
    return NewOrders(symbols, Shape(), seed, DAY_ORDER)


def _pro_rata(symbols: list[bytes], seed: int) -> Flow:
    books, shape = symbols[:_DEEP_BOOKS], Shape(1, sizes=(50, 150), taker_sizes=(100, 300))
    return ManagedOrders(books, shape, seed, 2 * len(books) * _DEEP_LEVEL)


WORKLOADS = {
    each.name: each
    for each in (
        Workload("orders", _orders, 100_000, (5000, 20_000, 50_000)),
        Workload("new-orders", _new_orders, 50_000, (1000, 5000)),
        Workload(QUOTES, Quotes, 10_000, (1000, 5000), is_bulk=True),
        Workload("pro-rata", _pro_rata, 10_000, (1000, 5000)),
        Workload("complex", _complex, 30_000, (5000, 20_000), is_complex=True),
    )
}

"""One EFID's part in the risk monitor (Rule 6.14(c)(5))."""

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from exchange.listings.strategies import FIRST_STRATEGY
from exchange.risk.counters import CLASS, Counter, Limit, new_counter


@final
class Monitor:
    def __init__(self) -> None:
        self.number: i64 = 0  # of the EFID, within its group
        self.limits: list[Limit] = []
        self.counters: list[Counter] = []  # of those limits
        # What a trade in each class counts toward, the group's counters included.
        self.by_class: dict[str, list[Counter]] = {}
        self.has_percentage = False
        self._outstanding = vec[i64]()  # by series and side; kept only for a percentage
        self._complex_outstanding: dict[int, int] = {}  # by strategy and side

    def set_limits(self, limits: list[Limit], symbols: list[str]) -> None:
        """A limit that only changes its amount keeps its count. A new one counts from now."""
        old = {(each.limit[:-1], each.symbol): each for each in self.counters}
        self.limits, self.counters = limits, []
        for limit in limits:
            for symbol in symbols if limit.scope == CLASS and not limit.symbol else [limit.symbol]:
                counter = old.get((limit[:-1], symbol)) or new_counter(limit, symbol)
                counter.set_limit(limit)
                self.counters.append(counter)

    def outstanding(self, side: i64) -> i64:
        if side >> 1 >= FIRST_STRATEGY:
            return self._complex_outstanding.get(side, 0)
        return self._outstanding[side]

    def change_outstanding(self, side: i64, change: i64) -> None:
        if side >> 1 >= FIRST_STRATEGY:
            if left := self._complex_outstanding.pop(side, 0) + change:
                self._complex_outstanding[side] = left
            return
        while side >= len(self._outstanding):
            self._outstanding = append(self._outstanding, 0)
        self._outstanding[side] += change

    def forget_outstanding(self) -> None:
        self._outstanding = vec[i64]()
        self._complex_outstanding.clear()

    def clear(self, scope: str, symbol: str = "") -> None:
        for counter in self.by_class.get(symbol, []) if symbol else self.counters:
            if counter.limit.scope == scope:
                counter.clear()

"""The risk monitor's limits, and what has traded against each (Rule 6.14(c)(5)).

A rolling counter adds each trade once and takes it off once, so a trade costs constant time
however many the interval holds.
"""

from typing import Final, NamedTuple, final

from librt.vecs import append, vec
from mypy_extensions import i64, mypyc_attr

from exchange.prices import DOLLAR, format_amount

# Scopes.
CLASS: Final = "class"
FIRM: Final = "firm"  # the rule's word for one EFID in all classes
EFID_GROUP: Final = "efid-group"

# Measures.
VOLUME: Final = "volume"
NOTIONAL: Final = "notional"
COUNT: Final = "count"
PERCENTAGE: Final = "percentage"

WHOLE_DAY: Final = 0

_PERCENT: Final = 1_000_000_000
_NEVER: Final = 1 << 62


class Limit(NamedTuple):
    scope: str
    symbol: str  # of a class limit; empty for each class by itself
    measure: str
    interval_ns: int
    amount: int  # contracts, dollars, trades or per cent


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Execution:
    """One side of a trade."""

    def __init__(self, time_ns: i64, side: i64, size: i64, notional: int, left: i64) -> None:
        self.time_ns = time_ns
        self.side = side  # names the EFID, the series and the side of the market
        self.size = size
        self.notional = notional
        self.left = left  # outstanding on that side afterwards


@final
@mypyc_attr(acyclic=True)
class Slice:
    """What one moment added to a sum, or to one side's share of a percentage."""

    def __init__(self, time_ns: i64, side: i64, amount: int) -> None:
        self.time_ns = time_ns
        self.side = side
        self.amount = amount


class Counter:
    def __init__(self, limit: Limit, symbol: str, unit: int) -> None:
        self.limit = limit
        self.symbol = symbol  # of the class that it counts; empty for all
        self.total = 0
        self._slices = vec[Slice]()  # oldest first
        self._expired: i64 = 0  # how many of them; they go once they are half
        self._unit = unit
        self._threshold = limit.amount * unit
        self._interval_ns: i64 = limit.interval_ns
        self._expiry_ns: i64 = _NEVER  # of the oldest slice

    def add(self, execution: Execution) -> None:
        raise NotImplementedError

    def take_off(self, expired: Slice) -> None:
        raise NotImplementedError

    def set_limit(self, limit: Limit) -> None:
        """Another amount for the same count."""
        self.limit = limit
        self._threshold = limit.amount * self._unit

    def count(self, execution: Execution) -> bool:
        """True if the limit is reached."""
        if self._expiry_ns <= execution.time_ns:
            self.expire(execution.time_ns)
        self.add(execution)
        return self.total >= self._threshold

    def expire(self, now_ns: i64) -> None:
        """A trade stops counting once it is a whole interval old."""
        while self._expiry_ns <= now_ns:
            self.take_off(self._slices[self._expired])
            self._expired += 1
            if 2 * self._expired >= len(self._slices):
                self._slices = self._slices[self._expired :]
                self._expired = 0
            self._expiry_ns = _NEVER
            if len(self._slices):
                self._expiry_ns = self._slices[self._expired].time_ns + self._interval_ns

    def slices(self) -> list[Slice]:
        return list(self._slices[self._expired :])

    def remember(self, newest: Slice | None, time_ns: i64, side: i64, amount: int) -> Slice:
        """Trades of one moment share a slice, so a clock that stands still fills no memory."""
        if newest is not None and newest.time_ns == time_ns:
            newest.amount += amount
        else:
            newest = Slice(time_ns, side, amount)
            self._slices = append(self._slices, newest)
            self._expiry_ns = min(self._expiry_ns, time_ns + self._interval_ns)
        return newest

    def clear(self) -> None:
        self.total = 0
        self._slices = vec[Slice]()
        self._expired = 0
        self._expiry_ns = _NEVER

    def used(self) -> str:
        """In the limit's unit, to two decimals."""
        return format_amount(self.total * 100 // self._unit * (DOLLAR // 100))

    def per_cent_used(self) -> int:
        return self.total * 100 // self._threshold


@final
class Sum(Counter):
    def __init__(self, limit: Limit, symbol: str) -> None:
        super().__init__(limit, symbol, DOLLAR if limit.measure == NOTIONAL else 1)
        self._is_notional = limit.measure == NOTIONAL
        self._is_count = limit.measure == COUNT
        self.newest: Slice | None = None

    def add(self, execution: Execution) -> None:
        amount = execution.notional if self._is_notional else int(execution.size)
        if self._is_count:
            amount = 1
        self.total += amount
        if self._interval_ns != WHOLE_DAY:
            self.newest = self.remember(self.newest, execution.time_ns, 0, amount)

    def take_off(self, expired: Slice) -> None:
        self.total -= expired.amount

    def clear(self) -> None:
        super().clear()
        self.newest = None


@final
@mypyc_attr(acyclic=True)
class Share:
    """One side of one series, as its last trade left it."""

    def __init__(self) -> None:
        self.traded: i64 = 0
        self.left: i64 = 0
        self.percentage: i64 = 0
        self.newest: Slice | None = None

    def change(self, traded: i64, left: i64) -> i64:
        """How much its percentage rose. That is rounded up, so that three thirds make a whole."""
        self.traded += traded
        self.left = left
        old, outstanding = self.percentage, max(self.traded + left, i64(1))
        thousandths = self.traded * 100_000  # in two steps, to stay within 64 bits
        rest = (thousandths % outstanding * 1_000_000 + outstanding - 1) // outstanding
        self.percentage = thousandths // outstanding * 1_000_000 + rest
        return self.percentage - old


@final
class Percentage(Counter):
    """Of what was outstanding on a side in the interval, the part that traded; summed."""

    def __init__(self, limit: Limit, symbol: str) -> None:
        super().__init__(limit, symbol, _PERCENT)
        self.shares: dict[int, Share] = {}  # by side

    def add(self, execution: Execution) -> None:
        share = self.shares.get(execution.side)
        if share is None:
            share = self.shares[execution.side] = Share()
        self.total += int(share.change(execution.size, execution.left))
        if self._interval_ns != WHOLE_DAY:
            share.newest = self.remember(
                share.newest, execution.time_ns, execution.side, execution.size
            )

    def take_off(self, expired: Slice) -> None:
        share = self.shares[expired.side]
        self.total += int(share.change(-expired.amount, share.left))
        if not share.traded:
            del self.shares[expired.side]

    def clear(self) -> None:
        super().clear()
        self.shares.clear()


def new_counter(limit: Limit, symbol: str) -> Counter:
    return Percentage(limit, symbol) if limit.measure == PERCENTAGE else Sum(limit, symbol)

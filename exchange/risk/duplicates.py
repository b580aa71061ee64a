"""Duplicate order protection (Rule 6.14(c)(10))."""

from collections import deque
from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from exchange import refusals
from exchange.commands import NewOrder
from exchange.refusals import Refusal

MAX_RUNS: Final = 100_000

Terms = tuple[bytes, int, int, int]


@final
@mypyc_attr(acyclic=True)
class Run:
    """Like orders, from the first of them on."""

    def __init__(self) -> None:
        self.efid = b""
        self.side: i64 = 0  # names the series and the side of the market
        self.price: i64 = 0
        self.size: i64 = 0
        self.opened_ns: i64 = 0
        self.count: i64 = 0

    def restart(self, efid: bytes, side: i64, price: i64, size: i64) -> None:
        self.efid = efid
        self.side = side
        self.price = price
        self.size = size
        self.count = 0

    def terms(self) -> Terms:
        return self.efid, self.side, self.price, self.size


@final
class Duplicates:
    """One port's. With a window, like orders need not be consecutive, nor on the same side."""

    def __init__(self, allowed: i64, window_ns: i64, disables: bool) -> None:
        self.disabled: set[bytes] = set()  # EFIDs, until the desk resets them
        self.runs: deque[Run] = deque()  # oldest first, in a window
        self.last = Run()  # without a window
        self._allowed = allowed
        self._window_ns = window_ns
        self._disables = disables
        self._by_terms: dict[Terms, Run] = {}

    def check(
        self, efid: bytes, request: NewOrder, series: i64, limit: i64, now_ns: i64
    ) -> Refusal | None:
        """Count an order that has passed every other check."""
        if self._disables and efid in self.disabled:
            detail = f"{efid.decode()} is disabled: over {self._allowed} like orders"
            return Refusal(refusals.EFID_DISABLED, detail)
        run, side, size = self.last, series << 1 | i64(request.is_buy), request.size
        if self._window_ns:
            run = self._in_window((efid, int(side | 1), int(limit), int(size)), now_ns)
        elif run.side != side or run.price != limit or run.size != size or run.efid != efid:
            run.restart(efid, side, limit, size)
        run.count += 1
        if run.count <= self._allowed:
            return None
        if self._disables:
            self.disabled.add(efid)
        detail = f"Like order {run.count} is over the {self._allowed} limit"
        return Refusal(refusals.DUPLICATE_ORDER, detail)

    def open(self, run: Run) -> None:
        self.runs.append(run)
        self._by_terms[run.terms()] = run

    def reset(self, efid: bytes) -> None:
        self.disabled.discard(efid)
        for run in [*self.runs, self.last]:
            if run.efid == efid:
                run.count = 0

    def _in_window(self, terms: Terms, now_ns: i64) -> Run:
        runs = self.runs
        while runs and (now_ns - runs[0].opened_ns >= self._window_ns or len(runs) > MAX_RUNS):
            del self._by_terms[runs.popleft().terms()]
        if terms not in self._by_terms:
            run = Run()
            run.restart(terms[0], terms[1], terms[2], terms[3])
            run.opened_ns = now_ns
            self.open(run)
        return self._by_terms[terms]

"""Duplicate order protection (Rule 6.14(c)(10))."""

from collections import deque
from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from exchange import refusals
from exchange.refusals import Refusal

MAX_RUNS: Final = 100_000

Terms = tuple[bytes, int, bool, int, int]  # EFID, series, side, price and size


@final
@mypyc_attr(acyclic=True)
class Run:
    """Like orders, from the first of them on."""

    def __init__(self, terms: Terms, opened_ns: i64, count: i64) -> None:
        self.terms = terms
        self.opened_ns = opened_ns
        self.count = count


@final
class Duplicates:
    """One port's. With a window, like orders need not be consecutive, nor on the same side."""

    def __init__(self, allowed: i64, window_ns: i64, disables: bool) -> None:
        self.disabled: set[bytes] = set()  # EFIDs, until the desk resets them
        self.runs: deque[Run] = deque()  # oldest first, in a window
        self.last: Run | None = None  # without a window
        self._allowed = allowed
        self._window_ns = window_ns
        self._disables = disables
        self._by_terms: dict[Terms, Run] = {}

    def check(self, terms: Terms, now_ns: i64) -> Refusal | None:
        """Count an order that has passed every other check."""
        efid = terms[0]
        if len(self.disabled) and efid in self.disabled:
            detail = f"{efid.decode()} is disabled: over {self._allowed} like orders"
            return Refusal(refusals.EFID_DISABLED, detail)
        run = self._in_window(terms, now_ns) if self._window_ns else self._consecutive(terms)
        run.count += 1
        if run.count <= self._allowed:
            return None
        if self._disables:
            self.disabled.add(efid)
        detail = f"Like order {run.count} is over the {self._allowed} limit"
        return Refusal(refusals.DUPLICATE_ORDER, detail)

    def open(self, run: Run) -> None:
        self.runs.append(run)
        self._by_terms[run.terms] = run

    def reset(self, efid: bytes) -> None:
        self.disabled.discard(efid)
        for run in [*self.runs, self.last]:
            if run is not None and run.terms[0] == efid:
                run.count = 0

    def _consecutive(self, terms: Terms) -> Run:
        run = self.last
        if run is None or not _are_alike(run.terms, terms):
            run = self.last = Run(terms, 0, 0)
        return run

    def _in_window(self, terms: Terms, now_ns: i64) -> Run:
        runs = self.runs
        while runs and (now_ns - runs[0].opened_ns >= self._window_ns or len(runs) > MAX_RUNS):
            del self._by_terms[runs.popleft().terms]
        terms = (terms[0], terms[1], True, terms[3], terms[4])
        if terms not in self._by_terms:
            self.open(Run(terms, now_ns, 0))
        return self._by_terms[terms]


def _are_alike(first: Terms, second: Terms) -> bool:
    """Field by field, which spares the compiled path two tuples."""
    is_same_side = first[1] == second[1] and first[2] == second[2]
    return (
        is_same_side and first[3] == second[3] and first[4] == second[4] and first[0] == second[0]
    )

"""The order in which one turn's input is served: BOE v3's unitized ports go first."""

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

UNITIZED_PURGE: Final = 0
UNITIZED: Final = 1
OTHER: Final = 2


@final
class Precedence:
    """A read is served at once, unless a port of a higher rank is logged in and so may have one."""

    def __init__(self, call_soon: Callable[[Callable[[], None]], object]) -> None:
        self.first_rank: i64 = OTHER
        self._call_soon = call_soon
        self._logged_in = [0, 0, 0]
        self._waiting: list[tuple[int, Callable[[], None]]] = []

    def count_login(self, rank: int, change: int) -> None:
        self._logged_in[rank] += change
        ranks = [each for each, count in enumerate(self._logged_in) if count]
        self.first_rank = min(ranks, default=OTHER)

    def wait(self, rank: int, take_turn: Callable[[], None]) -> None:
        """Until the event loop has made this turn's other reads."""
        if not self._waiting:
            self._call_soon(self._serve)
        self._waiting.append((rank, take_turn))

    def _serve(self) -> None:
        waiting, self._waiting = self._waiting, []
        for served in (UNITIZED_PURGE, UNITIZED, OTHER):
            for rank, take_turn in waiting:
                if rank == served:
                    take_turn()

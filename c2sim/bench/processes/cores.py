"""Which process runs on which core.

Left to the scheduler, a server sometimes shares its client's core, which can change a round trip
threefold and leaves nothing to compare.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


class Cores:
    def __init__(self) -> None:
        self._all = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else []
        self.are_enough = len(self._all) > 1

    @property
    def server(self) -> int:
        return self._all[-1]

    def describe(self) -> str:
        if not self.are_enough:
            return "none"
        return f"the load generator on core {self._all[0]}, the servers on core {self.server}"

    @contextmanager
    def as_generator(self) -> Iterator[None]:
        self._pin(0, self._all[:1])
        try:
            yield
        finally:
            self.release(0)

    def pin_server(self, pid: int) -> None:
        self._pin(pid, self._all[-1:])

    def pin_client(self, pid: int) -> None:
        """For one that must be punctual: a spare core, or else the generator's."""
        self._pin(pid, self._all[1:-1] or self._all[:1])

    def pin_bystander(self, pid: int) -> None:
        """A spare core, or else the servers', where it gives way to them at once."""
        self._pin(pid, self._all[1:-1] or self._all[-1:])
        if sys.platform == "linux":
            with suppress(PermissionError):
                os.sched_setscheduler(pid, os.SCHED_IDLE, os.sched_param(0))

    def release(self, pid: int) -> None:
        self._pin(pid, self._all)

    def _pin(self, pid: int, cores: list[int]) -> None:
        if sys.platform == "linux" and self.are_enough:
            os.sched_setaffinity(pid, cores)


CORES = Cores()  # read once, before anything is pinned

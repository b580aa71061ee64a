"""Shows on stderr how far a run is. It draws only between turns, and has no thread of its own."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console


class Progress:
    """A bar on a terminal, and elsewhere a line for each stage and each tenth of its steps."""

    def __init__(self, bar: bars.Progress) -> None:
        self._bar = bar
        self._task = bar.add_task("", total=None)
        self._steps = self._done = 0

    def say(self, text: str) -> None:
        self._bar.update(self._task, description=text, refresh=True)
        if self._bar.disable:
            print(text, file=sys.stderr, flush=True)

    def expect(self, steps: int) -> None:
        self._steps, self._done = steps, 0
        self._bar.reset(self._task, total=steps)

    def step(self, text: str) -> None:
        """One begins."""
        self._bar.update(self._task, description=text, completed=self._done, refresh=True)
        if self._bar.disable and self._done * 10 % self._steps < 10:
            print(f"{self._done / self._steps:4.0%} {text}", file=sys.stderr, flush=True)
        self._done += 1


@contextmanager
def show_progress() -> Iterator[Progress]:
    console = Console(stderr=True)
    columns = bars.BarColumn(20), bars.TextColumn("{task.description}", markup=False)
    with bars.Progress(
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as bar:
        yield Progress(bar)

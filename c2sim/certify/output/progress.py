"""The terminal: where to connect, each step as it comes, and each scenario's end."""

import asyncio
import os
import sys
from contextlib import suppress
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from c2sim.certify.output.results import Outcome, Results, explanation
from c2sim.certify.suite.scenarios import Scenario
from c2sim.decode.values import counted, safe_name

_SHOWN_MESSAGES = 8
_SHOWN_OUTPUT = 10
_CHOICES = {"r": "retry", "a": "again", "n": "next", "": "next", "q": "quit"}


class Progress:
    """A person sees every step. With a driver, a terminal shows the current one on a live line."""

    def __init__(self, total: int, has_driver: bool) -> None:
        self._console = Console(soft_wrap=True, highlight=False)
        self._total = total
        self._has_driver = has_driver
        self._done = 0
        self._heading = ""
        self._typed = b""
        self._live = Live(console=self._console, transient=True, auto_refresh=False)

    def announce(self, places: str) -> None:
        self._print(f"{places} {counted(self._total, 'scenario')}.\n")
        if self._has_driver and self._console.is_terminal:
            self._live.start()

    def start_scenario(self, scenario: Scenario) -> None:
        self._heading = f"[{self._done + 1}/{self._total}] {scenario.name}"
        if not self._has_driver:
            self._print(f"{self._heading}: {safe_name(scenario.title)}", "bold")

    def start_step(self, number: int, text: str, is_yours: bool, line: dict[str, Any]) -> None:
        if self._has_driver:
            shown = Text(
                f"{self._heading}, step {number}: {text}", no_wrap=True, overflow="ellipsis"
            )
            self._live.update(shown, refresh=self._live.is_started)
            return
        values = "".join(
            f" ({key} {line[key]})" for key in ("expire_time", "auction_id") if key in line
        )
        self._print(
            f"  {'>' if is_yours else ' '} {number}. {text}{values}", "cyan" if is_yours else "dim"
        )

    def retry(self, cause: str) -> None:
        self._print(f"retry   {self._heading}: {cause}", "yellow")

    async def ask(self, cause: str) -> str:
        """What a person wants after a failed step. With no terminal, the next scenario."""
        if sys.stdin is None or not sys.stdin.isatty():
            return "next"
        self._print(f"    Failed: {cause}", "red")
        choice = None
        while choice is None:
            self._print("    [r]etry the step, the scenario [a]gain, [n]ext scenario, or [q]uit?")
            choice = _CHOICES.get((await self._read_line()).strip().lower()[:1])
        if choice == "quit":
            raise asyncio.CancelledError
        return choice

    async def prompt(self, question: str) -> str | None:
        """What a person types, or None at the end of input."""
        self._print(f"    {question}")
        return (await self._read_line()) or None

    def end_scenario(self, outcome: Outcome) -> None:
        self._done += 1
        verdict = ("FAILED", "bold red") if outcome.failure else ("passed", "green")
        retried = f", {outcome.retries()} retried" if outcome.retries() else ""
        rest = f"  {self._heading}: {outcome.title} ({outcome.seconds:.1f} s{retried})"
        self._console.print(Text.assemble(verdict, rest))
        if outcome.failure:
            output = outcome.driver_output.splitlines()[-_SHOWN_OUTPUT:]
            for line in [*explanation(outcome, _SHOWN_MESSAGES), *(f"driver: {o}" for o in output)]:
                self._print(f"        {line[:600]}")
        if not self._has_driver:
            self._print("")

    def stop(self) -> None:
        self._live.stop()

    def conclude(self, results: Results) -> None:
        self._print(
            f"\n{results.tally()} in {results.seconds:.0f} s.",
            "green" if results.passed else "bold red",
        )
        self._print(results.notice)

    def _print(self, text: str, style: str = "") -> None:
        self._console.print(Text(text, style))  # never as markup

    async def _read_line(self) -> str:
        while b"\n" not in self._typed and (typed := await _read_input()):
            self._typed += typed
        line, end, self._typed = self._typed.partition(b"\n")
        return (line + end).decode(errors="replace")


async def _read_input() -> bytes:
    """Without blocking, since the taps must go on passing heartbeats."""
    if sys.stdin is None:
        return b""
    loop, is_typed = asyncio.get_running_loop(), asyncio.Event()
    with suppress(PermissionError):  # a file, which is always ready
        loop.add_reader(sys.stdin, is_typed.set)
        try:
            await is_typed.wait()
        finally:
            loop.remove_reader(sys.stdin)
    return os.read(sys.stdin.fileno(), 1024)

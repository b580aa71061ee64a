"""One scenario's steps: each is told, played, and tried again if that is wanted."""

import asyncio
import time
from collections.abc import Callable

from c2sim.certify.grading.play import play
from c2sim.certify.grading.requests import check_none_unasked
from c2sim.certify.output.progress import Progress
from c2sim.certify.output.results import StepOutcome
from c2sim.certify.stage import lines
from c2sim.certify.stage.record import StepError
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite import steps
from c2sim.certify.suite.scenarios import Scenario
from c2sim.certify.suite.steps import Step
from c2sim.certify.suite.wording import words
from c2sim.decode.values import safe_name

LEAVING_S = 2.0

_SPENT_BY_A_REQUEST = (steps.Hold, steps.Lose, steps.Fault)


class AgainError(Exception):
    """The person wants the scenario from its start."""


class Attempt:
    def __init__(
        self,
        stage: Stage,
        scenario: Scenario,
        progress: Progress,
        tell: Callable[[lines.Line], None],
    ) -> None:
        self._stage = stage
        self._options = stage.options
        self._name = scenario.name
        self._progress = progress
        self._tell = tell
        self._steps = [*self._logouts(scenario.steps), *scenario.steps]
        self.outcomes = [StepOutcome(safe_name(words(each))) for each in self._steps]
        self.number = 0  # of the step in hand, from 1

    async def run(self) -> None:
        """Raises StepError at the first step that fails for good."""
        previous = None
        for step, outcome in zip(self._steps, self.outcomes, strict=True):
            self.number += 1
            if previous is not None and steps.is_action(step) and not steps.is_action(previous):
                await asyncio.sleep(self._options.pause_s)
            await self._run_step(step, outcome, previous)
            previous = step
        await self._finish()

    def _logouts(self, listed: list[Step]) -> list[Step]:
        """A client that stayed from the last scenario cannot log in afresh."""
        firsts = {each.port: each for each in reversed(listed) if not steps.is_move(each)}
        afresh = [port for port, each in firsts.items() if getattr(each, "afresh", False)]
        return [steps.Logout(port=port) for port in afresh if self._stage.is_ready(port)]

    async def _run_step(self, step: Step, outcome: StepOutcome, previous: Step | None) -> None:
        while outcome.status != "passed":
            outcome.tries += 1
            try:
                if outcome.tries > 1:
                    await self._set_up_again(step, previous)
                await self._try(step, outcome)
                outcome.status = "passed"
            except StepError as error:
                self._stage.record.note(f"Failed: {error}")
                if isinstance(previous, steps.Hold):  # or its heartbeats would wait behind it
                    self._stage.taps[previous.port].release()
                if not await self._is_retried(outcome, safe_name(str(error))):
                    raise

    async def _set_up_again(self, step: Step, previous: Step | None) -> None:
        """The wrong request has met the trouble that was meant for the right one."""
        record = self._stage.record
        if isinstance(previous, _SPENT_BY_A_REQUEST) and steps.is_action(step):
            await asyncio.sleep(max(self._options.pause_s, 0.1))
            if isinstance(previous, steps.Fault):
                await play(self._stage, steps.ClearFaults())
            await play(self._stage, previous)
        record.claimed.update(list(record.unclaimed(None, "request", True)))

    async def _try(self, step: Step, outcome: StepOutcome) -> None:
        stage = self._stage
        stage.record.check()
        check_none_unasked(stage)
        line = lines.instruction(stage, step)
        stage.record.note(f"Step {self.number}: {outcome.text}")
        self._progress.start_step(self.number, outcome.text, step, line)
        place = {"scenario": self._name, "step": self.number, "try": outcome.tries}
        self._tell(line | place | {"text": outcome.text})
        await play(stage, step)

    async def _is_retried(self, outcome: StepOutcome, cause: str) -> bool:
        if outcome.tries <= self._options.retries:
            self._progress.retry(cause)
            return True
        choice = "" if self._options.command else await self._progress.ask(cause)
        if choice == "again":
            raise AgainError
        return choice == "retry"

    async def _finish(self) -> None:
        """Whatever else the client sends comes before its logout. It may cancel what is open."""
        stage, closes = self._stage, bool(self._options.command) and not self._options.is_same_day
        await stage.record.pass_time(self._options.pause_s)
        check_none_unasked(stage)
        self._tell({"action": "end", "scenario": self._name, "close": closes})
        deadline_s = time.monotonic() + LEAVING_S

        def has_left() -> bool:
            is_gone = not any(tap.connections for tap in stage.taps.values())
            return is_gone or time.monotonic() > deadline_s or bool(stage.record.trouble())

        if closes:
            await stage.record.until(has_left, 10 * LEAVING_S, lambda: "it had not left")
            check_none_unasked(stage, allowed=("cancel", "mass-cancel", "purge"))

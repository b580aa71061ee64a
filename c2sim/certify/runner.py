"""Takes the client through a suite, one scenario after another."""

import asyncio
import time
from contextlib import AsyncExitStack, suppress

from c2sim.certify.grading.play import play
from c2sim.certify.grading.requests import check_none_unasked
from c2sim.certify.output.progress import Progress
from c2sim.certify.output.results import Failure, Outcome, StepOutcome, transcript
from c2sim.certify.stage import lines
from c2sim.certify.stage.driver import Driver
from c2sim.certify.stage.record import StepError
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite import steps
from c2sim.certify.suite.scenarios import Scenario
from c2sim.certify.suite.steps import Step
from c2sim.certify.suite.wording import words
from c2sim.decode.values import safe_name

_LEAVING_S = 2.0
_AFTER_A_FAILURE_S = 0.2


class _AgainError(Exception):
    """The person wants the scenario from its start."""


class Runner:
    def __init__(self, stage: Stage, progress: Progress) -> None:
        self._stage = stage
        self._options = stage.options
        self._progress = progress
        self._driver: Driver | None = None
        self._is_started = False
        stage.record.trouble = lambda: self._driver.trouble() if self._driver else ""

    async def run(self, suite: list[tuple[Scenario, Outcome]]) -> None:
        """It fills each outcome in, so that an interrupted run still has those so far."""
        async with AsyncExitStack() as stack:
            await self._stage.open(stack)
            stack.push_async_callback(self._stop_driver, _LEAVING_S)
            self._progress.announce(self._stage)
            for scenario, outcome in suite:
                while outcome.status == "not run":
                    with suppress(_AgainError):
                        await self._run_scenario(scenario, outcome)
                self._progress.end_scenario(outcome)

    async def _run_scenario(self, scenario: Scenario, outcome: Outcome) -> None:
        stage, started_s = self._stage, time.monotonic()
        self._progress.start_scenario(scenario)
        is_new_day = await self._prepare(scenario)
        played = self._with_logouts(scenario.steps)
        outcome.steps = [StepOutcome(safe_name(words(each))) for each in played]
        blamed, number = [], 0
        try:
            self._tell(lines.beginning(stage, scenario, is_new_day))
            for number, step in enumerate(played, start=1):
                follows_venue = (
                    number > 1 and type(played[number - 2]) not in steps.ACTIONS.values()
                )
                await self._run_step(
                    scenario, number, step, outcome.steps[number - 1], follows_venue
                )
            await self._finish(scenario)
        except StepError as error:
            failed, blamed = outcome.steps[number - 1], error.blamed
            failed.status, rule = "failed", error.rule or scenario.rule
            outcome.failure = Failure(number, failed.text, safe_name(str(error)), safe_name(rule))
        finally:
            await stage.end_scenario()
        outcome.status = "failed" if outcome.failure else "passed"
        outcome.seconds = round(time.monotonic() - started_s, 3)
        outcome.messages, outcome.left_out = transcript(stage.record.messages, blamed)
        if self._driver is not None:
            outcome.driver_output = "\n".join(
                map(safe_name, self._driver.take_output().splitlines())
            )
        if outcome.failure:  # it may hang, or be in any state
            await self._stop_driver(_AFTER_A_FAILURE_S)

    async def _prepare(self, scenario: Scenario) -> bool:
        """True on a new day, which a new driver needs."""
        command = self._options.command
        keeps_day = not command or (self._options.is_same_day and self._driver is not None)
        is_new_day = not (keeps_day and self._is_started)
        await (self._stage.start_day() if is_new_day else self._stage.tidy())
        await self._stage.start_scenario(
            any(getattr(each, "responds", 0) for each in scenario.steps)
        )
        if self._driver is not None and self._driver.trouble():
            await self._stop_driver(0)
        if command and self._driver is None:
            self._driver = Driver(command)
        self._is_started = True
        return is_new_day

    def _with_logouts(self, listed: list[Step]) -> list[Step]:
        """A client that stayed from the last scenario cannot log in afresh."""
        firsts = {
            each.port: each for each in reversed(listed) if type(each) not in steps.MOVES.values()
        }
        afresh = [port for port, each in firsts.items() if getattr(each, "afresh", False)]
        return [
            *(steps.Logout(port=port) for port in afresh if self._stage.is_ready(port)),
            *listed,
        ]

    async def _run_step(
        self, scenario: Scenario, number: int, step: Step, outcome: StepOutcome, follows_venue: bool
    ) -> None:
        if follows_venue and type(step) in steps.ACTIONS.values():
            await asyncio.sleep(self._options.pause_s)
        while outcome.status != "passed":
            outcome.tries += 1
            try:
                await self._try_step(scenario, number, step, outcome)
                outcome.status = "passed"
            except StepError as error:
                self._stage.record.note(f"Failed: {error}")
                if not await self._tries_again(outcome, error):
                    raise

    async def _try_step(
        self, scenario: Scenario, number: int, step: Step, outcome: StepOutcome
    ) -> None:
        stage = self._stage
        stage.record.check()
        if outcome.tries > 1:
            stage.record.claimed.update(list(stage.record.unclaimed(None, "request", True)))
        check_none_unasked(stage)
        line = lines.instruction(stage, step)
        if isinstance(step, steps.Login) and not step.afresh and stage.is_ready(step.port):
            line = {"action": "wait"}
        stage.record.note(f"Step {number}: {outcome.text}")
        self._progress.start_step(number, outcome.text, step, line)
        where = {
            "scenario": scenario.name,
            "step": number,
            "try": outcome.tries,
            "text": outcome.text,
        }
        self._tell(line | where)
        await play(stage, step)

    async def _tries_again(self, outcome: StepOutcome, error: StepError) -> bool:
        cause = safe_name(str(error))
        if outcome.tries <= self._options.retries:
            self._progress.retry(cause)
            return True
        choice = "" if self._options.command else await self._progress.ask(cause)
        if choice == "again":
            raise _AgainError
        return choice == "retry"

    async def _finish(self, scenario: Scenario) -> None:
        """Whatever else the client sends comes before its logout, and counts."""
        stage = self._stage
        await stage.record.pass_time(self._options.pause_s)
        check_none_unasked(stage)
        keeps_day = self._options.is_same_day or not self._options.command
        self._tell({"action": "end", "scenario": scenario.name, "close": not keeps_day})
        if not keeps_day:
            deadline_s = time.monotonic() + _LEAVING_S

            def has_left() -> bool:
                is_gone = not any(tap.connections for tap in stage.taps.values())
                return is_gone or time.monotonic() > deadline_s or bool(stage.record.trouble())

            await stage.record.until(has_left, 10 * _LEAVING_S, lambda: "it had not left")

    def _tell(self, line: lines.Line) -> None:
        if self._driver is not None:
            self._driver.tell(line)

    async def _stop_driver(self, patience_s: float) -> None:
        driver, self._driver = self._driver, None
        if driver is not None:
            await driver.stop(patience_s)

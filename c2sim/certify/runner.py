"""Takes the client through a suite, one scenario after another."""

import time
from contextlib import AsyncExitStack, suppress
from typing import Generic

from c2sim.certify.attempts import LEAVING_S, AgainError, AnyStage, Attempt
from c2sim.certify.output.progress import Progress
from c2sim.certify.output.results import Failure, Outcome, transcript
from c2sim.certify.stage.driver import Driver
from c2sim.certify.stage.log import StepError
from c2sim.certify.suite.scenarios import Scenario
from c2sim.decode.values import safe_name
from c2sim.traffic.message import Message

_AFTER_A_FAILURE_S = 0.2


class Runner(Generic[AnyStage]):
    def __init__(
        self, stage: AnyStage, attempt: type[Attempt[AnyStage]], progress: Progress
    ) -> None:
        self._attempt = attempt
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
            stack.push_async_callback(self._stop_driver, LEAVING_S)
            self._progress.announce(self._stage.announcement())
            for scenario, outcome in suite:
                while outcome.status == "not run":
                    with suppress(AgainError):
                        await self._run_scenario(scenario, outcome)
                self._progress.end_scenario(outcome)

    async def _run_scenario(self, scenario: Scenario, outcome: Outcome) -> None:
        stage, started_s, blamed = self._stage, time.monotonic(), list[Message]()
        self._progress.start_scenario(scenario)
        is_new_day = await self._prepare(scenario)
        attempt = self._attempt(stage, scenario, self._progress, self._driver)
        outcome.steps = attempt.outcomes
        try:
            await attempt.run(is_new_day)
        except StepError as error:
            failed, blamed = outcome.steps[attempt.number - 1], error.blamed
            failed.status, rule = "failed", safe_name(error.rule or scenario.rule)
            outcome.failure = Failure(attempt.number, failed.text, safe_name(str(error)), rule)
        finally:
            await stage.end_scenario()
        outcome.status = "failed" if outcome.failure else "passed"
        outcome.seconds = round(time.monotonic() - started_s, 3)
        outcome.messages, outcome.left_out = transcript(stage.record.messages, blamed)
        outcome.driver_output = self._driver_output()
        if outcome.failure:  # it may hang, or be in any state
            await self._stop_driver(_AFTER_A_FAILURE_S)

    async def _prepare(self, scenario: Scenario) -> bool:
        """True on a new day, which a new driver needs."""
        command = self._options.command
        if self._driver is not None and self._driver.trouble():
            await self._stop_driver(0)
        keeps_day = not command or (self._options.is_same_day and self._driver is not None)
        is_new_day = not (keeps_day and self._stage.keeps_days and self._is_started)
        await (self._stage.start_day() if is_new_day else self._stage.tidy())
        await self._stage.start_scenario(scenario)
        if command and self._driver is None:
            self._driver = Driver(command, answers=scenario.feature == "feeds")
        self._is_started = True
        return is_new_day

    def _driver_output(self) -> str:
        text = self._stage.masked(self._driver.take_output()) if self._driver else ""
        return "\n".join(map(safe_name, text.splitlines()))

    async def _stop_driver(self, patience_s: float) -> None:
        driver, self._driver = self._driver, None
        if driver is not None:
            await driver.stop(patience_s)

"""One scenario's steps: each is told, played, and tried again if that is wanted."""

from typing import Any, Generic, TypeVar

from c2sim.certify.output.progress import Progress
from c2sim.certify.output.results import StepOutcome
from c2sim.certify.stage.backstage import Backstage
from c2sim.certify.stage.driver import Driver, Line
from c2sim.certify.stage.log import StepError
from c2sim.certify.suite.scenarios import Scenario
from c2sim.certify.suite.steps import Step
from c2sim.client import ClientError
from c2sim.decode.values import safe_name

AnyStage = TypeVar("AnyStage", bound=Backstage)

LEAVING_S = 2.0


class AgainError(Exception):
    """The person wants the scenario from its start."""


class Attempt(Generic[AnyStage]):
    def __init__(
        self, stage: AnyStage, scenario: Scenario, progress: Progress, driver: Driver | None
    ) -> None:
        self.stage = stage
        self.options = stage.options
        self.scenario = scenario
        self.progress = progress
        self.driver = driver
        self._steps = [*self.first_steps(), *scenario.steps]
        self.outcomes = [StepOutcome(safe_name(self.words(each))) for each in self._steps]
        self.number = 0  # of the step in hand, from 1

    def beginning(self, is_new_day: bool) -> Line:
        raise NotImplementedError

    def first_steps(self) -> list[Step]:
        return []

    def words(self, step: Step) -> str:
        raise NotImplementedError

    async def prepare(self, step: Step, previous: Step | None, is_retry: bool) -> None:
        """Before each try."""

    def instruction(self, step: Step) -> tuple[Line, bool]:
        """What the driver is told, and whether a person has something to do."""
        raise NotImplementedError

    async def play(self, step: Step) -> None:
        """Raises StepError unless it passes."""
        raise NotImplementedError

    def on_failure(self, previous: Step | None) -> None:
        """Of one try."""

    async def finish(self) -> None:
        raise NotImplementedError

    async def run(self, is_new_day: bool) -> None:
        """Raises StepError at the first step that fails for good."""
        heading = {"action": "begin", "scenario": self.scenario.name, "text": self.scenario.title}
        self.tell(heading | self.beginning(is_new_day))
        previous = None
        for step, outcome in zip(self._steps, self.outcomes, strict=True):
            self.number += 1
            await self._run_step(step, outcome, previous)
            previous = step
        await self.finish()

    def tell(self, line: Line) -> None:
        if self.driver is not None:
            self.driver.tell(line)

    def place(self) -> dict[str, Any]:
        outcome = self.outcomes[self.number - 1]
        place = {"scenario": self.scenario.name, "step": self.number, "try": outcome.tries}
        return place | {"text": outcome.text}

    async def play_checked(self, step: Step) -> None:
        try:
            await self.play(step)
        except (ClientError, TimeoutError, ValueError, TypeError, ArithmeticError) as error:
            raise StepError(f"the venue could not play this step: {error}") from None
        self.stage.record.check()

    async def _run_step(self, step: Step, outcome: StepOutcome, previous: Step | None) -> None:
        while outcome.status != "passed":
            outcome.tries += 1
            try:
                await self.prepare(step, previous, outcome.tries > 1)
                await self._try(step, outcome)
                outcome.status = "passed"
            except StepError as error:
                self.stage.record.note(f"Failed: {error}")
                self.on_failure(previous)
                if not await self._is_retried(outcome, safe_name(str(error))):
                    raise

    async def _try(self, step: Step, outcome: StepOutcome) -> None:
        self.stage.record.check()
        line, is_yours = self.instruction(step)
        self.stage.record.note(f"Step {self.number}: {outcome.text}")
        self.progress.start_step(self.number, outcome.text, is_yours, line)
        self.tell(line | self.place())
        await self.play_checked(step)

    async def _is_retried(self, outcome: StepOutcome, cause: str) -> bool:
        if outcome.tries <= self.options.retries:
            self.progress.retry(cause)
            return True
        choice = "" if self.options.command else await self.progress.ask(cause)
        if choice == "again":
            raise AgainError
        return choice == "retry"

"""A feed handler's attempt at a scenario."""

import json
import time
from collections.abc import Awaitable, Callable
from typing import Any

from c2sim.certify.attempts import Attempt
from c2sim.certify.feeds import answers, moves, reactions, steps
from c2sim.certify.feeds.stage import FeedStage
from c2sim.certify.feeds.wording import words
from c2sim.certify.grading import moves as desk
from c2sim.certify.stage.driver import Driver, Line
from c2sim.certify.stage.log import StepError
from c2sim.certify.suite import steps as shared
from c2sim.certify.suite.steps import Step

_POLL_S = 0.005
_BETWEEN_ASKS_S = 0.03

_PLAYS: dict[type[Step], Callable[[FeedStage, Any], Awaitable[None]]] = {
    steps.Login: reactions.login,
    steps.Request: reactions.request,
    steps.Heartbeats: reactions.heartbeats,
    steps.Order: moves.order,
    steps.Cancel: moves.cancel,
    steps.Modify: moves.modify,
    steps.Flow: moves.flow,
    steps.Fault: moves.fault,
    steps.Hold: moves.hold,
    steps.Release: moves.release,
    steps.Grow: moves.grow,
    shared.ClearFaults: moves.clear_faults,
    shared.Away: desk.away,
    shared.Advance: moves.advance,
    shared.Halt: desk.halt,
    shared.Resume: desk.resume,
    shared.Bust: desk.bust,
    shared.Correct: desk.correct,
    shared.Control: desk.control,
}


class FeedAttempt(Attempt[FeedStage]):
    def beginning(self, is_new_day: bool) -> Line:
        return {"protocol": self.stage.protocol, "feed": self.stage.description()}

    def words(self, step: Step) -> str:
        return words(step, self.stage.protocol)

    async def prepare(self, step: Step, previous: Step | None, is_retry: bool) -> None:
        if isinstance(step, steps.Join):  # or it would get live what only a spin should bring
            self.stage.catch_up()

    def instruction(self, step: Step) -> tuple[Line, bool]:
        action = "join" if isinstance(step, steps.Join) else "wait"
        return {"action": action}, type(step) in steps.HANDLERS.values()

    async def play(self, step: Step) -> None:
        if isinstance(step, steps.Ask):
            await self._ask(step)
        elif not isinstance(step, steps.Join):
            await _PLAYS[type(step)](self.stage, step)
        elif self.driver is None:
            await self._prompt("Press Enter once it is listening.")

    async def finish(self) -> None:
        """It must have left before the venue is reset, or it would join the next scenario early."""
        self.stage.record.check()
        if self.driver is None:
            await self._prompt("Stop the handler, and press Enter.")
        else:
            await self._answer(self.driver, {"action": "end", "scenario": self.scenario.name})

    async def _ask(self, step: steps.Ask) -> None:
        stage, instrument = self.stage, await self.stage.instrument(step)
        wanted, symbol = (
            answers.expected(stage, step, instrument),
            answers.symbol_of(stage, instrument),
        )
        names = {"series": instrument} if isinstance(instrument, str) else {}
        names |= {} if step.by_name else {"symbol": symbol}
        if self.driver is None:
            problem = answers.difference(await self._typed(wanted, names), wanted)
        else:
            line = {"action": "report", **names, "about": list(wanted), **self.place()}
            problem = await self._ask_until_right(self.driver, line, wanted)
        if problem:
            raise StepError("; ".join(filter(None, [stage.masked(problem), stage.lack()])))

    async def _ask_until_right(self, driver: Driver, line: Line, wanted: answers.Facts) -> str:
        """Twice running, since a handler may pass through the right answer on to a wrong one."""
        record, timeout_s = self.stage.record, self.options.timeout_s
        deadline_s, was_right = time.monotonic() + timeout_s, False
        while True:
            answer = await self._answer(driver, line)
            problem = answers.difference(answer, wanted)
            if time.monotonic() > deadline_s if problem else was_right:
                self._note(answer)
                return problem and f"after {timeout_s:g} s, {problem}"
            was_right = not problem
            await record.pass_time(max(self.options.pause_s * was_right, _BETWEEN_ASKS_S))

    async def _answer(self, driver: Driver, line: Line) -> Line:
        stage, timeout_s = self.stage, self.options.timeout_s
        stage.asks += 1
        driver.tell(line | {"ask": stage.asks})
        deadline_s = time.monotonic() + timeout_s
        while True:
            trouble = driver.trouble()  # first, since it may answer and then end
            for answer in driver.take_answers():
                if answer["ask"] == stage.asks:
                    return answer
            if trouble or time.monotonic() > deadline_s:
                silence = f"after {timeout_s:g} s, the driver had not answered ask {stage.asks}"
                raise StepError(trouble or silence)
            await stage.record.pass_time(_POLL_S)

    async def _typed(self, wanted: answers.Facts, names: dict[str, str]) -> Line:
        answer, name = {}, names.get("symbol") or names["series"]
        for fact in wanted:
            question = f"{name}: its {fact.replace('_', ' ')} (such as {answers.EXAMPLES[fact]})?"
            answer[fact] = answers.typed(fact, await self._prompt(question))
        self._note(answer)
        return answer

    def _note(self, answer: Line) -> None:
        self.stage.record.note(f"It answers {self.stage.masked(json.dumps(answer))[:500]}")

    async def _prompt(self, question: str) -> str:
        text = await self.progress.prompt(question)
        if text is None:
            raise StepError("the input ended; a feed handler needs a driver, or a person to answer")
        return text.strip()

"""An order client's attempt at a scenario."""

import asyncio
import time

from c2sim.certify.attempts import LEAVING_S, Attempt
from c2sim.certify.grading.play import PLAYS
from c2sim.certify.grading.requests import check_none_unasked
from c2sim.certify.stage import lines
from c2sim.certify.stage.driver import Line
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite import steps
from c2sim.certify.suite.steps import Step
from c2sim.certify.suite.wording import words

_SPENT_BY_A_REQUEST = (steps.Hold, steps.Lose, steps.Fault)


class OrderAttempt(Attempt[Stage]):
    def beginning(self, is_new_day: bool) -> Line:
        return lines.beginning(self.stage, is_new_day)

    def first_steps(self) -> list[Step]:
        """A client that stayed from the last scenario cannot log in afresh."""
        listed = self.scenario.steps
        firsts = {each.port: each for each in reversed(listed) if not steps.is_move(each)}
        afresh = [port for port, each in firsts.items() if getattr(each, "afresh", False)]
        return [steps.Logout(port=port) for port in afresh if self.stage.is_ready(port)]

    def words(self, step: Step) -> str:
        return words(step)

    async def prepare(self, step: Step, previous: Step | None, is_retry: bool) -> None:
        if is_retry:
            await self._set_up_again(step, previous)
        elif previous is not None and steps.is_action(step) and not steps.is_action(previous):
            await asyncio.sleep(self.options.pause_s)

    def instruction(self, step: Step) -> tuple[Line, bool]:
        check_none_unasked(self.stage)
        line = lines.instruction(self.stage, step)
        return line, line["action"] != "wait" or type(step) in steps.REACTIONS.values()

    async def play(self, step: Step) -> None:
        await PLAYS[type(step)](self.stage, step)

    def on_failure(self, previous: Step | None) -> None:
        if isinstance(previous, steps.Hold):  # or its heartbeats would wait behind it
            self.stage.taps[previous.port].release()

    async def finish(self) -> None:
        """Whatever else the client sends comes before its logout. It may cancel what is open."""
        stage, closes = self.stage, bool(self.options.command) and not self.options.is_same_day
        await stage.record.pass_time(self.options.pause_s)
        check_none_unasked(stage)
        self.tell({"action": "end", "scenario": self.scenario.name, "close": closes})
        deadline_s = time.monotonic() + LEAVING_S

        def has_left() -> bool:
            is_gone = not any(tap.connections for tap in stage.taps.values())
            return is_gone or time.monotonic() > deadline_s or bool(stage.record.trouble())

        if closes:
            await stage.record.until(has_left, 10 * LEAVING_S, lambda: "it had not left")
            check_none_unasked(stage, allowed=("cancel", "mass-cancel", "purge"))

    async def _set_up_again(self, step: Step, previous: Step | None) -> None:
        """The wrong request has met the trouble that was meant for the right one."""
        record = self.stage.record
        if isinstance(previous, _SPENT_BY_A_REQUEST) and steps.is_action(step):
            await asyncio.sleep(max(self.options.pause_s, 0.1))
            if isinstance(previous, steps.Fault):
                await self.play_checked(steps.ClearFaults())
            await self.play_checked(previous)
        record.claimed.update(list(record.unclaimed(None, "request", True)))

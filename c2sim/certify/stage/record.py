"""An order client's traffic, and what the audit finds in it."""

import time
from collections.abc import Callable

from c2sim.audit import habits
from c2sim.audit.conduct import Conduct
from c2sim.audit.habits import Finding
from c2sim.certify.stage.log import Log
from c2sim.traffic.message import Message

# Dropping a connection is one way to recover, and a refused login fails only a step that logs in.
_NOT_GRADED = (habits.NO_LOGOUT, habits.FAILED_LOGIN)


class Record(Log):
    def __init__(self, series: dict[int, str]) -> None:
        super().__init__()
        self._series = series
        self.failed_login: Finding | None = None  # the latest
        self.on_request: Callable[[Message], None] = lambda message: None
        self.start_day()

    def start_day(self) -> None:
        # A step is told only after what it depends on has been delivered, so nothing crosses.
        self.conduct = Conduct(self._on_finding, grace_ns=0, series=self._series)

    def start_scenario(self) -> None:
        super().start_scenario()
        self.failed_login = None

    def add(self, message: Message) -> None:
        self.conduct.take(message)
        super().add(message)
        if message.request is not None:
            self.on_request(message)

    def tick(self) -> None:
        self.conduct.check_silence(time.time_ns())
        super().tick()

    def _on_finding(self, finding: Finding) -> None:
        habit, message, detail, _ = finding
        if habit == habits.FAILED_LOGIN:
            self.failed_login = finding
        elif habit not in _NOT_GRADED:
            self.fail(f"{habit.title}: {detail}", message, rule=habit.rule)

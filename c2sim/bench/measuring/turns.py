"""One server's part in one round."""

from collections.abc import Callable
from typing import NamedTuple

from c2sim.bench.generator.requests import Flow
from c2sim.bench.measuring.catalog import Workload
from c2sim.bench.measuring.plan import Load, Plan
from c2sim.bench.measuring.samples import Round
from c2sim.bench.session import Session

_TURN = 250  # round trips with one server, before the echo has as many
_LEAD_IN = 20  # untimed, at the start of each, since the other has had the core and its caches
_LEAD_IN_S = 0.05
_FEED_PASS_SHARE = 2


class Client(NamedTuple):
    session: Session
    flow: Flow
    workload: Workload
    has_feed: bool = False

    def warm_up(self, plan: Plan) -> None:
        self.session.pour(self.flow, self.flow.warm_up(), plan.in_flight)

    def round_trips(self, count: int, into: Round) -> None:
        into.add(self.session.one_at_a_time(self.flow, _LEAD_IN + count), _LEAD_IN)

    def take_turn(
        self, load: Load, plan: Plan, into: Round, between: Callable[[int], None] | None = None
    ) -> None:
        """One at a time, `between` is told of each short run of round trips."""
        if load.rate:
            lead_in = max(round(load.rate * _LEAD_IN_S), 1)
            count = lead_in + max(round(load.rate * plan.seconds), 1)
            into.add(self.session.at_fixed_rate(self.flow, count, load.rate), lead_in)
        elif load.mode == "full-speed":
            count = plan.requests or self.workload.requests
            into.add(self.session.at_full_speed(self.flow, count, plan.in_flight), 0)
        else:
            for count in _in_turns(plan.round_trips):
                self.round_trips(count, into)
                if between is not None:
                    between(count)
            self._time_feed(-(-plan.round_trips // _FEED_PASS_SHARE), into)

    def _time_feed(self, total: int, into: Round) -> None:
        """In a pass of its own: waiting on two sockets would change the acknowledgment's time."""
        for count in _in_turns(total) if self.has_feed else ():
            turn = self.session.after_each_feed_message(self.flow, _LEAD_IN + count)
            into.add_feed_times(turn, _LEAD_IN)


def _in_turns(total: int) -> list[int]:
    return [min(_TURN, total - first) for first in range(0, total, _TURN)]

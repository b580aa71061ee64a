"""Runs the rounds on c2sim's own venues. Under each load, the servers take turns with the echo."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from c2sim.bench.generator.requests import LoadError
from c2sim.bench.generator.wires.wire import Login
from c2sim.bench.measuring.catalog import Workload
from c2sim.bench.measuring.plan import MODES, Load, Plan
from c2sim.bench.measuring.progress import Progress
from c2sim.bench.measuring.samples import Round, Samples
from c2sim.bench.measuring.turns import Client
from c2sim.bench.processes.venue import Venue
from c2sim.bench.results import ECHO
from c2sim.bench.session import PROTOCOLS, Address, open_session

_ECHO_SYMBOLS = [b"%06d" % number for number in range(100)]


class Lane(NamedTuple):
    """A workload, sent to a venue over one protocol."""

    venue: Venue
    protocol: str
    workload: Workload
    variant: str = ""  # what sets its venue apart from others in the run

    @property
    def server(self) -> str:
        name = PROTOCOLS[self.protocol].bulk_server if self.workload.is_bulk else self.protocol
        return f"{name}, {self.variant}" if self.variant else name


def lanes_of(
    venue: Venue, protocols: list[str], workloads: list[Workload], variant: str = ""
) -> list[Lane]:
    return [
        Lane(venue, protocol, workload, variant)
        for workload in workloads
        for protocol in protocols
        if PROTOCOLS[protocol].bulk_server or not workload.is_bulk
    ]


def measure(lanes: list[Lane], echo: Address, plan: Plan, progress: Progress) -> list[Samples]:
    """By load, each with the echo's first."""
    loads = {load for lane in lanes for load in plan.loads(lane.workload)}
    ordered = sorted(loads, key=lambda load: (MODES.index(load.mode), load.rate))
    with ExitStack() as stack:
        # Left running, a venue's timers and scrapes would lengthen the other servers' tails.
        for venue in {lane.venue for lane in lanes}:
            stack.enter_context(venue.child.paused())
        baseline = stack.enter_context(echo_client(echo, lanes[0].workload, plan))
        contests = [_Contest(load, lanes, baseline, plan, progress) for load in ordered]
        progress.expect(plan.rounds * sum(len(each.samples()) for each in contests))
        for number in range(plan.rounds):
            for contest in contests:
                contest.run_round(number)
    return [samples for contest in contests for samples in contest.samples()]


@contextmanager
def echo_client(address: Address, workload: Workload, plan: Plan) -> Iterator[Client]:
    with open_session(address, ECHO, Login("")) as session:
        client = Client(session, workload.make_flow(_ECHO_SYMBOLS, plan.seed), workload)
        client.warm_up(plan)
        yield client


class _Contest:
    """The servers under one load."""

    def __init__(
        self, load: Load, lanes: list[Lane], echo: Client, plan: Plan, progress: Progress
    ) -> None:
        self._load, self._echo, self._plan, self._progress = load, echo, plan, progress
        self._baseline = Samples(ECHO, echo.workload.name, load, echo.workload.units)
        self._lanes = [
            (lane, Samples(lane.server, lane.workload.name, load, lane.workload.units))
            for lane in lanes
            if load in plan.loads(lane.workload)
        ]

    def samples(self) -> list[Samples]:
        return [self._baseline, *(samples for _, samples in self._lanes)]

    def run_round(self, number: int) -> None:
        title, baseline = f"round {number + 1} of {self._plan.rounds}, {self._load}", Round()
        self._progress.step(f"{title}: {ECHO}")
        if self._load.mode != "one-at-a-time":  # there it alternates with each server
            self._echo.take_turn(self._load, self._plan, baseline)
        # Every other round goes backwards, so that a drift in the machine favours no server.
        for lane, samples in reversed(self._lanes) if number % 2 else self._lanes:
            self._progress.step(f"{title}: {lane.server}, {lane.workload.name}")
            try:
                samples.add(self._visit(lane, self._plan.seed + number, baseline))
            except LoadError as error:
                lane.venue.child.check("the venue")
                raise LoadError(f"{lane.server}, {lane.workload.name}: {error}") from None
            lane.venue.check_helpers()
        self._baseline.add(baseline)

    def _visit(self, lane: Lane, seed: int, baseline: Round) -> Round:
        """In a session of its own, so that each server starts from the same books."""
        venue, workload, timed = lane.venue, lane.workload, Round()

        def echo_as_many(count: int) -> None:
            with venue.child.paused():
                self._echo.round_trips(count, baseline)

        flow = workload.make_flow(venue.strategies if workload.is_complex else venue.symbols, seed)
        depth = venue.feeds["complex-pitch" if workload.is_complex else "pitch"]
        port = f"{lane.protocol}-bulk" if workload.is_bulk else lane.protocol
        with venue.child.resumed(), venue.session(port, lane.protocol) as session:
            session.link.follow(depth)
            client = Client(session, flow, workload, has_feed=True)
            client.warm_up(self._plan)
            client.take_turn(self._load, self._plan, timed, echo_as_many)
        return timed

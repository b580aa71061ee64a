"""What a run measures: which servers, under which loads."""

from typing import NamedTuple

from c2sim.bench.measuring.catalog import Workload
from c2sim.bench.results import Mode
from c2sim.bench.session import IN_FLIGHT

MODES: tuple[Mode, ...] = ("one-at-a-time", "full-speed", "fixed-rate")


class Load(NamedTuple):
    mode: Mode
    rate: int | None = None

    def __str__(self) -> str:
        return f"{self.rate:,} a second" if self.rate else self.mode.replace("-", " ")


class Plan(NamedTuple):
    modes: tuple[Mode, ...] = MODES
    rates: tuple[int, ...] = ()  # none leaves them to each workload
    rounds: int = 5
    round_trips: int = 5000
    requests: int | None = None  # at full speed; None leaves it to each workload
    in_flight: int = IN_FLIGHT
    seconds: float = 0.5
    seed: int = 1

    def loads(self, workload: Workload) -> list[Load]:
        closed = [Load(mode) for mode in self.modes if mode != "fixed-rate"]
        rates = (self.rates or workload.rates) if "fixed-rate" in self.modes else ()
        return closed + [Load("fixed-rate", rate) for rate in rates]

    def describe(self, workloads: list[Workload]) -> dict[str, str]:
        counts = {each.name: self.requests or each.requests for each in workloads}
        listed = ", ".join(f"{count:,} ({name})" for name, count in counts.items())
        by_mode = {
            "one-at-a-time": f"{self.round_trips:,} requests a round",
            "full-speed": f"{self.in_flight:,} in flight; requests a round: {listed}",
            "fixed-rate": f"{self.seconds:g} s a round, timed from when each request was due",
        }
        facts = {"rounds": str(self.rounds), "seed": str(self.seed)}
        return facts | {mode.replace("-", " "): by_mode[mode] for mode in self.modes}

"""Which measurement of one run answers to which of another."""

import msgspec

from c2sim.bench.output.groups import by_mode_and_workload, echo_of
from c2sim.bench.results import ECHO, Measurement, Result


class Pair(msgspec.Struct, frozen=True):
    before: Measurement
    after: Measurement
    echo_before: Measurement | None
    echo_after: Measurement | None

    def server(self) -> str:
        if self.before.server == self.after.server:
            return self.before.server
        return f"{self.before.server} → {self.after.server}"

    def echoes(self) -> tuple[Measurement, Measurement] | None:
        """Echoes of different workloads would pass their own difference off as the server's."""
        before, after = self.echo_before, self.echo_after
        return (before, after) if before and after and before.workload == after.workload else None


class Matching(msgspec.Struct, frozen=True):
    pairs: list[Pair]
    only_before: list[Measurement]
    only_after: list[Measurement]


def match(before: Result, after: Result) -> Matching:
    renamed = _renamed(before, after)
    pairs, only_before, unmatched = [], [], _in_order(after)
    for old in _in_order(before):
        wanted = (renamed.get(old.server, old.server), *_load(old))
        new = next((each for each in unmatched if (each.server, *_load(each)) == wanted), None)
        if new is None:
            only_before.append(old)
        else:
            unmatched.remove(new)
            pairs.append(Pair(old, new, echo_of(before, old), echo_of(after, new)))
    return Matching(pairs, only_before, unmatched)


def _renamed(before: Result, after: Result) -> dict[str, str]:
    """Two runs of one server each are compared whatever the servers are called."""
    old, new = ({each.server for each in run.measurements} - {ECHO} for run in (before, after))
    return {old.pop(): new.pop()} if len(old) == len(new) == 1 else {}


def _load(measurement: Measurement) -> tuple[str, str, int | None]:
    return measurement.workload, measurement.mode, measurement.offered_rate


def _in_order(result: Result) -> list[Measurement]:
    return [each for group in by_mode_and_workload(result).values() for each in group]

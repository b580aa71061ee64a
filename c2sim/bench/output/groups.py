"""Which of a run's measurements belong side by side."""

from c2sim.bench.output.figures import MODES
from c2sim.bench.results import ECHO, Measurement, Mode, Result


def echo_of(result: Result, measurement: Measurement) -> Measurement | None:
    """The echo under the same load: with the same workload, or failing that with another."""
    if measurement.server == ECHO:
        return None
    load = (ECHO, measurement.mode, measurement.offered_rate)
    echoes = [m for m in result.measurements if (m.server, m.mode, m.offered_rate) == load]
    own = [each for each in echoes if each.workload == measurement.workload]
    return next(iter(own or echoes), None)


def by_mode_and_workload(result: Result) -> dict[tuple[Mode, str], list[Measurement]]:
    """In the order of reading: rising load, and the echo before what is held against it."""
    groups: dict[tuple[Mode, str], list[Measurement]] = {}
    for mode in MODES:
        for each in result.measurements:
            if each.mode == mode:
                groups.setdefault((mode, each.workload), []).append(each)
    return {key: sorted(group, key=_place) for key, group in groups.items()}


def with_echoes(result: Result, measurements: list[Measurement]) -> list[Measurement]:
    """Adds any echo that they borrow from another workload."""
    found = list(measurements)
    for each in measurements:
        echo = echo_of(result, each)
        if echo is not None and echo not in found:
            found.append(echo)
    return sorted(found, key=_place)


def name_within(workload: str, measurement: Measurement) -> str:
    if measurement.workload == workload:
        return measurement.server
    return f"{measurement.server} ({measurement.workload})"


def _place(measurement: Measurement) -> tuple[int, bool]:
    return measurement.offered_rate or 0, measurement.server != ECHO

"""Measures the venue against each of its speed targets."""

import re
import statistics
from contextlib import ExitStack
from importlib.resources import files

from msgspec.structs import replace

from c2sim.bench.measuring.catalog import WORKLOADS
from c2sim.bench.measuring.findings import Findings
from c2sim.bench.measuring.own_venue import describe_setup
from c2sim.bench.measuring.plan import Plan
from c2sim.bench.measuring.progress import Progress
from c2sim.bench.measuring.rounds import Lane, lanes_of, measure
from c2sim.bench.measuring.samples import Samples
from c2sim.bench.processes.children import temporary_folder
from c2sim.bench.processes.configuration import Setup
from c2sim.bench.processes.staging import check_resting, stage_venue, start_echo, time_restart
from c2sim.bench.processes.venue import start_venue
from c2sim.bench.results import ECHO, OVER_BOE2, Target
from c2sim.bench.session import BOE_VERSIONS, Address

PLAIN = Setup()
LARGE = Setup(series=100_000, resting=1_000_000)
CROWDED = Setup(ports=200)
TAIL_RATE = 20_000
TAIL_S = 60.0

_PROTOCOLS = ["boe2", "boe3", "fix"]
_ORDERS, _QUOTES = WORKLOADS["orders"], WORKLOADS["quotes"]
_RATES = {
    "boe2": ("BOE orders", 250_000),
    "boe3": ("BOE v3 orders", 250_000),
    "fix": ("FIX orders", 125_000),
    "bulk": ("bulk bids and offers", 500_000),
    "boe3-bulk": ("BOE v3 bulk bids and offers", 500_000),
}


def measure_targets(plan: Plan, progress: Progress) -> Findings:
    findings = Findings(setup=describe_setup(PLAIN) | plan.describe([_ORDERS, _QUOTES]))
    findings.setup["fixed rate"] = f"{TAIL_S:g} s a round, while the control API is polled"
    with start_echo() as echo:
        for stage in (_round_trips, _rates, _tail):
            stage(findings, echo, plan, progress)
    progress.say(f"restarting with {LARGE.resting:,} orders")
    figure = f"{LARGE.series:,} series: ready after a stop with {LARGE.resting:,} resting orders"
    findings.targets.append(_at_most(figure, "s", 5, time_restart(LARGE)))
    progress.say("starting the default venue")
    start_s = statistics.median(_start_default_venue() for _ in range(plan.rounds))
    findings.targets.append(_at_most("start of the default venue", "s", 1, start_s))
    findings.notes += [
        "Memory and the large venue's starts were measured once.",
        "Busy-polling is also meant to match Philadelphia's acceptor: drive that with --acceptor.",
    ]
    return findings


def _round_trips(findings: Findings, echo: Address, plan: Plan, progress: Progress) -> None:
    progress.say("setting up for round trips")
    setups = {
        "": PLAIN,
        "busy-polling": PLAIN._replace(busy_poll=True),
        "sleeping": PLAIN._replace(stay_awake_us=0),  # as the echo does
    }
    with ExitStack() as stack:
        lanes = _stage_lanes(stack, setups, _PROTOCOLS, echo)
        samples = measure(lanes, echo, plan._replace(modes=("one-at-a-time",)), progress)
    findings.samples += samples
    findings.targets += [
        _against_echo(figure, target, samples, server, percentile)
        for figure, server, percentile, target in (
            ("BOE round trip, median", "boe2", 50, 1.3),
            ("BOE round trip, p99", "boe2", 99, 2),
            ("BOE v3 round trip, median", "boe3", 50, 1.3),
            ("BOE v3 round trip, p99", "boe3", 99, 2),
            ("FIX round trip, median", "fix", 50, 1.5),
            ("BOE round trip, median, busy-polling", "boe2, busy-polling", 50, 1),
            ("BOE v3 round trip, median, busy-polling", "boe3, busy-polling", 50, 1),
            ("FIX round trip, median, busy-polling", "fix, busy-polling", 50, 1),
        )
    ]
    old, new = (next(each for each in samples if each.server == name) for name in BOE_VERSIONS)
    measured = statistics.median(_ratios(new.rounds_us(50), old.rounds_us(50)))
    target = _at_most("BOE v3 round trip, median", "times v2's", 1, measured)
    findings.targets.append(_marked(target, new, old))


def _rates(findings: Findings, echo: Address, plan: Plan, progress: Progress) -> None:
    large, crowded = f"{LARGE.series:,} series", f"{CROWDED.ports} ports"
    progress.say(f"setting up for rates, also with {LARGE.resting:,} orders and with {crowded}")
    with ExitStack() as stack:
        setups = {large: LARGE, "": PLAIN, crowded: CROWDED}
        venues = {name: stack.enter_context(stage_venue(each)) for name, each in setups.items()}
        memory_mb, start_s = venues[large].child.resident_mb(), venues[large].start_s
        by_venue = [lanes_of(each, _PROTOCOLS, [_ORDERS, _QUOTES], n) for n, each in venues.items()]
        # Each of the plain venue's turns comes between the two that are compared with it.
        lanes = [lane for alike in zip(*by_venue, strict=True) for lane in alike]
        samples = measure(lanes, echo, plan._replace(modes=("full-speed",)), progress)
        check_resting(venues[large], LARGE)
        findings.notes.append(
            f"After the loads, which add their own orders and quotes, the venue with {large} had"
            f" {venues[large].child.resident_mb():,.0f} MB resident."
        )
    findings.samples += samples
    by_server = {each.server: each for each in samples}
    for server, (what, target) in _RATES.items():
        own = by_server[server]
        findings.targets.append(_marked(_at_least(what, "a second", target, own.rates), own))
    for server, twin in OVER_BOE2.items():
        new, old = by_server[server], by_server[twin]
        parity = _at_least(_RATES[server][0], "times v2's", 1, _ratios(new.rates, old.rates))
        findings.targets.append(_marked(parity, new, old))
    full = f"{large} and {LARGE.resting:,} resting orders"
    findings.targets += _shares(by_server, large, full)
    findings.targets.append(_at_most(f"{full}: memory", "MB", 1000, memory_mb))
    findings.targets.append(_at_most(f"{large}: ready", "s", 5, start_s))
    findings.targets += _shares(by_server, crowded, f"{crowded} logged in")


def _shares(by_server: dict[str, Samples], variant: str, title: str) -> list[Target]:
    targets = []
    for server, (what, _) in _RATES.items():
        own, plain = by_server[f"{server}, {variant}"], by_server[server]
        ratios = _ratios(own.rates, plain.rates)
        target = _at_least(f"{title}: {what}", "times the plain rate", 0.75, ratios)
        targets.append(_marked(target, own, plain))
    return targets


def _ratios(rounds: list[float], bases: list[float]) -> list[float]:
    """Round by round, since the machine's own speed drifts."""
    return [each / base for each, base in zip(rounds, bases, strict=True)]


def _tail(findings: Findings, echo: Address, plan: Plan, progress: Progress) -> None:
    progress.say("setting up for the tail")
    minutes = plan._replace(modes=("fixed-rate",), rates=(TAIL_RATE,), seconds=TAIL_S)
    scraped = PLAIN._replace(is_scraped=True)
    setups = {"": scraped, "with --state": scraped._replace(keeps_state=True)}
    with ExitStack() as stack:
        lanes = _stage_lanes(stack, setups, ["boe2"], echo)
        lanes.append(lanes[0]._replace(protocol="boe3"))  # in one set-up, as each takes minutes
        samples = measure(lanes, echo, minutes, progress)
    findings.samples += samples
    for lane in lanes:
        name = "BOE v3" if lane.protocol == "boe3" else "BOE"
        figure = f"{name} p99.9 at {TAIL_RATE:,} orders a second {lane.variant}".rstrip()
        findings.targets.append(_against_echo(figure, 3, samples, lane.server, 99.9))


def _stage_lanes(
    stack: ExitStack, setups: dict[str, Setup], protocols: list[str], echo: Address
) -> list[Lane]:
    venues = {name: stack.enter_context(stage_venue(each, echo)) for name, each in setups.items()}
    return [lane for n, each in venues.items() for lane in lanes_of(each, protocols, [_ORDERS], n)]


def _start_default_venue() -> float:
    """On free ports, in place of its fixed ones."""
    default = (files("c2sim.config") / "default.toml").read_text()
    configuration = re.sub(r"(127\.0\.0\.1):\d+", r"\1:0", default)
    with temporary_folder() as folder, start_venue(folder, configuration) as venue:
        return venue.start_s


def _against_echo(
    figure: str, target: float, samples: list[Samples], server: str, percentile: float
) -> Target:
    by_server = {each.server: each for each in samples}
    own, echo = by_server[server], by_server[ECHO]
    measured = own.median_round_us(percentile) / echo.median_round_us(percentile)
    return _marked(_at_most(figure, "times the echo's", target, measured), own, echo)


def _marked(target: Target, *basis: Samples) -> Target:
    is_limited = any(each.measurement().generator_limit for each in basis)
    return replace(target, is_generator_limited=is_limited)


def _at_most(figure: str, unit: str, target: float, measured: float) -> Target:
    return Target(
        figure=figure, unit=unit, bound="at most", target=target, measured=round(measured, 3)
    )


def _at_least(figure: str, unit: str, target: float, rounds: list[float]) -> Target:
    measured = round(statistics.median(rounds), 3 if target < 10 else None)
    return Target(figure=figure, unit=unit, bound="at least", target=target, measured=measured)

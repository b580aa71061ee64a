"""A run on one venue that the benchmark starts."""

from c2sim.bench.measuring.catalog import Workload
from c2sim.bench.measuring.findings import Findings
from c2sim.bench.measuring.plan import Plan
from c2sim.bench.measuring.progress import Progress
from c2sim.bench.measuring.rounds import lanes_of, measure
from c2sim.bench.processes import staging
from c2sim.bench.processes.configuration import Setup


def measure_venue(
    setup: Setup, protocols: list[str], workloads: list[Workload], plan: Plan, progress: Progress
) -> Findings:
    if any(each.is_complex for each in workloads):
        setup = setup._replace(has_complex=True, leg_series=staging.LEG_SERIES)
    findings = Findings(setup=describe_setup(setup) | plan.describe(workloads))
    progress.say("setting up the venue")
    with staging.start_echo() as echo, staging.stage_venue(setup, echo) as venue:
        findings.samples = measure(lanes_of(venue, protocols, workloads), echo, plan, progress)
        staging.check_resting(venue, setup)
        findings.notes.append(
            f"The venue was ready in {venue.start_s:.2f} s, and had"
            f" {venue.child.resident_mb():,.0f} MB resident at the end."
        )
    if setup.keeps_state:
        findings.notes.append(
            "A snapshot waits for a pause, and there is one between rounds. Only a round of over"
            " about 400,000 requests is sure to include one."
        )
    return findings


def describe_setup(setup: Setup) -> dict[str, str]:
    feeds = "five feeds" if setup.has_complex else "three feeds"
    switches = {
        "busy-polling": setup.busy_poll,
        f"awake for {setup.stay_awake_us} µs after a read, unlike the echo": (
            setup.stay_awake_us and not setup.busy_poll
        ),
        "keeping its state": setup.keeps_state,
        "scraped": setup.is_scraped,
        "not timing itself": not setup.has_timing,
    }
    venue = [f"every check, the journal, away quotes and {feeds}"]
    venue += [name for name, is_on in switches.items() if is_on]
    facts = {"venue": "; ".join(venue), "series": f"{setup.series:,}"}
    if setup.leg_series:
        facts["strategies"] = f"{staging.STRATEGIES:,}, in {setup.leg_series} more series"
    if setup.resting:
        facts["resting orders"] = f"{setup.resting:,}, besides the workload's"
    if setup.ports > 1:
        facts["ports logged in"] = str(setup.ports)
    return facts

"""A run on an acceptor that the user has started."""

import time
from typing import NamedTuple

from c2sim.bench.generator.requests import LoadError
from c2sim.bench.generator.wires.wire import Login
from c2sim.bench.measuring.catalog import Workload
from c2sim.bench.measuring.findings import Findings
from c2sim.bench.measuring.plan import Plan
from c2sim.bench.measuring.progress import Progress
from c2sim.bench.measuring.rounds import echo_client
from c2sim.bench.measuring.samples import Round, Samples
from c2sim.bench.measuring.turns import Client
from c2sim.bench.processes.staging import start_echo
from c2sim.bench.results import ECHO
from c2sim.bench.session import Address, open_session
from protocols.text import base36


class Acceptor(NamedTuple):
    name: str
    address: Address
    protocol: str
    login: Login
    symbols: list[bytes]
    patience_s: float
    warm_up: int  # requests


def measure_acceptor(
    acceptor: Acceptor, workload: Workload, plan: Plan, progress: Progress
) -> Findings:
    """It may take only one connection, and may spin while it has it, so the echo goes around."""
    host, port = acceptor.address
    facts = {
        "acceptor": f"{acceptor.name}, {acceptor.protocol} at {host}:{port}",
        "symbols": f"{len(acceptor.symbols):,}",
        "warm-up": f"{acceptor.warm_up:,} requests",
    }
    findings = Findings(setup=facts | plan.describe([workload]))
    loads = plan.loads(workload)
    baselines = [Samples(ECHO, workload.name, load, workload.units) for load in loads]
    measured = [Samples(acceptor.name, workload.name, load, workload.units) for load in loads]
    echo_rounds = -(-plan.rounds // 2)
    echo_turns = baselines * echo_rounds
    progress.expect(len(loads) * (plan.rounds + 2 * echo_rounds))
    progress.say(f"{acceptor.name} is contacted after the echo's first rounds")
    with start_echo() as address, echo_client(address, workload, plan) as echo:
        _record(echo_turns, _take_turns(echo, echo_turns, plan, progress))
        try:
            _drive(acceptor, workload, measured * plan.rounds, plan, progress)
        except LoadError as error:
            raise LoadError(f"{acceptor.name}: {error}") from None
        _record(echo_turns, _take_turns(echo, echo_turns, plan, progress))
    findings.samples = [each for pair in zip(baselines, measured, strict=True) for each in pair]
    findings.notes.append(
        f"Half of the echo's {2 * echo_rounds} rounds came before the acceptor's one session, and"
        " half after it. The benchmark does not pin the acceptor."
    )
    if unfilled := sum(each.unfilled for each in measured):
        findings.notes.append(
            f"{unfilled:,} orders that were priced to trade had no fill by the end of their round."
            " The times to fill leave them out."
        )
    return findings


def _drive(
    acceptor: Acceptor, workload: Workload, turns: list[Samples], plan: Plan, progress: Progress
) -> None:
    # An earlier run's orders may still rest there, so this one's have other ClOrdIDs.
    login = acceptor.login._replace(id_prefix=base36(int(time.time()) % 36**4, 4))
    with open_session(
        acceptor.address, acceptor.protocol, login, (), False, acceptor.patience_s
    ) as session:
        client = Client(session, workload.make_flow(acceptor.symbols, plan.seed), workload)
        session.pour(client.flow, acceptor.warm_up, plan.in_flight)
        rounds = _take_turns(client, turns, plan, progress)
    _record(turns, rounds)  # only now, as it may take longer than the session may be silent


def _take_turns(
    client: Client, turns: list[Samples], plan: Plan, progress: Progress
) -> list[Round]:
    rounds = [Round() for _ in turns]
    for samples, timed in zip(turns, rounds, strict=True):
        progress.step(f"{samples.load}: {samples.server}")
        client.take_turn(samples.load, plan, timed)
    return rounds


def _record(turns: list[Samples], rounds: list[Round]) -> None:
    for samples, timed in zip(turns, rounds, strict=True):
        samples.add(timed)

"""Finds a feed scenario's own mistakes, and adds the steps that it leaves unsaid."""

import msgspec

from c2sim.certify.feeds import steps
from c2sim.certify.suite.steps import SERIES, Away, Leg, Step
from c2sim.configuration.shape import KeyProblemError
from gateways.faults.fault import FaultRequest
from gateways.feed_settings import RECOVERABLE

USUAL_LEGS = [Leg("buy", SERIES), Leg("sell", "XYZ190215C00105000")]

_NEED_SERVERS = (steps.Request, steps.Login, steps.Heartbeats, steps.Hold, steps.Release)
# A handler that finds the feed at number 1 has missed nothing, and has no cause to spin.
_MISSED = (
    steps.Order(ref="EARLY", side="buy", size=1, price="1.00"),
    steps.Cancel(ref="EARLY"),
)


def check_sense(listed: dict[str, Step], key: str, protocol: str) -> None:
    if not any(type(each) in steps.HANDLERS.values() for each in listed.values()):
        raise KeyProblemError(key, f"no step asks anything of a {protocol} handler")
    earlier: list[Step] = []
    has_join = any(isinstance(each, steps.Join) for each in listed.values())
    for at, step in listed.items():
        if problem := _of_protocol(step, protocol) or _of_order(step, earlier, has_join):
            raise KeyProblemError(at, problem)
        earlier.append(step)


def with_joining(listed: list[Step], protocol: str) -> list[Step]:
    """Unless the scenario says when, the handler joins first. An answer shows that it has."""
    is_complex = protocol in steps.COMPLEX
    # A strategy trades only while its legs have a market.
    markets: list[Step] = [Away(series=leg.series, bid="1.00", ask="4.00") for leg in USUAL_LEGS]
    if not any(isinstance(each, steps.Join) for each in listed):
        first = steps.Ask(auctions=[] if protocol == "complex-auction" else None)
        joining: list[Step] = [steps.Join()]
        if protocol in RECOVERABLE:
            joining = [*_MISSED, steps.Join(), steps.Request(of="spin")]
        listed = [*joining, first, *listed]
    return [*markets, *listed] if is_complex else listed


def _of_protocol(step: Step, protocol: str) -> str:
    if step.port != "order":
        return "port: a feed scenario has no ports"
    needs_servers = isinstance(step, _NEED_SERVERS) or getattr(step, "on", "udp") != "udp"
    if needs_servers and protocol not in RECOVERABLE:
        return f"{protocol} has no gap or spin server; set the scenario's protocols"
    if isinstance(step, steps.Grow) and protocol == "opra":
        return "an opra message has no length, and cannot grow; set the scenario's protocols"
    if isinstance(step, steps.OfInstrument) and step.series and step.legs:
        return "expected series or legs, not both"
    if isinstance(step, steps.Ask):
        return _of_ask(step, protocol)
    return _of_fault(step) if isinstance(step, steps.Fault) else ""


def _of_ask(step: steps.Ask, protocol: str) -> str:
    facts, is_complex = steps.facts_of(step, protocol), protocol in steps.COMPLEX
    for name in facts:
        if protocol not in steps.FACTS.get(name, (protocol,)):
            return f"{protocol} has no {name}; set the step's protocols"
    if (step.series or step.by_name) if is_complex else step.legs:
        return f"{protocol} has only {'strategies' if is_complex else 'series'}"
    return "" if facts else "it asks about nothing"


def _of_fault(step: steps.Fault) -> str:
    try:
        request = msgspec.convert({**step.keys, "target": "", "kind": step.kind}, FaultRequest)
    except msgspec.ValidationError as error:
        return f"keys: {error}"
    return request.problem(is_on_datagrams=step.on in steps.CHANNELS)


def _of_order(step: Step, earlier: list[Step], has_join: bool) -> str:
    """Of the order in which the steps come."""
    kinds = set(map(type, earlier))
    refs = {each.ref for each in earlier if isinstance(each, steps.Order)}
    if isinstance(step, steps.Cancel) and step.ref not in refs:
        return f"no earlier order has the ref {step.ref}"
    if isinstance(step, steps.Join):
        return "the handler has joined already" if steps.Join in kinds else ""
    if type(step) in steps.HANDLERS.values() and has_join and steps.Join not in kinds:
        return "the handler has not joined yet"
    if isinstance(step, steps.Fault | steps.Grow) and steps.Grow in kinds:
        return "after grow, the numbers are no longer the venue's, so nothing can be recovered"
    return ""

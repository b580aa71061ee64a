"""Each step of a feed scenario in words."""

from collections.abc import Callable
from typing import Any

from c2sim.certify.feeds import steps
from c2sim.certify.suite import wording
from c2sim.certify.suite.steps import SERIES, Step

_CHANNELS = {"udp": "the live feed", "replay": "the replay channel"}


def words(step: Step, protocol: str) -> str:
    if step.say or type(step) not in _WORDS:
        return wording.words(step)
    return _WORDS[type(step)](step, protocol)


def server_name(server: str, unit: int) -> str:
    return "the gap server" if server == "gap" else f"unit {unit}'s spin server"


def _instrument(step: steps.OfInstrument, protocol: str) -> str:
    if step.legs:
        return f"the strategy {wording.legs(step.legs)}"
    return step.series or ("the strategy" if protocol in steps.COMPLEX else SERIES)


def _ask(step: steps.Ask, protocol: str) -> str:
    *most, last = [each.replace("_", " ") for each in steps.facts_of(step, protocol)]
    facts = f"{', '.join(most)} and {last}" if most else last
    return f"Say what the handler has for {_instrument(step, protocol)}: {facts}."


def _order(step: steps.Order, protocol: str) -> str:
    parts = [f"{step.size} of {_instrument(step, protocol)} at {step.price}"]
    parts += [step.time_in_force.upper()] if step.time_in_force != "day" else []
    parts += [f"showing {step.max_floor}"] if step.max_floor else []
    parts += ["attributable"] * step.attributable + ["with an auction"] * step.auction
    parts += [f"{step.count} times"] if step.count > 1 else []
    return f"A member {step.side}s {', '.join(parts)}{f' ({step.ref})' if step.ref else ''}."


def _fault(step: steps.Fault, protocol: str) -> str:
    keys = ", ".join(f"{key} {value}" for key, value in step.keys.items())
    target = _CHANNELS.get(step.on) or server_name(step.on, step.unit)
    return f"A fault on {target}: {step.kind}{f' ({keys})' if keys else ''}."


def _answered(status: str) -> str:
    return "" if status == "A" else f", and be refused with {status}"


_WORDS: dict[type[Step], Callable[[Any, str], str]] = {
    steps.Join: lambda _, __: "Start the handler afresh.",
    steps.Ask: _ask,
    steps.Request: lambda step, _: (
        f"Send a {step.of} request for unit {step.unit}{_answered(step.status)}."
    ),
    steps.Login: lambda step, _: (
        f"Log in to {server_name(step.to, step.unit)}{_answered(step.status)}."
    ),
    steps.Heartbeats: lambda step, _: f"Send the gap server heartbeats on time ({step.count}).",
    steps.Order: _order,
    steps.Cancel: lambda step, _: f"{step.ref} is cancelled.",
    steps.Modify: lambda step, _: f"{step.ref} is modified to {step.size} at {step.price}.",
    steps.Flow: lambda step, protocol: (
        f"{step.count} orders, modifies and cancels come in {_instrument(step, protocol)}."
    ),
    steps.Fault: _fault,
    steps.Hold: lambda step, _: f"Unit {step.unit}'s spin will be held up on its way.",
    steps.Release: lambda _, __: "The spin that was held up arrives.",
    steps.Grow: lambda step, _: (
        f"Live messages grow by {step.bytes} bytes, and ones of an unknown type come between them."
    ),
}

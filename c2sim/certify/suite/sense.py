"""Finds a scenario's own mistakes, so that no client is blamed for them."""

import msgspec

from c2sim.certify.suite import steps
from c2sim.certify.suite.steps import Step
from c2sim.configuration.shape import KeyProblemError
from gateways.faults.fault import FaultRequest

_PORTS_ONLY_IN = {"bulk": steps.BOE, "unitized": ("boe3",)}
_KEYS_OF_V3 = ("ioc", "reduce", "replies")


def check_sense(listed: dict[str, Step], key: str, protocol: str) -> None:
    """`listed` has one protocol's steps, each by its key in the file."""
    if all(map(steps.is_move, listed.values())):
        raise KeyProblemError(key, f"no step asks anything of a {protocol} client")
    ports = {each.port for each in listed.values()}
    orders: set[str | None] = set()
    quotes: set[str | None] = set()
    for at, step in listed.items():
        problem = _of_protocol(step, protocol) or _of_refs(step, orders, quotes)
        if problem := problem or _of_terms(step, "drop" in ports):
            raise KeyProblemError(at, problem)
        if isinstance(step, steps.Order) and step.answer != "withheld":
            orders.add(step.ref)
        elif isinstance(step, steps.Quote):
            quotes |= {each.ref for each in step.quotes}


def fault_request(step: steps.Fault, target: str) -> FaultRequest:
    return msgspec.convert({**step.keys, "target": target, "kind": step.kind}, FaultRequest)


def _of_protocol(step: Step, protocol: str) -> str:
    spoken = "fix" if step.port == "drop" else protocol
    if spoken not in _PORTS_ONLY_IN.get(step.port, (spoken,)):
        return f"{spoken} has no {step.port} port; set the scenario's protocols"
    if spoken not in steps.ONLY_IN.get(type(step), (spoken,)):
        return f"{spoken} has no such step; set the scenario's protocols"
    if spoken == "boe3" and isinstance(step, steps.Order) and step.risk_reset:
        return "no boe3 order resets risk; use a reset-risk step, and set each step's protocols"
    keys = [each for each in _KEYS_OF_V3 if spoken != "boe3" and getattr(step, each, None)]
    return f"{keys[0]} is only for boe3; set the scenario's protocols" if keys else ""


def _of_refs(step: Step, orders: set[str | None], quotes: set[str | None]) -> str:
    if isinstance(step, steps.Order | steps.Expect):
        name = step.of if isinstance(step, steps.Order) else step.ref
        is_known = name is None or name in orders | quotes
        return "" if is_known else f"no earlier order or quote has the ref {name}"
    named = [step.ref] if isinstance(step, steps.Cancel) else getattr(step, "refs", [])
    return next(
        (f"no earlier order has the ref {each}" for each in named if each not in orders), ""
    )


def _of_terms(step: Step, has_drop_port: bool) -> str:
    if isinstance(step, steps.Terms):
        if not step.legs and (step.responds or step.auction is not None):
            return "auction and responds need legs"
        if (step.time_in_force == "gtd") != bool(step.expires_in):
            return 'expires_in and the time_in_force "gtd" go together'
    if isinstance(step, steps.Order):
        return _of_order(step, has_drop_port)
    if isinstance(step, steps.CancelOpen) and not step.refs:
        return "refs: leave at least one order open, or a client that does nothing would pass"
    if isinstance(step, steps.Quote) and step.ioc and step.post_only:
        return "an IOC quote is Book Only; set post_only = false"
    if isinstance(step, steps.Quote) and not 1 <= len(step.quotes) <= 20:
        return "quotes: expected 1 to 20"
    return _of_fault(step) if isinstance(step, steps.Fault) else ""


def _of_order(step: steps.Order, has_drop_port: bool) -> str:
    if step.of is None and (step.price_from or step.size_from in ("filled", "open", "leg-filled")):
        return "size_from and price_from need `of`, the ref that they ask about"
    if step.price_from and step.price is None:
        return "price_from needs the price that the client must arrive at"
    if step.size_from == "copied" and not has_drop_port:
        return 'the size_from "copied" needs a step on the drop port'
    if step.answer == "withheld" and not step.only_if_allowed:
        return 'the answer "withheld" needs only_if_allowed'
    return ""


def _of_fault(step: steps.Fault) -> str:
    try:
        return fault_request(step, step.port).problem()
    except msgspec.ValidationError as error:
        return f"keys: {error}"

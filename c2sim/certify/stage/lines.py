"""What a driver is told. It never has the answer that a step is there to test."""

from datetime import datetime, timedelta

import msgspec

from c2sim.certify.stage.driver import Line
from c2sim.certify.stage.log import StepError
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite import steps
from c2sim.certify.suite.steps import Step

_UNTOLD = ("say", "protocols", "answer", "code", "refs", "afresh", "expires_in", "responds")
_PLACES = ("protocol", "address", "secondary", "recovery", "unit")
_LOGIN = (*_PLACES, "username", "session_sub_id", "password")


def beginning(stage: Stage, is_new_day: bool) -> Line:
    ports = {
        role: {key: getattr(port, key) for key in _LOGIN}
        | {"rate_limit": stage.venue.rate_limits[port.name]}
        for role, port in stage.ports.items()
    }
    return {"new_day": is_new_day, "efid": stage.efid, "ports": ports, "feeds": stage.venue.feeds}


def instruction(stage: Stage, step: Step) -> Line:
    name = steps.NAMES[type(step)]
    is_done = isinstance(step, steps.Login) and not step.afresh and stage.is_ready(step.port)
    if is_done or not steps.is_action(step):
        return {"action": "wait"}
    told = {key: each for key, each in msgspec.to_builtins(step).items() if key not in _UNTOLD}
    line = {"action": name, "port": step.port, **told}
    if isinstance(step, steps.Order):
        line = _order(stage, step, line)
    if isinstance(step, steps.Order | steps.Define) and step.legs:
        line["legs"] = [_with_symbol(stage, msgspec.structs.asdict(leg)) for leg in step.legs]
    if isinstance(step, steps.Quote):
        entries = [_with_symbol(stage, msgspec.structs.asdict(each)) for each in step.quotes]
        line["quotes"] = [{k: v for k, v in each.items() if k != "result"} for each in entries]
    if not isinstance(step, steps.Login):
        ready = [role for role in stage.taps if stage.is_ready(role)]
        line["after"] = {role: stage.delivered(role) for role in ready}
    return line


def expire_time(stage: Stage, step: steps.Terms) -> datetime | None:
    return stage.control.time() + timedelta(seconds=step.expires_in) if step.expires_in else None


def auction_id(stage: Stage, step: steps.Terms) -> str:
    if not step.responds:
        return ""
    if stage.auctions is None or not stage.auctions.auctions:
        raise StepError("no auction has begun")
    return stage.auctions.auctions[-1].auction_id


def _order(stage: Stage, step: steps.Order, line: Line) -> Line:
    line |= {"price": step.price, "time_in_force": step.time_in_force}
    line |= {"capacity": step.capacity or "C", "open_close": step.open_close or "open"}
    if not step.legs:
        line = _with_symbol(stage, line | {"series": step.series})
    if expiry := expire_time(stage, step):
        line["expire_time"] = expiry.isoformat()
    if step.responds:
        line["auction_id"] = auction_id(stage, step)
    hidden = ["size"] * bool(step.size_from) + ["price"] * bool(step.price_from)
    return {key: value for key, value in line.items() if key not in hidden}


def _with_symbol(stage: Stage, line: Line) -> Line:
    """A series that is not listed has no feed symbol."""
    return line | {"symbol": stage.symbols.get(line["series"], line["series"])}

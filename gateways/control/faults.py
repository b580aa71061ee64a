"""Faults on demand, and the backup site's drill."""

import msgspec

from gateways.connection import Endpoint
from gateways.control import answers
from gateways.control.calls import Answer, Body, Call, bad_request, conflict, not_found
from gateways.control.descriptions import described
from gateways.faults.board import MAX_FAULTS
from gateways.faults.fault import Fault, FaultRequest
from gateways.feeds.udp.channel import Channel
from gateways.feeds.udp.server import RecoveryServer
from gateways.ports.port import Port

_EXAMPLE = '{"target": "alpha-boe", "kind": "disconnect", "at": 5}'


class _Drill(Body):
    orders_survive: bool | None = None


@described("The faults that are set, and the latest that are done", answers.Faults)
def get_faults(call: Call) -> Answer:
    call.venue.faults.tidy()
    return {"faults": [_describe(each) for each in call.venue.faults.faults.values()]}


@described("Set a fault on a port or a feed", answers.Fault, FaultRequest)
def add_fault(call: Call) -> Answer:
    request = call.body(FaultRequest, _EXAMPLE)
    target = _target(call, request)
    if problem := request.problem(isinstance(target, Channel)) or _misfit(request, target):
        raise bad_request(problem)
    call.venue.faults.tidy()
    if call.venue.faults.is_full():
        raise conflict(f"{MAX_FAULTS} faults are set already")
    return _describe(call.venue.faults.add(target, request))


@described("End a fault, and release what it holds", answers.Fault)
def remove_fault(call: Call) -> Answer:
    board, text = call.venue.faults, call.names["id"]
    fault = next((each for each in board.faults.values() if str(each.id) == text), None)
    if fault is None:
        raise not_found(f"no fault has id {text}")
    board.remove(fault)
    return _describe(fault)


@described("End every fault", answers.Faults)
def remove_faults(call: Call) -> Answer:
    faults = list(call.venue.faults.faults.values())
    call.venue.faults.clear()
    return {"faults": [_describe(each) for each in faults]}


@described("Fail over to the backup site", answers.Site, _Drill, is_body_optional=True)
def fail_over(call: Call) -> Answer:
    if not any(port.secondary_listen for port in call.venue.settings.ports):
        raise conflict("no port has a secondary address: set its secondary_listen")
    return _change_site(call, True)


@described("Return to the primary site", answers.Site, _Drill, is_body_optional=True)
def fail_back(call: Call) -> Answer:
    return _change_site(call, False)


def describe_site(call: Call) -> str:
    return "backup" if call.venue.sequencer.is_failed_over else "primary"


def _change_site(call: Call, is_failed_over: bool) -> Answer:
    venue = call.venue
    survive = call.body(_Drill, '{"orders_survive": true}').orders_survive if call.data else None
    if venue.sequencer.is_failed_over == is_failed_over:
        raise conflict(f"the {describe_site(call)} site is already the active one")
    call.record()
    before = _open_orders(call)
    venue.change_site(
        is_failed_over, venue.settings.backup.orders_survive if survive is None else survive
    )
    left = _open_orders(call)
    return {"site": describe_site(call), "cancelled": before - left, "open": left}


def _open_orders(call: Call) -> int:
    return sum(len(port.orders) + len(port.quotes) for port in call.venue.exchange.ports)


def _target(call: Call, request: FaultRequest) -> Endpoint | Channel:
    """A physical port is pulled through any logical port on it."""
    venue, name = call.venue, request.target
    channels = [each for publisher in venue.publishers.values() for each in publisher.channels]
    every: list[Endpoint | Channel] = [*venue.endpoints, *channels]
    found = [each for each in every if each.name == name]
    if request.kind == "pull":
        found += [port for port in venue.ports.values() if port.settings.physical_port == name]
    if not found:
        parts = [each.name for each in every if each.name.startswith(name.split("/")[0] + "/")]
        hint = f"; that feed has {', '.join(parts)}" if parts else ""
        raise not_found(f"no port or feed is named {name}{hint}")
    return found[0]


def _misfit(request: FaultRequest, endpoint: Endpoint | Channel) -> str:
    if isinstance(endpoint, Channel):
        return _misfit_on_channel(request, endpoint)
    if isinstance(endpoint, RecoveryServer):
        return _misfit_on_server(request)
    if not isinstance(endpoint, Port):
        if request.kind in ("hold-acks", "reject", "pull"):
            return f"a {request.kind} fault needs a port, and {endpoint.name} is a feed"
        if request.counts_received():
            return "counting: a feed receives no messages"
    elif request.kind == "pull" and endpoint.settings.physical_port is None:
        return f"{endpoint.name} is on no physical port"
    elif request.at is not None and request.target != endpoint.name:
        return f"at: name the port whose messages count, such as {endpoint.name}"
    has_statuses = isinstance(endpoint, Port) and endpoint.settings.protocol != "fix"
    if request.kind == "refuse-logins" and request.code and not has_statuses:
        return "code: only a BOE login is refused with a status"
    return ""


def _misfit_on_channel(request: FaultRequest, channel: Channel) -> str:
    units = channel.destinations
    if request.unit is not None and request.unit not in units:
        return f"unit: {channel.name} has {', '.join(map(str, units))}"
    copies = max(len(each) for unit, each in units.items() if request.unit in (None, unit))
    return f"copy: {channel.name} has no copy B" if request.copy == "b" and copies < 2 else ""


def _misfit_on_server(request: FaultRequest) -> str:
    if request.kind in ("hold-acks", "pull", "skip", "repeat"):
        return f"a {request.kind} fault does not apply to a gap or spin server"
    if request.text is not None:
        return "text: a gap or spin server refuses with a status alone"
    return "code: A is the status of a request that is accepted" if request.code == "A" else ""


def _describe(fault: Fault) -> Answer:
    asked = msgspec.to_builtins(fault.request)
    return {"id": fault.id, **asked, "state": fault.state, "hits": fault.hits}

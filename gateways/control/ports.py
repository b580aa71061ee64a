"""Logical and physical ports."""

from typing import Annotated

from msgspec import UNSET, Meta, UnsetType

from exchange.access.ports import NOTIONAL_LIMITS
from exchange.operations import SetPortLimits
from exchange.prices import DOLLAR
from gateways.control import answers
from gateways.control.calls import Answer, Body, Call, bad_request, not_found
from gateways.control.descriptions import described
from gateways.physical import PhysicalPort
from gateways.ports.port import Port
from gateways.setting_values import Bandwidth, Delay, Dollars, Size, Timeout
from protocols.session import USUAL_TIMEOUT
from protocols.times import SECOND_NS

_Sequence = Annotated[int, Meta(ge=1, le=2_000_000_000)]


class _PortChange(Body):
    enabled: bool | None = None
    heartbeat_timeout: Timeout | UnsetType | None = UNSET
    next_inbound: _Sequence | None = None
    next_outbound: _Sequence | dict[int, _Sequence] | None = None
    max_order_size: Size | None = None
    max_notional: Dollars | None = None
    gross_limit_cutoff: Dollars | None = None
    gross_market_cutoff: Dollars | None = None
    net_limit_cutoff: Dollars | None = None
    net_market_cutoff: Dollars | None = None


class _LineChange(Body):
    up: bool | None = None
    bandwidth_mbps: Bandwidth | None = None
    delay_us: Delay | None = None


@described("Every logical port", answers.Ports)
def get_ports(call: Call) -> Answer:
    return {"ports": map(_describe, call.venue.ports.values())}


@described("Change a port's state, sequence numbers or limits", answers.Port, _PortChange)
def patch_port(call: Call) -> Answer:
    name = call.names["name"]
    if name not in call.venue.ports:
        raise not_found(f"no port is named {name}")
    port = call.venue.ports[name]
    change = call.body(
        _PortChange, '{"next_inbound": 1, "heartbeat_timeout": 600, "enabled": true}'
    )
    outbound = _by_unit(change.next_outbound, port)
    call.submit(SetPortLimits(port.channel, _limits(change)))
    if change.enabled is not None:  # first, since a logout and its cancels use up numbers
        port.set_enabled(change.enabled)
    if change.heartbeat_timeout is not UNSET:
        port.set_heartbeat_timeout(change.heartbeat_timeout)
    if change.next_inbound is not None:
        port.session.set_next_inbound(change.next_inbound)
    for unit, sequence in outbound.items():
        port.set_next_outbound(unit, sequence)
    return _describe(port)


@described("Every physical port", answers.PhysicalPorts)
def get_physical_ports(call: Call) -> Answer:
    lines = call.venue.physical_ports.values()
    return {"physical_ports": (_describe_line(call, each) for each in lines)}


@described("Change a physical port's state or speed", answers.PhysicalPort, _LineChange)
def patch_physical_port(call: Call) -> Answer:
    name = call.names["name"]
    if name not in call.venue.physical_ports:
        raise not_found(f"no physical port is named {name}")
    line = call.venue.physical_ports[name]
    change = call.body(_LineChange, '{"up": false}')
    call.record()
    delay_us = line.delay_us if change.delay_us is None else change.delay_us
    line.set_speed(change.bandwidth_mbps or line.bandwidth_mbps, delay_us)
    if change.up is not None:
        line.set_up(change.up)
    return _describe_line(call, line)


def _limits(change: _PortChange) -> dict[str, int]:
    dollars = {name: getattr(change, name) for name in NOTIONAL_LIMITS}
    limits = {name: each * DOLLAR for name, each in dollars.items() if each is not None}
    return limits | ({"max_order_size": change.max_order_size} if change.max_order_size else {})


def _by_unit(given: int | dict[int, int] | None, port: Port) -> dict[int, int]:
    units = list(port.session.stores)
    if not isinstance(given, dict):
        return {} if given is None else dict.fromkeys(units, given)
    if port.settings.protocol == "fix":
        raise bad_request("next_outbound: expected one number, since FIX has no matching units")
    if unknown := given.keys() - units:
        raise bad_request(f"next_outbound: unit {min(unknown)} is not one of {units}")
    return given


def _describe(port: Port) -> Answer:
    session, settings = port.session, port.settings
    outbound = {str(unit): store.count() + 1 for unit, store in session.stores.items()}
    is_usual = session.timeout_ns == USUAL_TIMEOUT
    return {
        "name": port.name,
        "firm": settings.firm,
        "protocol": settings.protocol,
        "kind": settings.kind,
        "enabled": port.is_enabled,
        "logged_in": port.connection is not None,
        "heartbeat_timeout": None if is_usual else session.timeout_ns // SECOND_NS,
        "next_inbound": session.next_inbound(),
        "next_outbound": outbound["0"] if settings.protocol == "fix" else outbound,
        "max_order_size": port.rules.max_order_size,
        **{name: getattr(port.rules, name) // DOLLAR for name in NOTIONAL_LIMITS},
    }


def _describe_line(call: Call, line: PhysicalPort) -> Answer:
    ports = call.venue.ports.values()
    return {
        "name": line.name,
        "firm": line.firm,
        "up": line.is_working(),
        "bandwidth_mbps": line.bandwidth_mbps,
        "delay_us": line.delay_us,
        "ports": [port.name for port in ports if port.settings.physical_port == line.name],
    }

"""Every request of the control API, and how one is carried out."""

from gateways.control import day, listings, markets, ports, relief, risk, routing
from gateways.control.calls import Answer, Call, Handler, conflict

ROUTES: dict[tuple[str, str], Handler] = {
    ("GET", "/v1/status"): day.get_status,
    ("GET", "/v1/classes"): listings.get_classes,
    ("PATCH", "/v1/classes/{class}"): listings.patch_class,
    ("GET", "/v1/series"): listings.get_every_series,
    ("POST", "/v1/series"): listings.list_series,
    ("GET", "/v1/series/{osi}"): listings.get_series,
    ("DELETE", "/v1/series/{osi}"): listings.delist_series,
    ("POST", "/v1/series/{osi}/adjust"): listings.adjust_series,
    ("GET", "/v1/books/{osi}"): listings.get_book,
    ("GET", "/v1/trades"): listings.get_trades,
    ("POST", "/v1/away"): markets.post_away,
    ("POST", "/v1/underlying"): markets.post_underlying,
    ("POST", "/v1/self-help"): markets.declare_self_help,
    ("DELETE", "/v1/self-help/{exchange}"): markets.revoke_self_help,
    ("GET", "/v1/routing"): routing.get_routing,
    ("PATCH", "/v1/routing/{exchange}"): routing.patch_destination,
    ("GET", "/v1/relief"): relief.get_relief,
    ("POST", "/v1/relief"): relief.grant_relief,
    ("DELETE", "/v1/relief/{class}"): relief.end_relief,
    ("GET", "/v1/risk"): risk.get_risk,
    ("GET", "/v1/risk/{efid}"): risk.get_efid,
    ("PUT", "/v1/risk/{efid}/limits"): risk.put_limits,
    ("POST", "/v1/risk/{efid}/kill"): risk.kill,
    ("POST", "/v1/risk/{efid}/block"): risk.block,
    ("POST", "/v1/risk/{efid}/reset"): risk.reset,
    ("POST", "/v1/clock/advance"): day.advance_clock,
    ("POST", "/v1/halts"): day.halt,
    ("DELETE", "/v1/halts/{class}"): day.lift_halt,
    ("POST", "/v1/opening"): day.direct_opening,
    ("GET", "/v1/ports"): ports.get_ports,
    ("PATCH", "/v1/ports/{name}"): ports.patch_port,
    ("GET", "/v1/physical-ports"): ports.get_physical_ports,
    ("PATCH", "/v1/physical-ports/{name}"): ports.patch_physical_port,
}


def carry_out(handler: Handler, call: Call) -> Answer:
    """It returns once the effects are journalled and sent."""
    sequencer = call.venue.sequencer
    sequencer.begin()
    try:
        answer = handler(call)
    finally:
        sequencer.commit()
    if sequencer.failure:
        raise conflict(sequencer.failure)
    return answer

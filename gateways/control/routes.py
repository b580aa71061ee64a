"""Every request of the control API, and how one is carried out."""

import re

from gateways.control import (
    day,
    faults,
    latency,
    listings,
    markets,
    ports,
    relief,
    risk,
    routing,
    state,
    strategies,
    trade_changes,
)
from gateways.control.calls import Answer, Call, Handler, conflict, not_found

ROUTES: dict[tuple[str, str], Handler] = {
    ("GET", "/v1/status"): day.get_status,
    ("GET", "/v1/classes"): listings.get_classes,
    ("PATCH", "/v1/classes/{class}"): listings.patch_class,
    ("GET", "/v1/series"): listings.get_every_series,
    ("POST", "/v1/series"): listings.list_series,
    ("GET", "/v1/series/{osi}"): listings.get_series,
    ("DELETE", "/v1/series/{osi}"): listings.delist_series,
    ("POST", "/v1/series/{osi}/adjust"): listings.adjust_series,
    ("PUT", "/v1/series/{osi}/open-interest"): markets.put_open_interest,
    ("GET", "/v1/books/{osi}"): listings.get_book,
    ("GET", "/v1/strategies"): strategies.get_strategies,
    ("POST", "/v1/strategies"): strategies.list_strategy,
    ("GET", "/v1/strategies/{symbol}"): strategies.get_strategy,
    ("GET", "/v1/trades"): listings.get_trades,
    ("POST", "/v1/trades/{trade}/bust"): trade_changes.bust_trade,
    ("POST", "/v1/trades/{trade}/correct"): trade_changes.correct_trade,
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
    ("GET", "/v1/latency"): latency.get_latency,
    ("DELETE", "/v1/latency"): latency.clear_latency,
    ("GET", "/v1/physical-ports"): ports.get_physical_ports,
    ("PATCH", "/v1/physical-ports/{name}"): ports.patch_physical_port,
    ("GET", "/v1/faults"): faults.get_faults,
    ("POST", "/v1/faults"): faults.add_fault,
    ("DELETE", "/v1/faults"): faults.remove_faults,
    ("DELETE", "/v1/faults/{id}"): faults.remove_fault,
    ("POST", "/v1/failover"): faults.fail_over,
    ("DELETE", "/v1/failover"): faults.fail_back,
    ("POST", "/v1/snapshots"): state.take_snapshot,
    ("GET", "/v1/checkpoints"): state.get_checkpoints,
    ("POST", "/v1/checkpoints"): state.save_checkpoint,
    ("DELETE", "/v1/checkpoints/{checkpoint}"): state.remove_checkpoint,
    ("POST", "/v1/reset"): state.reset_venue,
}

_BETWEEN_BATCHES = (state.take_snapshot, state.save_checkpoint, state.reset_venue)
_PATTERNS = [
    (method, re.compile(re.sub(r"{(\w+)}", r"(?P<\1>[^/]+)", path)), handler)
    for (method, path), handler in ROUTES.items()
]


def find_route(method: str, path: str) -> tuple[Handler, dict[str, str]]:
    """Without HTTP: the handler, and the names in the path."""
    for its_method, pattern, handler in _PATTERNS:
        if its_method == method and (match := pattern.fullmatch(path)):
            return handler, match.groupdict()
    raise not_found(f"{method} {path} is no request")


def carry_out(handler: Handler, call: Call) -> Answer:
    """It returns once the effects are journalled and sent."""
    sequencer = call.venue.sequencer
    if handler in _BETWEEN_BATCHES:
        answer = handler(call)
        sequencer = call.service().venue.sequencer
    else:
        sequencer.begin()
        try:
            answer = handler(call)
        finally:
            sequencer.commit()
    if sequencer.failure:
        raise conflict(sequencer.failure)
    return answer

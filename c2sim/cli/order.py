"""`c2sim order` and `c2sim cancel`."""

import sys
from collections.abc import Callable
from typing import Any

from c2sim.cli.auctions import auction_wait_s, describe_hold, look_up
from c2sim.cli.locate import Location, choose
from c2sim.configuration.load import load_settings
from c2sim.ticket.boe2 import Boe2Dialogue
from c2sim.ticket.boe3 import Boe3Dialogue
from c2sim.ticket.dialogue import Answer, Dialogue, converse
from c2sim.ticket.fix import FixDialogue
from c2sim.ticket.legs import Leg, format_legs
from c2sim.ticket.requests import ComplexOrder, Request
from gateways.settings import PortSettings, Settings

_DIALOGUES: dict[str, Callable[[PortSettings], Dialogue]] = {
    "fix": FixDialogue,
    "boe2": Boe2Dialogue,
    "boe3": Boe3Dialogue,
}


def send(request: Request, location: Location, name: str | None, wait_s: float) -> None:
    settings = load_settings(location.config)
    ports = [port for port in settings.ports if port.kind == "order"]
    port = choose(ports, name, "order port")
    dialogue = _DIALOGUES[port.protocol](port)
    auction_s = auction_wait_s(settings) if isinstance(request, ComplexOrder) else 0
    last: Answer | None = None
    with location.connect(port) as connection:
        print(f"{port.name}: {request}")
        if isinstance(request, ComplexOrder) and not request.legs:
            request = _with_leg_count(request, location, settings)
        for answer in converse(connection, dialogue, request, wait_s, auction_s):
            _show(answer.outcome, answer.cl_ord_id, answer.detail)
            if answer.cl_ord_id != request.cl_ord_id or answer.leaves is None:
                continue
            last = answer
            if answer.held_id and isinstance(request, ComplexOrder):
                sent = dialogue.as_sent(request)
                strategy = look_up(location, settings, str(sent.order.series))
                if hold := describe_hold(sent, answer.held_id, strategy, settings):
                    _show("waiting", answer.cl_ord_id, hold)
    if last is None or last.outcome in ("rejected", "strategy"):
        sys.exit(1)
    if last.leaves and port.cancel_on_disconnect != "none":
        print(f"  The {last.leaves} left were then cancelled: this port cancels on disconnect.")
    elif last.held_id and auction_s and isinstance(request, ComplexOrder):
        sent = dialogue.as_sent(request)
        strategy = look_up(location, settings, str(sent.order.series))
        if strategy and not describe_hold(sent, last.held_id, strategy, settings):
            _show("resting", last.cl_ord_id, f"{last.leaves} left, with no trade")


def _with_leg_count(request: ComplexOrder, location: Location, settings: Settings) -> ComplexOrder:
    """An order carries a position effect for each leg, even if it names only the symbol."""
    strategy = look_up(location, settings, str(request.order.series))
    if strategy is None:
        return request
    legs = format_legs(map(_leg, strategy["legs"]))
    _show("strategy", request.cl_ord_id, f"{strategy['symbol']} is {legs}")
    return request._replace(leg_count=len(strategy["legs"]))


def _leg(listed: Any) -> Leg:
    return Leg(listed["ratio"] if listed["side"] == "buy" else -listed["ratio"], listed["series"])


def _show(outcome: str, cl_ord_id: str, detail: str) -> None:
    print(f"  {outcome:<10}{cl_ord_id}  {detail}", flush=True)

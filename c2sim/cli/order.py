"""`c2sim order` and `c2sim cancel`."""

import sys

from c2sim.cli.locate import Location, choose
from c2sim.configuration.load import load_settings
from c2sim.ticket.boe2 import Boe2Dialogue
from c2sim.ticket.dialogue import Answer, converse
from c2sim.ticket.fix import FixDialogue
from c2sim.ticket.requests import Cancel, Order


def send(request: Order | Cancel, location: Location, name: str | None, wait_s: float) -> None:
    configured = load_settings(location.config).ports
    ports = [port for port in configured if port.kind == "order" and not port.not_built()]
    port = choose(ports, name, "order port")
    dialogue = FixDialogue(port) if port.protocol == "fix" else Boe2Dialogue(port)
    last: Answer | None = None
    with location.connect(port) as connection:
        print(f"{port.name}: {request}")
        for answer in converse(connection, dialogue, request, wait_s):
            print(f"  {answer.outcome:<10}{answer.cl_ord_id}  {answer.detail}", flush=True)
            if answer.cl_ord_id == request.cl_ord_id:
                last = answer
    if last is None or last.outcome == "rejected":
        sys.exit(1)
    if last.leaves and port.cancel_on_disconnect != "none":
        print(f"  The {last.leaves} left were then cancelled: this port cancels on disconnect.")

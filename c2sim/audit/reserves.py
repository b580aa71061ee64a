"""Reserve orders on BOE v3, where a modify keeps only what it repeats."""

from c2sim.audit.habits import DROPPED_RESERVE, Finding, OnFinding
from c2sim.client.reports import Report
from c2sim.client.terms import Terms
from c2sim.traffic.message import Message


class Reserves:
    def __init__(self, on_finding: OnFinding) -> None:
        self._found = on_finding
        self._orders: dict[str, Terms] = {}  # those with a MaxFloor, by ClOrdID

    def follow(self, request: Message | None, report: Report) -> None:
        if request is not None and request.request and report.kind in ("accepted", "modified"):
            terms = request.request.terms
            old = self._orders.pop(terms.get("OrigClOrdID", ""), None)
            if "MaxFloor" in terms:
                self._orders[report.cl_ord_id] = terms
            elif old is not None and (report.leaves or 0) > old["MaxFloor"]:
                self._judge(request, old, terms, report.leaves)
        if report.kind == "cancelled" or (report.leaves == 0 and report.kind != "leg-filled"):
            self._orders.pop(report.cl_ord_id, None)

    def _judge(self, request: Message, old: Terms, new: Terms, leaves: int | None) -> None:
        """A modify that changes nothing else can only be meant to show the order."""
        if any(old.get(name) != new.get(name) for name in ("OrderQty", "Price", "StopPx")):
            detail = f"{old['ClOrdID']} had MaxFloor {old['MaxFloor']}, and now shows all {leaves}"
            self._found(Finding(DROPPED_RESERVE, request, detail))

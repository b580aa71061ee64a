"""The client's orders and quotes, under the names that a scenario gives them."""

from dataclasses import dataclass, field

from c2sim.client.reports import Report
from c2sim.client.terms import Terms
from c2sim.traffic.message import Message


def terms_of(message: Message) -> Terms:
    assert message.request is not None
    return message.request.terms


def acceptance(request: Message) -> Report | None:
    report = request.answer and request.answer.report
    return report if report and not report.is_rejection else None


def _may_name(request: Message) -> bool:
    return bool(acceptance(request)) or (request.protocol == "boe3" and request.answer is None)


@dataclass
class Ref:
    requests: list[Message] = field(default_factory=list)  # the order, then each modify
    quote_id: str = ""  # a quote has only its OrderID

    def cl_ord_id(self) -> str:
        """The latest that was accepted; or on BOE v3, that was sent and not refused."""
        accepted = [each for each in self.requests if _may_name(each)] or self.requests[:1]
        return str(terms_of(accepted[-1]).get("ClOrdID", "")) if accepted else ""

    def order_id(self) -> str:
        report = acceptance(self.requests[0]) if self.requests else None
        return report.order_id if report else self.quote_id

    def is_named_by(self, terms: Terms) -> bool:
        if "OrigClOrdID" in terms:
            return bool(terms["OrigClOrdID"] == self.cl_ord_id())
        return bool(terms.get("OrderID") == self.order_id())

    def is_subject_of(self, report: Report) -> bool:
        if report.order_id and self.order_id():
            return report.order_id == self.order_id()
        return any(terms_of(each).get("ClOrdID") == report.cl_ord_id for each in self.requests)

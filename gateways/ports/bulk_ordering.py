"""Bulk Order on a BOE port: its command and its acknowledgment. Its orders report as any do."""

from typing import final

from exchange import events, refusals
from exchange.commands import NO_SERIES, BulkUpdate, NewOrder
from exchange.events import BulkAnswered, Outcome, Refused
from exchange.refusals import Refusal
from gateways.ports.instructions import check_cl_ord_id, malformed
from gateways.ports.port import Port
from gateways.ports.requests import to_request
from protocols.boe2 import messages
from protocols.boe2.bulk_orders import Result, acknowledgment, lists_reject_reasons
from protocols.boe2.session import Boe2Session
from protocols.entry import BulkOrder, Entry
from protocols.text import wire_text


@final
class BulkOrdering:
    def __init__(self, port: Port, session: Boe2Session) -> None:
        self._port = port
        self._session = session
        self._bulk = BulkOrder(b"")  # the one in hand, which is answered before the next is read

    def submit(self, bulk: BulkOrder, refusal: Refusal | None) -> None:
        port, self._bulk = self._port, bulk
        request = BulkUpdate(port.channel, bulk.batch_id, False)
        request.efid = bulk.clearing_firm
        request.entries = [self._entry(entry) for entry in bulk.entries]
        request.refusal = refusal or self._check(bulk)
        port.sequencer.submit(request)

    def answer(self, event: BulkAnswered) -> None:
        port, reason, text = self._port, "", ""
        if event.refused is not None:
            port.note_privately(event.refused)
            reason, text = chr(event.refused.refusal.reason.code), event.refused.refusal.text
        bitfields = self._session.return_bitfields.get(messages.BULK_ORDER_ACKNOWLEDGMENT, b"")
        results = [_result(outcome) for outcome in event.outcomes]
        text = wire_text(text).decode()
        self._session.out.write(
            acknowledgment(self._bulk, results, bitfields, event.time_ns, reason, text)
        )
        for outcome in event.outcomes:
            if isinstance(outcome.event, Refused) and not lists_reject_reasons(bitfields):
                report = port.report(outcome.event)
                report.own_extra().is_from_batch = True
                self._session.send_report(report, port.sequencer.wall_ns)

    def _check(self, bulk: BulkOrder) -> Refusal | None:
        if bulk.fault:
            return malformed(bulk.fault)
        if bulk.batch_id in self._port.rules.orders:
            return Refusal(refusals.DUPLICATE_ID)
        if bulk.root not in self._port.sequencer.exchange.catalog.classes:
            return Refusal(refusals.UNKNOWN_SERIES, "RiskRoot is not a listed class")
        return check_cl_ord_id(bulk.batch_id)

    def _entry(self, entry: Entry) -> NewOrder:
        port, catalog = self._port, self._port.sequencer.exchange.catalog
        order = to_request(entry, port.channel, catalog, port.rules)
        assert isinstance(order, NewOrder)
        if order.series != NO_SERIES:
            series = catalog.series[order.series]
            if series.option_class.symbol != self._bulk.root:
                order.series = NO_SERIES
                order.refusal = Refusal(refusals.UNKNOWN_SERIES, "Symbol is not under the RiskRoot")
        return order


def _result(outcome: Outcome) -> Result:
    event = outcome.event
    if isinstance(event, Refused):
        return Result(0, chr(event.refusal.reason.code), False)
    return Result(outcome.order_id, "", event is not None and outcome.result != events.REMOVED)

"""The answers to a BOE v2 Quote Update, and its quotes' reports."""

from typing import final

from mypy_extensions import i64, u8

from exchange import refusals
from exchange.events import BulkAnswered, OrderEvent
from gateways.ports.port import Port
from gateways.ports.quoting import UPDATE_REASONS, Quoting, result_of, sub_liquidity_of
from gateways.ports.reports import order_report
from protocols.boe2 import messages
from protocols.boe2.quotes import begin_answer, encode_report, write_message, write_result
from protocols.boe2.session import Boe2Session


@final
class Boe2Quoting(Quoting):
    def __init__(self, port: Port, session: Boe2Session) -> None:
        super().__init__(port, False)
        self._session = session
        self._first_unit: i64 = min(session.stores)

    def answer(self, event: BulkAnswered) -> None:
        update_id, refused = event.request.cl_ord_id, event.refused
        if refused is not None:
            self.port.note_privately(refused)
            if refused.refusal.reason is not refusals.NOT_APPOINTED:
                reason = self.reject_reason(refused.refusal)
                body = begin_answer(event.time_ns, update_id, reason).getvalue()
                write_message(self._session.out, messages.QUOTE_UPDATE_REJECTED, 0, 0, body)
                return
        letter = " " if refused is None else UPDATE_REASONS[refused.refusal.reason.name]
        out = begin_answer(event.time_ns, update_id, ord(letter))
        out.append(u8(len(event.outcomes)))
        for outcome in event.outcomes:
            write_result(out, outcome.order_id, result_of(outcome), sub_liquidity_of(outcome))
        unit = self._first_unit if self.option_class is None else self.option_class.unit
        self._session.send_quote_message(messages.QUOTE_UPDATE_ACKNOWLEDGMENT, unit, out.getvalue())

    def send(self, event: OrderEvent) -> None:
        series = event.order.series
        message_type, body = encode_report(order_report(event), series.symbol, event.order.is_buy)
        self._session.send_quote_message(message_type, series.unit, body)

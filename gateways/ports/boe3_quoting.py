"""The answers to a BOE v3 Quote Update."""

from typing import final

from librt.strings import BytesWriter, write_i64_le, write_u16_le
from mypy_extensions import i64, u8, u16

from exchange.events import BulkAnswered, Entered, Outcome, Refused
from exchange.orders import IOC
from gateways.ports.boe import BoePort
from gateways.ports.quoting import Quoting, result_of, sub_liquidity_of
from protocols.boe3 import messages
from protocols.boe3.quotes import begin_answer
from protocols.boe3.session import UNSEQUENCED, Boe3Session


@final
class Boe3Quoting(Quoting):
    def __init__(self, port: BoePort, session: Boe3Session) -> None:
        super().__init__(port, True)
        self._boe_port = port
        self._session = session

    def answer(self, event: BulkAnswered) -> None:
        out = self._session.body
        begin_answer(out, event.time_ns, event.request.cl_ord_id)
        if event.refused is not None:
            self.port.note_privately(event.refused)
            out.append(u8(self.reject_reason(event.refused.refusal)))
            self._session.send_body(messages.QUOTE_UPDATE_REJECTED, UNSEQUENCED)
            return
        write_i64_le(out, self._boe_port.received_ns(event.time_ns))
        out.append(u8(len(event.outcomes)))
        for outcome in event.outcomes:
            _write_result(out, outcome)
        self._session.send_body(messages.QUOTE_UPDATE_ACKNOWLEDGMENT, UNSEQUENCED)


def _write_result(out: BytesWriter, outcome: Outcome) -> None:
    event, result, liquidity = outcome.event, result_of(outcome), sub_liquidity_of(outcome)
    if isinstance(event, Entered) and event.order.time_in_force == IOC:
        result = ord("I")
    if liquidity != ord("S") and liquidity != ord("J"):
        liquidity = 0
    subreason: i64 = event.refusal.reason.subreason if isinstance(event, Refused) else 0
    write_i64_le(out, outcome.order_id)
    write_u16_le(out, u16(result | liquidity << 8))
    out.append(u8(subreason))

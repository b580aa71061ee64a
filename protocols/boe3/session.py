"""The exchange's end of a BOE v3 session."""

from typing import Any, Final, final

from librt.strings import (
    BytesWriter,
    read_i64_le,
    read_u16_le,
    read_u32_le,
    write_i64_le,
    write_u16_le,
    write_u32_le,
)
from mypy_extensions import i64, u16, u32

from protocols import report as kinds
from protocols.boe.session import BoeSession
from protocols.boe2.codec import DecodeError, Fields
from protocols.boe2.trade_changes import change_fields
from protocols.boe3 import codec, instruments, messages, quotes, reports, unsupported
from protocols.boe3.framing import is_request, new_framer
from protocols.boe3.login import Login, refusal, response
from protocols.boe3.replay import Boe3Replay, fill_in, length_after_fill, write_after_fill
from protocols.boe3.requests import decode_request
from protocols.entry import Entry, QuoteUpdate, RiskReset
from protocols.legs import Definition
from protocols.report import Report
from protocols.session import Store
from protocols.times import EasternDates
from protocols.trade_change import TradeChange

UNSEQUENCED: Final = 0  # in place of a unit

_SERVER_HEARTBEAT: Final = codec.encode(messages.SERVER_HEARTBEAT, {})
_BODY: Final = 14  # where it starts: after the header and InFlight


@final
class Boe3Session(BoeSession):
    def __init__(self, stores: dict[int, Store], is_unitized: bool) -> None:
        super().__init__(stores, _SERVER_HEARTBEAT)
        self.in_flight: i64 = 0  # the requests that wait behind the one in hand
        self.closes_ns: i64 = 0  # on the venue's clock; 0 until the day's session has ended
        self.deep_replays: list[int] = []  # the connections that have one, by number
        self.body = BytesWriter()  # of the next message, for `send_body`
        self._is_unitized = is_unitized
        self.dates = EasternDates()

    def log_in(self, login: Login, wall_ns: i64) -> None:
        """A refusal raises, and changes nothing."""
        if self.is_logged_in:
            raise refusal("B", "The session is already connected")
        answer, replay = self.accept(login)
        self.start(wall_ns)
        self.out.write(answer)
        self.start_replay(replay)

    def accept(self, login: Login) -> tuple[bytes, Boe3Replay]:
        """The Login Response, and what follows it."""
        standing = {"ClientSequence": self.last_received_sequence, "Units": self.unit_sequences()}
        gaps = login.gaps(self.stores, self._is_unitized, standing)
        return response("A", "Accepted", standing), Boe3Replay(gaps)

    def receive(
        self, message: bytes, wall_ns: i64, time_ns: i64
    ) -> Entry | QuoteUpdate | RiskReset | None:
        """Deal with a message, or return it if it is for the exchange."""
        self.last_received_ns = wall_ns
        message_type = i64(read_u16_le(message, 4))
        if self.in_flight and is_request(message):
            self.in_flight -= 1
        try:
            request = decode_request(message_type, message)
        except DecodeError as error:
            self.end_for_violation(str(error))
            return None
        if request is not None:
            return request if self._takes_number(message) else None
        if message_type == messages.LOGOUT_REQUEST:
            self.send_logout("U", "User requested")
        elif message_type in unsupported.ANSWERED:
            if self._takes_number(message):
                self.send(UNSEQUENCED, *unsupported.refuse(message_type, message, time_ns))
        elif message_type != messages.CLIENT_HEARTBEAT:
            self.end_for_violation(unsupported.why_not_taken(message_type))
        return None

    def send_order_report(self, report: Report, received_ns: i64) -> None:
        message_type = reports.write_report(self.body, report, received_ns, self._date_of(report))
        self._send_report(message_type, report.unit, report)

    def send_quote_report(self, report: Report) -> None:
        message_type = quotes.write_report(self.body, report, self._date_of(report))
        unit: i64 = UNSEQUENCED if message_type == messages.QUOTE_CANCELLED else report.unit
        self._send_report(message_type, unit, report)

    def send_definition(self, definition: Definition, wall_ns: i64) -> None:
        self.send(definition.unit, *instruments.answer_to(definition))

    def send_reset_answer(self, status_id: bytes, result: str, time_ns: i64) -> None:
        fields: Fields = {"RiskStatusID": status_id.decode("latin-1"), "RiskResetResult": result}
        fields["RequestReceivedTime"] = time_ns
        self.send(UNSEQUENCED, messages.RESET_RISK_ACKNOWLEDGMENT, fields)

    def send_trade_change(self, change: TradeChange, wall_ns: i64) -> None:
        for fill in map(fill_in, self.records_at(change.unit, change.trade_time_ns)):
            if fill.get("ExecID") == change.exec_id:
                self.send(
                    change.unit, messages.TRADE_CANCEL_OR_CORRECT, fill | change_fields(change)
                )

    def send(self, unit: int, message_type: int, fields: Fields) -> None:
        """A rare message."""
        self.body.write(codec.encode(message_type, fields)[_BODY:])
        self.send_body(message_type, unit)

    def send_body(self, message_type: i64, unit: i64, more_to_store: i64 = 0) -> BytesWriter:
        """It returns where the caller is to write that many more bytes of the stored record."""
        body, kept = self.body.getvalue(), self.out
        self.body.truncate(0)
        length = _BODY + i64(len(body))
        head = messages.START_OF_MESSAGE | (length - 2) << 16 | message_type << 32
        sequence: i64 = 0
        if unit:
            store = self.by_unit[unit]
            head |= unit << 48
            kept = store.add(length + more_to_store)
            sequence = store.count()
            _write_message(kept, head, sequence, 0, body)
        _write_message(self.out, head, sequence, self.in_flight, body)
        return kept

    def send_logout(self, reason: str, text: str) -> None:
        self.out.write(logout_response(reason, text))
        self.end(text)

    def time_of(self, record: bytes) -> i64:
        return read_i64_le(record, _BODY)

    def keep_as_sent(self, data: bytes) -> None:
        framer = new_framer()
        framer.feed(data)
        while (message := framer.next_message()) is not None:
            if sequence := i64(read_u32_le(message, 8)):
                record = message[: _BODY - 2] + bytes(2) + message[_BODY:]
                self.stores[message[6]].put(sequence, record)

    def save(self) -> dict[str, Any]:
        return super().save() | {"closes_ns": self.closes_ns, "deep": self.deep_replays}

    def restore(self, record: dict[str, Any]) -> None:
        super().restore(record)
        self.closes_ns = record.get("closes_ns", 0)
        self.deep_replays = record.get("deep", [])

    def _send_report(self, message_type: i64, unit: i64, report: Report) -> None:
        if report.kind == kinds.EXECUTED:
            kept = self.send_body(message_type, unit, length_after_fill(report.echo))
            write_after_fill(kept, report.order_id, report.capacity, report.open_close, report.echo)
        else:
            self.send_body(message_type, unit)

    def _date_of(self, report: Report) -> i64:
        if report.kind != kinds.EXECUTED:
            return 0
        return self.dates.yyyymmdd(report.time_ns)

    def _takes_number(self, message: bytes) -> bool:
        """A 0 stands for the next."""
        sequence = i64(read_u32_le(message, 8))
        if not sequence:
            sequence = (self.last_received_sequence + 1) & 0xFFFF_FFFF
        return self.is_in_sequence(sequence)


def logout_response(reason: str, text: str) -> bytes:
    fields = {"LogoutReason": reason, "LogoutReasonText": text[:60]}
    return codec.encode(messages.LOGOUT_RESPONSE, fields)


def _write_message(out: BytesWriter, head: i64, sequence: i64, in_flight: i64, body: bytes) -> None:
    write_i64_le(out, head)
    write_u32_le(out, u32(sequence))
    write_u16_le(out, u16(in_flight))
    out.write(body)

"""The exchange's end of a FIX 4.2 session. N is the next MsgSeqNum expected from the client."""

from typing import Any, Final, final

from mypy_extensions import i64

from protocols.entry import Entry
from protocols.fix import tags
from protocols.fix.entries import decode_entry
from protocols.fix.header import HeaderRules, check_logon_body, check_poss_dup
from protocols.fix.legs import write_definition
from protocols.fix.message import BAD_VALUE, INVALID_MSG_TYPE, NO_REASON, FieldError, Message
from protocols.fix.outbound import Outbound, Resend
from protocols.fix.passwords import without_password
from protocols.fix.reports import (
    ReportEncoder,
    is_cancel_reject,
    write_cancel_reject,
    write_mass_cancel_summary,
)
from protocols.fix.scanner import COMPLETE, scan
from protocols.fix.structure import (
    SESSION_BODIES,
    check_session_body,
    check_structure,
    is_valid_msg_type,
)
from protocols.fix.trade_changes import FillSearch, write_trade_change
from protocols.fix.writer import BEGIN_STRING, put, put_int
from protocols.legs import Definition
from protocols.report import MASS_CANCELLED, Report
from protocols.session import (
    GAP_OVER,
    HEARTBEAT,
    NOTHING,
    SILENCE_OVER,
    TEST_REQUEST,
    USUAL_TIMEOUT,
    LoginRefusedError,
    Recovery,
    Session,
)
from protocols.text import parse_base36, printable, wire_text
from protocols.times import SECOND_NS
from protocols.trade_change import TradeChange

MAX_HELD_MESSAGES: Final = 1000
MAX_PENDING_RESENDS: Final = 100
REMEMBERED_REQUEST_IDS: Final = 10_000

_MIN_HEARTBEAT_S: Final = 5
_MAX_HEARTBEAT_S: Final = 300
_FOREVER_NS: Final = 1 << 60
_ALL_SENT: Final = 999_999  # the EndSeqNo of FIX 4.1 for "no end"
_REQUESTS: Final = {b"F", b"G", b"AB", b"c"}  # beside New Order Single
_GAP_FILLED: Final = [b"0", b"1", b"2", b"3", b"5", b"A"]
_SCRATCH: Final = Message()  # costly to make


@final
class FixSession(Session):
    def __init__(self, header: HeaderRules, outbound: Outbound, reports: ReportEncoder) -> None:
        super().__init__({0: outbound.store})
        self.next_expected: i64 = 1
        self._header = header
        self._outbound = outbound
        self._reports = reports
        self._heartbeat_ns: i64 = 0
        self._ready_ns: i64 = 0  # when the Heartbeat that follows a Logon is due
        self._test_request_ns: i64 = 0  # when an unanswered TestRequest went out
        self._held: dict[int, bytes] = {}  # beyond a gap; empty if already dealt with
        self._gap_end: i64 = 0  # a ResendRequest is pending while N is below this
        self._resends: list[Recovery] = []
        self._stuck_at: i64 = 0  # N, while messages are held, and since when
        self._stuck_ns: i64 = 0
        self._request_ids: set[bytes] = set()  # of cancels and replaces
        self._older_request_ids: set[bytes] = set()

    def log_on(self, message: Message, wall_ns: i64) -> None:
        """Take a connection's first message. A refusal raises, and changes nothing."""
        self._header.check_logon(message, wall_ns)
        if self.is_logged_in:
            raise LoginRefusedError("The session is already connected")
        self.start(wall_ns)
        self._on_logon(message, wall_ns)

    def receive(self, message: Message, wall_ns: i64) -> Entry | None:
        """Deal with a message, or return it if it is for the exchange."""
        self.last_received_ns = wall_ns
        self._test_request_ns = 0
        sequence = self._check_arrival(message, wall_ns)
        if not self.is_logged_in:
            return None
        if sequence == self.next_expected or _ignores_sequence(message):
            return self.process(message, wall_ns)
        if sequence < self.next_expected:
            self._on_low(message, sequence, wall_ns)
        elif message.equals(tags.MSG_TYPE, b"5"):
            self.process(message, wall_ns)
        elif message.equals(tags.MSG_TYPE, b"2"):
            self.process(message, wall_ns)  # at once, or two gaps would wait on each other
            self._hold(sequence, b"", wall_ns)
        else:
            self._hold(sequence, without_password(message), wall_ns)
        return None

    def load_held(self, message: Message) -> bool:
        """Put the held message whose turn has come, if any, into `message`, for `process`."""
        while self._held and self.is_logged_in and self.next_expected in self._held:
            raw = self._held.pop(self.next_expected)
            if raw:
                scan(raw, 0, message)
                return True
            self.next_expected += 1
        return False

    def process(self, message: Message, wall_ns: i64) -> Entry | None:
        msg_type = message.get(tags.MSG_TYPE)
        if not _is_sequence_reset(message):
            self._use_number(message)
        if msg_type == b"3" or msg_type == b"j":
            return None  # a rejection is counted, never answered
        try:
            if msg_type == b"D" or msg_type in _REQUESTS:
                check_structure(message)
                self._header.check_in_turn(message)
                return self._on_order(message, msg_type)
            if msg_type in SESSION_BODIES:
                check_structure(message)
                self._header.check_in_turn(message)
                self._on_session_message(message, msg_type, wall_ns)
            else:
                self._on_unsupported(message, msg_type, wall_ns)
        except FieldError as error:
            self._send_reject(message, error, wall_ns)
        return None

    def send_report(self, report: Report, wall_ns: i64) -> None:
        if is_cancel_reject(report):
            write_cancel_reject(self._outbound.begin(b"9", wall_ns), report)
        elif report.kind == MASS_CANCELLED:
            write_mass_cancel_summary(self._outbound.begin(b"8", wall_ns), report)
        else:
            self._reports.write_execution_report(self._outbound.begin(b"8", wall_ns), report)
        self._outbound.finish(self.out, True)

    def send_definition(self, definition: Definition, wall_ns: i64) -> None:
        write_definition(self._outbound.begin(b"d", wall_ns), definition)
        self._outbound.finish(self.out, True)

    def send_trade_change(self, change: TradeChange, wall_ns: i64) -> None:
        for fill in FillSearch(self._outbound.store, change).fills():
            body = self._outbound.begin(b"UCC", wall_ns)
            write_trade_change(body, fill, change, self._reports.take_report_id())
            self._outbound.finish(self.out, True)

    def due(self, wall_ns: i64) -> i64:
        patience_ns = self._patience_ns()
        if self._test_request_ns and wall_ns - self._test_request_ns >= patience_ns:
            return SILENCE_OVER
        if self._time_stuck_ns(wall_ns) >= 2 * patience_ns:
            return GAP_OVER
        if not self._test_request_ns and wall_ns - self.last_received_ns >= patience_ns:
            return TEST_REQUEST
        if 0 < self._ready_ns <= wall_ns or wall_ns - self.last_sent_ns >= self._heartbeat_ns:
            return HEARTBEAT
        return NOTHING

    def act_on(self, due: i64, wall_ns: i64) -> None:
        if due == SILENCE_OVER:
            self.log_out("No answer to the TestRequest", wall_ns)
        elif due == GAP_OVER:
            self.log_out(f"MsgSeqNum {self.next_expected} was not resent, or was garbled", wall_ns)
        elif due == TEST_REQUEST:
            self._test_request_ns = wall_ns
            self._send(b"1", f"112={wall_ns // SECOND_NS}\x01".encode(), wall_ns)
        else:
            self._ready_ns = 0
            self._send(b"0", b"", wall_ns)

    def finish_recovery(self) -> None:
        self._resends = self._pending_resends()[1:]

    def keep_as_sent(self, data: bytes) -> None:
        message = _SCRATCH
        message.end = 0
        while scan(data, message.end, message) == COMPLETE:
            body = data[message.starts[2] - len(b"35=") : message.end - len(b"10=000|")]
            is_resendable = message.get(tags.MSG_TYPE) not in _GAP_FILLED
            self.stores[0].put(message.number(tags.MSG_SEQ_NUM), body if is_resendable else b"")
            self._reports.note_used(parse_base36(message.get(tags.EXEC_ID)))

    def save(self) -> dict[str, Any]:
        return super().save() | {
            "next_expected": self.next_expected,
            "held": self._held,
            "gap_end": self._gap_end,
            "resends": len(self._pending_resends()),
            "request_ids": [sorted(self._request_ids), sorted(self._older_request_ids)],
            "last_report_id": self._reports.last_report_id,
        }

    def restore(self, record: dict[str, Any]) -> None:
        super().restore(record)
        self.next_expected = record["next_expected"]
        self._held = record["held"]
        self._gap_end = record["gap_end"]
        self._resends = [Recovery() for _ in range(record["resends"])]
        self._request_ids = set(record["request_ids"][0])
        self._older_request_ids = set(record["request_ids"][1])
        self._reports.last_report_id = record["last_report_id"]

    def next_inbound(self) -> i64:
        return self.next_expected

    def set_next_inbound(self, sequence: i64) -> None:
        self.next_expected = sequence
        self._forget_gaps()

    def set_next_outbound(self, unit: int, sequence: i64) -> None:
        super().set_next_outbound(unit, sequence)
        self._stop_resends()

    def log_out(self, text: str, wall_ns: i64) -> None:
        self._send(b"5", b"58=" + wire_text(text) + b"\x01", wall_ns)
        self.end(text)

    def _patience_ns(self) -> i64:
        """Before a TestRequest, and again after it."""
        if self.timeout_ns == USUAL_TIMEOUT:
            return self._heartbeat_ns + SECOND_NS
        if self.timeout_ns == 0:
            return _FOREVER_NS
        return self.timeout_ns // 2

    def _time_stuck_ns(self, wall_ns: i64) -> i64:
        """How long held messages have waited for the same number."""
        if not self._held or self._stuck_at != self.next_expected:
            self._stuck_at = self.next_expected
            self._stuck_ns = wall_ns
        return wall_ns - self._stuck_ns

    def _check_arrival(self, message: Message, wall_ns: i64) -> i64:
        """The message's number. Faults that cannot wait for its turn end the session."""
        if not message.equals(tags.BEGIN_STRING, BEGIN_STRING):
            self.log_out("BeginString (8) must be FIX.4.2", wall_ns)
            return 0
        try:
            message.require(tags.MSG_SEQ_NUM)
            sequence = message.number(tags.MSG_SEQ_NUM)
        except FieldError as error:
            self.log_out(str(error), wall_ns)
            return 0
        try:
            self._header.check_on_arrival(message, wall_ns)
        except FieldError as error:
            self._use_number(message)
            self._send_reject(message, error, wall_ns)
            self.log_out(str(error), wall_ns)
        return sequence

    def _use_number(self, message: Message) -> None:
        if message.number(tags.MSG_SEQ_NUM) == self.next_expected:
            self.next_expected += 1

    def _on_low(self, message: Message, sequence: i64, wall_ns: i64) -> None:
        if not message.equals(tags.POSS_DUP_FLAG, b"Y"):
            self._log_out_for_low(sequence, wall_ns)
            return
        try:
            check_poss_dup(message)
        except FieldError as error:
            self._send_reject(message, error, wall_ns)

    def _log_out_for_low(self, sequence: i64, wall_ns: i64) -> None:
        text = f"MsgSeqNum too low, expecting {self.next_expected} but received {sequence}"
        self.log_out(text, wall_ns)

    def _hold(self, sequence: i64, raw: bytes, wall_ns: i64) -> None:
        if len(self._held) >= MAX_HELD_MESSAGES:
            text = f"Over {MAX_HELD_MESSAGES} messages wait for MsgSeqNum {self.next_expected}"
            self.log_out(text, wall_ns)
        if not self.is_logged_in:
            return
        self._held.setdefault(sequence, raw)
        if self.next_expected >= self._gap_end:
            self._gap_end = sequence
            self._send(b"2", f"7={self.next_expected}\x0116=0\x01".encode(), wall_ns)

    def _on_order(self, message: Message, msg_type: bytes) -> Entry | None:
        # Cboe ignores any new order with PossResend, and a cancel or replace that it has seen.
        is_poss_resend = message.flag(tags.POSS_RESEND)
        if msg_type == b"D" or msg_type == b"AB":
            return None if is_poss_resend else decode_entry(message, msg_type)
        entry = decode_entry(message, msg_type)
        is_known = self._remember(entry.cl_ord_id[:32])
        return None if is_poss_resend and is_known else entry

    def _remember(self, request_id: bytes) -> bool:
        """True if it was known already."""
        is_known = request_id in self._request_ids or request_id in self._older_request_ids
        if len(self._request_ids) >= REMEMBERED_REQUEST_IDS:
            self._older_request_ids, self._request_ids = self._request_ids, set()
        self._request_ids.add(request_id)
        return is_known

    def _on_session_message(self, message: Message, msg_type: bytes, wall_ns: i64) -> None:
        if msg_type == b"5":
            self.log_out("User requested", wall_ns)
            return
        check_session_body(message, msg_type)
        if msg_type == b"1":
            message.require(tags.TEST_REQ_ID)
            self._send(b"0", b"112=" + message.get(tags.TEST_REQ_ID) + b"\x01", wall_ns)
        elif msg_type == b"2":
            self._on_resend_request(message, wall_ns)
        elif msg_type == b"4":
            self._on_sequence_reset(message)
        elif msg_type == b"A":
            check_logon_body(message)
            if not message.flag(tags.RESET_SEQ_NUM_FLAG):
                raise FieldError(tags.MSG_TYPE, NO_REASON, "is Logon, but the session is logged on")
            self._on_logon(message, wall_ns)

    def _on_logon(self, message: Message, wall_ns: i64) -> None:
        is_reset = message.flag(tags.RESET_SEQ_NUM_FLAG)
        self._forget_gaps()
        self._stop_resends()
        if is_reset:
            self.next_expected = 1
            self._outbound.store.renumber(0)
        sequence = message.number(tags.MSG_SEQ_NUM)
        if sequence < self.next_expected:
            self._log_out_for_low(sequence, wall_ns)
            return
        seconds = max(_MIN_HEARTBEAT_S, min(message.number(tags.HEART_BT_INT), _MAX_HEARTBEAT_S))
        self._heartbeat_ns = seconds * SECOND_NS
        self._ready_ns = wall_ns + SECOND_NS
        self._test_request_ns = 0
        reset = "141=Y\x01" if is_reset else ""
        self._send(b"A", f"98=0\x01108={seconds}\x01{reset}".encode(), wall_ns)
        if sequence == self.next_expected:
            self.next_expected += 1
        else:
            self._hold(sequence, b"", wall_ns)

    def _forget_gaps(self) -> None:
        self._held.clear()
        self._gap_end = 0
        self._stuck_at = 0

    def _pending_resends(self) -> list[Recovery]:
        return [resend for resend in self._resends if not resend.is_done]

    def _stop_resends(self) -> None:
        for resend in self._resends:
            resend.is_done = True
        self._resends = []

    def _on_resend_request(self, message: Message, wall_ns: i64) -> None:
        message.require(tags.BEGIN_SEQ_NO)
        message.require(tags.END_SEQ_NO)
        first, last = message.number(tags.BEGIN_SEQ_NO), message.number(tags.END_SEQ_NO)
        sent = self._outbound.store.count()
        if last == 0 or last == _ALL_SENT or last > sent:
            last = sent
        if not 1 <= first <= last:
            raise FieldError(tags.BEGIN_SEQ_NO, BAD_VALUE, f"must be 1 to {last}")
        self._resends = self._pending_resends()
        if len(self._resends) >= MAX_PENDING_RESENDS:
            self.log_out(f"Over {MAX_PENDING_RESENDS} ResendRequests are pending", wall_ns)
            return
        self._resends.append(Resend(self._outbound, first, last))
        self.send_recovery(self._resends[-1])

    def _on_sequence_reset(self, message: Message) -> None:
        message.require(tags.NEW_SEQ_NO)
        new_seq_no = message.number(tags.NEW_SEQ_NO)
        is_gap_fill = message.flag(tags.GAP_FILL_FLAG)
        lowest = message.number(tags.MSG_SEQ_NUM) if is_gap_fill else self.next_expected
        if new_seq_no < lowest:
            raise FieldError(tags.NEW_SEQ_NO, BAD_VALUE, f"is below {lowest}")
        self.next_expected = new_seq_no
        self._held = {number: raw for number, raw in self._held.items() if number >= new_seq_no}

    def _on_unsupported(self, message: Message, msg_type: bytes, wall_ns: i64) -> None:
        if not is_valid_msg_type(msg_type):
            raise FieldError(tags.MSG_TYPE, INVALID_MSG_TYPE, "is invalid")
        text = f"MsgType {printable(msg_type[:8])} is not supported on this port"
        body = self._outbound.begin(b"j", wall_ns)
        put_int(body, b"45=", message.number(tags.MSG_SEQ_NUM))
        put(body, b"372=", msg_type)
        put(body, b"380=3\x0158=", wire_text(text))
        self._outbound.finish(self.out, True)

    def _send_reject(self, message: Message, error: FieldError, wall_ns: i64) -> None:
        body = self._outbound.begin(b"3", wall_ns)
        put_int(body, b"45=", message.number(tags.MSG_SEQ_NUM))
        put_int(body, b"371=", error.tag)
        if message.get(tags.MSG_TYPE):
            put(body, b"372=", message.get(tags.MSG_TYPE))
        if error.reason != NO_REASON:
            put_int(body, b"373=", error.reason)
        put(body, b"58=", wire_text(str(error)))
        self._outbound.finish(self.out, False)

    def _send(self, msg_type: bytes, fields: bytes, wall_ns: i64) -> None:
        self._outbound.begin(msg_type, wall_ns).write(fields)
        self._outbound.finish(self.out, False)


def _is_sequence_reset(message: Message) -> bool:
    """In its reset form, not as a gap fill."""
    return message.equals(tags.MSG_TYPE, b"4") and not message.equals(tags.GAP_FILL_FLAG, b"Y")


def _ignores_sequence(message: Message) -> bool:
    is_logon = message.equals(tags.MSG_TYPE, b"A")
    return _is_sequence_reset(message) or (
        is_logon and message.equals(tags.RESET_SEQ_NUM_FLAG, b"Y")
    )

"""The exchange's end of a BOE v2 session."""

from typing import Any, Final, final

from librt.strings import read_u32_le
from mypy_extensions import i64

from protocols.boe.login import Credentials
from protocols.boe.replay import Gap
from protocols.boe.session import BoeSession
from protocols.boe2 import codec, instruments, messages, trade_changes, unsupported
from protocols.boe2.bulk_orders import decode_bulk_order
from protocols.boe2.entries import decode_entry
from protocols.boe2.framing import Framer
from protocols.boe2.login import Login, refusal
from protocols.boe2.quotes import decode_quote_update, write_message
from protocols.boe2.replay import Boe2Replay, fill_in, keep, time_of
from protocols.boe2.reports import MESSAGE_TYPES, ReportEncoder
from protocols.boe2.risk import decode_purge, decode_reset_risk, encode_answer, encode_reset_answer
from protocols.entry import BulkOrder, Entry, QuoteUpdate, RiskReset
from protocols.legs import Definition
from protocols.report import PURGE_REJECTED, Report
from protocols.session import (
    Store,
)
from protocols.trade_change import TradeChange

_SERVER_HEARTBEAT: Final = codec.encode(messages.SERVER_HEARTBEAT, {})


@final
class Boe2Session(BoeSession):
    def __init__(
        self,
        stores: dict[int, Store],
        defaults: dict[str, bytes],
        has_restatements: bool,
    ) -> None:
        """`defaults` are the port's own values for fields that an order leaves out."""
        super().__init__(stores, _SERVER_HEARTBEAT)
        self.return_bitfields: dict[int, bytes] = {}
        self._defaults = defaults
        self._has_restatements = has_restatements
        self._encoders = _encoders({}, defaults)

    def log_in(self, message: bytes, credentials: Credentials, wall_ns: i64) -> None:
        """Take a connection's first message. A refusal raises, and changes nothing."""
        login = Login(message, credentials)
        if self.is_logged_in:
            raise refusal("B", "The session is already connected")
        if self._has_restatements:
            login.require_liquidity_indicators()
        gaps = self._gaps(login)
        self.start(wall_ns)
        self.return_bitfields = login.return_bitfields
        self._encoders = _encoders(login.return_bitfields, self._defaults)
        response = {
            "LoginResponseStatus": "A",
            "LoginResponseText": "Accepted",
            "NoUnspecifiedUnitReplay": int(login.skips_unlisted_units),
            "LastReceivedSequenceNumber": self.last_received_sequence,
            "Units": self.unit_sequences(),
            "ParamGroups": login.groups,
        }
        self.out.write(codec.encode(messages.LOGIN_RESPONSE, response))
        self.start_replay(Boe2Replay(gaps, self._encoders, login.return_bitfields))

    def receive(
        self, message: bytes, wall_ns: i64, time_ns: i64
    ) -> Entry | QuoteUpdate | BulkOrder | RiskReset | None:
        """Deal with a message, or return it if it is for the exchange."""
        self.last_received_ns = wall_ns
        message_type: i64 = message[4]
        if messages.NEW_ORDER <= message_type <= messages.MODIFY_ORDER:
            return decode_entry(message) if self._is_in_sequence(message) else None
        if message_type == messages.QUOTE_UPDATE or message_type == messages.QUOTE_UPDATE_SHORT:
            return decode_quote_update(message) if self._is_in_sequence(message) else None
        if message_type == messages.NEW_COMPLEX_ORDER:
            return decode_entry(message) if self._is_in_sequence(message) else None
        if message_type == messages.NEW_COMPLEX_INSTRUMENT:
            return instruments.decode_instrument(message) if self._is_in_sequence(message) else None
        if message_type == messages.BULK_ORDER:
            return decode_bulk_order(message) if self._is_in_sequence(message) else None
        if message_type == messages.PURGE_ORDERS:
            return decode_purge(message) if self._is_in_sequence(message) else None
        if message_type == messages.RESET_RISK:
            return decode_reset_risk(message) if self._is_in_sequence(message) else None
        if message_type == messages.LOGOUT_REQUEST:
            self.send_logout("U", "User requested")
        elif message_type == messages.LOGIN_REQUEST:
            self.end_for_violation("Login Request on a session that is logged in")
        elif message_type in unsupported.ANSWERS:
            if self._is_in_sequence(message):
                self.out.write(unsupported.refuse(message, self.return_bitfields, time_ns))
        elif message_type != messages.CLIENT_HEARTBEAT:
            self.end_for_violation(f"MessageType 0x{message[4]:02X} is unknown")
        return None

    def send_report(self, report: Report, wall_ns: i64) -> None:
        if report.kind >= PURGE_REJECTED:
            self.out.write(encode_answer(report, self.return_bitfields))
            return
        sequence: i64 = 0
        if report.unit:
            store = self.by_unit[report.unit]
            keep(report, store)
            sequence = store.count()
        self._encoders[report.kind].write(self.out, report, sequence)

    def send_definition(self, definition: Definition, wall_ns: i64) -> None:
        if not definition.unit:
            bitfields = self.return_bitfields.get(messages.COMPLEX_INSTRUMENT_REJECTED, b"")
            self.out.write(instruments.encode_rejection(definition, bitfields))
            return
        store = self.by_unit[definition.unit]
        record = instruments.to_record(definition, store.count() + 1)
        store.add(len(record)).write(record)
        self.out.write(instruments.encode_acceptance(record, self._leg_bitfields()))

    def send_quote_message(self, message_type: i64, unit: i64, body: bytes) -> None:
        store = self.by_unit[unit]
        length = messages.HEADER_LENGTH + len(body)
        sequence = store.count() + 1
        write_message(store.add(length), message_type, unit, sequence, body)
        write_message(self.out, message_type, unit, sequence, body)

    def send_reset_answer(self, status_id: bytes, result: str, time_ns: i64) -> None:
        self.out.write(encode_reset_answer(status_id, result))

    def send_trade_change(self, change: TradeChange, wall_ns: i64) -> None:
        bitfields = self.return_bitfields.get(messages.TRADE_CANCEL_OR_CORRECT, b"")
        for fill in map(fill_in, self.records_at(change.unit, change.trade_time_ns)):
            if fill.get("ExecID") == change.exec_id:
                store = self.stores[change.unit]
                record = trade_changes.to_record(fill, change, store.count() + 1)
                store.add(len(record)).write(record)
                self.out.write(trade_changes.encode_change(record, bitfields))

    def time_of(self, record: bytes) -> i64:
        return time_of(record)

    def keep_as_sent(self, data: bytes) -> None:
        framer = Framer()
        framer.feed(data)
        while (message := framer.next_message()) is not None:
            if sequence := i64(read_u32_le(message, 6)):
                self.stores[message[5]].put(sequence, message)

    def save(self) -> dict[str, Any]:
        return super().save() | {"return_bitfields": self.return_bitfields}

    def restore(self, record: dict[str, Any]) -> None:
        super().restore(record)
        self.return_bitfields = record["return_bitfields"]
        self._encoders = _encoders(self.return_bitfields, self._defaults)

    def _leg_bitfields(self) -> bytes:
        return self.return_bitfields.get(messages.COMPLEX_INSTRUMENT_ACCEPTED, b"")

    def _is_in_sequence(self, message: bytes) -> bool:
        return self.is_in_sequence(i64(read_u32_le(message, 6)))

    def _gaps(self, login: Login) -> list[Gap]:
        for unit, claimed in login.claimed.items():
            if unit not in self.stores:
                raise refusal("I", f"UnitNumber {unit} does not exist")
            sent = self.stores[unit].count()
            if claimed > sent:
                raise refusal("Q", f"UnitSequence {claimed} is ahead; unit {unit} sent {sent}")
        return [
            Gap(store, login.claimed.get(unit, 0))
            for unit, store in self.stores.items()
            if unit in login.claimed or not login.skips_unlisted_units
        ]

    def send_logout(self, reason: str, text: str) -> None:
        fields = {
            "LogoutReason": reason,
            "LogoutReasonText": text[:60],
            "LastReceivedSequenceNumber": self.last_received_sequence,
            "Units": [unit for unit in self.unit_sequences() if unit["UnitSequence"]],
        }
        self.out.write(codec.encode(messages.LOGOUT, fields))
        self.end(text)


def _encoders(
    return_bitfields: dict[int, bytes], defaults: dict[str, bytes]
) -> list[ReportEncoder]:
    """By kind of report."""
    return [
        ReportEncoder(kind, return_bitfields.get(MESSAGE_TYPES[kind], b""), defaults)
        for kind in range(len(MESSAGE_TYPES))
    ]

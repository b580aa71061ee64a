"""The load generator's end of FIX 4.2. It keeps no store, so its Logon resets both sequences.

Bodies are encoded beforehand. MsgSeqNum and SendingTime are added on sending, so that no request
goes stale and a Heartbeat can go between any two.
"""

from time import gmtime, strftime
from typing import Final, final

from librt.strings import BytesWriter, read_u32_le
from librt.time import time
from mypy_extensions import i64

from c2sim.bench.generator.batch import Batch
from c2sim.bench.generator.requests import CANCEL, CENT, IOC_ORDER, MODIFY, LoadError, Request
from c2sim.bench.generator.wires.fix_text import (
    BEGINNING,
    SOH,
    byte_sum,
    digit_sum,
    message_end,
    read_base36,
    text_of,
    width_of,
)
from c2sim.bench.generator.wires.wire import Login, Wire, write_digits

# Four bytes that open a field, as one number.
_CL_ORD_ID: Final = 0x3D313101  # |11=
_EXEC_ID: Final = 0x3D373101  # |17=
_MSG_TYPE: Final = 0x3D353301  # |35=
_ORDER_ID: Final = 0x3D373301  # |37=
_ORIG_CL_ORD_ID: Final = 0x3D313401  # |41=
_EXEC_TYPE: Final = 0x30353101  # |150

_BEGINNING_SUM: Final = sum(BEGINNING) + SOH


@final
class _Header:
    """From MsgType up to the value of MsgSeqNum."""

    def __init__(self, msg_type: str, login: Login) -> None:
        ids = {49: login.username, 50: login.sub_id, 56: login.target, 57: login.target_sub_id}
        fields = "".join([f"{tag}={value}\x01" for tag, value in ids.items() if value])
        self.text = f"35={msg_type}\x01{fields}34=".encode()
        self.byte_sum = byte_sum(self.text)


@final
class FixWire(Wire):
    def __init__(self, login: Login) -> None:
        super().__init__(login)
        self._order, self._multileg = _Header("D", login), _Header("AB", login)
        self._cancel, self._replace = _Header("F", login), _Header("G", login)
        self._order_terms = b"167=OPT\x0147=F\x0177=O\x01" if login.is_c2 else b""
        self._sequence: i64 = 0
        self._millisecond: i64 = 0
        self._to_the_second = b""
        self._transact_time = b""
        self._sending_time = b""
        self._sending_time_sum: i64 = 0

    def encode(self, request: Request) -> None:
        self._read_clock()
        out, original = BytesWriter(), request.original
        out.write(b"11=")
        self.write_id(out, request.number)
        if original is not None:
            out.write(b"\x0141=")
            self.write_id(out, original.number)
        out.write(self._transact_time)
        out.write(b"55=")
        out.write(request.symbol)
        out.write(b"\x0154=1\x0138=" if request.is_buy else b"\x0154=2\x0138=")
        write_digits(out, request.size)
        out.append(SOH)
        if request.kind != CANCEL:
            self._write_terms(out, request)
        request.encoded = out.getvalue()
        request.byte_sum = byte_sum(request.encoded)

    def write(self, request: Request) -> None:
        if request.kind == CANCEL:
            header = self._cancel
        elif request.kind == MODIFY:
            header = self._replace
        else:
            header = self._multileg if request.is_complex else self._order
        self._frame(header, request.encoded, request.byte_sum)

    def write_login(self) -> None:
        self._write_session("A", b"98=0\x01108=30\x01141=Y\x01")

    def write_heartbeat(self) -> None:
        self._write_session("0", b"")

    def write_logout(self) -> None:
        self._write_session("5", b"")

    def read_message(self, data: bytes, start: i64, batch: Batch, now_ns: i64) -> i64:
        end = message_end(data, start)
        if end > start and not self._read_report(data, start, end, batch, now_ns):
            self._read_rare(data[start:end])
        return end

    def _read_report(self, data: bytes, start: i64, end: i64, batch: Batch, now_ns: i64) -> bool:
        """False unless it is an Execution Report, and no rejection."""
        cl_ord_id: i64 = 0  # each is where the field's value starts
        orig_cl_ord_id: i64 = 0
        order_id: i64 = 0
        exec_id: i64 = 0
        exec_type: i64 = 0
        for position in range(start + len(BEGINNING), end - 8):
            opening = i64(read_u32_le(data, position))
            if opening & 0xFF != SOH:
                continue
            if opening == _MSG_TYPE and data[position + 4] != ord("8"):
                return False
            if opening == _CL_ORD_ID:
                cl_ord_id = position + 4
            elif opening == _ORIG_CL_ORD_ID:
                orig_cl_ord_id = position + 4
            elif opening == _ORDER_ID:
                order_id = position + 4
            elif opening == _EXEC_ID:
                exec_id = position + 4
            elif opening == _EXEC_TYPE and data[position + 4] == ord("="):
                exec_type = data[position + 5]
            is_whole = exec_type != 0 and cl_ord_id != 0 and order_id != 0 and exec_id != 0
            if is_whole and (exec_type != ord("4") or orig_cl_ord_id != 0):
                break
        if exec_type == ord("0") or exec_type == ord("5"):
            batch.acknowledged(self.read_id(data, cl_ord_id), read_base36(data, order_id), now_ns)
        elif exec_type == ord("4"):
            batch.cancelled(self.read_id(data, orig_cl_ord_id or cl_ord_id), now_ns)
        elif exec_type == ord("1") or exec_type == ord("2"):
            number = self.read_id(data, cl_ord_id)
            if batch.is_first_fill(number):
                batch.filled(number, read_base36(data, exec_id), now_ns)
        return exec_type != ord("8")

    def _read_rare(self, message: bytes) -> None:
        msg_type, text = text_of(message, 35), text_of(message, 58) or "no reason given"
        if msg_type == "A":
            self.is_logged_in = True
        elif msg_type == "1":
            self._write_session("0", f"112={text_of(message, 112)}\x01".encode())
        elif msg_type == "5" and self.is_logging_out:
            self.is_logged_in = False
        elif msg_type == "5":
            event = "the server logged out" if self.is_logged_in else "the server refused it"
            raise LoadError(f"{event}: {text}")
        elif msg_type == "2":
            raise LoadError("the server asked for a resend; it must accept ResetSeqNumFlag (141)")
        elif msg_type in ("3", "j"):
            tag = text_of(message, 371)
            fault = f"{text} (tag {tag})" if tag else text
            raise LoadError(f"message {text_of(message, 45)} was rejected: {fault}")
        elif msg_type in ("8", "9"):
            raise LoadError(f"{text_of(message, 11)} was rejected: {text}")

    def _write_terms(self, out: BytesWriter, request: Request) -> None:
        cents = request.price // CENT
        out.write(b"21=1\x0140=2\x0144=")
        if cents < 0:
            out.write(b"-")
            cents = -cents
        write_digits(out, cents // 100)
        out.write(b".")
        write_digits(out, cents % 100, 2)
        out.append(SOH)
        if request.kind == MODIFY:
            return
        out.write(b"59=3\x01" if request.kind == IOC_ORDER else b"59=0\x01")
        if request.is_complex:  # no auction, and two opening legs
            out.write(b"167=MLEG\x0147=F\x019303=BL\x01555=2\x01")
            out.write(b"654=1\x01564=O\x01654=2\x01564=O\x01")
        else:
            out.write(self._order_terms)

    def _write_session(self, msg_type: str, body: bytes) -> None:
        self._frame(_Header(msg_type, self.login), body, byte_sum(body))

    def _frame(self, header: _Header, body: bytes, body_sum: i64) -> None:
        self._read_clock()
        self._sequence += 1
        out, sequence = self.out, self._sequence
        length = width_of(sequence) + len(header.text) + len(self._sending_time) + len(body)
        out.write(BEGINNING)
        write_digits(out, length)
        out.append(SOH)
        out.write(header.text)
        write_digits(out, sequence)
        out.write(self._sending_time)
        out.write(body)
        total = body_sum + header.byte_sum + self._sending_time_sum + _BEGINNING_SUM
        out.write(b"10=")
        write_digits(out, (total + digit_sum(length) + digit_sum(sequence)) & 0xFF, 3)
        out.append(SOH)

    def _read_clock(self) -> None:
        millisecond = i64(time() * 1000)
        if millisecond == self._millisecond:
            return
        if millisecond // 1000 != self._millisecond // 1000:
            now = strftime("%Y%m%d-%H:%M:%S.", gmtime(millisecond // 1000))
            self._transact_time = f"\x0160={now}000\x01".encode()
            self._to_the_second = f"\x0152={now}".encode()
        self._millisecond = millisecond
        field = BytesWriter()
        field.write(self._to_the_second)
        write_digits(field, millisecond % 1000, 3)
        field.append(SOH)
        self._sending_time = field.getvalue()
        self._sending_time_sum = byte_sum(self._sending_time)

"""The load generator's end of BOE v2. It asks for no replay, and numbers every message 0."""

from typing import Final, final

from librt.strings import (
    BytesWriter,
    read_i64_le,
    read_u16_le,
    write_i64_le,
    write_u16_le,
    write_u32_le,
)
from mypy_extensions import i64, u8, u16, u32

from c2sim.bench.generator.batch import Batch
from c2sim.bench.generator.requests import CANCEL, IOC_ORDER, LoadError, Request
from c2sim.bench.generator.wires.wire import ID_LENGTH, Login, Wire

START_OF_MESSAGE: Final = 0xBABA
HEADER_LENGTH: Final = 10
CANCEL_ORDER: Final = 0x39

_LOGIN_REQUEST: Final = 0x37
_LOGOUT_REQUEST: Final = 0x02
_CLIENT_HEARTBEAT: Final = 0x03
_NEW_ORDER: Final = 0x38
_MODIFY_ORDER: Final = 0x3A
_NEW_COMPLEX_ORDER: Final = 0x4B
_QUOTE_UPDATE_SHORT: Final = 0x59

_LOGIN_RESPONSE: Final = 0x24
_LOGOUT: Final = 0x08
_REPLAY_COMPLETE: Final = 0x13
_ORDER_ACKNOWLEDGMENT: Final = 0x25
_ORDER_MODIFIED: Final = 0x27
_ORDER_CANCELLED: Final = 0x2A
_ORDER_EXECUTION: Final = 0x2C
_QUOTE_UPDATE_ACKNOWLEDGMENT: Final = 0x51
_QUOTE_UPDATE_REJECTED: Final = 0x58
_REJECTIONS: Final = b"\x26\x29\x2b"  # of an order, a modify and a cancel

# Offsets in an answer.
_ID: Final = 18
_AFTER_ID: Final = 38  # OrderID, ExecID or a reason
_QUOTE_REJECT_REASON: Final = 34
_FIRST_QUOTE: Final = 53
_QUOTE_LENGTH: Final = 16

_LOGIN_GROUPS: Final = bytes.fromhex(
    "04"
    "0500 80 01 00"  # no replay
    "0A00 81 25 05 0501400002"  # an acknowledgment returns Side, Price, Symbol and both sizes
    "0A00 81 27 05 0501400002"  # and so does a modify's
    "0700 81 2C 02 0181"  # a fill returns Side, Symbol and ContraTrader
)
# Each is a count and the bitfields, for the fields that follow it below.
_ORDER_FIELDS: Final = bytes.fromhex("04 34 41 00 10")
_COMPLEX_FIELDS: Final = bytes.fromhex("01 FC") + b"\x02OO"  # two opening legs come between
_MODIFY_FIELDS: Final = bytes.fromhex("01 0C")
_ZEROS: Final = [bytes(length) for length in range(21)]


@final
class Boe2Wire(Wire):
    def __init__(self, login: Login) -> None:
        super().__init__(login)
        self._body = BytesWriter()
        self._quote_terms = _quote_terms("")

    def quote_as(self, efid: str) -> None:
        """In place of the port's default."""
        self._quote_terms = _quote_terms(efid)

    def encode(self, request: Request) -> None:
        original, quotes = request.original, request.quotes
        if quotes is not None:
            request.encoded = self._quote_update(request.number, quotes)
        elif original is None:
            request.encoded = self._order(request)
        elif request.kind == CANCEL:
            self._write_id(original.number, 20)
            self._body.append(0)
            request.encoded = self._finish(CANCEL_ORDER)
        else:
            request.encoded = self._modify(request, original)

    def write_login(self) -> None:
        login = self.login
        self._body.write(_padded(login.sub_id, 4) + _padded(login.username, 4))
        self._body.write(_padded(login.password, 10) + _LOGIN_GROUPS)
        self.out.write(self._finish(_LOGIN_REQUEST))

    def write_heartbeat(self) -> None:
        self.out.write(self._finish(_CLIENT_HEARTBEAT))

    def write_logout(self) -> None:
        self.out.write(self._finish(_LOGOUT_REQUEST))

    def read_message(self, data: bytes, start: i64, batch: Batch, now_ns: i64) -> i64:
        end = message_end(data, start)
        if end == start:
            return start
        kind: i64 = data[start + 4]
        if end - start < _bytes_read_of(kind):
            raise LoadError(f"a message of type {kind:#04x} has only {end - start} bytes")
        if kind == _ORDER_ACKNOWLEDGMENT or kind == _ORDER_MODIFIED:
            order_id = read_i64_le(data, start + _AFTER_ID)
            batch.acknowledged(self.read_id(data, start + _ID), order_id, now_ns)
        elif kind == _ORDER_CANCELLED:
            batch.cancelled(self.read_id(data, start + _ID), now_ns)
        elif kind == _ORDER_EXECUTION:
            number = self.read_id(data, start + _ID)
            if batch.is_first_fill(number):
                batch.filled(number, read_i64_le(data, start + _AFTER_ID), now_ns)
        elif kind == _QUOTE_UPDATE_ACKNOWLEDGMENT:
            _check_quotes(data, start, end)
            last_order_id = read_i64_le(data, end - _QUOTE_LENGTH)
            batch.acknowledged(self.read_id(data, start + _ID), last_order_id, now_ns)
        else:
            self._read_rare(kind, data[start:end])
        return end

    def _read_rare(self, kind: int, message: bytes) -> None:
        if kind == _REPLAY_COMPLETE:
            self.is_logged_in = True
        elif kind == _LOGIN_RESPONSE and message[HEADER_LENGTH] != ord("A"):
            raise LoadError(f"the server refused it: {_reason(message, HEADER_LENGTH)}")
        elif kind == _LOGOUT:
            self.is_logged_in = False
            if not self.is_logging_out:
                raise LoadError(f"the server logged out: {_reason(message, HEADER_LENGTH)}")
        elif kind in _REJECTIONS:
            cl_ord_id = _text(message[_ID:_AFTER_ID])
            raise LoadError(f"{cl_ord_id} was rejected: {_reason(message, _AFTER_ID)}")
        elif kind == _QUOTE_UPDATE_REJECTED:
            raise LoadError(f"a Quote Update was rejected: {chr(message[_QUOTE_REJECT_REASON])}")

    def _order(self, request: Request) -> bytes:
        out = self._body
        self._write_id(request.number, 20)
        out.write(b"1" if request.is_buy else b"2")
        write_u32_le(out, u32(request.size))
        out.write(_COMPLEX_FIELDS if request.is_complex else _ORDER_FIELDS)
        write_i64_le(out, request.price)
        out.write(b"23" if request.kind == IOC_ORDER else b"20")  # OrdType and TimeInForce
        out.write(request.symbol)
        out.write(_ZEROS[8 - len(request.symbol)])
        if request.is_complex:
            out.write(b"FBL\0\0")  # Capacity, and no auction
            return self._finish(_NEW_COMPLEX_ORDER)
        out.write(b"FO")  # Capacity and OpenClose
        return self._finish(_NEW_ORDER)

    def _modify(self, request: Request, original: Request) -> bytes:
        self._write_id(request.number, 20)
        self._write_id(original.number, 20)
        self._body.write(_MODIFY_FIELDS)
        write_u32_le(self._body, u32(request.size))
        write_i64_le(self._body, request.price)
        return self._finish(_MODIFY_ORDER)

    def _quote_update(self, number: i64, quotes: list[Request]) -> bytes:
        out = self._body
        self._write_id(number, 16)
        out.write(self._quote_terms)
        out.append(u8(len(quotes)))
        for quote in quotes:
            out.write(quote.symbol)
            out.write(_ZEROS[6 - len(quote.symbol)])
            out.write(b"1\0" if quote.is_buy else b"2\0")
            write_u32_le(out, u32(quote.price))
            write_u32_le(out, u32(quote.size))  # two bytes, and two reserved
        return self._finish(_QUOTE_UPDATE_SHORT)

    def _write_id(self, number: i64, length: i64) -> None:
        self.write_id(self._body, number)
        self._body.write(_ZEROS[length - ID_LENGTH])

    def _finish(self, message_type: i64) -> bytes:
        out = BytesWriter()
        write_u16_le(out, START_OF_MESSAGE)
        write_u16_le(out, u16(HEADER_LENGTH - 2 + len(self._body)))
        write_u16_le(out, u16(message_type))  # and MatchingUnit
        write_u32_le(out, 0)
        out.write(self._body.getvalue())
        self._body.truncate(0)
        return out.getvalue()


def message_end(data: bytes, start: i64) -> i64:
    """Or `start`, if it is not whole yet."""
    if start + 4 > len(data):
        return start
    end = start + 2 + i64(read_u16_le(data, start + 2))
    if read_u16_le(data, start) != START_OF_MESSAGE or end < start + HEADER_LENGTH:
        # No more, since a server may quote the login.
        raise LoadError(f"the answer is not BOE v2: {data[start : start + 16]!r}")
    return end if end <= len(data) else start


def _bytes_read_of(kind: i64) -> i64:
    if kind == _ORDER_ACKNOWLEDGMENT or kind == _ORDER_MODIFIED or kind == _ORDER_EXECUTION:
        return _AFTER_ID + 8
    if kind == _ORDER_CANCELLED:
        return _AFTER_ID
    if kind == _QUOTE_UPDATE_ACKNOWLEDGMENT or kind == _QUOTE_UPDATE_REJECTED:
        return _QUOTE_REJECT_REASON + 1
    if kind == _LOGIN_RESPONSE:
        return HEADER_LENGTH + 1
    return HEADER_LENGTH


def _check_quotes(data: bytes, start: i64, end: i64) -> None:
    if end <= start + _FIRST_QUOTE:
        raise LoadError(f"a Quote Update was rejected: {chr(data[start + _QUOTE_REJECT_REASON])}")
    for quote in range(start + _FIRST_QUOTE, end, _QUOTE_LENGTH):
        result: i64 = data[quote + 8]
        if result != ord("L") and result != ord("A") and result not in b"RN":
            raise LoadError(f"a quote did not come to rest: its QuoteResult is {chr(result)}")


def _quote_terms(efid: str) -> bytes:
    """ClearingFirm, ClearingAccount, CustomGroupID, Capacity, SendTime, and Post Only."""
    return _padded(efid, 10) + b"M" + bytes(11) + b"P\0"


def _padded(text: str, length: int) -> bytes:
    return text.encode().ljust(length, b"\0")


def _text(field: bytes) -> str:
    return repr(field.rstrip(b"\0"))[2:-1]


def _reason(message: bytes, offset: int) -> str:
    """A letter, and the text after it."""
    return f"{_text(message[offset : offset + 1])}: {_text(message[offset + 1 : offset + 61])}"

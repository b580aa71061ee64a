"""What the two versions of BOE share. Both ask for no replay, and number every message 0."""

from typing import Final

from librt.strings import BytesWriter, read_i64_le, read_u16_le, write_u16_le, write_u32_le
from mypy_extensions import i64, u8, u16, u32

from c2sim.bench.generator.batch import Batch
from c2sim.bench.generator.requests import CANCEL, LoadError, Request
from c2sim.bench.generator.wires.boe_version import AnswerTypes, Framing, Offsets
from c2sim.bench.generator.wires.wire import ID_LENGTH, Login, Wire

ZEROS: Final = [bytes(length) for length in range(21)]

_LOGOUT_REQUEST: Final = 0x02
_CLIENT_HEARTBEAT: Final = 0x03


class BoeWire(Wire):
    def __init__(self, login: Login, framing: Framing, types: AnswerTypes, at: Offsets) -> None:
        super().__init__(login)
        self.body = BytesWriter()
        self._framing = framing
        self._types = types
        # A named tuple's fields are boxed, so those that each answer needs are copied.
        self._start_of_message: i64 = framing.start_of_message
        self._header_length: i64 = framing.header_length
        self._type_mask: i64 = framing.type_mask
        self._acknowledgment: i64 = types.acknowledgment
        self._modified: i64 = types.modified
        self._cancelled: i64 = types.cancelled
        self._execution: i64 = types.execution
        self._quoted: i64 = types.quoted
        self._id: i64 = at.own_id
        self._modified_order_id: i64 = at.modified_order_id
        self._first_quote: i64 = at.first_quote
        self._quote_length: i64 = at.quote_length

    def encode(self, request: Request) -> None:
        original, quotes = request.original, request.quotes
        if quotes is not None:
            request.encoded = self.quote_update(request.number, quotes)
        elif original is None:
            self.write_padded_id(request.number, 20)
            self.body.write(b"1" if request.is_buy else b"2")
            write_u32_le(self.body, u32(request.size))
            request.encoded = self.finish_order(request)
        elif request.kind == CANCEL:
            self.write_padded_id(original.number, 20)
            request.encoded = self.finish_cancel()
        else:
            self.write_padded_id(request.number, 20)
            self.write_padded_id(original.number, 20)
            request.encoded = self.finish_modify(request)

    def finish_order(self, request: Request) -> bytes:
        """From after its OrderQty."""
        raise NotImplementedError

    def finish_cancel(self) -> bytes:
        """From after its OrigClOrdID, as for a modify."""
        raise NotImplementedError

    def finish_modify(self, request: Request) -> bytes:
        raise NotImplementedError

    def quote_update(self, number: i64, quotes: list[Request]) -> bytes:
        raise NotImplementedError

    def quote_as(self, efid: str) -> None:
        """In place of the port's default."""
        raise NotImplementedError

    def write_heartbeat(self) -> None:
        self.out.write(self.finish(_CLIENT_HEARTBEAT))

    def write_logout(self) -> None:
        self.out.write(self.finish(_LOGOUT_REQUEST))

    def write_padded_id(self, number: i64, length: i64) -> None:
        self.write_id(self.body, number)
        self.body.write(ZEROS[length - ID_LENGTH])

    def write_symbol(self, symbol: bytes, length: i64) -> None:
        self.body.write(symbol)
        self.body.write(ZEROS[length - len(symbol)])

    def write_short_quotes(self, quotes: list[Request]) -> None:
        out = self.body
        out.append(u8(len(quotes)))
        for quote in quotes:
            self.write_symbol(quote.symbol, 6)
            out.write(b"1\0" if quote.is_buy else b"2\0")
            write_u32_le(out, u32(quote.price))
            write_u32_le(out, u32(quote.size))  # two bytes, and two that mean nothing

    def finish(self, message_type: i64) -> bytes:
        out = BytesWriter()
        write_u16_le(out, u16(self._start_of_message))
        write_u16_le(out, u16(self._header_length - 2 + len(self.body)))
        write_u16_le(out, u16(message_type))  # in version 2, with MatchingUnit
        out.write(ZEROS[self._header_length - 6])
        out.write(self.body.getvalue())
        self.body.truncate(0)
        return out.getvalue()

    def message_end(self, data: bytes, start: i64) -> i64:
        """Or `start`, if it is not whole yet."""
        if start + 4 > len(data):
            return start
        end = start + 2 + i64(read_u16_le(data, start + 2))
        marker = i64(read_u16_le(data, start))
        if marker != self._start_of_message or end < start + self._header_length:
            version = self._framing.version
            # No more, since a server may quote the login.
            raise LoadError(f"the answer is not BOE v{version}: {data[start : start + 16]!r}")
        return end if end <= len(data) else start

    def read_message(self, data: bytes, start: i64, batch: Batch, now_ns: i64) -> i64:
        end = self.message_end(data, start)
        if end == start:
            return start
        kind, own_id = i64(read_u16_le(data, start + 4)) & self._type_mask, start + self._id
        if kind == self._acknowledgment or kind == self._modified:
            place = own_id + 20 if kind == self._acknowledgment else start + self._modified_order_id
            _require(kind, start, end, place + 8)
            batch.acknowledged(self.read_id(data, own_id), read_i64_le(data, place), now_ns)
        elif kind == self._cancelled:
            _require(kind, start, end, own_id + 20)
            batch.cancelled(self.read_id(data, own_id), now_ns)
        elif kind == self._execution:
            _require(kind, start, end, own_id + 28)
            number = self.read_id(data, own_id)
            if batch.is_first_fill(number):
                batch.filled(number, read_i64_le(data, own_id + 20), now_ns)
        elif kind == self._quoted and end >= start + self._first_quote + self._quote_length:
            for quote in range(start + self._first_quote, end - 8, self._quote_length):
                _check_quote(data[quote + 8])
            last_order_id = read_i64_le(data, end - self._quote_length)
            batch.acknowledged(self.read_id(data, own_id), last_order_id, now_ns)
        else:
            self._read_rare(kind, data[start:end])
        return end

    def _read_rare(self, kind: int, message: bytes) -> None:
        types, body = self._types, self._header_length
        if kind == types.replay_complete:
            self.is_logged_in = True
        elif kind == types.login_response:
            _require(kind, 0, len(message), body + 1)
            if message[body] != ord("A"):
                raise LoadError(f"the server refused it: {_reason(message, body)}")
        elif kind == types.logout:
            self.is_logged_in = False
            if not self.is_logging_out:
                raise LoadError(f"the server logged out: {_reason(message, body)}")
        elif kind in types.rejections:
            cl_ord_id = _text(message[self._id : self._id + 20])
            raise LoadError(f"{cl_ord_id} was rejected: {_reason(message, types.rejections[kind])}")
        elif kind in (types.quote_rejected, types.quoted):  # version 2 may acknowledge no quotes
            _require(kind, 0, len(message), self._id + 17)
            reason = _text(message[self._id + 16 : self._id + 17])
            raise LoadError(f"a Quote Update was rejected: {reason}")


def _require(kind: i64, start: i64, end: i64, read_to: i64) -> None:
    if end < read_to:
        raise LoadError(f"a message of type {kind:#04x} has only {end - start} bytes")


def _check_quote(result: i64) -> None:
    if result != ord("L") and result != ord("A") and result not in b"RN":
        raise LoadError(f"a quote did not come to rest: its QuoteResult is {chr(result)}")


def padded(text: str, length: int) -> bytes:
    return text.encode().ljust(length, b"\0")


def _text(field: bytes) -> str:
    return repr(field.rstrip(b"\0"))[2:-1]


def _reason(message: bytes, offset: int) -> str:
    """A letter, and the text after it."""
    return f"{_text(message[offset : offset + 1])}: {_text(message[offset + 1 : offset + 61])}"

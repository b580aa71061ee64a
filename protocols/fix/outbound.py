"""The exchange's numbered stream of messages to one FIX client, and its resending."""

from typing import NamedTuple, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from protocols.fix.timestamps import TimestampWriter
from protocols.fix.writer import SOH, frame, put, put_int
from protocols.session import Recovery, Store


class Identity(NamedTuple):
    """As the client sends them."""

    sender_comp_id: bytes
    sender_sub_id: bytes
    target_comp_id: bytes = b"CTWO"
    target_sub_id: bytes = b"TEST"


@final
class Outbound:
    """A session message is stored as an empty record, since a gap fill stands in for it."""

    def __init__(self, identity: Identity, store: Store) -> None:
        self.store = store
        ids = BytesWriter()
        put(ids, b"49=", identity.target_comp_id)
        put(ids, b"50=", identity.target_sub_id)
        put(ids, b"56=", identity.sender_comp_id)
        put(ids, b"57=", identity.sender_sub_id)
        self._ids = ids.getvalue() + b"52="
        self._timestamps = TimestampWriter()
        self._body = BytesWriter()

    def begin(self, msg_type: bytes, wall_ns: i64) -> BytesWriter:
        """Start the next message. The caller adds its fields and then calls `finish`."""
        return self._header(msg_type, self.store.count() + 1, wall_ns)

    def finish(self, out: BytesWriter, is_resendable: bool) -> None:
        body = self._body.getvalue()
        kept = body if is_resendable else b""
        self.store.add(len(kept)).write(kept)
        frame(out, body)

    def write_gap_fill(self, out: BytesWriter, first: i64, new_seq_no: i64, wall_ns: i64) -> None:
        body = self._header(b"4", first, wall_ns)
        put(body, b"123=", b"Y")
        put_int(body, b"36=", new_seq_no)
        self.write_duplicate(out, body.getvalue(), wall_ns)

    def write_duplicate(self, out: BytesWriter, body: bytes, wall_ns: i64) -> None:
        """A new SendingTime, with the old one as OrigSendingTime."""
        sending_time = body.index(self._ids) + len(self._ids)
        copy = BytesWriter()
        copy.write(body[:sending_time])
        self._timestamps.write(copy, wall_ns)
        copy.write(b"\x0143=Y\x01122=")
        copy.write(body[sending_time:])
        frame(out, copy.getvalue())

    def _header(self, msg_type: bytes, sequence: i64, wall_ns: i64) -> BytesWriter:
        body = self._body
        body.truncate(0)
        put(body, b"35=", msg_type)
        put_int(body, b"34=", sequence)
        body.write(self._ids)
        self._timestamps.write(body, wall_ns)
        body.append(SOH)
        return body


@final
class Resend(Recovery):
    def __init__(self, outbound: Outbound, first: i64, last: i64) -> None:
        super().__init__()
        self._outbound = outbound
        self._next = first
        self._last = last
        self._gap_start: i64 = 0  # the first of a run of session messages

    def next_chunk(self, wall_ns: i64) -> bytes:
        out = BytesWriter()
        if self.is_done:
            return b""
        store = self._outbound.store
        kept = min(store.kept_from(self._next), self._last + 1)
        if kept > self._next:  # numbers that the operator skipped
            self._gap_start = self._gap_start or self._next
            self._next = kept
        for body in store.read(self._next)[: self._last - self._next + 1]:
            if body:
                self._fill_gap(out, wall_ns)
                self._outbound.write_duplicate(out, body, wall_ns)
            elif not self._gap_start:
                self._gap_start = self._next
            self._next += 1
        if self._next > self._last:
            self._fill_gap(out, wall_ns)
            self.is_done = True
        return out.getvalue()

    def _fill_gap(self, out: BytesWriter, wall_ns: i64) -> None:
        if self._gap_start:
            self._outbound.write_gap_fill(out, self._gap_start, self._next, wall_ns)
            self._gap_start = 0

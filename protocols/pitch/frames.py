"""Sequenced Unit Header framing, Time messages, and the messages that PITCH and Top share."""

from typing import Final, final

from librt.strings import BytesWriter, read_u32_le, write_u32_le
from mypy_extensions import i64, u8, u32

from protocols.times import SECOND_NS, eastern

HEADER_LENGTH: Final = 8
MAX_FRAME_LENGTH: Final = 1472  # an Ethernet datagram's payload
UNSEQUENCED: Final = 0
NO_SECOND: Final = -1
SPACE: Final = 0x20
SPREAD: Final = 0x53  # trade condition S

_MAX_COUNT: Final = 255
_MAX_SHORT: Final = 65_535
_MAX_LONG: Final = 4_294_967_295


def fits_short(price: i64, size: i64) -> bool:
    return size <= _MAX_SHORT and price % 100 == 0 and price <= _MAX_SHORT * 100


def write_size(out: BytesWriter, size: i64) -> None:
    """A total that outgrows its four bytes shows as the largest value."""
    write_u32_le(out, u32(min(size, _MAX_LONG)))


@final
class Frames:
    """Packs one unit's messages into frames."""

    def __init__(self, unit: i64, next_sequence: i64) -> None:
        self.unit = unit
        self.next_sequence = next_sequence  # UNSEQUENCED stays so
        self._out = BytesWriter()
        self._frame_start: i64 = 0
        self._count: i64 = 0
        self.second: i64 = NO_SECOND  # of the last Time message

    def begin(self, length: i64, message_type: i64, time_ns: i64) -> BytesWriter:
        """Start a message, after a Time message if a new second has begun."""
        self.stamp(time_ns)
        out = self.begin_untimed(length, message_type)
        write_u32_le(out, u32(time_ns % SECOND_NS))
        return out

    def begin_untimed(self, length: i64, message_type: i64) -> BytesWriter:
        out = self._out
        if self._count == _MAX_COUNT or len(out) - self._frame_start + length > MAX_FRAME_LENGTH:
            self._close_frame()
        if self._count == 0:
            self._write_header(self.next_sequence)
        self._count += 1
        if self.next_sequence != UNSEQUENCED:
            self.next_sequence += 1
        out.append(u8(length))
        out.append(u8(message_type))
        return out

    def add(self, message: bytes) -> None:
        """One that is already encoded."""
        self.begin_untimed(len(message), message[1]).write(message[2:])

    def length(self) -> i64:
        return len(self._out)

    def stamp(self, time_ns: i64) -> None:
        second = time_ns // SECOND_NS
        if second != self.second:
            self.second = second
            local = eastern(time_ns)
            since_midnight = local.hour * 3600 + local.minute * 60 + local.second
            write_u32_le(self.begin_untimed(6, 0x20), u32(since_midnight))

    def restart(self) -> None:
        """A new day numbers from 1."""
        self._close_frame()
        self.second = NO_SECOND
        if self.next_sequence != UNSEQUENCED:
            self.next_sequence = 1

    def heartbeat(self, sequence: i64) -> None:
        self._close_frame()
        self._write_header(sequence)
        self._frame_start = len(self._out)

    def take(self) -> bytes:
        self._close_frame()
        frames = self._out.getvalue()
        self._out.truncate(0)
        self._frame_start = 0
        return frames

    def _write_header(self, sequence: i64) -> None:
        write_u32_le(self._out, u32(HEADER_LENGTH | self.unit << 24))
        write_u32_le(self._out, u32(sequence))

    def _close_frame(self) -> None:
        if self._count:
            out, start = self._out, self._frame_start
            length = i64(len(out)) - start
            out[start] = u8(length & 0xFF)
            out[start + 1] = u8(length >> 8)
            out[start + 2] = u8(self._count)
            self._frame_start = start + length
            self._count = 0


def split_frames(data: bytes) -> list[bytes]:
    """Of whole frames."""
    frames: list[bytes] = []
    start = 0
    while start < len(data):
        frames.append(data[start : start + (data[start] | data[start + 1] << 8)])
        if len(frames[-1]) < HEADER_LENGTH:
            raise ValueError("a PITCH frame is shorter than its header")
        start += len(frames[-1])
    return frames


def split_messages(frame: bytes) -> list[bytes]:
    """Of one frame, which they must fill."""
    if len(frame) < HEADER_LENGTH or frame[0] | frame[1] << 8 != len(frame):
        raise ValueError("hdr_length is not the frame's length")
    messages: list[bytes] = []
    start = HEADER_LENGTH
    for _ in range(frame[2]):
        if start >= len(frame) or not 2 <= frame[start] <= len(frame) - start:
            raise ValueError("a message's length does not fit its frame")
        messages.append(frame[start : start + frame[start]])
        start += frame[start]
    if start != len(frame):
        raise ValueError("hdr_length is more than its messages fill")
    return messages


def sequence_of(frame: bytes) -> int:
    return int(read_u32_le(frame, 4))


def framed(unit: i64, sequence: i64, messages: list[bytes]) -> bytes:
    """In as many frames as they need. With no messages, a heartbeat."""
    frames = Frames(unit, sequence)
    for message in messages:
        frames.add(message)
    if not messages:
        frames.heartbeat(sequence)
    return frames.take()


def symbol_mapping(frames: Frames, symbol: bytes, osi: bytes, condition: bytes = b"N") -> None:
    out = frames.begin_untimed(30, 0x2E)
    out.write(symbol)
    out.write(osi)
    out.write(condition)


def trading_status(frames: Frames, time_ns: i64, symbol: bytes, status: bytes) -> None:
    out = frames.begin(18, 0x31, time_ns)
    out.write(symbol.ljust(8))
    out.write(status)
    out.write(b"0  ")


def end_of_session(frames: Frames, time_ns: i64) -> None:
    frames.begin(6, 0x2D, time_ns)


def unit_clear(frames: Frames, time_ns: i64) -> None:
    frames.begin(6, 0x97, time_ns)

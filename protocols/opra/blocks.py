"""Packs OPRA messages into numbered, checksummed blocks."""

from typing import Final, final

from librt.strings import BytesWriter, write_u16_be, write_u32_be
from mypy_extensions import i64, u8, u16, u32

from protocols.checksum import byte_sum
from protocols.times import SECOND_NS, eastern

HEADER_LENGTH: Final = 21
MAX_BLOCK_LENGTH: Final = 1000

START_OF_DAY: Final = b"C"
GOOD_MORNING: Final = b"D"
START_OF_SUMMARY: Final = b"E"
END_OF_SUMMARY: Final = b"F"
EARLY_CLOSE: Final = b"G"
END_OF_REPORTING: Final = b"H"
GOOD_NIGHT: Final = b"I"
END_OF_DAY: Final = b"J"
RESET_SEQUENCE: Final = b"K"
START_OF_OPEN_INTEREST: Final = b"L"
END_OF_OPEN_INTEREST: Final = b"M"
LINE_INTEGRITY: Final = b"N"

_VERSION: Final = 5
_LAST_SEQUENCE: Final = 1_999_999_999
# The sender, and the text as a format for Eastern time.
_CONTROLS: Final = {
    START_OF_DAY: (b"O", "START OF DAY"),
    GOOD_MORNING: (b"W", "C2 GOOD MORNING - %m%d %H%M"),
    START_OF_SUMMARY: (b"W", "C2 START OF SUMMARY - %m%d %H%M"),
    END_OF_SUMMARY: (b"W", "C2 END OF SUMMARY - %m%d %H%M"),
    EARLY_CLOSE: (b"W", "C2 MARKET CLOSED EARLY - %m%d %H%M"),
    END_OF_REPORTING: (b"W", "END OF C2 REPORTING - %m%d %H%M"),
    GOOD_NIGHT: (b"W", "C2 GOOD NIGHT - %m%d %H%M"),
    END_OF_DAY: (b"O", "OPRA END OF DAY"),
    RESET_SEQUENCE: (b"O", ""),
    START_OF_OPEN_INTEREST: (b"O", "C2 START OF OPEN INTEREST - %m%d %H%M"),
    END_OF_OPEN_INTEREST: (b"O", "C2 END OF OPEN INTEREST - %m%d %H%M"),
    LINE_INTEGRITY: (b"O", ""),
}


@final
class Blocks:
    """One line's output."""

    def __init__(self, last_sequence: i64) -> None:
        self.last_sequence = last_sequence
        self._out = BytesWriter()
        self._messages = BytesWriter()
        self._count: i64 = 0
        self._time_ns: i64 = 0

    def begin(self, length: i64, time_ns: i64) -> BytesWriter:
        """Make room for a message of this length. A block has one time."""
        too_long = HEADER_LENGTH + len(self._messages) + length > MAX_BLOCK_LENGTH
        if too_long or time_ns != self._time_ns:
            self.close_block()
        self._time_ns = time_ns
        self._count += 1
        return self._messages

    def control(self, control_type: bytes, time_ns: i64) -> None:
        """It travels alone. Start of Day is block 0, and Line Integrity uses up no number."""
        self.close_block()
        if control_type != LINE_INTEGRITY:
            self.last_sequence = 0 if control_type == START_OF_DAY else self.last_sequence + 1
        sender, form = _CONTROLS[control_type]
        text = eastern(time_ns).strftime(form).encode()
        out = self.begin(14 + len(text), time_ns)
        out.write(sender + b"H" + control_type + b" " + bytes(8))
        write_u16_be(out, u16(len(text)))
        out.write(text)
        self._write_block()

    def take(self) -> bytes:
        self.close_block()
        blocks = self._out.getvalue()
        self._out.truncate(0)
        return blocks

    def close_block(self) -> None:
        if self._count:
            self.last_sequence += 1
            self._write_block()

    def _write_block(self) -> None:
        if (HEADER_LENGTH + len(self._messages)) & 1:
            self._messages.append(0)
        messages, out = self._messages.getvalue(), self._out
        start: i64 = len(out)
        out.append(_VERSION)
        write_u16_be(out, u16(HEADER_LENGTH + len(messages)))
        out.write(b"O \0")
        write_u32_be(out, u32(self.last_sequence))
        out.append(u8(self._count))
        write_u32_be(out, u32(self._time_ns // SECOND_NS))
        write_u32_be(out, u32(self._time_ns % SECOND_NS - self._time_ns % 1000))
        total = byte_sum(messages, 0, len(messages))
        for position in range(start, i64(len(out))):
            total += i64(out[position])
        write_u16_be(out, u16(total & 0xFFFF))
        out.write(messages)
        self._messages.truncate(0)
        self._count = 0
        if self.last_sequence >= _LAST_SEQUENCE:
            self.last_sequence = 0
            self.control(RESET_SEQUENCE, self._time_ns)


def split_blocks(data: bytes) -> list[bytes]:
    """Of whole blocks."""
    blocks: list[bytes] = []
    start = 0
    while start < len(data):
        blocks.append(data[start : start + (data[start + 1] << 8 | data[start + 2])])
        if len(blocks[-1]) < HEADER_LENGTH:
            raise ValueError("an OPRA block is shorter than its header")
        start += len(blocks[-1])
    return blocks


def sequence_of(block: bytes) -> int:
    return int.from_bytes(block[6:10], "big")

"""Text that every wire shares: base-36 IDs, padding, and what a client's bytes may show as."""

from typing import Final

from librt.strings import BytesWriter, read_i64_le, write_i64_le
from mypy_extensions import i64, u8

ORDER_ID_DIGITS: Final = 12
EXEC_ID_DIGITS: Final = 9

_BASE36: Final = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_ZEROS: Final = [b"0" * length for length in range(ORDER_ID_DIGITS + 1)]
_PADDING: Final = [bytes(length) for length in range(65)]
_PRINTABLE: Final = bytes([byte if 32 <= byte < 127 else ord("?") for byte in range(256)])


def write_base36(out: BytesWriter, number: i64, digits: i64) -> None:
    position = i64(len(out)) + digits
    out.write(_ZEROS[digits])
    while number and digits:
        position -= 1
        digits -= 1
        out[position] = u8(_BASE36[number % 36])
        number //= 36


def base36(number: int, digits: int) -> str:
    out = BytesWriter()
    write_base36(out, number, digits)
    return out.getvalue().decode()


def parse_base36(text: bytes) -> i64:
    """The ID that the text spells, or 0, which is no ID."""
    return int(text, 36) if text.isalnum() and len(text) <= ORDER_ID_DIGITS else 0


def write_padded(out: BytesWriter, text: bytes, length: i64) -> None:
    """NUL-padded or cut to the length."""
    missing = length - i64(len(text))
    out.write(text if missing >= 0 else text[:length])
    if missing > 0:
        out.write(_PADDING[missing])


def write_slice(out: BytesWriter, data: bytes, start: i64, end: i64) -> None:
    """For short runs, where making the slice would cost more than copying it."""
    while start + 8 <= end:
        write_i64_le(out, read_i64_le(data, start))
        start += 8
    for position in range(start, end):
        out.append(u8(data[position]))


def printable(raw: bytes) -> str:
    """Safe in a log, a terminal or a FIX field: all but printable ASCII becomes `?`."""
    return raw.translate(_PRINTABLE).decode()


def wire_text(text: str) -> bytes:
    return text.encode("ascii", "replace").translate(_PRINTABLE)

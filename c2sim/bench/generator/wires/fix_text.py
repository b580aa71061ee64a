"""FIX's framing and numbers."""

from typing import Final

from librt.strings import read_i64_le
from mypy_extensions import i64

from c2sim.bench.generator.requests import LoadError

SOH: Final = 1
BEGINNING: Final = b"8=FIX.4.2\x019="

_FIRST_EIGHT: Final = 0x2E342E5849463D38  # 8=FIX.4.
_TRAILER_LENGTH: Final = 7
_LONGEST_BODY: Final = 1_000_000
_ZERO: Final = 0x30
_ID_DIGITS: Final = 12  # more would overflow


def message_end(data: bytes, start: i64) -> i64:
    """Or `start`, if it is not whole yet."""
    length: i64 = 0
    for position in range(start + len(BEGINNING), i64(len(data))):
        digit = i64(data[position]) - _ZERO
        is_fix = read_i64_le(data, start) == _FIRST_EIGHT and length <= _LONGEST_BODY
        if is_fix and digit == SOH - _ZERO:
            end = position + 1 + length + _TRAILER_LENGTH
            return end if end <= len(data) else start
        if not is_fix or not 0 <= digit <= 9:
            raise LoadError(f"the answer is not FIX 4.2: {data[start : start + 40]!r}")
        length = length * 10 + digit
    return start


def text_of(message: bytes, tag: int) -> str:
    """Printable, and empty if the tag is absent."""
    value = message.partition(f"\x01{tag}=".encode())[2].partition(b"\x01")[0]
    return "".join([chr(byte) if 32 <= byte < 127 else "?" for byte in value])


def read_base36(data: bytes, start: i64) -> i64:
    """As c2sim writes the IDs that its feeds share. Another server's give a number of no use."""
    number: i64 = 0
    for position in range(start, start + _ID_DIGITS):
        byte: i64 = data[position]
        if _ZERO <= byte <= ord("9"):
            number = number * 36 + byte - _ZERO
        elif ord("A") <= byte <= ord("Z"):
            number = number * 36 + byte - ord("A") + 10
        else:
            break
    return number


def byte_sum(data: bytes) -> i64:
    total: i64 = 0
    for position in range(i64(len(data))):
        total += i64(data[position])
    return total


def digit_sum(number: i64) -> i64:
    """Of the bytes of its decimal digits."""
    total = _ZERO + number % 10
    return total + digit_sum(number // 10) if number >= 10 else total


def width_of(number: i64) -> i64:
    if number < 10:
        return 1
    return 1 + width_of(number // 10)

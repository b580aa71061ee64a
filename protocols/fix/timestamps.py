"""UTCTimestamp: YYYYMMDD-HH:MM:SS, with an optional fraction."""

from datetime import UTC, date, datetime
from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from protocols.times import SECOND_NS

INVALID: Final = -(1 << 62)

_WHOLE_SECONDS_LENGTH: Final = 17
_LONGEST: Final = 27
_CEILING: Final = 100_000_000_000_000_000
_EPOCH_ORDINAL: Final = date(1970, 1, 1).toordinal()
_LAST_DAY: Final = 84_000  # in 2199; nanoseconds since 1970 must fit in 64 bits


def digits(data: bytes, start: i64, end: i64) -> i64:
    """The number that the bytes spell, or -1. One too long for 64 bits reads as about 10**18."""
    if start >= end:
        return -1
    number: i64 = 0
    for position in range(start, end):
        digit = i64(data[position]) - 48
        if not 0 <= digit <= 9:
            return -1
        number = min(number, _CEILING) * 10 + digit
    return number


@final
class TimestampReader:
    """Remembers the last date, which seldom changes."""

    def __init__(self) -> None:
        self._yyyymmdd: i64 = 19700101
        self._day: i64 = 0

    def read(self, data: bytes, start: i64, end: i64) -> i64:
        """Nanoseconds since 1970, or INVALID."""
        if not _WHOLE_SECONDS_LENGTH <= end - start <= _LONGEST:
            return INVALID
        if data[start + 8] != ord("-") or not data[start + 11] == data[start + 14] == ord(":"):
            return INVALID
        hour = digits(data, start + 9, start + 11)
        minute = digits(data, start + 12, start + 14)
        second = digits(data, start + 15, start + 17)
        fraction = _fraction_ns(data, start + _WHOLE_SECONDS_LENGTH, end)
        is_time = 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second <= 60 and fraction >= 0
        if not is_time or not self._set_date(digits(data, start, start + 8)):
            return INVALID
        return (((self._day * 24 + hour) * 60 + minute) * 60 + second) * SECOND_NS + fraction

    def _set_date(self, yyyymmdd: i64) -> bool:
        if yyyymmdd != self._yyyymmdd:
            try:
                day = date(yyyymmdd // 10_000, yyyymmdd // 100 % 100, yyyymmdd % 100)
            except ValueError:
                return False
            self._yyyymmdd = yyyymmdd
            self._day = max(0, min(day.toordinal() - _EPOCH_ORDINAL, _LAST_DAY))
        return True


@final
class TimestampWriter:
    """Writes milliseconds, as FIX 4.2 has it. Remembers the last second."""

    def __init__(self) -> None:
        self._second: i64 = -1
        self._text = b""

    def write(self, out: BytesWriter, time_ns: i64) -> None:
        second = time_ns // SECOND_NS
        if second != self._second:
            self._second = second
            self._text = (
                datetime.fromtimestamp(int(second), UTC).strftime("%Y%m%d-%H:%M:%S.").encode()
            )
        out.write(self._text)
        write_three_digits(out, time_ns // 1_000_000 % 1000)


def write_three_digits(out: BytesWriter, number: i64) -> None:
    out.append(u8(48 + number // 100))
    out.append(u8(48 + number // 10 % 10))
    out.append(u8(48 + number % 10))


def _fraction_ns(data: bytes, start: i64, end: i64) -> i64:
    if start == end:
        return 0
    if data[start] != ord("."):
        return -1
    fraction = digits(data, start + 1, end)
    while end - start <= 9:
        fraction *= 10
        end += 1
    return fraction

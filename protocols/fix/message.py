"""One scanned FIX message. It points into the receive buffer and is reused for the next."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from protocols.fix.tags import describe
from protocols.fix.timestamps import INVALID, TimestampReader, digits

MAX_MESSAGE_LENGTH: Final = 8192
INDEXED_TAGS: Final = 10_000

# SessionRejectReason (373).
NO_REASON: Final = -1
UNKNOWN_TAG: Final = 0
MISSING_TAG: Final = 1
TAG_NOT_FOR_MESSAGE: Final = 2
EMPTY_VALUE: Final = 4
BAD_VALUE: Final = 5
BAD_FORMAT: Final = 6
COMP_ID_PROBLEM: Final = 9
SENDING_TIME_PROBLEM: Final = 10
INVALID_MSG_TYPE: Final = 11

_MAX_FIELDS: Final = MAX_MESSAGE_LENGTH // 3 + 1
_MAX_WHOLE: Final = 100_000_000_000_000
_PRICE_DECIMALS: Final = 4


@final
class FieldError(Exception):
    """Answered by a session-level Reject."""

    def __init__(self, tag: int, reason: int, problem: str) -> None:
        super().__init__(f"{describe(tag)} {problem}")
        self.tag = tag
        self.reason = reason


@final
class Message:
    """The typed readers give zero for an absent field, and raise FieldError for a bad one."""

    def __init__(self) -> None:
        self.data = b""
        self.start: i64 = 0
        self.end: i64 = 0
        self.count: i64 = 0
        self.tags = vec[i64]([0] * _MAX_FIELDS)
        self.starts = vec[i64]([0] * _MAX_FIELDS)
        self.ends = vec[i64]([0] * _MAX_FIELDS)
        self._places = vec[i64]([-1] * INDEXED_TAGS)  # by tag: its first field
        self._timestamps = TimestampReader()

    def reset(self, data: bytes, start: i64) -> None:
        for place in range(self.count):
            if 0 <= self.tags[place] < INDEXED_TAGS:
                self._places[self.tags[place]] = -1
        self.data = data
        self.start = start
        self.count = 0

    def add(self, tag: i64, start: i64, end: i64) -> None:
        place = self.count
        self.tags[place] = tag
        self.starts[place] = start
        self.ends[place] = end
        self.count = place + 1
        if 0 <= tag < INDEXED_TAGS and self._places[tag] < 0:
            self._places[tag] = place

    def raw(self) -> bytes:
        return self.data[self.start : self.end]

    def pairs(self) -> list[tuple[int, bytes]]:
        return [(int(self.tags[place]), self.value_at(place)) for place in range(self.count)]

    def value_at(self, place: i64) -> bytes:
        return self.data[self.starts[place] : self.ends[place]]

    def place_of(self, tag: i64) -> i64:
        return self._places[tag]

    def length_of(self, tag: i64) -> i64:
        place = self._places[tag]
        if place < 0:
            return 0
        return self.ends[place] - self.starts[place]

    def has(self, tag: i64) -> bool:
        return self._places[tag] >= 0

    def require(self, tag: i64) -> None:
        if self._places[tag] < 0:
            raise FieldError(tag, MISSING_TAG, "is missing")

    def get(self, tag: i64) -> bytes:
        place = self._places[tag]
        return self.value_at(place) if place >= 0 else b""

    def equals(self, tag: i64, value: bytes) -> bool:
        place = self._places[tag]
        if place < 0 or self.ends[place] - self.starts[place] != len(value):
            return False
        data, start = self.data, self.starts[place]
        offset: i64 = 0
        while offset < len(value) and data[start + offset] == value[offset]:
            offset += 1
        return offset == len(value)

    def letter(self, tag: i64, allowed: bytes) -> i64:
        place = self._places[tag]
        if place < 0:
            return 0
        letter: i64 = self.data[self.starts[place]]
        if self.ends[place] - self.starts[place] != 1 or letter not in allowed:
            raise FieldError(tag, BAD_VALUE, f"must be one of {' '.join(allowed.decode())}")
        return letter

    def flag(self, tag: i64) -> bool:
        return self.letter(tag, b"YN") == ord("Y")

    def number(self, tag: i64) -> i64:
        """A whole number, not negative."""
        place = self._places[tag]
        if place < 0:
            return 0
        number = digits(self.data, self.starts[place], self.ends[place])
        if number < 0:
            raise FieldError(tag, BAD_FORMAT, "must be digits only")
        if number >= _MAX_WHOLE:
            raise FieldError(tag, BAD_VALUE, "is too large")
        return number

    def quantity(self, tag: i64) -> i64:
        """FIX 4.2 lets a quantity carry decimals; here they must be zeros."""
        return self._decimal(tag, 0)

    def price(self, tag: i64) -> i64:
        """In 1/10,000 of a dollar."""
        return self._decimal(tag, _PRICE_DECIMALS)

    def time_ns(self, tag: i64) -> i64:
        place = self._places[tag]
        if place < 0:
            return 0
        time_ns = self._timestamps.read(self.data, self.starts[place], self.ends[place])
        if time_ns == INVALID:
            raise FieldError(tag, BAD_FORMAT, "must be YYYYMMDD-HH:MM:SS[.sss]")
        return time_ns

    def _decimal(self, tag: i64, decimals: i64) -> i64:
        place = self._places[tag]
        if place < 0:
            return 0
        data, start, end = self.data, self.starts[place], self.ends[place]
        is_negative = data[start] == ord("-")
        if is_negative:
            start += 1
        point = start
        while point < end and data[point] != ord("."):
            point += 1
        has_fraction = point + 1 < end
        number: i64 = 0 if point == start and has_fraction else digits(data, start, point)
        if number < 0 or (has_fraction and digits(data, point + 1, end) < 0):
            raise FieldError(tag, BAD_FORMAT, "must be a plain decimal number")
        if number >= _MAX_WHOLE:
            raise FieldError(tag, BAD_VALUE, "is too large")
        if digits(data, point + 1 + decimals, end) > 0:
            raise FieldError(tag, BAD_VALUE, f"has more than {decimals} decimals")
        for position in range(point + 1, point + 1 + decimals):
            number *= 10
            if position < end:
                number += i64(data[position]) - 48
        return -number if is_negative else number

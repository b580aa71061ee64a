"""Finds whole, well-framed FIX messages in a TCP stream, and steps over garbled bytes."""

from typing import Final, final

from mypy_extensions import i64

from protocols.checksum import byte_sum
from protocols.fix import tags
from protocols.fix.message import MAX_MESSAGE_LENGTH, Message
from protocols.fix.timestamps import digits

# Outcomes of a scan.
COMPLETE: Final = 0
INCOMPLETE: Final = 1
GARBLED: Final = 2

_SOH: Final = 1
_MESSAGE_START: Final = b"8=FIX"
_MAX_TAG_LENGTH: Final = 10
_MAX_OPENING_VALUE: Final = 24  # of 8, 9 and 35; it keeps the search through garbage linear
_NO_TAG: Final = -(1 << 40)


@final
class Scanner:
    def __init__(self) -> None:
        self._data = b""
        self._position: i64 = 0
        self._is_lost = False  # between garbled bytes and the next "8=FIX"

    def feed(self, data: bytes) -> None:
        rest = self._data[self._position :]
        self._data = rest + data if rest else data
        self._position = 0

    def next_message(self, message: Message) -> i64:
        """On COMPLETE, `message` holds the message. Call again after anything but INCOMPLETE."""
        if self._is_lost:
            found: i64 = self._data.find(_MESSAGE_START, self._position)
            if found < 0:
                tail = i64(len(self._data) - len(_MESSAGE_START)) + 1
                self._position = max(self._position, tail)
                return INCOMPLETE
            self._position = found
            self._is_lost = False
        outcome = scan(self._data, self._position, message)
        if outcome == COMPLETE:
            self._position = message.end
        elif outcome == GARBLED:
            self._position += 1
            self._is_lost = True
        return outcome


def scan(data: bytes, start: i64, message: Message) -> i64:
    """Read the fields up to CheckSum, which must stand where BodyLength says.

    Walking the fields, rather than waiting for BodyLength's bytes, finds a wrong length at once.
    """
    message.reset(data, start)
    size: i64 = len(data)
    limit = min(size, start + MAX_MESSAGE_LENGTH)
    ran_out = INCOMPLETE if size < start + MAX_MESSAGE_LENGTH else GARBLED
    if start < size and data[start] != ord("8"):
        return GARBLED
    body_end = start + MAX_MESSAGE_LENGTH
    position = start
    while position <= body_end:
        equals = _find(data, ord("="), position, min(limit, position + _MAX_TAG_LENGTH + 1))
        if equals < 0:
            return GARBLED if limit > position + _MAX_TAG_LENGTH else ran_out
        tag = _tag(data, position, equals)
        if tag == _NO_TAG or not _is_in_place(tag, message.count):
            return GARBLED
        raw_length = _raw_length(tag, message)
        if equals + raw_length > body_end and raw_length:
            return GARBLED
        reach = limit if message.count > 2 else min(limit, equals + _MAX_OPENING_VALUE)
        end = _find(data, _SOH, equals + 1 + raw_length, reach)
        if end < 0:
            return GARBLED if reach < limit else ran_out
        message.add(tag, equals + 1, end)
        if tag == tags.CHECK_SUM:
            message.end = end + 1
            if position != body_end:
                return GARBLED
            is_right = digits(data, equals + 1, end) == byte_sum(data, start, position) & 0xFF
            return COMPLETE if is_right else GARBLED
        position = end + 1
        if message.count == 2:
            body_end = position + digits(data, equals + 1, end)
            if body_end >= start + MAX_MESSAGE_LENGTH:
                return GARBLED
    return GARBLED


def _find(data: bytes, byte: i64, start: i64, end: i64) -> i64:
    for position in range(start, end):
        if data[position] == byte:
            return position
    return -1


def _tag(data: bytes, start: i64, end: i64) -> i64:
    """A negative tag is well framed: the session rejects it."""
    is_negative = data[start] == ord("-")
    number = digits(data, start + 1 if is_negative else start, end)
    if number < 0:
        return _NO_TAG
    return -number if is_negative else number


def _is_in_place(tag: i64, place: i64) -> bool:
    if place > 2:  # these two open a message, so the one before was cut short
        return tag != tags.BEGIN_STRING and tag != tags.BODY_LENGTH
    if place == 0:
        return tag == tags.BEGIN_STRING
    return tag == (tags.BODY_LENGTH if place == 1 else tags.MSG_TYPE)


def _raw_length(tag: i64, message: Message) -> i64:
    """A data field may hold SOH; the field just before it gives its length."""
    if tag == 89:
        length_tag: i64 = 93
    elif tag == 91 or tag == 96 or tag == 213 or tag == 446 or (349 <= tag <= 365 and tag & 1):
        length_tag = tag - 1
    else:
        return 0
    place = message.count - 1
    if message.tags[place] != length_tag:
        return 0
    return max(digits(message.data, message.starts[place], message.ends[place]), i64(0))

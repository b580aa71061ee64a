"""Checks the form of a scanned message: which tags it has, how often and where."""

from typing import Final

from mypy_extensions import i64

from protocols.fix import tags
from protocols.fix.message import (
    EMPTY_VALUE,
    INDEXED_TAGS,
    NO_REASON,
    TAG_NOT_FOR_MESSAGE,
    UNKNOWN_TAG,
    FieldError,
    Message,
)

_HEADER: Final = {
    *(8, 9, 35, 49, 56, 115, 128, 90, 91, 34, 50, 142, 57, 143, 116, 144, 129, 145, 43, 97),
    *(52, 122, 212, 213, 347, 369, 370),
}
_TRAILER: Final = {93, 89, 10}
# Those that are read, and FIX 4.4's others, which engines may add.
LEG_TAGS: Final = [654, 556, 564, 565, 566, 587, 588, *range(600, 625), 687]
# Each group's count tag, and its members. The first member opens every entry.
_GROUPS: Final = {78: [79, 80], 384: [372, 385], 386: [336], 555: LEG_TAGS, 7698: [7699]}
_LAST_STANDARD_TAG: Final = 446

# The body tags of each session message that is read. Orders may carry unused tags.
SESSION_BODIES: Final = {
    b"0": {112},
    b"1": {112},
    b"2": {7, 16},
    b"4": {123, 36},
    b"5": {58, 354, 355},
    b"A": {98, 108, 95, 96, 141, 383, 384, 372, 385},
}
# All of FIX 4.2's types, and the dialect's. Any that starts with U is private, and valid too.
_MSG_TYPES: Final = {
    *[bytes([letter]) for letter in b"0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm"],
    b"AB",
}

_BODY: Final = 0
_IN_HEADER: Final = 1
_IN_TRAILER: Final = 2
_GROUP_COUNT: Final = 3
_ROLES: Final = bytes(
    [
        _IN_HEADER * (tag in _HEADER)
        + _IN_TRAILER * (tag in _TRAILER)
        + _GROUP_COUNT * (tag in _GROUPS)
        for tag in range(INDEXED_TAGS)
    ]
)


def is_valid_msg_type(msg_type: bytes) -> bool:
    return msg_type in _MSG_TYPES or msg_type.startswith(b"U")


def check_structure(message: Message) -> None:
    is_in_body = False
    for place in range(message.count):
        tag = message.tags[place]
        if tag <= 0:
            raise FieldError(tag, UNKNOWN_TAG, "is not a valid tag number")
        if message.starts[place] == message.ends[place]:
            raise FieldError(tag, EMPTY_VALUE, "has no value")
        role: i64 = _ROLES[tag] if tag < INDEXED_TAGS else _BODY
        if tag < INDEXED_TAGS and message.place_of(tag) != place and not _is_in_group(tag, message):
            raise FieldError(tag, NO_REASON, "appears more than once")
        if role != _IN_HEADER:
            is_in_body = True
        elif is_in_body:
            raise FieldError(tag, NO_REASON, "is a header tag but follows the body")
        if role == _GROUP_COUNT:
            _check_group_count(tag, message)


def check_session_body(message: Message, msg_type: bytes) -> None:
    for tag, _ in message.pairs():
        if tag in _HEADER or tag in _TRAILER or tag in SESSION_BODIES[msg_type]:
            continue
        if tag <= _LAST_STANDARD_TAG or tag in tags.NAMES:
            raise FieldError(tag, TAG_NOT_FOR_MESSAGE, "does not belong in this message")
        raise FieldError(tag, UNKNOWN_TAG, "is unknown")


def _is_in_group(tag: int, message: Message) -> bool:
    return any(tag in members and message.has(count) for count, members in _GROUPS.items())


def _check_group_count(count_tag: int, message: Message) -> None:
    entries = [tag for tag, _ in message.pairs()].count(_GROUPS[count_tag][0])
    if message.number(count_tag) != entries:
        raise FieldError(count_tag, NO_REASON, f"does not count the group's {entries} entries")

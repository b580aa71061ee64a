"""A FIX message as fields."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from c2sim.decode.decoded import Decoded, Field
from c2sim.decode.fix_dictionary import dictionary
from c2sim.decode.unreadable import MASK, unreadable, view
from c2sim.decode.values import safe
from protocols.fix.passwords import SECRET_TAGS

SOH = b"\x01"

_TAG = re.compile(rb"(\d{1,9})=")
_TIMESTAMP = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d:\d\d:\d\d(?:\.\d+)?)")
_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)")
_DATA_TAGS = {90: 91, 93: 89, 95: 96, 212: 213, 354: 355}  # by the tag of their length
_ENVELOPE = {8: "BeginString (8)", 9: "BodyLength (9)", 10: "CheckSum (10)"}
_GROUP_NAMES = {"CustomGroupIDCnt": "CustomGroups"}


class _Pair(NamedTuple):
    tag: int | None  # None if it is not tag=value
    value: bytes
    start: int
    end: int  # after its SOH


def describe(raw: bytes, is_typed: bool = False) -> Decoded:
    """A message that someone typed may lack BeginString, BodyLength and CheckSum."""
    pairs = list(_pairs(raw))
    if all(pair.tag is None for pair in pairs):
        return unreadable(raw, "it has no tag=value field")
    first = {pair.tag: pair for pair in reversed(pairs)}
    problems = [*_form_problems(raw, first, is_typed), *_sum_problems(raw, first)]
    return Decoded(_name(first.get(35)), list(_fields(pairs)), "; ".join(problems))


def _name(msg_type: _Pair | None) -> str:
    return dictionary().messages.get(safe(msg_type.value) if msg_type else "", "Unknown")


def _pairs(raw: bytes) -> Iterator[_Pair]:
    start, data_tag, data_length = 0, None, 0
    while start < len(raw):
        match = _TAG.match(raw, start)
        tag, value_start = (int(match[1]), match.end()) if match else (None, start)
        end = value_start + data_length
        if tag is None or tag != data_tag or raw[end : end + 1] != SOH:  # data may hold an SOH
            end = raw.find(SOH, value_start)
        end = len(raw) if end < 0 else end
        value = raw[value_start:end]
        yield _Pair(tag, value, start, end + 1)
        data_tag, data_length, start = _DATA_TAGS.get(tag or 0), _number(value) or 0, end + 1


def _number(value: bytes) -> int | None:
    return int(value) if value.isdigit() and len(value) <= 18 else None


def _form_problems(raw: bytes, first: dict[int | None, _Pair], is_typed: bool) -> Iterator[str]:
    if None in first:
        yield f"the field at byte {first[None].start} is not tag=value"
    required = {35: "MsgType (35)"} | ({} if is_typed else _ENVELOPE)
    if missing := [name for tag, name in required.items() if tag not in first]:
        yield f"it has no {', '.join(missing)}"
    if 10 in first and first[10].end < len(raw):
        yield "CheckSum (10) is not the last field"


def _sum_problems(raw: bytes, first: dict[int | None, _Pair]) -> Iterator[str]:
    end = first[10].start if 10 in first else len(raw)
    if 9 in first and _number(first[9].value) != (length := max(end - first[9].end, 0)):
        stated = f"BodyLength (9) is {safe(first[9].value[:20])}"
        yield f"{stated}, not {length}" if 10 in first else f"{stated}, but it ends after {length}"
    # Without the fields that it covers, a CheckSum cannot be judged.
    if (
        10 in first
        and 8 in first
        and first[10].value != (right := b"%03d" % (sum(raw[:end]) % 256))
    ):
        yield f"CheckSum (10) is {safe(first[10].value[:20])}, not {right.decode()}"


def _fields(pairs: list[_Pair]) -> Iterator[Field]:
    tags, _, groups = dictionary()
    group, place = "", -1
    members: list[int] = []
    seen: set[int] = set()  # in the group's current entry
    is_secret = False  # what is not tag=value may be the rest of a password
    for pair in pairs:
        if pair.tag is None:
            yield Field("Bytes", MASK) if is_secret else view(pair.value)
            continue
        is_secret = pair.tag in SECRET_TAGS
        field = _field(pair.tag, pair.value)
        if pair.tag in members:
            if place < 0 or pair.tag in seen:
                place, seen = place + 1, set()
            seen.add(pair.tag)
            yield field._replace(name=f"{group}[{place}].{field.name}")
            continue
        members, place = groups.get(pair.tag, []), -1
        if members:
            group = _GROUP_NAMES.get(tags[pair.tag].name, tags[pair.tag].name.removeprefix("No"))
        yield field


def _field(number: int, raw: bytes) -> Field:
    value = MASK if number in SECRET_TAGS and raw else safe(raw)
    tag = dictionary().tags.get(number)
    if tag is None:
        return Field(f"Tag{number} ({number})", value)
    if tag.kind == "UTCTIMESTAMP" and (time := _TIMESTAMP.fullmatch(value)):
        value = "{}-{}-{}T{}Z".format(*time.groups())
    elif tag.kind == "LOCALMKTDATE" and (date := _DATE.fullmatch(value)):
        value = "-".join(date.groups())
    return Field(f"{tag.name} ({number})", value, tag.meanings.get(value, ""))

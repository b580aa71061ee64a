"""FIX messages among other text, with whatever stands for SOH."""

import re
from collections.abc import Iterator

from c2sim.decode import fix
from c2sim.decode.decoded import Decoded
from c2sim.decode.entries import Entry, Message, Note
from c2sim.decode.fix import SOH
from c2sim.decode.unreadable import unreadable, without_passwords
from c2sim.decode.values import safe_name

_SEPARATOR = rb"\x01| ?\| ?|\^A|\\x01|\\001|\\u0001|<SOH>|\xe2\x90\x81"
# After a digit it is the end of another tag, unless a cut message runs into this one.
_BEGIN = re.compile(
    rb"8(?<!\d8)=FIX[T.\d]{0,8}(%s)|8=FIX[T.\d]{0,8}(%s)9=" % (_SEPARATOR, _SEPARATOR)
)
_HEADER = re.compile(rb"8=FIX[T.\d]{0,8}(%s)9=(\d{1,9})\1" % _SEPARATOR)
_TYPED = re.compile(
    rb"(?<![\w.=])(?:\d{1,9}=[^=\x01]{0,200}?(%s)(?=\d{1,9}=)|35=\w+(%s|\s*$))"
    % (_SEPARATOR, _SEPARATOR)
)
_TRAILER = re.compile(rb"\x0110=\d{3}\x01")
_LINE_END = re.compile(rb"\r\n?|\n")
_DEBRIS = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]|(?<![\w.=])\d{1,9}=")


def has_header(data: bytes) -> bool:
    """As far as MsgType, which is too long for the text column of a hex dump."""
    return any(data.startswith(b"35=", match.end()) for match in _HEADER.finditer(data))


def has_fields(data: bytes) -> bool:
    return bool(_BEGIN.search(data) or any(map(_TYPED.search, data.splitlines())))


def read_log(data: bytes) -> Iterator[Entry]:
    for number, line in _lines(data):
        yield from _read_line(f"line {number}", line)


def _lines(data: bytes) -> Iterator[tuple[int, bytes]]:
    """A line break inside a message that BodyLength vouches for ends no line."""
    start = position = 0
    number = 1
    while start < len(data):
        line_end = _LINE_END.search(data, position)
        end = line_end.start() if line_end else len(data)
        begin = data.rfind(b"8=FIX", position, end)
        if begin >= 0 and (position := _vouched_end(data, begin) or 0) > end:
            continue
        yield number, data[start:end]
        number += 1 + len(_LINE_END.findall(data, start, end))
        start = position = line_end.end() if line_end else len(data)


def _vouched_end(data: bytes, start: int) -> int | None:
    header = _HEADER.match(data, start)
    trailer = header and _TRAILER.match(data, header.end() + int(header[2]) - 1)
    return trailer.end() if trailer else None


def _read_line(place: str, line: bytes) -> Iterator[Entry]:
    spans, position = list(_spans(line)), 0
    for count, (start, end, separator) in enumerate(spans, 1):
        before, after = line[position:start], line[end:] if count == len(spans) else b""
        texts = [_text(each) for each in (before, after) if not _DEBRIS.search(each)]
        label = " ".join(filter(None, [place, *texts]))
        yield from _debris(place, before)
        yield Message(label, "fix", _describe(line[start:end], separator))
        yield from _debris(place, after)
        position = end
    if not spans and _DEBRIS.search(line):
        yield from _debris(place, line)
    elif not spans and (text := _text(line)):
        yield Note(f"{place}: {text}")


def _text(raw: bytes) -> str:
    return safe_name(
        without_passwords(raw).decode(errors="backslashreplace").replace("\t", " ").strip()
    )


def _debris(place: str, raw: bytes) -> Iterator[Message]:
    if _DEBRIS.search(raw):
        yield Message(place, "fix", unreadable(raw, "these bytes are part of no message"))


def _spans(line: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Each message's start, end and separator."""
    begin = _BEGIN.search(line)
    if begin is None:
        yield from _typed_span(line)
    while begin:
        start, separator = begin.start(), begin[1] or begin[2]
        end = _vouched_end(line, start)
        following = _BEGIN.search(line, end or begin.end())
        limit = following.start() if following else len(line)
        yield start, end or _end(line, start, limit, separator), separator
        begin = following


def _typed_span(line: bytes) -> Iterator[tuple[int, int, bytes]]:
    if typed := _TYPED.search(line):
        separator = SOH if SOH in line else typed[1] or typed[2].strip() or SOH
        yield typed.start(), _end(line, typed.start(), len(line), separator), separator


def _end(line: bytes, start: int, limit: int, separator: bytes) -> int:
    mark = re.escape(separator.strip(b" "))
    trailer = re.compile(rb"%s ?10=\w*( ?%s)?" % (mark, mark)).search(line, start, limit)
    return trailer.end() if trailer else start + len(line[start:limit].rstrip())


def _describe(text: bytes, separator: bytes) -> Decoded:
    mark = re.escape(separator.strip(b" "))
    if b" " in separator:
        mark = b" ?%s ?" % mark
    raw = re.sub(mark, SOH, text).removesuffix(SOH) + SOH
    decoded = fix.describe(raw, is_typed=True)
    if decoded.problem and separator != SOH:
        # A value may hold the separator. Text (58) often does, and elsewhere CheckSum can tell.
        joined = re.sub(mark + rb"(?=\d+=|\Z)", SOH, text).removesuffix(SOH) + SOH
        other = fix.describe(joined, is_typed=True)
        if not other.problem and (b"\x0110=" in joined or b"\x0158=" in joined):
            return other
    return decoded

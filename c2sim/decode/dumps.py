"""Hex dumps with offsets, as xxd, hexdump, od, Wireshark and tcpdump print them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from c2sim.decode.hex_text import NotHex

_BYTE = "[0-9a-f]{2}"
_GROUP = f"(?:{_BYTE})++"
# The column of text is set off by two spaces, and so may be the second eight bytes.
_HEX = rf"(?:{_BYTE} ){{8}} {_BYTE}(?: {_BYTE}){{0,7}}(?!\S)|{_GROUP}(?: {_GROUP}(?!\S))*+(?!\S)"
_ROW = re.compile(rf"(\s*+)(?:0x)?([0-9a-f]{{4,8}})(:?)(?:(\s++)({_HEX})|\s*+$)", re.IGNORECASE)
_LONGEST_REPEAT = 1 << 24


@dataclass
class Block:
    """Rows whose offsets follow each other."""

    line: int
    heading: str  # the text before it, such as tcpdump's line for a packet
    indent: int  # Wireshark indents one direction of a stream
    offset: int
    data: bytearray = field(default_factory=bytearray)

    @property
    def end(self) -> int:
        return self.offset + len(self.data)


class _Row(NamedTuple):
    indent: int
    offset: int
    data: bytes


def is_dump(text: str) -> bool:
    """Whether some line opens with an offset that could not be mistaken for data."""
    for line in text[:65_536].splitlines():
        row = _ROW.match(line)
        if row and row[5] and row[2].startswith("00"):
            is_wider = len(row[2]) > len(row[5].split()[0])
            if row[3] or (is_wider and (len(row[4]) > 1 or not int(row[2], 16))):
                return True
    return False


def read_dump(text: str) -> tuple[list[Block], list[str]]:
    """Also gives the lines of other text."""
    blocks: list[Block] = []
    others: list[str] = []
    heading, last, repeats, base = "", b"", False, _base(text)
    for number, line in enumerate(text.splitlines(), 1):
        if line.strip() == "*" and last:
            repeats = True
        elif row := _row(number, line, base):
            _place(blocks, row, number, heading, last if repeats else b"")
            heading, last, repeats = "", row.data, False
        elif line.strip():
            heading = heading or line.strip()
            others.append(line.strip())
    return [block for block in blocks if block.data], others


def _base(text: str) -> int:
    """od counts in octal and hexdump in hex, both in seven digits. The second row tells which."""
    offsets = [row[2] for line in text.splitlines() if (row := _ROW.match(line))]
    is_octal = all(re.fullmatch("[0-7]{7}", offset) for offset in offsets)
    if not is_octal or len(offsets) < 2:
        return 16
    first = next(row for line in text.splitlines() if (row := _ROW.match(line)))
    length = len((first[5] or "").replace(" ", "")) // 2
    return 16 if length - int(offsets[1], 16) in (0, 1) else 8


def _row(number: int, line: str, base: int) -> _Row | None:
    match = _ROW.match(line)
    if match is None:
        if re.match(r"\s*+(0x)?0[0-9a-f]{3,7}(:\s|\s\s)", line):
            raise NotHex(f"line {number}: no hex follows the offset")
        return None
    groups = [bytes.fromhex(group) for group in (match[5] or "").split()]
    # Without -C, hexdump and od print little-endian words.
    is_swapped = len(match[2]) == 7 and not match[3]
    data = b"".join(group[::-1] if is_swapped else group for group in groups)
    return _Row(len(match[1]), int(match[2], base), data)


def _place(blocks: list[Block], row: _Row, line: int, heading: str, repeated: bytes) -> None:
    block, offset = blocks[-1] if blocks else None, row.offset
    if block and len(blocks) == 1 and offset == block.end:
        block.indent = row.indent  # pasting often drops the first line's
    if block and block.indent == row.indent and offset:
        if repeated and 0 < offset - block.end <= _LONGEST_REPEAT:
            block.data += repeated * ((offset - block.end) // len(repeated))
        if not row.data and offset == block.end - 1:  # the last word had one byte
            del block.data[-1]
        if offset == block.end:
            block.data += row.data
            return
    blocks.append(Block(line, heading, row.indent, offset, bytearray(row.data)))

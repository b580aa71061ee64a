"""Rows as CSV or JSON Lines, in printable ASCII."""

import csv
import json
import re
from collections.abc import Iterable, Iterator, Sequence

from protocols.text import wire_text

Cell = str | int | None

# Some spreadsheets split a row at semicolons, so a cell may begin after one too.
_FORMULA = re.compile(r'(?:^|(?<=;))(?=[ "]*[-+=@])')
_NEGATIVE_PRICE = re.compile(r"-[0-9]+\.[0-9]+")


class _Echo:
    def write(self, line: str) -> str:
        return line


def as_csv(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Iterator[bytes]:
    writer = csv.writer(_Echo(), lineterminator="\n")
    yield writer.writerow(columns).encode()
    for row in rows:
        yield writer.writerow(map(_inert, row)).encode()


def as_json_lines(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Iterator[bytes]:
    for row in rows:
        yield json.dumps(dict(zip(columns, row, strict=True))).encode() + b"\n"


def _inert(cell: Cell) -> Cell:
    """A spreadsheet takes what follows an apostrophe as text."""
    if not isinstance(cell, str) or _NEGATIVE_PRICE.fullmatch(cell):
        return cell
    return _FORMULA.sub("'", wire_text(cell).decode())

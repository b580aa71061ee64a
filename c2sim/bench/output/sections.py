"""The parts of a report, which the terminal and the page each lay out in their own way."""

from typing import Literal

import msgspec

Tone = Literal["", "soft", "passed", "failed"]  # the page's style; the words say it too


class Row(msgspec.Struct, frozen=True):
    cells: list[str]
    tone: Tone = ""
    starts_group: bool = False


class Section(msgspec.Struct, frozen=True, kw_only=True):
    """A table, remarks, or a table and the remarks under it. Its texts are not yet escaped."""

    title: str
    header: list[str] = []
    rows: list[Row] = []
    figures: range = range(0)  # the columns that hold numbers
    remarks: list[str] = []

    def is_empty(self) -> bool:
        return not (self.rows or self.remarks)


class Facts(msgspec.Struct, frozen=True):
    title: str
    values: dict[str, str]

    def is_empty(self) -> bool:
        return not self.values


Report = list[Facts | Section]


def without_repeats(rows: list[Row], columns: int) -> list[Row]:
    """Blanks the leading cells that only repeat the row above, so that groups stand out."""
    shown = []
    above: list[str] = []
    for row in rows:
        same = 0
        while same < columns and row.cells[: same + 1] == above[: same + 1]:
            same += 1
        shown.append(Row([""] * same + row.cells[same:], row.tone, same < columns))
        above = row.cells
    return shown

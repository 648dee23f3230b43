"""What every workbook and document is turned into: rows of text cells."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from rcpsp.model.errors import InputError

MOST_CELLS = 20_000_000


class Sheet(NamedTuple):
    """A table without its empty rows, and without the empty cells at the end of a row."""

    name: str
    rows: list[list[str]]
    lines: list[int]
    """For each row, from 1: its row in the sheet, or its line in the file."""


def tidy_sheet(name: str, numbered_rows: Iterable[tuple[int, Iterable[str]]]) -> Sheet:
    """The rows with their white space collapsed, and what is empty left out."""
    sheet = Sheet(name, [], [])
    for line, cells in numbered_rows:
        row = [" ".join(cell.split()) for cell in cells]
        if any(row):
            while not row[-1]:
                row.pop()
            sheet.rows.append(row)
            sheet.lines.append(line)
    return sheet


def check_span(source: str, cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(source, None, f"it spans more than {MOST_CELLS:,} cells", "Save the results as CSV")

"""What every file becomes before it is read: rows of cells under headings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, TypeAlias


class Items(NamedTuple):
    """A cell that holds a list, with the line of each value. The lists of one ``block`` run side by side."""

    values: Sequence[str]
    lines: Sequence[int]
    block: str | None = None


Cell: TypeAlias = str | Items | None
"""A cell is None where its row does not have the column at all."""

Row: TypeAlias = Sequence[Cell]


class Origin(StrEnum):
    GRID = "a table"
    LOG = "text"
    NESTED = "nested data"
    PATTERN = "the matches of the pattern"


@dataclass(eq=False)
class Table:
    """A row is one run of a solver, or one activity. ``name`` is unique within the ``sheet``.

    ``shifted`` says, by line, why a row's cells may stand under the wrong headings. The lines of a grid that
    names no instance are also offered as running text.
    """

    name: str
    origin: Origin
    headings: Sequence[str]
    rows: Sequence[Row]
    lines: Sequence[int]
    sheet: str | None = None
    shifted: Mapping[int, str] = field(default_factory=dict)
    is_also_text: bool = False

    @classmethod
    def of_records(cls, name: str, origin: Origin, records: Iterable[tuple[int, Mapping[str, Cell]]]) -> Table:
        """Return the table whose rows are these records, each given with its line."""
        listed = list(records)
        headings = list({heading: None for _, record in listed for heading in record})
        rows = [list(map(record.get, headings)) for _, record in listed]
        return cls(name, origin, headings, rows, [line for line, _ in listed])

    @cached_property
    def width(self) -> int:
        return max(len(self.headings), *map(len, self.rows), 0)

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def column(self, heading: str) -> int | None:
        """Return the column with this heading, in any letter case. The last key of a path stands for the path."""
        folded = [known.casefold() for known in self.headings]
        for headings in (self.headings, folded, [known.rpartition("/")[2] for known in folded]):
            for wanted in (heading, heading.casefold()):
                if wanted in headings:
                    return headings.index(wanted)
        return None


def cell_at(row: Row, column: int) -> Cell:
    return row[column] if column < len(row) else ""


def text_of(cell: Cell) -> str:
    """Return a cell's text, or a list as it would be printed."""
    if isinstance(cell, Items):
        return f"[{', '.join(cell.values)}]"
    return cell or ""

"""A table, whatever it was written in: CSV, a sheet, LaTeX, JSON objects, or the matches of a pattern."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rcpsp.instances.names import is_published_name
from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.results.record import Listing

_SAMPLE = 120
_MOST_COLUMNS = 300
_INSTANCE_FILE = re.compile(r"\S\.(sm|rcp|dzn|mm|sch)$", re.I)


class GridRow(NamedTuple):
    """A cell is None where the row does not have that column at all."""

    line: int
    cells: Sequence[str | None]
    listings: Sequence[Listing] = ()
    problem: str | None = None
    others: Sequence[Sequence[Listing]] = ()

    def cell(self, column: int | None) -> str:
        return (self.cells[column] or "") if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """``name`` tells its series from those of the file's other tables. ``separator`` is set where a cell too
    many or too few would shift the others."""

    headings: Sequence[str]
    rows: Sequence[GridRow]
    description: str
    name: str | None = None
    separator: str | None = None

    @cached_property
    def sample(self) -> list[GridRow]:
        # An odd stride, since tables repeat in tens.
        spread = self.rows[:: len(self.rows) // _SAMPLE | 1]
        return [row for row in spread if len(row.cells) > 1] if self.separator else list(spread)

    @cached_property
    def usual_width(self) -> int:
        widths = Counter(len(row.cells) for row in self.sample)
        return max(widths, key=lambda width: (widths[width], width == len(self.headings)), default=0)

    @cached_property
    def columns(self) -> range:
        return range(min(max(len(self.headings), *(len(row.cells) for row in self.sample), 0), _MOST_COLUMNS))

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def values(self, column: int) -> list[str]:
        """The sample's cells that are not empty."""
        return [cell for row in self.sample if (cell := row.cell(column))]

    def share(self, column: int, test: Callable[[str], object]) -> float:
        return sum(map(bool, map(test, self.values(column)))) / max(len(self.sample), 1)


def is_instance_name(cell: str) -> bool:
    if cell.isdecimal():
        return False
    return bool(find_psplib_name(cell) or _INSTANCE_FILE.search(cell) or is_published_name(cell))


def column_at(where: str, headings: Sequence[str]) -> int | None:
    """By its heading, or its number from 1."""
    folded = [heading.casefold() for heading in headings]
    if where.casefold() in folded:
        return folded.index(where.casefold())
    return int(where) - 1 if where.isdecimal() and len(where) < 9 and int(where) > 0 else None

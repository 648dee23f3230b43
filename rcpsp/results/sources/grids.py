"""Rows of cells as tables: delimited or aligned text, sheets, and the tables of documents."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from rcpsp.inputs.text import parse_number
from rcpsp.results.sources import cells
from rcpsp.results.sources.nested import IsName
from rcpsp.results.sources.printed import lists_in
from rcpsp.results.table import Cell, Origin, Table
from rcpsp.results.values import is_no_result
from rcpsp.results.vocabulary import TIME_ROLES, Role, is_summary, names_a_makespan, role_of

_NUMBER = re.compile(r"[-+*\[{]*\.?\d[^A-Za-z]*(?:e[-+]?\d+|m?s)?")
_LABELLED = re.compile(r"[^\W\d]\W?\s*[:=]\s*(?:[-\d\[]|\w*$)")
_NAME_COLUMNS = 12
_SAMPLE = 200
_ROUNDING = 0.06
"""A total or a mean may have been rounded to one decimal."""


@dataclass
class Grid:
    """Some rows with the lines of words above them. ``is_abridged``: pandas has left rows out."""

    titles: list[tuple[int, list[str]]]
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    is_abridged: bool = False

    @property
    def sample(self) -> list[list[str]]:
        return self.rows[:: len(self.rows) // _SAMPLE | 1]

    @property
    def width(self) -> int:
        widths = Counter(map(len, self.sample))
        return max(widths, key=lambda width: (widths[width], width))


def split_lines(lines: Sequence[str], is_name: IsName) -> tuple[Iterator[tuple[int, list[str]]], str]:
    """Return the lines as cells, and their separator, which is that of the lines that name instances."""
    sample = [
        line for line in lines[:: len(lines) // _SAMPLE | 1] if cells.has_digit(line) and not cells.is_comment(line)
    ]
    named = [line for line in sample if any(map(is_name, re.split(r'[\s,;|"`]+', line[:300])))]
    separator = cells.usual_separator(named or sample)
    rows = ((line, cells.split(content, separator)) for line, content in enumerate(lines, 1))
    return (
        (line, row) for line, row in rows if row and (row[0][:1].isalnum() or not cells.is_rule("".join(row)))
    ), separator


def grids_of(
    rows: Iterable[tuple[int, list[str]]], is_name: IsName, split_heading: Callable[[int, int], list[str] | None] | None
) -> list[Grid]:
    """Return the stretches of rows that have numbers, each under its headings.

    ``split_heading`` gives a line's headings for rows of some width, where the text has to be split anew.
    """
    grids: list[Grid] = []
    titles: list[tuple[int, list[str]]] = []
    texts: dict[str, str] = {}  # equal cells share one string, which halves the memory of a long table
    for line, row in rows:
        if grids and set(row) <= {"..", "..."}:
            grids[-1].is_abridged = True
        elif not _is_data(row, is_name):
            titles = [*titles[-2:], (line, row)]
        else:
            if titles or not grids:
                grid = Grid(titles, headings=_headings(titles, len(row), split_heading))
                # A line of words in the midst of a table is a remark, unless it is known for headings.
                is_new = any(map(role_of, grid.headings)) or (
                    grid.headings and titles[0][0] - 1 not in grids[-1].lines[-1:] if grids else True
                )
                grids += (
                    [grid]
                    if not grids
                    or (is_new and grid.headings)
                    or (len(grids[-1].rows[-1]) != len(row) and not grids[-1].headings)
                    else []
                )
                titles = []
            row[:] = map(texts.setdefault, row, row)
            grids[-1].rows.append(row)
            grids[-1].lines.append(line)
    return grids


def _is_data(row: list[str], is_name: IsName) -> bool:
    first = row[0]
    if len(row) > 1 and first[:1].isalpha() and row[1].isdecimal() and is_name(first):
        return True
    if cells.is_comment(first) or (role_of(first) is Role.INSTANCE and len(row) > 1 and not any(map(is_name, row))):
        return False
    names = sum(map(is_name, row[:_NAME_COLUMNS]))
    return (len(row) > 1 and any(map(_NUMBER.fullmatch, row))) or names == 1 or 0 < 2 * names < len(row)


def _headings(
    titles: list[tuple[int, list[str]]], width: int, split_heading: Callable[[int, int], list[str] | None] | None
) -> list[str]:
    """Return the headings in the last line of words that has any. A row above with gaps spans several of them."""
    found = [(line, row if split_heading is None else split_heading(line, width)) for line, row in titles]
    found = [
        (line, row)
        for (line, row), (_, raw) in zip(found, titles, strict=True)
        if row
        and len(row) > 1
        and (
            not cells.is_comment(raw[0])
            or (any(map(role_of, row)) and len(row) == width and not cells.has_digit(row[-1]))
        )
    ]
    found = [(line, row) for line, row in found if not _LABELLED.search(" ".join(row or ()))]
    if not found:
        return []
    lower = found[-1][1] or []
    upper = found[-2][1] if len(found) > 1 and found[-2][0] >= found[-1][0] - 2 else None
    if not upper or upper[0].endswith(":") or ("" not in upper and len(upper) >= len(lower)) or len(upper) > len(lower):
        return lower
    spanning, headings = "", []
    for above, below in zip_longest(upper, lower, fillvalue=""):
        spanning = above or spanning
        is_own = below == spanning or role_of(below) is Role.INSTANCE
        headings.append(below if is_own else f"{spanning} {below}".strip() if below else above)
    return headings


def _is_transposed(grid: Grid, is_name: IsName) -> bool:
    return 2 * sum(map(is_name, grid.headings)) > max(len(grid.headings), 3)


def _transposed(grid: Grid, is_name: IsName) -> Grid:
    """Return the grid with a row for each instance, if it has a column for each."""
    if not _is_transposed(grid, is_name):
        return grid
    headings, *rows = map(list, zip_longest(grid.headings, *grid.rows, fillvalue=""))
    return Grid(grid.titles, rows, [grid.titles[-1][0]] * len(rows), ["instance", *headings[1:]])


def _without_side_summary(grid: Grid) -> Grid:
    """Return the grid without the few cells that stand to the right of an empty column."""
    for gap in (at for at, heading in enumerate(grid.headings) if at and not heading):
        is_empty = not any(any(row[gap : gap + 1]) for row in grid.rows)
        if is_empty and 2 * sum(len(row) > gap for row in grid.rows) <= len(grid.rows):
            return replace(grid, headings=grid.headings[:gap], rows=[row[:gap] for row in grid.rows])
    return grid


def names_instances(grid: Grid, is_name: IsName) -> bool:
    """Say whether each row is about an instance that it names, and is no line of a log with its own labels."""
    sample = grid.sample
    if not grid.headings and 2 * sum(map(_has_labels, sample)) > len(sample):
        return False
    with_values = (
        row
        for row in sample
        if Role.NAME in map(role_of, grid.headings) or any(_NUMBER.fullmatch(it) or is_no_result(it) for it in row)
    )
    named = sum(any(map(is_name, row[:_NAME_COLUMNS])) for row in with_values)
    plain_rows = sum(len(row) > 1 and ":" not in row for row in sample)
    is_headed = Role.INSTANCE in map(role_of, grid.headings) and 2 * plain_rows > len(sample)
    return 3 * named >= 2 * len(sample) or is_headed or _is_transposed(grid, is_name)


def _has_labels(row: list[str]) -> bool:
    return (
        bool(_LABELLED.search(" ".join(row)[:500])) or len(row) < 2 or any(map(names_a_makespan, row[:_NAME_COLUMNS]))
    )


def is_even(grid: Grid, is_name: IsName) -> bool:
    """Say whether rows that name no instance are a table of runs at all, and not a log or one schedule."""
    sample, width = grid.sample, grid.width
    is_a_schedule = not TIME_ROLES.isdisjoint(map(role_of, grid.headings)) and not any(
        "[" in "".join(it) for it in sample
    )
    is_a_schedule = is_a_schedule and Role.GROUP not in map(role_of, grid.headings)
    like = sum(min(len(row), 3) == min(width, 3) and not _has_labels(row) for row in sample)
    return width > 1 and not is_a_schedule and not any(is_name(row[0]) for row in sample) and 2 * like > len(sample)


def table_of(grid: Grid, name: str, separator: str | None, is_name: IsName) -> Table:
    """Return the grid without its totals, and with the lists in its cells taken apart."""
    grid = _without_side_summary(_transposed(grid, is_name))
    named = [
        at
        for at in range(_NAME_COLUMNS)
        if 2 * sum(any(map(is_name, row[at : at + 1])) for row in grid.sample) > len(grid.sample)
    ]
    at = named[0] if named else 0
    last = max(
        (line for line, row in zip(grid.lines[::-1], grid.rows[::-1], strict=True) if any(row[at : at + 1])), default=0
    )
    width = max(grid.width, len(grid.headings) if separator == "," else 0)
    usual_numbers = max((_count_of_numbers(row) for row in grid.sample if len(row) == width), default=0)
    rows: list[list[Cell]] = []
    lines, shifted = [], {}
    for line, row in zip(grid.lines, grid.rows, strict=True):
        label = row[at] if at < len(row) else ""
        if not (named and is_name(label)):
            is_prose = separator is not None and (
                len(row) < 2 or (separator == " " and len(row) != width and not label.isdecimal())
            )
            if (
                (line > last > 0 and _is_a_footer(grid, line, last))
                or is_summary(label or next(filter(None, row)))
                or is_prose
            ):
                continue
        lacks_a_number = separator == " " and len(row) < width and _count_of_numbers(row) < usual_numbers
        if grid.headings and (lacks_a_number or (separator == "," and len(row) > width)):
            shifted[line] = f"the row has {len(row)} cells where the others have {width}. Write NA for a gap."
        rows.append(row)  # type: ignore[arg-type]
        lines.append(line)
    table = Table(name, Origin.GRID, grid.headings, rows, lines, shifted=shifted)
    listed = sorted(
        {
            at
            for row in grid.sample
            for at, cell in enumerate(row)
            if any(len(it.values) > 1 for _, it in lists_in(cell, 0))
        }
    )
    return _with_lists(table, listed) if listed else table


def _count_of_numbers(row: list[str]) -> int:
    return sum(map(cells.has_digit, row))


def _is_a_footer(grid: Grid, line: int, last_named: int) -> bool:
    """Say whether a row without a name, below all that have one, is a total or a remark, and no damaged result."""
    if line != last_named + 1 or line != grid.lines[-1]:
        return True
    *above, row = grid.rows
    if sum(map(bool, row)) < sum(map(bool, above[-1])) - 1:
        return True
    for at, stated in enumerate(map(parse_number, row)):
        column = [number for other in above if (number := parse_number("".join(other[at : at + 1]))) is not None]
        total = float(sum(column))
        if stated and len(set(column)) > 1 and min(abs(stated - total), abs(stated - total / len(column))) < _ROUNDING:
            return True
    return False


def _with_lists(table: Table, columns: list[int]) -> Table:
    """Take apart the lists in cells. A flat one stays; each part of a mapping or of tuples gets a new column."""
    headings = [table.heading(at) for at in range(table.width)]
    rows = []
    for line, row in zip(table.lines, table.rows, strict=True):
        cells_by_place = dict(enumerate(row))
        for at in (at for at in columns if at < len(row)):
            for rest, cell in lists_in(str(row[at]), line):
                heading = (headings[at] or f"column {at + 1}") + rest
                headings += [heading] if rest and heading not in headings else []
                cells_by_place[headings.index(heading) if rest else at] = cell
        rows.append([cells_by_place.get(at, "") for at in range(max(cells_by_place) + 1)])
    return Table(table.name, table.origin, headings if any(headings) else [], rows, table.lines, shifted=table.shifted)

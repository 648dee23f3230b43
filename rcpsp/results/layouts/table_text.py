"""The tables in a text: their headings, and their rows as cells."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from rcpsp.inputs.text import Text, parse_number
from rcpsp.instances.psplib_names import find_psplib_name
from rcpsp.results.layouts import cells
from rcpsp.results.layouts.grid import Grid, GridRow, is_instance_name
from rcpsp.results.layouts.naming import begins_with_a_size, named_set
from rcpsp.results.layouts.schedule_headings import schedule_heading
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.vocabulary import Label, label_of, role_of

_LONGEST_PREAMBLE = 100
_LONGEST_HEADING = 2000
_MOST_HEADING_ROWS = 3
_LABELLED_NUMBER = re.compile(r"(?<![\w.])[^\W\d_]{2,}(?: ?[:=] ?| )\d+(?![\w/\\])")
_CELL_WITH_A_NUMBER = re.compile(r"[,;\t| ]-?\d{1,3}(?![\w%])")
_LETTER = re.compile(r"[^\W\d_eE]")
_ASSIGNMENT = re.compile(r"[\w ]{1,40}= *[\[{]")
_Line = tuple[int, str]


def grids_in(text: Text, options: ReadOptions) -> list[Grid]:
    """None, if the text has a schedule under headings. Its lines may be no table at all: the columns will tell."""
    if not _may_name_instances(text, options):
        return []
    lines = _upright([(line, content) for line, content in enumerate(text.lines, 1) if not cells.is_rule(content)])
    first = _first_row(lines)
    if any(_heads_a_schedule(content, options) for _, content in lines[: first + 1]):
        return []
    blocks = list(_blocks(lines, first))
    if any(_heads_a_schedule(above[-1], options) for above, _ in blocks[1:]):
        return []
    return [part for above, body in blocks for part in _side_by_side(_grid(above, body)) if part.rows]


def _may_name_instances(text: Text, options: ReadOptions) -> bool:
    """Bare numbers can only as a set's size, or within a set that is known."""
    if any(_LETTER.search(shape) for shape in text.specimens) or options.layout or options.columns:
        return True
    return begins_with_a_size(text) or named_set(text, options) is not None


def _upright(lines: list[_Line]) -> list[_Line]:
    """A table with a column for each instance is turned round."""
    separator = cells.separator_of(lines[0][1]) if lines else " "
    top = cells.split(lines[0][1], separator) if 1 < len(lines) < _LONGEST_PREAMBLE else []
    if len(top) < 3 or sum(map(is_instance_name, top)) < len(top) - 1:
        return lines
    rows = [cells.split(content, separator) for _, content in lines]
    return [(lines[0][0], "\t".join(column)) for column in zip_longest(*rows, fillvalue="")]


def _first_row(lines: Sequence[_Line]) -> int:
    for index, (_, content) in enumerate(lines[:_LONGEST_PREAMBLE]):
        row = _heading_cells(content)
        if len(row) > 1 and not _is_heading(row) and not content.lstrip().startswith(("#", "%", "//")):
            is_under_heading = index > 0 and _has_roles(lines[index - 1][1])
            begins_as_data = any(map(is_instance_name, row[:3])) or row[0].isdecimal()
            has_figure = any(
                cell[-1:].isdigit() or cell[:1].isdigit() for cell in row[1:] if not is_instance_name(cell)
            )
            if (is_under_heading and not cells.is_form(content)) or (begins_as_data and has_figure):
                return index
    return 0


def _heading_cells(content: str) -> list[str]:
    return [] if _ASSIGNMENT.match(content) else cells.split_heading(content[:_LONGEST_HEADING])


def _is_heading(row: Sequence[str]) -> bool:
    """Numbers head columns too, as budgets of schedules do, if a word before them says "instance"."""
    if len(row) < 2 or any(map(is_instance_name, row)) or row[0].endswith(":"):
        return False
    return role_of(row[0]) == "instance" or not any(parse_number(cell) is not None for cell in row)


def _has_roles(content: str) -> bool:
    row = _heading_cells(content)
    known = [cell for cell in row if role_of(cell) or label_of(cell) is Label.MAKESPAN]
    is_sentence = cells.separator_of(content) == " " and 2 * len(known) < len(row) and "  " not in content.strip()
    return _is_heading(row) and bool(known) and not is_sentence and not cells.is_form(content)


def _heads_a_schedule(content: str, options: ReadOptions) -> bool:
    if cells.has_digit(content[:1]) or not schedule_heading(content, options):
        return False
    roles = set(map(role_of, cells.split_heading(content[:_LONGEST_HEADING])))
    return bool(roles & {"activity", "finish"} or not roles & {"makespan", "objective"}) and not (
        "activity" not in roles and roles >= {"instance", "makespan"}
    )


def _blocks(lines: Sequence[_Line], first: int) -> Iterator[tuple[list[str], list[_Line]]]:
    """The lines over each table, and its body: a later table may have its columns in another order."""
    above = [content for _, content in lines[max(first - _MOST_HEADING_ROWS, 0) : first]]
    body: list[_Line] = []
    for line, content in lines[first:]:
        may_head = content.lstrip(' \t|"#,;')[:1].isalpha() and not _CELL_WITH_A_NUMBER.search(content)
        if may_head and _has_roles(content) and not cells.has_digit(cells.split_heading(content[:_LONGEST_HEADING])[0]):
            if body:
                yield above, body
            above, body = [content], []
        else:
            body.append((line, content))
    if body:
        yield above, body


def _grid(above: list[str], body: list[_Line]) -> Grid:
    separator = cells.usual_separator(content for _, content in body[:200])
    rows = [
        GridRow(line, cells.split(content, separator if separator in content else cells.separator_of(content)))
        for line, content in body
    ]
    grid = Grid((), rows, f"a table between {cells.SEPARATOR_NAMES[separator]}", separator=separator)
    headings = _headings(above, grid)
    if not headings and _has_labelled_cells(body):
        return replace(grid, rows=[])
    return replace(grid, headings=headings)


def _headings(above: list[str], grid: Grid) -> list[str]:
    lines = [content for content in above if not cells.is_form(content)]
    while lines and len(cells.split_heading(lines[-1])) < 2 and not role_of(lines[-1]):  # a caption between them
        lines.pop()
    if not lines:
        return []
    headings = _aligned(lines.pop(), grid)
    while lines and grid.separator != " " and _needs_upper_row(headings, grid):
        upper = cells.split(lines.pop(), grid.separator or " ")
        headings = _merged(upper, headings) if len(upper) > 1 else headings
    fits = abs(len(headings) - grid.usual_width) <= 1 or sum(map(bool, map(role_of, headings))) > 1
    return headings if fits and _is_heading([heading for heading in headings if not heading.isdecimal()]) else []


def _aligned(content: str, grid: Grid) -> list[str]:
    """Between spaces, the gaps may tell headings of several words apart. The first column may have none."""
    width = grid.usual_width
    ways = [cells.split_heading(content)]
    if cells.separator_of(content) == " ":
        ways += [re.split(r"\s{2,}", content.strip()), content.split()]
    elif grid.separator != "\t":
        return ways[0]
    for headings in ways:
        if len(headings) == width:
            return headings
        has_names = grid.share(0, is_instance_name) > 0.5
        is_index = has_names or (grid.share(0, str.isdecimal) > 0.5 and grid.share(1, is_instance_name) > 0.5)
        names_first = role_of(headings[0]) in ("instance", "name") and has_names
        if len(headings) == width - 1 and is_index and not names_first:
            return ["", *headings]
    return cells.split_heading(content)


def _needs_upper_row(headings: list[str], grid: Grid) -> bool:
    return len(set(headings)) < max(len(headings), grid.usual_width) or not headings[0]


def _merged(upper: list[str], lower: list[str]) -> list[str]:
    """An upper heading spans the empty cells to its right, if it has a heading under it."""
    merged, span = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        if top:
            span = top if bottom and bottom != top else ""
        merged.append(" ".join(dict.fromkeys(filter(None, (top or span, bottom)))))
    return merged


def _has_labelled_cells(body: Sequence[_Line]) -> bool:
    """Rows such as ``j301_1, best: 43`` or ``j301_1 makespan 43`` are running text."""
    lines = [content for _, content in body[:40] if any(map(is_instance_name, content.split()))] or [body[0][1]]
    return 2 * sum(_LABELLED_NUMBER.search(content) is not None for content in lines) > len(lines)


def _side_by_side(grid: Grid) -> list[Grid]:
    """Papers save space by printing one table in several halves, each with its own instances."""
    tops = {column: [find_psplib_name(row.cell(column)) for row in grid.rows[:3]] for column in grid.columns}
    named = [column for column, names in tops.items() if all(names)]
    if len(named) < 2 or tops[named[0]] == tops[named[1]]:
        return [grid]
    spans = [slice(begin, end) for begin, end in zip([0, *named[1:]], [*named[1:], None], strict=True)]
    return [
        replace(
            grid,
            headings=grid.headings[span],
            rows=[row._replace(cells=row.cells[span]) for row in grid.rows if any(row.cells[span])],
        )
        for span in spans
    ]

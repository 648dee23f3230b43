"""Result tables: a row for each run, with its instance and its makespan. A file may hold several."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest

from rcpsp.inputs.text import Text, parse_number
from rcpsp.model.errors import InputError
from rcpsp.results.layouts import cells
from rcpsp.results.layouts.columns import schedule_heading
from rcpsp.results.layouts.table_layout import Layout, detect_layout, is_instance
from rcpsp.results.layouts.table_rows import read_row
from rcpsp.results.record import ReadOptions, Record, ResultFile
from rcpsp.results.vocabulary import role_of

_SAMPLE = 200
_LONGEST_PREAMBLE = 60
_Lines = list[tuple[int, str]]


def read(text: Text, options: ReadOptions) -> ResultFile | None:
    """None if the text is no such table."""
    lines = _upright([(line, content) for line, content in enumerate(text.lines, 1) if not cells.is_rule(content)])
    first = _heading_index(lines, options)
    if first is None:
        return None
    (heading, body), *further = _blocks(lines, first)
    layout = _layout(text, heading, body, options)
    if layout is None:
        return None
    descriptions, records = {layout.description: None}, _records(body, layout)
    for heading, body in further:
        try:
            layout = _layout(text, heading, body, options)
        except InputError as error:
            records.append(Record(line=body[0][0], problem=error.reason))
            continue
        if layout is None:
            records.append(Record(line=body[0][0], problem="this table is not understood. Move it to its own file."))
        else:
            descriptions[layout.description] = None
            records += _records(body, layout)
    return ResultFile("; ".join(descriptions), records, is_table=True)


def _records(body: _Lines, layout: Layout) -> list[Record]:
    return [record for line, content in body if (record := read_row(line, content, layout))]


def _upright(lines: _Lines) -> _Lines:
    """A table with a column for each instance is turned round."""
    separator = cells.separator_of(lines[0][1]) if lines else " "
    top = cells.split(lines[0][1], separator) if 1 < len(lines) < _LONGEST_PREAMBLE else []
    if sum(map(is_instance, top)) < max(2, len(top) - 1) or len(top) < 3:
        return lines
    rows = [cells.split(content, separator) for _, content in lines]
    return [(lines[0][0], "\t".join(column)) for column in zip_longest(*rows, fillvalue="")]


def _is_all_words(row: list[str]) -> bool:
    return len(row) > 1 and not any(parse_number(cell) is not None or is_instance(cell) for cell in row)


def _heading_index(lines: _Lines, options: ReadOptions) -> int | None:
    """The last heading before the data, or -1. None if it is the heading of a schedule."""
    found = -1
    for index, (_, content) in enumerate(lines[:_LONGEST_PREAMBLE]):
        row = cells.split_heading(content[:5000])
        roles = set(map(role_of, row)) - {None}
        if _is_all_words(row):
            has_run_figures = roles & {"makespan", "objective"} and not roles & {"activity", "finish"}
            if schedule_heading(content, options) and not has_run_figures:
                return None
            is_separated = cells.separator_of(content) != " " or len(roles) > 1
            if ":" not in content and is_separated and (roles or found < 0):
                found = index
        elif len(row) > 1 and (found >= 0 or is_instance(row[0]) or row[0].isdecimal()) and not cells.is_form(content):
            break
    return found


def _blocks(lines: _Lines, first: int) -> Iterator[tuple[str, _Lines]]:
    """Each heading with the lines under it: a later table may have its columns in another order."""
    heading = lines[first][1] if first >= 0 else ""
    body: _Lines = []
    for line, content in lines[first + 1 :]:
        row = [] if cells.has_digit(content) else cells.split_heading(content)
        if len(set(map(role_of, row)) - {None}) > 1 and body:
            yield heading, body
            heading, body = content, []
        else:
            body.append((line, content))
    if body or first < 0 or heading == lines[first][1]:
        yield heading, body


def _layout(text: Text, heading: str, body: _Lines, options: ReadOptions) -> Layout | None:
    separator = cells.usual_separator(content for _, content in body[:_SAMPLE])
    spread = body[:: max(1, len(body) // _SAMPLE)]
    sample = [row for _, content in spread if len(row := cells.split(content, separator)) > 1]
    headings = cells.split_heading(heading)
    if separator == " " and headings and sample and len(headings) != len(sample[0]):
        aligned = [cell.strip() for cell in heading.split("  ") if cell.strip()]
        headings = aligned if len(aligned) == len(sample[0]) else headings
        if len(sample[0]) == len(headings) + 1 and all(row[0].isdecimal() and is_instance(row[1]) for row in sample):
            headings = ["", *headings]  # a printed data frame has no heading over its index
    return detect_layout(text, headings, sample, separator, options)

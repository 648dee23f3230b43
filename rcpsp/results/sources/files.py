"""Which source takes a file."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rcpsp.inputs import limits
from rcpsp.inputs.sources import Source, suffix_of
from rcpsp.inputs.text import Text, decode
from rcpsp.model.errors import InputError, excerpt
from rcpsp.results.sources import cells, grids
from rcpsp.results.sources.cells import Sheet
from rcpsp.results.sources.logs import log_tables
from rcpsp.results.sources.nested import IsName, nested_tables
from rcpsp.results.sources.notations import documents_in
from rcpsp.results.sources.printed import lists_in
from rcpsp.results.sources.solver_files import solver_output
from rcpsp.results.table import Cell, Origin, Table

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
PACKED = (*WORKBOOKS, ".docx")
DOCUMENTS = (".md", ".markdown", ".tex", ".html", ".htm", ".docx")
PATTERN_TABLE = "pattern"
_MARKUP = (".tex", ".html", ".htm")
_PATTERN_SECONDS, _PATTERN_CHARACTERS_A_SECOND = 2, 2_000_000


class Gap(NamedTuple):
    """A part of a file that could not be made a table. If it ``is_a_result``, it is one that is damaged."""

    sheet: str | None
    line: int | None
    reason: str
    is_a_result: bool = False


@dataclass
class Contents:
    """A file's tables. ``texts`` has the text of each sheet, or under None of the file, where it has any.

    The tables of an ``only_sheet`` name no sheet, so that its results are cited by the file alone.
    """

    encoding: str
    tables: list[Table] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    texts: dict[str | None, Text] = field(default_factory=dict)
    only_sheet: str | None = None


def contents_of(source: Source, data: bytes, is_name: IsName, pattern: str | None = None) -> Contents:
    """Return the file's tables, or only that of the pattern if it matches. Raises InputError."""
    suffix = suffix_of(source.name)
    # These readers are imported on use, since they load zipfile, XML and HTML's entities.
    if suffix in PACKED:
        from rcpsp.results.sources import documents, workbooks

        contents = Contents(suffix[1:])
        found = workbooks.sheets(source.name, data) if suffix in WORKBOOKS else documents.word_tables(source.name, data)
        _add_sheets(contents, source.name, found, is_name, pattern)
        return contents
    text = decode(source.name, data)
    if len(data) > limits.MAX_RESULT_LINES and text.content.count("\n") > limits.MAX_RESULT_LINES:
        raise text.error(None, f"it has more than {limits.MAX_RESULT_LINES:,} lines", "Split it")
    contents = Contents(text.encoding)
    if suffix == ".ipynb":
        from rcpsp.results.sources import documents

        outputs = documents.notebook_outputs(text)
        contents.only_sheet = outputs[0][0] if len(outputs) == 1 else None
        for cell, printed in outputs:
            _add_text(contents, Text(source.name, printed), None if contents.only_sheet else cell, is_name, pattern)
    elif suffix in _MARKUP and not (pattern and _matches(text, pattern).rows):
        from rcpsp.results.sources import documents

        contents.texts[None] = text
        found = documents.latex_tables(text) if suffix == ".tex" else documents.html_tables(text)
        _add_sheets(contents, source.name, found, is_name, None)
    else:
        _add_text(contents, text, None, is_name, pattern)
    return contents


def _add(contents: Contents, sheet: str | None, tables: Iterable[Table]) -> None:
    for table in tables:
        table.sheet = sheet
        contents.tables.append(table)


def _add_sheets(contents: Contents, source: str, sheets: Sequence[Sheet], is_name: IsName, pattern: str | None) -> None:
    contents.only_sheet = sheets[0].name if len(sheets) == 1 else None
    for sheet in sheets:
        name = sheet.name if len(sheets) > 1 else None
        rows = list(zip(sheet.lines, sheet.rows, strict=True))
        if pattern and (matched := _matches(Text(source, "\n".join(map("\t".join, sheet.rows))), pattern)).rows:
            _add(contents, name, [matched])
            continue
        taken = _add_grids(contents, name, grids.grids_of(rows, is_name, None), None, len(rows), is_name)
        # What is no table is free-form, like a log: labels with values, or a schedule among remarks.
        rest = ((line, "\t".join(row)) for line, row in rows if line not in taken)
        _add(contents, name, log_tables(source, rest, is_name))


def _add_text(contents: Contents, text: Text, sheet: str | None, is_name: IsName, pattern: str | None) -> None:
    contents.texts[sheet] = text
    if pattern and (matched := _matches(text, pattern)).rows:
        _add(contents, sheet, [matched])
    elif output := solver_output(text):
        _add(contents, sheet, log_tables(text.source, output[0], is_name, output[1]))
    elif found := documents_in(text):
        _add(contents, sheet, nested_tables(found.values, is_name) if found.values else ())
        contents.gaps += [Gap(sheet, line, reason, is_a_result=True) for line, reason in found.damaged]
    else:
        lines = text.lines
        if suffix_of(text.source) in DOCUMENTS and "|" in text.content:
            lines = [content if "|" in content else "" for content in lines]
        elif "\n|" in text.content:
            lines = cells.with_empty_first_cells(lines)
        rows, separator = grids.split_lines(lines, is_name)
        stretches = grids.grids_of(rows, is_name, lambda line, width: cells.headings_over(lines[line - 1], width))
        filled = sum(bool(content) and not cells.is_comment(content) for content in lines)
        taken = _add_grids(contents, sheet, stretches, separator, filled, is_name)
        rest = ((line, content) for line, content in enumerate(text.lines, 1) if line not in taken)
        _add(contents, sheet, log_tables(text.source, rest, is_name))


def _add_grids(
    contents: Contents, sheet: str | None, found: list[grids.Grid], separator: str | None, lines: int, is_name: IsName
) -> set[int]:
    """Add the grids that are tables of runs, and return the lines of those that name their instances."""
    taken: set[int] = set()
    tables: list[Table] = []
    in_grids = sum(len(grid.rows) + len(grid.titles) for grid in found if grids.names_instances(grid, is_name))
    for grid in found:
        # Without headings, rows among many other lines are those of a log.
        fills_the_text = 3 * in_grids >= 2 * lines and (len(grid.rows) > 1 or len(grid.rows) == lines)
        is_named = grids.names_instances(grid, is_name) and (bool(grid.headings) or fills_the_text)
        if is_named or (grids.is_even(grid, is_name) and (grid.headings or 2 * len(grid.rows) > lines)):
            tables.append(grids.table_of(grid, f"table {len(tables) + 1}", separator, is_name))
            tables[-1].is_also_text = not is_named
        if is_named:
            taken.update(grid.lines, (line for line, _ in grid.titles[-1:] if grid.headings))
        if is_named and grid.is_abridged:
            reason = "the table is abridged, and the rows that it leaves out were not read. Save it whole, as CSV."
            contents.gaps.append(Gap(sheet, grid.lines[0], reason))
    _add(contents, sheet, (table for table in tables if table.rows))
    return taken


def _matches(text: Text, pattern: str) -> Table:
    """Return a row for each match of the user's pattern."""
    import regex  # unlike re, it can give up

    compiled, seconds = (
        regex.compile(pattern, regex.M),
        _PATTERN_SECONDS + len(text.content) / _PATTERN_CHARACTERS_A_SECOND,
    )
    groups = list(re.compile(pattern).groupindex)
    records: list[tuple[int, dict[str, Cell]]] = []
    line, position = 1, 0
    try:
        for match in (match for match in compiled.finditer(text.content, timeout=seconds) if match[0]):
            line, position = line + text.content.count("\n", position, match.start()), match.start()
            record: dict[str, Cell] = {group: " ".join((match[group] or "").split()) for group in groups}
            listed = lists_in(f"[{record['starts']}]", line) if "starts" in record else ()
            records.append((line, record | {f"starts{rest}": cell for rest, cell in listed}))
    except TimeoutError:
        cause = f"the pattern {excerpt(pattern)} took over {seconds:.0f} s on it"
        raise SlowPatternError(text.source, line, cause, "Simplify it: nested repeats such as (a+)+ are slow") from None
    return Table.of_records(PATTERN_TABLE, Origin.PATTERN, records)


class SlowPatternError(InputError):
    """A pattern that takes too long. It ends an audit, since every further file would take as long."""

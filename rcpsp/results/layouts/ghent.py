"""Ghent's SolutionsUpdate results: ``ID;Type;Value;Time;start times``, with any modes before the start times."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from rcpsp.inputs.text import Text, parse_number, small_numbers
from rcpsp.instances.catalogue import PSPLIB, SETS, SetKind
from rcpsp.instances.names import numbered_rows, rows_named
from rcpsp.model.answer import Time
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts import cells, shapes
from rcpsp.results.layouts.naming import named_set, no_set_error
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import NO_CLAIMS, Listing, Record, ResultFile, claims_of_run
from rcpsp.results.vocabulary import figure_of, is_no_result, status_of, time_of

_ROW = re.compile(
    r'^ *"?(?:\d[\d.e+]*(?:,0+)?|\w+\.(?:mm|sm|rcp))"? *([;,\t|]) *"?(?:optimal|heuristic|lower[ _]?bound)"? *\1',
    re.I | re.M,
)
_HEADING = re.compile(r'^\W*ID"? *([;,\t|]) *"?Type"? *\1 *"?Value', re.I | re.M)


def read(text: Text, options: ReadOptions) -> ResultFile | None:
    """None if the text is not in this format."""
    head = text.content[:6000]
    match = _HEADING.search(head) or _ROW.search(head)
    if match is None:
        return None
    set_name, records = named_set(text, options), []
    begin = text.line_at(match.start()) if match.re is _HEADING else 0
    for line, content in enumerate(text.lines, 1):
        row = cells.split(content, match[1])
        # A comment begins with #, but so does a spreadsheet's #DIV/0!.
        is_text = not row or re.match(r"#(?![A-Z/0]+[!?]?$)", row[0]) or not any(cell[:1].isdigit() for cell in row[:4])
        if line > begin and not is_text and (len(row) > 2 or row[0].isdecimal()):
            if set_name is None and parse_number(row[0]) is not None:
                raise no_set_error(text)
            records.append(_record(line, row, set_name or ""))
    return ResultFile(f"Ghent results for {set_name}" if set_name else "Ghent results", records, is_table=True)


def _record(line: int, row: list[str], set_name: str) -> Record:
    instance = None
    try:
        instance = _instance(row[0], set_name, has_modes=_begins_with_modes(row[4:]))
        if len(row) < 3:
            raise ValueError("the row ends before its value. Get a complete copy of the file.")
        value, is_bound = figure_of(row[2], "value"), re.fullmatch(r"lower[ _]?bound", row[1], re.I)
        status = status_of(row[1])
        if not is_bound and status not in ("optimal", "feasible"):
            raise ValueError(f"the type is {excerpt(row[1])}. Write optimal, heuristic or lower bound.")
        starts: Sequence[Time | None] = small_numbers(row[4:]) or [time_of(cell, "start time") for cell in row[4:]]
        starts = [] if all(map(is_no_result, row[4:])) else starts
    except ValueError as error:
        return Record(line=line, instance=instance, problem=str(error))
    if is_bound:
        claims = claims_of_run(None, None, value, has_schedule=bool(starts))
    else:  # the type says what a value would be, not that the run found one
        claims = claims_of_run(value, status if value or starts else None, None, has_schedule=bool(starts))
    return Record(
        line=line,
        instance=instance,
        claims=claims or NO_CLAIMS,
        listings=list(_listings(line, starts, set_name)) if starts else (),
        no_result=claims is None,
    )


def _begins_with_modes(row: Sequence[object]) -> bool:
    """n modes, without the dummies, then n + 2 starts, of which the source's is 0."""
    count = len(row) // 2 - 1
    return count > 1 and len(row) % 2 == 0 and row[count] in (0, "0") and not {0, "0"}.intersection(row[:2])


def _listings(line: int, values: Sequence[Time | None], set_name: str) -> Iterator[Listing]:
    is_multi_mode = set_name in SETS and SETS[set_name].kind is SetKind.MULTI_MODE
    if len(values) % 2 == 0 and (is_multi_mode or _begins_with_modes(values)):
        count = len(values) // 2 - 1
        details = {"description": "modes, then start times", "mode_list": values[:count], "mode_base": 1}
        yield shapes.by_roles([line], {"start": values[count:]}, named=True, **details)
    yield shapes.by_roles([line], {"start": values}, description="start times", named=True)


def _instance(cell: str, set_name: str, *, has_modes: bool) -> str:
    serial = parse_number(cell)
    if serial is None and rows_named(cell):
        return f"{set_name}/{cell}" if set_name and set_name not in PSPLIB else cell
    if isinstance(serial, int) and (has_modes or set_name not in PSPLIB):
        return f"{set_name}_{serial}"
    rows = numbered_rows(set_name) if set_name in PSPLIB else []
    if not isinstance(serial, int) or not 0 < serial <= len(rows):
        raise ValueError(f"set {set_name} has no instance with the ID {excerpt(cell)}. Check the row, and --set.")
    return rows[serial - 1].instance

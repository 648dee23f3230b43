"""Ghent's SolutionsUpdate results: ``ID;Type;Value;Time;start times``."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rcpsp.inputs.text import Text, parse_number, small_numbers
from rcpsp.instances.psplib_names import GROUPS, PER_GROUP, psplib_name
from rcpsp.model.answer import Time
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts import cells, shapes
from rcpsp.results.layouts.naming import named_set, no_set_error
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import NO_CLAIMS, Record, ResultFile, claims_of_run
from rcpsp.results.vocabulary import figure_of, is_no_result, status_of, time_of

_ROW = re.compile(r'^ *"?\d[\d.e+]*(?:,0+)?"? *([;,\t|]) *"?(?:optimal|heuristic|lower[ _]?bound)"? *\1', re.I | re.M)
_HEADING = re.compile(r'^\W*ID"? *([;,\t|]) *"?Type"? *\1 *"?Value', re.I | re.M)


def read(text: Text, options: ReadOptions) -> ResultFile | None:
    """None if the text is not in this format."""
    head = text.content[:6000]
    match = _HEADING.search(head) or _ROW.search(head)
    if match is None:
        return None
    set_name, records = named_set(text, options), []
    if set_name is None:
        raise no_set_error(text)
    begin = text.line_at(match.start()) if match.re is _HEADING else 0
    for line, content in enumerate(text.lines, 1):
        row = cells.split(content, match[1])
        # A comment begins with #, but so does a spreadsheet's #DIV/0!.
        is_text = not row or re.match(r"#(?![A-Z/0]+[!?]?$)", row[0]) or not any(cell[:1].isdigit() for cell in row[:4])
        if line > begin and not is_text and (len(row) > 2 or row[0].isdecimal()):
            records.append(_record(line, row, set_name))
    return ResultFile(f"Ghent results for {set_name}", records, is_table=True)


def _record(line: int, row: list[str], set_name: str) -> Record:
    instance = None
    try:
        instance = _instance(row[0], set_name)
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
        listings=[shapes.by_roles([line], {"start": starts}, description="start times", named=True)] if starts else (),
        no_result=claims is None,
    )


def _instance(cell: str, set_name: str) -> str:
    serial = parse_number(cell)
    if isinstance(serial, int) and set_name not in GROUPS:
        return f"{set_name}_{serial}"
    group, number = divmod(serial - 1, PER_GROUP) if isinstance(serial, int) else (-1, -1)
    name = psplib_name(set_name, group + 1, number + 1)
    if name is None:
        raise ValueError(f"set {set_name} has no instance with the ID {excerpt(cell)}. Check the row, and --set.")
    return name

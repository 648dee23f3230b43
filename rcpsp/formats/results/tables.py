"""Result tables: a row for each run, with its instance and its makespan."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

from rcpsp.answer import Answer, Status
from rcpsp.errors import excerpt
from rcpsp.formats.psplib_names import GROUPS, find_psplib_name, psplib_name
from rcpsp.formats.results import cells, shapes
from rcpsp.formats.results.columns import columns_by_role, schedule_heading
from rcpsp.formats.results.naming import set_for
from rcpsp.formats.results.record import ReadOptions, Record, ResultFile
from rcpsp.formats.results.vocabulary import figure_of, is_no_result, role_of, seconds_of, status_of, truth_of
from rcpsp.formats.text import Text, parse_number

_SAMPLE = 200
_INSTANCE_FILE = re.compile(r"\S\.(sm|rcp|dzn|mm)$", re.I)
_SUMMARY_ROW = re.compile(r"(total|sum|average|avg|mean|median|min|max|std\w*|overall|summary)\b", re.I)
_SIZES = {text: name for name in GROUPS for text in (name, f"{name}.sm", name[1:], str(int(name[1:]) + 2))}
_Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class _Layout:
    columns: dict[str, int]
    headings: Sequence[str]
    separator: str
    set_name: str | None


def read(text: Text, options: ReadOptions) -> ResultFile | None:
    """None if the text is no such table."""
    lines = [(line, content) for line, content in enumerate(text.lines, 1) if not cells.is_rule(content)]
    found = _find_heading(lines, options)
    if found is None:
        return None
    headings, body = found
    separator = cells.usual_separator(content for _, content in body[:_SAMPLE])
    spread = body[:: max(1, len(body) // _SAMPLE)]
    sample = [row for _, content in spread if len(row := cells.split(content, separator)) > 1]
    columns = _columns(text, headings, sample, options)
    if columns is None:
        return None
    needs_set = "instance" not in columns and "set" not in columns
    layout = _Layout(columns, headings, separator, set_for(text, options) if needs_set else options.set_name)
    records = [record for line, content in body if (record := _record(line, content, layout))]
    used = ", ".join(f"{role} from {_shown(column, headings)}" for role, column in columns.items())
    return ResultFile(f"a result table between {cells.SEPARATOR_NAMES[separator]}: {used}", records, is_table=True)


def _shown(column: int, headings: Sequence[str]) -> str:
    return excerpt(headings[column]) if column < len(headings) and headings[column] else f"column {column + 1}"


def _find_heading(lines: list[tuple[int, str]], options: ReadOptions) -> tuple[list[str], list[tuple[int, str]]] | None:
    """The headings, if any, and the lines under them. None under the heading of a schedule."""
    headings: list[str] = []
    first = 0
    for index, (_, content) in enumerate(islice(lines, 60)):
        row = cells.split_heading(content[:5000])
        roles = set(map(role_of, row))
        if len(row) > 1 and not any(parse_number(cell) is not None or _is_instance(cell) for cell in row):
            if schedule_heading(content, options) and (
                "activity" in roles or "finish" in roles or not roles & {"makespan", "objective"}
            ):
                return None
            separated = cells.separator_of(content) != " " or len(roles - {None}) > 1
            if ":" not in content and separated and (roles - {None} or not headings):
                headings, first = row, index + 1
        elif len(row) > 1 and (headings or _is_instance(row[0]) or row[0].isdecimal()) and _is_data(content, row):
            break
    return headings, lines[first:]


def _is_data(content: str, row: Sequence[str]) -> bool:
    """As against a line of a form, such as ``Memory: 16 MB``."""
    return any(parse_number(cell) is not None for cell in row) and not re.match(r"[^\d\"]*\w\s*:\s", content)


def _is_instance(cell: str) -> bool:
    return find_psplib_name(cell) is not None or _INSTANCE_FILE.search(cell) is not None


def _mostly(sample: _Rows, test: Callable[[str], object], share: float = 0.5) -> list[int]:
    """The columns in which more than that share of the rows pass the test."""
    width = min(max(map(len, sample), default=0), 200)
    return [
        column
        for column in range(width)
        if sum(column < len(row) and bool(test(row[column])) for row in sample) > share * len(sample)
    ]


def _is_figure(cell: str) -> bool:
    return parse_number(cell.rstrip("*")) is not None or is_no_result(cell) or status_of(cell) == "infeasible"


def _columns(text: Text, headings: Sequence[str], sample: _Rows, options: ReadOptions) -> dict[str, int] | None:
    by_role = columns_by_role(headings, options.columns)
    if "activity" in by_role and ("start" in by_role or "finish" in by_role) and not headings:
        return None
    columns = _identity(by_role, sample, options)
    if not columns:
        if options.layout == "table":
            raise text.error(None, "no column names the instance", "Name it, as in --columns instance,makespan")
        return None
    figures = [column for column in _mostly(sample, _is_figure) if column not in columns.values()]
    lists = _mostly(
        sample, lambda cell: len(cell) > 4 and len(cells.numbers_in(f"[{cells.unwrapped(cell)}]") or ()) > 2
    )
    if not by_role.keys() & {"makespan", "objective"} and (lists or len(figures) > 5) and not headings:
        return None  # each line holds a schedule
    for role in ("start", "schedule", "order"):
        if listed := [column for column in by_role.get(role, ()) if column in lists]:
            columns[role] = listed[0]
            break
    for role in ("status", "optimal", "feasible", "lower_bound", "time"):
        if role in by_role and by_role[role][0] not in columns.values():
            columns[role] = by_role[role][0]
    if "optimal" in columns and columns["optimal"] not in _mostly(
        sample, lambda cell: not cell.isdecimal() or cell in "01"
    ):
        del columns["optimal"]  # the known optimum, for comparison
    if "status" not in columns:
        free = [
            column for column in _mostly(sample, status_of) if column not in columns.values() and column not in figures
        ]
        columns.update({"status": free[0]} if len(free) == 1 else {})

    weaker = [column for role in ("objective", "schedule") for column in by_role.get(role, ()) if column in figures]
    spelt_out = [column for column in weaker if column < len(headings) and "makespan" in headings[column].lower()]
    candidates = by_role.get("makespan") or spelt_out or weaker
    if not candidates:
        if columns.keys() & {"start", "schedule", "order"}:
            return columns
        fractional = _mostly(sample, lambda cell: not isinstance(parse_number(cell), int | None), share=0.1)
        spoken_for = {column for role, found in by_role.items() if role != "duration" for column in found}
        candidates = [column for column in figures if column not in fractional and column not in spoken_for]
        if not candidates and "lower_bound" in columns:
            return columns
        if not candidates or (len(_mostly(sample, _is_instance)) == 0 and not headings and "instance" in columns):
            if options.layout == "table" or (headings and figures and _mostly(sample, _is_instance)):
                raise text.error(None, "no column holds the makespan", "Name it, as in --columns makespan=2")
            return None
    if len(candidates) > 1 or (
        headings and candidates[0] < len(headings) and not role_of(headings[candidates[0]]) and not options.columns
    ):
        shown = " or ".join(_shown(column, headings) for column in candidates[:6])
        remedy = f"Say which it is, as in --columns makespan={candidates[-1] + 1}"
        raise text.error(None, f"the makespan could be {shown}", remedy)
    return {**columns, "makespan": candidates[0]}


def _identity(by_role: dict[str, list[int]], sample: _Rows, options: ReadOptions) -> dict[str, int]:
    """The columns that say which instance a row is about."""
    labelled = [*by_role.get("instance", ()), *by_role.get("name", ())]
    whole = _mostly(sample, str.isdecimal)
    sizes = _mostly(sample, lambda cell: cell.lower() in _SIZES, share=0.9)
    named = _mostly(sample, _is_instance)
    if named:
        return {"instance": next((column for column in labelled if column in named), named[0])}
    if "group" in by_role and (number := [*by_role.get("number", ()), *labelled]):
        columns = {"group": by_role["group"][0], "number": number[0]}
        sets = by_role.get("set") or [column for column in sizes if column < columns["group"]]
        return {"set": sets[0], **columns} if sets else columns
    if labelled:
        return {"instance": labelled[0]}
    first = 1 if sizes[:1] == [0] and whole[-3:] != whole[:2] and {1, 2, 3} <= set(whole) else 0
    tens = _mostly(sample, lambda cell: cell.isdecimal() and len(cell) < 3 and 1 <= int(cell) <= 10, share=0.95)
    told = first == 1 or options.set_name or options.layout == "table"
    varied = len({row[first + 1] for row in sample if len(row) > first + 1}) > 1 or options.layout == "table"
    if told and varied and first in whole and first + 1 in tens and first + 2 in _mostly(sample, _is_figure):
        return {**({"set": 0} if first else {}), "group": first, "number": first + 1}
    if options.layout == "table" and 0 not in whole:
        return {"instance": 0}
    return {}


def _record(line: int, content: str, layout: _Layout) -> Record | None:
    row = cells.split(content, layout.separator)
    found = {role: row[column] if column < len(row) else "" for role, column in layout.columns.items()}
    label = found.get("instance", found.get("group", ""))
    if not row or _is_aside(label, row, content, layout):
        return None
    instance = label if "instance" in found else None
    try:
        instance = instance or _numbered_instance(found, layout.set_name)
        _check_width(row, layout)
        return _result(line, instance, found, layout)
    except ValueError as error:
        return Record(line=line, instance=instance, problem=str(error))


def _is_aside(label: str, row: list[str], content: str, layout: _Layout) -> bool:
    """Titles, comments, totals and repeated headings."""
    if (label.isdecimal() or _is_instance(label)) and content[0] != "#":
        return False
    column = layout.columns.get("makespan", len(row))
    figure = row[column] if column < len(row) else ""
    return bool(
        content.lstrip().startswith(("#", "%", "//"))
        or _SUMMARY_ROW.match(label or next((cell for cell in row if cell), ""))
        or len(row) == 1
        or (parse_number(figure) is None and not (label and is_no_result(figure) and layout.separator != " "))
        or ("group" in layout.columns and not any(map(str.isdecimal, row[:2])))
    )


def _check_width(row: list[str], layout: _Layout) -> None:
    """A cell too many or too few shifts the others, and a time could be taken for a makespan."""
    width, last_used = len(layout.headings), max(layout.columns.values())
    shifted = len(row) > width if layout.separator == "," else layout.separator == " " and len(row) < width
    makespan = layout.columns.get("makespan", last_used)
    if width and shifted and makespan < len(row) and not is_no_result(row[makespan]):
        raise ValueError(f"the row has {len(row)} cells under {width} headings. Correct the row; write NA for a gap.")


def _numbered_instance(found: dict[str, str], set_name: str | None) -> str:
    if "instance" in found:
        raise ValueError("the row names no instance. Fill in its name.")
    set_name = _SIZES.get(found["set"].lower(), found["set"]) if "set" in found else set_name
    group, number = parse_number(found["group"]), parse_number(found["number"])
    name = psplib_name(set_name or "", group, number) if isinstance(group, int) and isinstance(number, int) else None
    if name is None:
        where = f"group {excerpt(found['group'])}, number {excerpt(found['number'])} in set {excerpt(set_name)}"
        raise ValueError(f"PSPLIB has no {where}. Check the row, and --set.")
    return name


def _result(line: int, instance: str, found: dict[str, str], layout: _Layout) -> Record:
    cell = found.get("makespan", "")
    status = _status(found) or ("infeasible" if not cell.isdecimal() and status_of(cell) == "infeasible" else None)
    makespan = None if status_of(cell) == "infeasible" else figure_of(cell.rstrip("*"), "makespan")
    if truth_of(found.get("feasible", "")) is False or (status in ("unknown", "infeasible") and makespan == 0):
        makespan = None  # a placeholder, or a figure that its own author disowns
    listings = [
        listing
        for role in ("start", "schedule", "order")
        if (numbers := _listed(found.get(role, "")))
        for listing in shapes.from_list(line, numbers, role)
    ]
    if makespan is None and not listings and status != "infeasible":
        status = None
    claims = Answer(
        makespan=makespan, status=status, lower_bound=figure_of(found.get("lower_bound", ""), "lower bound")
    )
    time_column = layout.columns.get("time", len(layout.headings))
    seconds = (
        seconds_of(found["time"], "".join(layout.headings[time_column : time_column + 1])) if "time" in found else None
    )
    if instance.isdecimal():
        raise ValueError(f"{excerpt(instance)} names no instance. Give names, or --columns group=..,number=..")
    empty = makespan is None and status is None and not listings and not claims.lower_bound
    return Record(line=line, instance=instance, claims=claims, listings=listings, seconds=seconds, no_result=empty)


def _listed(cell: str) -> list:  # type: ignore[type-arg]
    numbers = [] if is_no_result(cell) else cells.numbers_in(f"[{cells.unwrapped(cell)}]")
    if numbers is None:
        raise ValueError(f"the schedule {excerpt(cell)} is not a list of numbers. Correct the cell.")
    return numbers


def _status(found: dict[str, str]) -> Status | None:
    if "optimal" in found and (truth_of(found["optimal"]) or status_of(found["optimal"]) == "optimal"):
        return "optimal"
    return status_of(found["status"]) if "status" in found else None

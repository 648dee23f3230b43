"""One row of a result table."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rcpsp.inputs.text import parse_number
from rcpsp.instances.psplib_names import psplib_name
from rcpsp.model.answer import Answer, Status
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts import cells, shapes
from rcpsp.results.layouts.table_layout import LIST_ROLES, SET_OF_SIZE, Layout, is_instance
from rcpsp.results.record import Listing, Record
from rcpsp.results.vocabulary import figure_of, is_no_result, seconds_of, status_of, time_of, truth_of

_SUMMARY_ROW = re.compile(r"\W*(total|sum|average|avg|mean|median|min|max|std\w*|overall|summary)\b", re.I)


def read_row(line: int, content: str, layout: Layout) -> Record | None:
    """None for a title, a comment or a total."""
    row = cells.split(content, layout.separator)
    found = {role: row[column] if column < len(row) else "" for role, column in layout.columns.items()}
    label = found.get("instance", found.get("group", ""))
    if not row or _is_aside(label, row, found.get("makespan", ""), layout):
        return None
    instance = found.get("instance")
    try:
        instance = _instance(found, layout.set_name)
        _check_width(row, layout)
        return _result(line, instance, found, list(_listings(line, row, found, layout)), layout)
    except ValueError as error:
        return Record(line=line, instance=instance, problem=str(error))


def _is_aside(label: str, row: list[str], figure: str, layout: Layout) -> bool:
    if row[0].startswith(("#", "%", "//")):
        return True
    if label.isdecimal() or is_instance(label):
        return False
    is_a_gap = label and is_no_result(figure) and layout.separator != " "
    return bool(
        _SUMMARY_ROW.match(label or next((cell for cell in row if cell), ""))
        or len(row) == 1
        or not (cells.has_digit(figure) or is_a_gap or status_of(figure) or layout.spread)
        or ("group" in layout.columns and not any(map(str.isdecimal, row[:2])))
    )


def _check_width(row: list[str], layout: Layout) -> None:
    """A cell too many or too few shifts the others, and a time could be taken for a makespan."""
    width, makespan = len(layout.headings), layout.columns.get("makespan", len(row))
    shifted = len(row) > width if layout.separator == "," else layout.separator == " " and len(row) < width
    if width and shifted and makespan < len(row) and not is_no_result(row[makespan]):
        raise ValueError(f"the row has {len(row)} cells under {width} headings. Correct the row; write NA for a gap.")


def _instance(found: dict[str, str], set_name: str | None) -> str:
    if "instance" in found:
        if not found["instance"] or found["instance"].isdecimal():
            raise ValueError(f"{excerpt(found['instance'])} names no instance. Give a name, or a group and a number.")
        return found["instance"]
    set_name = SET_OF_SIZE.get(found["set"].lower(), found["set"]) if "set" in found else set_name
    group, number = parse_number(found["group"]), parse_number(found["number"])
    name = psplib_name(set_name or "", group, number) if isinstance(group, int) and isinstance(number, int) else None
    if name is None:
        where = f"group {excerpt(found['group'])}, number {excerpt(found['number'])} in set {excerpt(set_name)}"
        raise ValueError(f"PSPLIB has no {where}. Check the row, and --set.")
    return name


def _listings(line: int, row: list[str], found: dict[str, str], layout: Layout) -> Iterator[Listing]:
    starts = [time_of(row[column], "start time") for column in layout.spread if column < len(row)]
    if any(start is not None for start in starts):
        yield shapes.by_roles(line, {"start": starts}, description="a column for each start time", named=True)
    for role in LIST_ROLES:
        if role in found and not is_no_result(found[role]):
            numbers = cells.listed_numbers(found[role])
            if numbers is None:
                raise ValueError(f"the schedule {excerpt(found[role])} is not a list of numbers. Correct the cell.")
            yield from shapes.from_list(line, numbers, role) if numbers else ()


def _result(line: int, instance: str, found: dict[str, str], listings: list[Listing], layout: Layout) -> Record:
    cell, status = found.get("makespan", ""), _status(found)
    makespan = None
    if not cell.isdecimal() and status_of(cell) == "infeasible":
        status = "infeasible"
    elif truth_of(found.get("feasible", "")) is not False:  # else its own author disowns it
        makespan = figure_of(cell.strip("*"), "makespan")
    if makespan == 0 and status in ("unknown", "infeasible"):
        makespan = None  # a placeholder
    if makespan is None and not listings and status != "infeasible":
        status = None
    bound = figure_of(found["lower_bound"], "lower bound") if "lower_bound" in found else None
    doubts = []
    if cell.endswith("*") and not cell.startswith("*"):
        doubts.append(f"the star in {excerpt(cell)} was not taken as a claim")
    if status is None and makespan is not None and not is_no_result(found.get("status", "")):
        doubts.append(f"the status {excerpt(found['status'])} is not understood")
    time_heading = "".join(layout.headings[layout.columns["time"] :][:1]) if "time" in found else ""
    return Record(
        line=line,
        instance=instance,
        claims=Answer(makespan=makespan, status=status, lower_bound=bound),
        listings=listings,
        seconds=seconds_of(found["time"], time_heading) if "time" in found else None,
        doubts=tuple(doubts),
        no_result=makespan is None and status is None and not listings and not bound,
    )


def _status(found: dict[str, str]) -> Status | None:
    if "optimal" in found and (truth_of(found["optimal"]) or status_of(found["optimal"]) == "optimal"):
        return "optimal"
    return status_of(found["status"]) if "status" in found else None

"""Which column of a result table is which, by headings and by content."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rcpsp.inputs.text import Text, parse_number
from rcpsp.instances.psplib_names import GROUPS, PER_GROUP, find_psplib_name
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts import cells
from rcpsp.results.layouts.columns import columns_by_role
from rcpsp.results.layouts.naming import set_for
from rcpsp.results.record import ReadOptions
from rcpsp.results.vocabulary import NOT_THE_RESULT, is_no_result, status_of

SET_OF_SIZE = {text: name for name in GROUPS for text in (name, f"{name}.sm", name[1:], str(int(name[1:]) + 2))}
LIST_ROLES = ("start", "schedule", "order")

_INSTANCE_FILE = re.compile(r"\S\.(sm|rcp|dzn|mm)$", re.I)
_START_COLUMN = re.compile(r"(?:s|start|start[ _]?time)[ _]?\d+", re.I)
_MOST_FIGURES = 5


@dataclass(frozen=True)
class Layout:
    """``spread`` are the columns, if any, that hold one start time each."""

    columns: dict[str, int]
    headings: Sequence[str]
    separator: str
    set_name: str | None
    spread: Sequence[int] = ()

    @property
    def description(self) -> str:
        used = ", ".join(f"{role} from {_shown(column, self.headings)}" for role, column in self.columns.items())
        return f"a result table between {cells.SEPARATOR_NAMES[self.separator]}: {used}"


def is_instance(cell: str) -> bool:
    return find_psplib_name(cell) is not None or _INSTANCE_FILE.search(cell) is not None


def _shown(column: int, headings: Sequence[str]) -> str:
    heading = headings[column] if column < len(headings) else ""
    return excerpt(heading) if heading and headings.count(heading) == 1 else f"column {column + 1}"


class _Sample:
    """Some of the rows, and the columns that the headings or the flag give to each role."""

    def __init__(self, rows: Sequence[Sequence[str]], headings: Sequence[str], flag: str | None) -> None:
        self.rows, self.headings, self.by_role = rows, headings, columns_by_role(headings, flag)

    def mostly(self, test: Callable[[str], object], share: float = 0.5) -> list[int]:
        """The columns in which more than that share of the rows pass the test."""
        columns = range(min(max(map(len, self.rows), default=0), 200))
        passes = (sum(column < len(row) and bool(test(row[column])) for row in self.rows) for column in columns)
        return [column for column, count in enumerate(passes) if count > share * len(self.rows)]

    def headed(self, *roles: str) -> list[int]:
        return [column for role in roles for column in self.by_role.get(role, ())]

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""


def _is_figure(cell: str) -> bool:
    return parse_number(cell.strip("*")) is not None or is_no_result(cell) or status_of(cell) == "infeasible"


def _is_list(cell: str) -> bool:
    return len(cell) > 4 and len(cells.listed_numbers(cell) or ()) > 2


def detect_layout(
    text: Text, headings: Sequence[str], rows: Sequence[Sequence[str]], separator: str, options: ReadOptions
) -> Layout | None:
    """None if these are not rows of results. Raises InputError if they are, but the makespan is in doubt."""
    sample = _Sample(rows, headings, options.columns)
    if sample.headed("activity") and sample.headed("start", "finish") and not headings:
        return None
    columns = _identity(sample, options)
    if not columns:
        if options.layout == "table":
            raise text.error(None, "no column names the instance", "Name it, as in --columns instance,makespan")
        return None
    spread = [column for column, heading in enumerate(headings) if _START_COLUMN.fullmatch(heading)]
    figures = [column for column in sample.mostly(_is_figure) if column not in (*columns.values(), *spread)]
    lists = sample.mostly(_is_list)
    if not headings and not sample.headed("makespan") and (lists or len(figures) > _MOST_FIGURES):
        return None  # each line holds a schedule
    columns |= _side_columns(sample, set(columns.values()), figures, lists)

    makespans = _headed_makespans(sample, figures)
    if not makespans and not spread and columns.keys().isdisjoint(LIST_ROLES):
        makespans = _unheaded_makespans(sample, figures)
        if not makespans and "lower_bound" not in columns:
            if options.layout == "table" or (headings and figures and sample.mostly(is_instance)):
                raise text.error(None, "no column holds the makespan", "Name it, as in --columns makespan=2")
            return None
        if makespans and sample.heading(makespans[0]) and len(makespans) == 1:
            cause = f"no heading says makespan, though {_shown(makespans[0], headings)} may be it"
            raise text.error(None, cause, f"If so, give --columns makespan={makespans[0] + 1}")
    if len(makespans) > 1:
        shown = " or ".join(_shown(column, headings) for column in makespans[:6])
        flags = " or ".join(f"makespan={column + 1}" for column in makespans[:6])
        raise text.error(None, f"the makespan could be {shown}", f"Say which with --columns {flags}")
    columns |= {"makespan": makespans[0]} if makespans else {}
    set_name = options.set_name if columns.keys() & {"instance", "set"} else set_for(text, options)
    return Layout(columns, headings, separator, set_name, spread)


def _identity(sample: _Sample, options: ReadOptions) -> dict[str, int]:
    """The columns that say which instance a row is about."""
    labelled, named = sample.headed("instance", "name"), sample.mostly(is_instance)
    if named:
        return {"instance": next((column for column in labelled if column in named), named[0])}
    sizes = sample.mostly(lambda cell: cell.lower() in SET_OF_SIZE, share=0.9)
    if sample.headed("group") and (numbers := sample.headed("number") + labelled):
        columns = {"group": sample.headed("group")[0], "number": numbers[0]}
        sets = sample.headed("set") or [column for column in sizes if column < columns["group"]]
        return {"set": sets[0], **columns} if sets else columns
    if labelled:
        return {"instance": labelled[0]}

    # Without headings: size, group, number, makespan; or the last three, if a flag says that this is a table.
    whole, is_declared = sample.mostly(str.isdecimal), options.layout == "table"
    group = 1 if sizes[:1] == [0] and {1, 2, 3} <= set(whole) else 0
    small = sample.mostly(lambda cell: parse_number(cell) in range(1, PER_GROUP + 1), share=0.95)
    varies = len({tuple(row[group + 1 : group + 2]) for row in sample.rows}) > 1
    fits = group in whole and group + 1 in small and group + 2 in sample.mostly(_is_figure)
    if fits and (is_declared or (varies and (group or options.set_name))):
        return {**({"set": 0} if group else {}), "group": group, "number": group + 1}
    return {"instance": 0} if is_declared and 0 not in whole else {}


def _side_columns(sample: _Sample, taken: set[int], figures: list[int], lists: list[int]) -> dict[str, int]:
    """The schedule, the status, the bound and the time, where there are any."""
    columns = dict([(role, column) for role in LIST_ROLES for column in sample.headed(role) if column in lists][:1])
    for role in ("status", "optimal", "feasible", "lower_bound", "time"):
        if (headed := sample.headed(role)) and headed[0] not in taken:
            columns[role] = headed[0]
    if columns.get("optimal") in sample.mostly(lambda cell: (parse_number(cell) or 0) > 1, share=0):
        del columns["optimal"]  # not a flag, but the known optimum for comparison
    spoken_for = {*taken, *columns.values(), *figures}
    statuses = [column for column in sample.mostly(status_of) if column not in spoken_for]
    return {"status": statuses[0], **columns} if len(statuses) == 1 else columns


def _headed_makespans(sample: _Sample, figures: list[int]) -> list[int]:
    """The most explicit headings win. "UB" and "best" are often the published bound, so count only when alone."""
    vague = [column for column in sample.headed("objective", "schedule") if column in figures]
    spelt_out = [column for column in vague if "makespan" in sample.heading(column).lower()]
    bounds = [column for column in sample.headed("upper_bound") if column in figures]
    return sample.headed("makespan") or spelt_out or vague or (bounds and bounds + _unheaded_makespans(sample, figures))


def _unheaded_makespans(sample: _Sample, figures: list[int]) -> list[int]:
    fractional = sample.mostly(lambda cell: not isinstance(parse_number(cell), int | None), share=0.1)
    spoken_for = sample.headed(*(role for role in sample.by_role if role != "duration"))

    def could_be(column: int) -> bool:
        heading = sample.heading(column)
        is_index = column == 0 and bool(sample.headings) and not heading
        return not (is_index or NOT_THE_RESULT.search(heading) or heading.lower().startswith("opt"))

    return [column for column in figures if column not in (*fractional, *spoken_for) and could_be(column)]

"""Which columns of a table could hold makespans, and which status, bound and schedule belong to each."""

from __future__ import annotations

import re
import shlex
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from rcpsp.inputs.text import parse_number
from rcpsp.model.errors import excerpt
from rcpsp.results.layouts import cells
from rcpsp.results.layouts.figure_cells import is_figure, leading_number
from rcpsp.results.layouts.grid import Grid, column_at
from rcpsp.results.read_options import named_columns
from rcpsp.results.record import Aside, Column
from rcpsp.results.vocabulary import (
    Label,
    is_statistic,
    label_of,
    owner_words,
    qualified_role,
    role_of,
    status_of,
    truth_of,
    words_of,
)

LIST_ROLES = ("start", "finish", "schedule", "order")
_SIDE_ROLES = ("status", "optimal", "feasible", "faults", "lower_bound", "horizon", "time", "mode", *LIST_ROLES)
_START_COLUMN = re.compile(r"(?:s|start|start[ _]?time)[ _]?\d+", re.I)


@dataclass
class Series:
    """``index`` is the column of its makespans, if it has one, and ``sides`` its other columns by role."""

    column: Column
    index: int | None
    sides: dict[str, int] = field(default_factory=dict)
    has_the_schedules: bool = False
    """Whether a schedule that is in no one column, as one in JSON or with a column for each start, is its own."""

    @property
    def has_schedule(self) -> bool:
        return self.has_the_schedules or not self.sides.keys().isdisjoint(LIST_ROLES)


def headed_columns(grid: Grid, flag: str | None) -> tuple[dict[str, list[int]], set[int]]:
    """The columns of each role, and those that the flag names. It overrules the headings."""
    by_role: defaultdict[str, list[int]] = defaultdict(list)
    for role, where in named_columns(flag):
        if (column := column_at(where, grid.headings)) is not None and column in grid.columns:
            by_role[role].append(column)
    told_roles, told = set(by_role), {column for columns in by_role.values() for column in columns}
    for column, heading in enumerate(grid.headings):
        if (headed := role_of(heading)) and headed not in told_roles and column not in told:
            by_role[headed].append(column)
    return dict(by_role), told


def spread_columns(grid: Grid) -> list[int]:
    """Those that hold one start time each."""
    columns = [column for column, heading in enumerate(grid.headings) if _START_COLUMN.fullmatch(heading)]
    return columns if len(columns) > 2 else []


def is_list(cell: str) -> bool:
    return len(cell) > 4 and len(cells.listed_numbers(cell) or ()) > 2


class ColumnPlan:
    """``taken`` are the columns that say which instance or method a row is about."""

    def __init__(self, grid: Grid, headed: Mapping[str, Sequence[int]], told: set[int], taken: set[int], table: int):
        self._grid, self._table = grid, table
        self.asides: list[Aside] = []
        self.spread = spread_columns(grid)
        free = [column for column in grid.columns if column not in taken and column not in self.spread]
        told_roles = {column: role for role, columns in headed.items() for column in columns if column in told}
        sides = {column: side for column in free if (side := self._side(column, told_roles.get(column)))}
        candidates = [column for column in free if column not in sides and self._could_be_makespans(column, told_roles)]
        self.series = list(
            self._series(candidates, [c for c, role in told_roles.items() if role in ("makespan", "objective")])
        )
        for column, (role, words) in sides.items():
            self._give(column, role, words)
        if self.spread or any(row.listings for row in grid.rows):
            self._owner_of_schedule(frozenset()).has_the_schedules = True
        if any(series.has_schedule for series in self.series):
            self.series = [series for series in self.series if self._stands_beside_schedules(series)]

    @cached_property
    def firmest(self) -> Series | None:
        return max(self.series, key=lambda series: series.column.label, default=None)

    @staticmethod
    def _stands_beside_schedules(series: Series) -> bool:
        """Beside a schedule, a number with no telling heading is a setting or a statistic."""
        return series.has_schedule or series.column.label not in (Label.UNKNOWN, Label.LOOSE)

    def shown(self, column: int) -> str:
        heading = self._grid.heading(column)
        return heading if heading and list(self._grid.headings).count(heading) == 1 else f"column {column + 1}"

    def _side(self, column: int, told_role: str | None) -> tuple[str, frozenset[str]] | None:
        """A column's role beside a makespan, if its cells bear it out, and the words that say whose it is."""
        grid, values = self._grid, self._grid.values(column)
        role, words = (told_role, frozenset[str]()) if told_role else qualified_role(grid.heading(column))
        if role in ("optimal", "feasible") and any((parse_number(value) or 0) > 1 for value in values):
            return None  # not a flag, but a makespan
        if role == "faults" and "viol" not in grid.heading(column).lower() and any(map(parse_number, values)):
            return None  # an "error" in numbers is a gap
        if role in (*LIST_ROLES, "mode") and not any(map(is_list, values)):
            return None
        if role == "time" and label_of(grid.heading(column)) is not None:
            return None  # "completion time"
        if role in _SIDE_ROLES and not (role == "lower_bound" and label_of(grid.heading(column)) is not None):
            return role, words
        values = [value for value in values if value != "0"]  # for "none"
        if any(leading_number(value) is not None for value in values):
            return None
        says_status = [status_of(value) for value in values if truth_of(value) is None]
        if role is None and 2 * sum(map(bool, says_status)) > len(values) > 0 and not owner_words(grid.heading(column)):
            return "status", frozenset()
        return None

    def _could_be_makespans(self, column: int, told_roles: Mapping[int, str]) -> bool:
        if column in told_roles:
            return told_roles[column] in ("makespan", "objective")
        heading, values = self._grid.heading(column), self._grid.values(column)
        label = label_of(heading)
        if label is None:
            if "makespan" in words_of(heading) and any(map(is_figure, values)):
                self.asides.append(Aside(excerpt(heading), "its heading says that it is not the final makespan"))
            return False
        if label is Label.MAKESPAN or (label is Label.OBJECTIVE and not values):
            return True
        numbers = sorted(number for value in values if (number := leading_number(value)) is not None)
        if 2 * sum(map(is_figure, values)) <= len(values):
            return False
        is_index = column == 0 and not heading and any(self._grid.headings)
        return label >= Label.OPTIMUM or (bool(numbers) and numbers[-1] > 1 and not is_index)

    def _series(self, candidates: list[int], told: list[int]) -> Iterator[Series]:
        grid = self._grid
        # Where the rows have more or fewer cells than there are headings, a heading may be over another column.
        is_shifted = bool(grid.headings) and (
            (grid.separator == "," and grid.usual_width > len(grid.headings))
            or (grid.separator == " " and grid.usual_width != len(grid.headings))
        )
        for column in candidates:
            heading, name = grid.heading(column), self.shown(column)
            label = label_of(heading)
            if label is None:
                label = Label.UNKNOWN
            if column in told:
                label = Label.TOLD
            elif told:
                self.asides.append(Aside(excerpt(name), "--columns does not name it"))
                continue
            elif (not heading and len(candidates) <= 2) or (is_shifted and label > Label.LOOSE):
                label = Label.LOOSE
            is_plain = name == heading and not re.search(r"[,=]|^\d+$", heading)
            flag = "--columns " + shlex.quote(f"makespan={heading if is_plain else column + 1}")
            yield Series(Column(name, label, flag, is_statistic(heading), table=self._table), column)

    def _owners(self, column: int, words: frozenset[str]) -> list[Series]:
        """Those with the same words in their headings; else, for a plain "status", the most firmly labelled."""
        own = [s for s in self.series if not s.column.is_statistic and s.column.label is not Label.PUBLISHED]
        if words:
            same = [s for s in own if s.index is not None and owner_words(self._grid.heading(s.index)) == words]
            if same or len(own) > 1:
                return same
        firm = [series for series in own if series.column.label >= Label.OBJECTIVE]
        if len({self._grid.heading(s.index or 0) for s in firm}) == 1 < len(firm):  # the headings repeat in blocks
            return [series for series in firm if (series.index or 0) < column][-1:] or firm[:1]
        highest = max((series.column.label for series in firm), default=None)
        return [series for series in firm if series.column.label == highest] or own

    def _owner_of_schedule(self, words: frozenset[str], column: int = 0) -> Series:
        owners = [series for series in self._owners(column, words) if series.column.label >= Label.LOOSE]
        if len(owners) == 1:
            return owners[0]
        alone = next(
            (series for series in self.series if series.index is None and series.column.name == " ".join(words)), None
        )
        return alone or self._added(" ".join(words))

    def _added(self, name: str) -> Series:
        self.series.append(Series(Column(name, Label.MAKESPAN, table=self._table), None))
        return self.series[-1]

    def _give(self, column: int, role: str, words: frozenset[str]) -> None:
        if role in (*LIST_ROLES, "mode"):
            self._owner_of_schedule(words, column).sides.setdefault(role, column)
            return
        owners = self._owners(column, words)
        if not self.series and role in ("lower_bound", "status") and not words:
            owners = [self._added("")]
        if role == "lower_bound" and not any("lower_bound" not in owner.sides for owner in owners):
            self.asides.append(Aside(excerpt(self.shown(column)), "it is not clear whose lower bounds these are"))
        for owner in owners:
            owner.sides.setdefault(role, column)
            if len(owners) > 1 and role in ("status", "optimal", "lower_bound"):
                owner.column = owner.column._replace(borrows=True)

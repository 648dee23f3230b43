"""A table's records: one for each row and each column that could hold makespans."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from rcpsp.inputs.text import Text, parse_number
from rcpsp.model.answer import Status, Time
from rcpsp.model.errors import InputError, excerpt
from rcpsp.results.layouts import cells, printed, shapes
from rcpsp.results.layouts.figure_cells import Figure, leading_number, read_figure
from rcpsp.results.layouts.grid import Grid, GridRow, is_instance_name
from rcpsp.results.layouts.naming import named_set, no_set_error
from rcpsp.results.layouts.table_columns import LIST_ROLES, ColumnPlan, Series, headed_columns, is_list
from rcpsp.results.layouts.table_identity import Identity, identity_columns, set_shown_by
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import (
    A_TRACE,
    NO_CLAIMS,
    NOT_LIKE_MAKESPANS,
    Aside,
    Column,
    Listing,
    Record,
    ResultFile,
    claims_of_run,
)
from rcpsp.results.vocabulary import (
    Label,
    figure_of,
    is_failure,
    is_no_result,
    is_summary,
    label_of,
    role_of,
    seconds_of,
    status_of,
    time_of,
    truth_of,
)

Sift = Callable[[Column, list[tuple[str, Time]]], bool]
"""Whether a column could hold makespans, by some of its instances and values."""

_ALTERATION = re.compile(r"(?:capacity|duration|noise).?(?:factor|scale|multiplier|level)$|pre-?empt|^gamma$", re.I)
_FEWEST_TIMES = 6
_MOST_STATISTICS = 12


def read_grids(text: Text, grids: Sequence[Grid], options: ReadOptions, sift: Sift | None = None) -> ResultFile | None:
    """None if none of them has results. One table that cannot be read does not cost the others."""
    found = ResultFile("", is_table=True)
    descriptions: dict[str, None] = {}
    for number, grid in enumerate(grids):
        try:
            table = _table(text, grid, options, number)
        except InputError as error:
            if number == len(grids) - 1 and not descriptions:
                raise
            found.records.append(Record(line=grid.rows[0].line, problem=error.reason))
            continue
        if table is not None:
            descriptions[table.description] = None
            if sift:
                table.sift(sift)
            found.records.extend(table.records())
            found.asides.extend(table.asides)
        elif named := [row.line for row in grid.rows if any(is_instance_name(cell or "") for cell in row.cells[:3])]:
            found.asides.append(Aside("a further table", "no column of it holds makespans", named[0]))
    if not found.records and not any(aside.why == A_TRACE for aside in found.asides):
        return None
    return replace(found, layout="; ".join(list(descriptions)[:3]))


def _table(text: Text, grid: Grid, options: ReadOptions, number: int) -> _Table | None:
    headed, told = headed_columns(grid, options.columns)
    if "activity" in headed and headed.keys() & {"start", "finish"} and told:
        return None
    set_name = named_set(text, options)
    columns = identity_columns(grid, headed, options, has_set=set_name is not None)
    if not columns and grid.separator and not _stands_alone(grid):
        return None
    is_bare = not (any(grid.headings) or "makespan" in headed)
    if is_bare and grid.separator and _rows_are_schedules(grid):
        return None
    keys = [
        column
        for role in ("method", "run", "metric")
        for column in headed.get(role, ())
        if _tells_series_apart(grid, column)
    ]
    plan = ColumnPlan(grid, headed, told, {*columns.values(), *keys}, number)
    if not columns:
        plan.series = [
            series for series in plan.series if series.column.label >= Label.OBJECTIVE or series.has_the_schedules
        ]
    if not plan.series and not any(row.problem for row in grid.rows):
        return None
    identity, description = Identity(columns, set_name, options.set_name), grid.description
    if identity.lacks_set:
        shown = (set_shown_by(grid, columns, series.index) for series in plan.series if series.index is not None)
        if found := next(filter(None, shown), None):
            identity, description = Identity(columns, found), f"{description}, for {found} by its values"
        elif options.layout == "table" or any(s.column.label >= Label.LOOSE for s in plan.series):
            raise no_set_error(text)
        else:
            return None
    return _Table(grid, identity, plan, keys, headed.get("step", ()), description)


def _stands_alone(grid: Grid) -> bool:
    """Without instances in it, only a heading over rows of its own width tells a table from any other text."""
    is_even = all(len(row.cells) == len(grid.headings) for row in grid.rows[:-1] or grid.rows)
    return len(grid.headings) > 1 and is_even


def _rows_are_schedules(grid: Grid) -> bool:
    counts = [
        (sum(parse_number(cell or "") is not None for cell in row.cells), row.cells.count("0")) for row in grid.sample
    ]
    return any(grid.share(column, is_list) > 0.5 for column in grid.columns) or all(
        numbers > _MOST_STATISTICS or (numbers >= _FEWEST_TIMES and zeros > 1) for numbers, zeros in counts
    )


def _tells_series_apart(grid: Grid, column: int) -> bool:
    """Unlike a seed of its own for each row, or a method's makespans under the heading "heuristic"."""
    values = {row.cell(column) for row in grid.rows}
    if role_of(grid.heading(column)) != "run":
        return 2 * sum(leading_number(value) is not None for value in values) <= len(values)
    return 1 < len(values) <= max(len(grid.rows) // 2, 30)


class _Table:
    def __init__(
        self, grid: Grid, identity: Identity, plan: ColumnPlan, keys: list[int], steps: Sequence[int], description: str
    ) -> None:
        self._grid, self._identity, self._plan, self._keys, self._steps = grid, identity, plan, keys, steps
        self.asides = plan.asides
        self.description = description

    def sift(self, is_worth_reading: Sift) -> None:
        """A long table of features has many columns, and a sample shows which need not be read."""
        if len(self._grid.sample) == len(self._grid.rows):
            return
        for series in [series for series in self._plan.series if series.column.label is Label.UNKNOWN]:
            figures = []
            for row in self._grid.sample:
                with suppress(ValueError):
                    if (name := self._identity.instance(row)) and (value := leading_number(row.cell(series.index))):
                        figures.append((name, value))
            if not is_worth_reading(series.column, figures):
                self._plan.series.remove(series)
                self.asides.append(Aside(excerpt(series.column.name), NOT_LIKE_MAKESPANS))

    def records(self) -> Iterator[Record]:
        rows = list(self._rows_with_results())
        has_schedules = any(series.has_schedule for series in self._plan.series)
        if not has_schedules and any(self._is_trace(rows, column) for column in self._steps):
            self.asides.append(Aside("a table", A_TRACE, rows[0].line))
            return
        for row in rows:
            instance = self._identity.label(row) or None
            try:
                instance = self._identity.instance(row)
                self._check_width(row)
            except ValueError as error:
                yield Record(line=row.line, instance=instance, problem=str(error))
                continue
            if row.problem:
                yield Record(line=row.line, instance=instance, problem=row.problem)
                continue
            name, alteration, durations = self._name(row), self._alteration(row), self._durations(row)
            for series in self._plan.series:
                record = Record(line=row.line, instance=instance, series=name, column=series.column)
                record.alteration, record.durations = alteration, durations
                if not self._is_a_makespan(record, row):
                    continue
                try:
                    if self._fill(record, row, series):
                        yield record
                except ValueError as error:
                    record.problem = str(error)
                    yield record

    def _rows_with_results(self) -> Iterator[GridRow]:
        """Without titles, comments and totals. Those that have a figure are named."""
        identity, grid = self._identity, self._grid
        last = max((row.line for row in grid.rows if identity.label(row)), default=0)
        for row in grid.rows:
            label = identity.label(row)
            is_comment = row.cell(0).startswith(("#", "%", "//"))
            is_prose = grid.separator == " " and len(row.cells) != grid.usual_width
            is_named = is_instance_name(label) or (label.isdecimal() and len(row.cells) > 1)
            if grid.separator is None or (is_named and not is_comment and (len(row.cells) > 1 or not is_prose)):
                yield row
                continue
            figures = [row.cell(series.index) for series in self._plan.series if series.index is not None]
            has_figure = any(leading_number(figure) is not None for figure in figures)
            is_total = is_summary(label or next(filter(None, row.cells), "")) or row.line > last > 0
            if is_comment or is_total or is_prose or ("group" in identity.columns and label):
                if has_figure:
                    self.asides.append(Aside("a row", "it is a total, a comment or other text", row.line))
            elif (
                has_figure
                or any(map(status_of, figures))
                or (label and any(map(cells.has_digit, filter(None, row.cells[1:]))))
            ):
                yield row

    def _is_trace(self, rows: Sequence[GridRow], column: int) -> bool:
        """Most rows go on from the row above: the same instance, and a later step."""
        steps = [(self._identity.label(row), parse_number(row.cell(column)) or 0) for row in rows]
        later = sum(name == next_name and step < next_step for (name, step), (next_name, next_step) in pairwise(steps))
        return 2 * later >= len(rows) > 1

    def _check_width(self, row: GridRow) -> None:
        """A cell too many or too few shifts the others, and a time could be taken for a makespan."""
        grid, width = self._grid, max(len(self._grid.headings), self._grid.usual_width)
        if grid.separator == ",":
            is_shifted = len(row.cells) > width
        else:
            is_shifted = grid.separator == " " and len(row.cells) < grid.usual_width
        if is_shifted and grid.headings and any(leading_number(row.cell(s.index)) for s in self._plan.series):
            cause = f"the row has {len(row.cells)} cells where the others have {width}"
            raise ValueError(f"{cause}. Correct the row; write NA for a gap.")

    @cached_property
    def _alterations(self) -> list[int]:
        return [column for column, heading in enumerate(self._grid.headings) if _ALTERATION.search(heading)]

    def _alteration(self, row: GridRow) -> str | None:
        """A setting of 0 alters nothing."""
        altered = next((column for column in self._alterations if parse_number(row.cell(column)) != 0), None)
        return None if altered is None else f"the column {excerpt(self._grid.heading(altered))} may alter the instances"

    @cached_property
    def _duration_lists(self) -> list[int]:
        columns = [column for column, heading in enumerate(self._grid.headings) if "duration" in heading.lower()]
        return [column for column in columns if any(map(is_list, self._grid.values(column)))]

    def _durations(self, row: GridRow) -> Sequence[Time]:
        lists = (cells.listed_numbers(row.cell(column)) for column in self._duration_lists)
        return next(filter(None, lists), ())

    def _is_a_makespan(self, record: Record, row: GridRow) -> bool:
        """In a long table, a cell says what the row's value is."""
        for column in self._keys:
            if role_of(self._grid.heading(column)) == "metric":
                if (label := label_of(row.cell(column))) is None:
                    return False
                label = Label.TOLD if record.column.label is Label.TOLD and label >= Label.LOOSE else label
                record.column = record.column._replace(name=row.cell(column), label=label)
        return True

    def _name(self, row: GridRow) -> str | None:
        grid = self._grid
        parts = [grid.name]
        for column in self._keys:
            role = role_of(grid.heading(column))
            if role == "run":
                parts.append(f"{grid.heading(column)} {row.cell(column)}")
            elif role == "method":
                parts.append(row.cell(column))
        return " ".join(filter(None, parts)) or None

    def _fill(self, record: Record, row: GridRow, series: Series) -> bool:
        """False if the row does not have this series at all."""
        sides = {role: row.cell(column) for role, column in series.sides.items()}
        record.listings = list(self._listings(row, series, sides))
        if series is self._plan.firmest:
            record.others = row.others
        is_absent = series.index is None or (series.index < len(row.cells) and row.cells[series.index] is None)
        if is_absent and not record.listings and not any(sides.get(role) for role in ("status", "lower_bound")):
            return False
        succeeded = _succeeded(sides, record.has_schedule)
        figure = Figure(None) if succeeded is False else read_figure(row.cell(series.index))
        status = figure.status or _status(sides)
        bound = figure_of(sides["lower_bound"], "lower bound") if "lower_bound" in sides else None
        if bound is None and series.column.label is Label.OPTIMUM:
            bound = figure.low
        if status == "infeasible" and parse_number(sides.get("horizon", "")) is not None:
            record.deadline = parse_number(sides["horizon"])
        claims = claims_of_run(figure.value, status, bound, succeeded=succeeded, has_schedule=record.has_schedule)
        record.claims, record.no_result = claims or NO_CLAIMS, claims is None
        if figure.doubt:
            record.doubts += (figure.doubt,)
        if status is None and figure.value is not None and not is_no_result(sides.get("status", "")):
            record.doubts += (f"the status {excerpt(sides['status'])} is not understood",)
        if "time" in sides:
            record.seconds = seconds_of(sides["time"], self._grid.heading(series.sides["time"]))
        return True

    def _listings(self, row: GridRow, series: Series, sides: Mapping[str, str]) -> Iterator[Listing]:
        if series.has_the_schedules:
            yield from row.listings
            starts = [
                time_of(row.cell(column), "start time") for column in self._plan.spread if column < len(row.cells)
            ]
            while starts and starts[-1] is None:  # a table for projects of several sizes
                starts.pop()
            if starts:
                yield shapes.by_roles([row.line], {"start": starts}, description="a column for each start", named=True)
        lists, mappings = [], []
        for role in (*LIST_ROLES, "mode"):
            if role not in sides or is_no_result(cell := sides[role]):
                continue
            if (items := printed.items_of(cell)) and role == "mode":
                lists.append(shapes.LabelledList(row.line, role, [item[-1] for item in sorted(items)]))
            elif items:
                mappings += shapes.from_rows([shapes.Row(row.line, item) for item in items], promised=True)
            elif (numbers := cells.listed_numbers(cell)) is None:
                raise ValueError(f"the schedule {excerpt(cell)} is not a list of numbers. Correct the cell.")
            elif numbers:
                lists.append(shapes.LabelledList(row.line, role, numbers))
        if lists or mappings:
            yield from shapes.with_mode_list(mappings, next((it.numbers for it in lists if it.role == "mode"), ()))
            yield from shapes.from_lists(lists)


def _succeeded(sides: Mapping[str, str], has_schedule: bool) -> bool | None:
    if (flag := truth_of(sides.get("feasible", ""))) is not None:
        return flag
    faults, status = sides.get("faults", ""), sides.get("status", "")
    has_faults = not is_no_result(faults) and truth_of(faults) is not False
    if has_faults and status_of(status) not in ("optimal", "feasible"):
        return False
    return False if is_failure(status) and not has_schedule else None


def _status(sides: Mapping[str, str]) -> Status | None:
    if "optimal" in sides and (truth_of(sides["optimal"]) or status_of(sides["optimal"]) == "optimal"):
        return "optimal"
    return status_of(sides["status"]) if "status" in sides else None

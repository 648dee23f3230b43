"""The reader applies one rule to one table, and guesses nothing.

It sees no bound and calls no checker, so a wrong value cannot change how its neighbours are read.
A cell that does not fit its role gives a run with a ``problem``, and never a dropped one.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rcpsp.golden.catalogue import PSPLIB, sets_that_go_by
from rcpsp.inputs.text import parse_number, small_numbers
from rcpsp.model.answer import Answer, Status, Time
from rcpsp.model.errors import excerpt
from rcpsp.results import values
from rcpsp.results.rule import OptionError, Rule, named_columns
from rcpsp.results.table import Cell, Items, Origin, Row, Table, cell_at, text_of
from rcpsp.results.vocabulary import LIST_ROLES, Role, is_statistic, role_of

NO_CLAIMS = Answer()
SET_OF_SIZE = {text: name for name in PSPLIB for text in (name, f"{name}.sm", name[1:], str(int(name[1:]) + 2))}
NO_SET = "it numbers its instances and names no set. Name it, as in --set j30."
IDENTITY = (Role.INSTANCE, Role.SET, Role.GROUP, Role.NUMBER)
_CLAIM_ROLES = (Role.STATUS, Role.OPTIMAL, Role.FEASIBLE, Role.FAULTS, Role.TIMED_OUT, Role.LOWER_BOUND)
_NUMBERS_OF_A_LISTING = (Role.START, Role.FINISH, Role.DURATION, Role.MODE)
_RANGE = re.compile(r"(\d{1,9})\.\.(\d{0,9})")
_PART = re.compile(r"(.+)\[(\d{1,9})(\.\.(\d{0,9}))?\]")
_Times = Sequence[Time | None]


class Listing(NamedTuple):
    """A schedule as a file lists it. Without ``ids``, it follows the order of the project's activities."""

    lines: Sequence[int]
    ids: Sequence[str] | None = None
    starts: _Times | None = None
    finishes: _Times | None = None
    durations: _Times | None = None
    modes: _Times | None = None
    has_modes_apart: bool = False
    """The modes follow the project's order, whatever that of the ids."""

    @property
    def size(self) -> int:
        return len(self.ids or self.starts or self.finishes or ())

    @property
    def is_order(self) -> bool:
        return self.starts is None and self.finishes is None


class Claims(NamedTuple):
    """What a run states. ``doubts`` say what was not understood, and keep it from being verified."""

    answer: Answer = NO_CLAIMS
    doubts: tuple[str, ...] = ()
    no_result: bool = False
    may_be_thousands: bool = False


@dataclass(slots=True)
class StatedRun:
    """One result as a file states it. Without an ``instance``, the file's name must say which it is."""

    line: int
    instance: str | None = None
    series: str | None = None
    claims: Claims = Claims()  # noqa: RUF009 (a tuple)
    listing: Listing | None = None
    seconds: float | None = None
    deadline: Time | None = None
    other_numbers: Sequence[tuple[str, Time]] = ()
    """Numbers that might be meant as the makespan, with their headings."""
    altered_by: str | None = None
    is_reference: bool = False
    is_statistic: bool = False
    problem: str | None = None


class Column(NamedTuple):
    """A rule's column. ``cell`` picks it from a row, which comes with its line."""

    heading: str
    cell: Callable[[Row, int], Cell]


def column_of(table: Table, where: str) -> Column:
    """Return the column that is named by a heading, a number from 1, a range ``5..``, or a part ``starts[2..]``."""
    if (index := table.column(where)) is not None or (where.isdecimal() and 0 < int(where[:9]) <= table.width):
        at = int(where) - 1 if index is None else index
        return Column(table.heading(at) or f"column {where}", lambda row, _: row[at] if at < len(row) else "")
    if cells := _RANGE.fullmatch(where):
        span = _span(cells[1], cells[2])
        return Column(f"columns {where}", lambda row, line: _as_items(row[span], line))
    if part := _PART.fullmatch(where):
        whole, span = column_of(table, part[1]), _span(part[2], part[4] if part[3] else part[2])
        return Column(where, lambda row, line: _part_of(whole.cell(row, line), span, is_list=bool(part[3])))
    if table.origin is Origin.GRID:
        raise OptionError(f"it has no column {excerpt(where)}. Check --columns, or the rule.")
    return Column(where, lambda _, __: None)  # a log has only the labels that this run printed


def _span(first: str, last: str) -> slice:
    return slice(max(int(first) - 1, 0), int(last) if last else None)


def _as_items(cells: Row, line: int) -> Items:
    return Items(list(map(text_of, cells)), [line] * len(cells))


def _part_of(cell: Cell, span: slice, *, is_list: bool) -> Cell:
    if not isinstance(cell, Items):
        return cell
    return Items(cell.values[span], cell.lines[span], cell.block) if is_list else "".join(cell.values[span])


def read(table: Table, rule: Rule) -> Iterator[StatedRun]:
    """Yield a run for each row and each column of makespans. Raises OptionError if the table lacks a column."""
    return _Reader(table, rule).runs()


def by_run(table: Table, rule: Rule) -> Table:
    """Return a table that has a row for each activity as one with a row for each run."""
    lines, rows = zip(*_Reader(table, rule).gathered(), strict=True)
    return Table(table.name, table.origin, table.headings, rows, lines, table.sheet)


class _Reader:
    def __init__(self, table: Table, rule: Rule) -> None:
        self._table, self._rule = table, rule
        self._columns: defaultdict[Role, list[Column]] = defaultdict(list)
        for role, where in named_columns(rule.columns):
            self._columns[role].append(column_of(table, where))
        grouping = [*(rule.group_by or ()), *rule.columns_of(Role.METHOD, Role.RUN)]
        self._grouping = [column_of(table, where) for where in grouping]
        self._lists = {role: columns[0] for role, columns in self._columns.items() if role in LIST_ROLES}
        self._claim_columns = [(role, column) for role in _CLAIM_ROLES for column in self._columns[role]]
        self._makespans = [(column, role) for role in (Role.MAKESPAN, Role.REFERENCE) for column in self._columns[role]]
        # A heading such as "optimal makespan" has both roles.
        self._optima = {column.heading for column in self._columns[Role.OPTIMAL]}
        # A cache around a bound method would be a cycle, and keep the whole table alive.
        self._claims: dict[tuple[str, tuple[str, ...], bool, bool], Claims] = {}
        # Looked up once, since each use of an enum's member is slow.
        named = self._columns
        self._name = next(iter(named[Role.INSTANCE] or named[Role.NUMBER]), None)
        self._is_named_plainly = not (
            named[Role.SET] or named[Role.GROUP] or rule.names or rule.instance_order is not None
        )
        self._times, self._horizons, self._alterations = named[Role.TIME], named[Role.HORIZON], named[Role.ALTERED]

    def runs(self) -> Iterator[StatedRun]:
        rows = self.gathered() if self._rule.row_per_activity else self._rows()
        reference = Role.REFERENCE
        for position, (line, row) in enumerate(rows):
            series = self._series(row, line)
            for column, role in self._makespans_in(row, line):
                run = StatedRun(line, None, series, is_reference=role is reference)
                try:
                    run.instance = self._instance(row, line, position)
                except ValueError as error:
                    run.problem = str(error)
                try:
                    self._fill(run, row, column)
                    if run.claims.no_result and self._makespans:  # it does not matter which instance has none
                        run.problem = None
                except ValueError as error:
                    run.problem = run.problem or str(error)
                yield run

    def _text(self, role: Role, row: Row, line: int) -> str:
        columns = self._columns[role]
        return text_of(columns[0].cell(row, line)) if columns else ""

    def _rows(self) -> Iterator[tuple[int, Row]]:
        """Yield the rows that the rule selects."""
        first, _, last = (self._rule.rows or "..").partition("..")
        lines = range(int(first or 0), int(last or 1 << 62) + 1)
        skipped = [(column_of(self._table, where), words) for where, words in (self._rule.skip or {}).items()]
        for line, row in zip(self._table.lines, self._table.rows, strict=True):
            if line in lines and not (skipped and any(column.cell(row, line) in words for column, words in skipped)):
                yield line, row

    def gathered(self) -> Iterator[tuple[int, Row]]:
        """Yield one row for the rows of each instance and series, with their activities' cells as lists."""
        keys = [*self._grouping, *(self._columns[role][0] for role in IDENTITY if self._columns[role])]
        groups = defaultdict(list)
        for line, row in self._rows():
            groups[tuple(text_of(key.cell(row, line)) for key in keys)].append((line, row))
        listed = {column.heading for column in self._lists.values()}
        for group in groups.values():
            lines, merged = [line for line, _ in group], list[Cell]()
            for at in range(self._table.width):
                cells = [text_of(cell_at(row, at)) for _, row in group]
                is_listed = (self._table.heading(at) or f"column {at + 1}") in listed
                merged.append(Items(cells, lines, "rows") if is_listed else next(filter(None, cells), ""))
            yield lines[0], merged

    def _series(self, row: Row, line: int) -> str | None:
        if not self._grouping:
            return self._rule.series
        cells = ((column.heading, text_of(column.cell(row, line))) for column in self._grouping)
        names = [f"{heading} {cell}" if parse_number(cell) is not None else cell for heading, cell in cells]
        return " ".join(filter(None, (self._rule.series, *names))) or None

    def _makespans_in(self, row: Row, line: int) -> Sequence[tuple[Column | None, Role | None]]:
        """Return the columns of makespans that the row has. A schedule has only one, the first."""
        present = [(column, role) for column, role in self._makespans if column.cell(row, line) is not None]
        has_claims = not present and any(it.cell(row, line) for _, it in self._claim_columns)
        if present or (self._makespans and not (self._lists or has_claims)):
            return present[:1] if self._lists else present
        return [(None, None)]

    def _instance(self, row: Row, line: int, position: int) -> str | None:
        if self._name and self._is_named_plainly:
            name = text_of(self._name.cell(row, line))
            if name and not name[0].isdecimal():
                return name
        rule = self._rule
        if rule.instance_order is not None:
            if position >= len(rule.instance_order) or not rule.instance_order[position]:
                raise ValueError("its instance is not known. Give it in the rule's instance-order.")
            return rule.instance_order[position]
        if not (self._columns[Role.INSTANCE] or self._columns[Role.NUMBER]):
            return rule.instance
        name = self._text(Role.INSTANCE, row, line) or self._text(Role.NUMBER, row, line)
        name = rule.names.get(name, name) if rule.names else name
        if not name:
            raise ValueError("the row names no instance. Fill it in.")
        set_word = self._text(Role.SET, row, line)
        if self._columns[Role.GROUP]:
            return _grouped_name(set_word, rule.set_name, self._text(Role.GROUP, row, line), name)
        if name[0].isdecimal() and isinstance(serial := parse_number(name), int):
            if set_word or rule.set_name:
                return f"{set_word or rule.set_name}_{serial}"
            if self._columns[Role.NUMBER]:
                raise ValueError(NO_SET)
        return f"{set_word}/{name}" if set_word else name

    def _fill(self, run: StatedRun, row: Row, figure: Column | None) -> None:
        line, columns = run.line, self._columns
        cell = text_of(figure.cell(row, line)) if figure else ""
        if line in self._table.shifted and values.number_in(cell) is not None:
            raise ValueError(self._table.shifted[line])
        if figure and len(self._makespans) > 1 and not self._lists:
            run.series = f"{run.series} {figure.heading}" if run.series else figure.heading
            run.is_statistic = is_statistic(figure.heading)
        if self._times:
            run.seconds = values.seconds_of(text_of(self._times[0].cell(row, line)), self._times[0].heading)
        if self._horizons:
            run.deadline = parse_number(self._text(Role.HORIZON, row, line))
        for column in self._alterations:
            run.altered_by = run.altered_by if parse_number(text_of(column.cell(row, line))) == 0 else column.heading
        if self._lists:
            run.listing = self._listing(row, line)
            others = ((column.heading, text_of(column.cell(row, line))) for column in columns[Role.MAYBE_MAKESPAN])
            run.other_numbers = [(name, value) for name, text in others if (value := parse_number(text)) is not None]
        limit = self._rule.optimal_within
        is_optimum = figure is not None and figure.heading in self._optima
        is_optimum |= limit is not None and run.seconds is not None and run.seconds < limit
        claim_cells = tuple([text_of(column.cell(row, line)) for _, column in self._claim_columns])
        stated = cell, claim_cells, is_optimum, run.listing is not None
        if stated not in self._claims:
            self._claims[stated] = self._claims_of(*stated)
        run.claims = self._claims[stated]
        is_in_a_log = self._lists and self._table.origin is Origin.LOG
        if is_in_a_log and not (cell or any(claim_cells) or any(it.cell(row, line) for it in self._lists.values())):
            raise ValueError("no schedule stands where the others have theirs. Check its lines.")

    def _claims_of(self, cell: str, cells: tuple[str, ...], is_optimum: bool, has_schedule: bool) -> Claims:
        claim_cells: defaultdict[Role, list[str]] = defaultdict(list)
        of_makespans = {column.heading for column, _ in self._makespans}
        for (role, column), text in zip(self._claim_columns, cells, strict=True):
            if text and not (role is Role.OPTIMAL and column.heading in of_makespans):
                claim_cells[role].append(text)
        status = self._status(claim_cells)
        succeeded = _succeeded(claim_cells, status, has_schedule)
        figure = values.StatedMakespan(None) if succeeded is False else values.stated_makespan(cell)
        makespan, status = figure.value, figure.status or status
        bound = next((values.bound_of(text, "lower bound") for text in claim_cells[Role.LOWER_BOUND]), figure.low)
        if any(map(_is_bound_row, claim_cells[Role.STATUS])):
            makespan, bound = None, makespan
        if bound is not None and (bound < 0 or values.is_placeholder(bound)):
            bound = None
        is_void = makespan is not None and (makespan <= 0 or values.is_placeholder(makespan))
        if is_void and not (succeeded or has_schedule or status in ("optimal", "feasible")):
            makespan = None
        if is_optimum and makespan is not None:
            status = "optimal"
        if status == "infeasible" and not has_schedule:
            # With a value, it speaks of that deadline or of the author's own schedule. A crash claims nothing.
            has_crashed = _has_faults(claim_cells) or any(map(values.truth_of, claim_cells[Role.TIMED_OUT]))
            return Claims(no_result=True) if makespan is not None or has_crashed else Claims(Answer(status=status))
        if succeeded is False or (makespan is None and not has_schedule and status != "optimal"):
            return Claims(Answer(lower_bound=bound)) if bound else Claims(no_result=True)
        if makespan is None and not has_schedule and not bound:
            raise ValueError("it states a status, but no makespan was read. Give --pattern.")
        words = [word for word in claim_cells[Role.STATUS] if not (status or values.is_no_result(word) or word == "0")]
        doubts = [f"the status {excerpt(word)} is not understood" for word in words if not _is_bound_row(word)]
        answer = Answer(makespan=makespan, status=status, lower_bound=bound)
        return Claims(answer, tuple(filter(None, (figure.doubt, *doubts))), may_be_thousands=figure.may_be_thousands)

    def _status(self, claim_cells: dict[Role, list[str]]) -> Status | None:
        if any(values.truth_of(cell) or values.status_of(cell) == "optimal" for cell in claim_cells[Role.OPTIMAL]):
            return "optimal"
        own = {word.casefold(): values.status_of(status) for word, status in (self._rule.statuses or {}).items()}
        statuses = (own.get(word.casefold()) or values.status_of(word) for word in claim_cells[Role.STATUS])
        return next(filter(None, statuses), None)

    def _listing(self, row: Row, line: int) -> Listing | None:
        cells = {role: _items(column.cell(row, line), line) for role, column in self._lists.items()}
        lists = {role: items for role, items in cells.items() if items}
        times = lists.get(Role.START) or lists.get(Role.FINISH) or lists.get(Role.ORDER)
        if times is None:
            if Role.ACTIVITY in lists:
                raise ValueError("it lists activities, and no times. Check its lines.")
            return None
        ids, modes = lists.get(Role.ORDER) or lists.get(Role.ACTIVITY), lists.get(Role.MODE)
        if ids and "" in ids.values:
            raise ValueError(f"line {ids.lines[ids.values.index('')]} names no activity. Fill it in.")
        if modes == times:  # Ghent's rows have the modes of the real activities, then all starts
            count = len(times.values) // 2 - 1
            lists[Role.MODE], lists[Role.START] = (_cut(times, span) for span in (slice(count), slice(count, None)))
            times = lists[Role.START]
        numbers = {role: _numbers(items, role) for role, items in lists.items() if items is not ids}
        for role in (Role.START, Role.FINISH) if self._rule.first_period else ():
            numbers[role] = [None if time is None else time - 1 for time in numbers.get(role, ())]
        is_apart = modes is not None and (Role.ACTIVITY not in lists or not _run_together(modes, lists[Role.ACTIVITY]))
        starts, finishes, durations, listed_modes = (numbers.get(role) or None for role in _NUMBERS_OF_A_LISTING)
        listing = Listing(times.lines, ids and ids.values, starts, finishes, durations, listed_modes, is_apart)
        return _switched_on(listing, numbers[Role.INDICATOR]) if Role.INDICATOR in numbers else listing


def _grouped_name(set_word: str, given_set: str | None, group: str, number: str) -> str:
    """Return the name: group 7 and number 2 are j307_2 in the set j30, and j10.mm/j107_2 in j10.mm."""
    if not (isinstance(parse_number(group), int) and isinstance(parse_number(number), int)):
        raise ValueError(f"{excerpt(group)} and {excerpt(number)} are no group and number. Correct the row.")
    set_word = SET_OF_SIZE.get(set_word.lower(), set_word) or given_set or ""
    if not set_word:
        raise ValueError(NO_SET)
    numbers = f"{parse_number(group)}_{parse_number(number)}"
    grouped = [found for found in sets_that_go_by(set_word) if found.groups]
    if not grouped or grouped[0].owns_its_names:
        return f"{set_word}{numbers}"
    return f"{grouped[0].name}/{grouped[0].prefix}{numbers}"


def _is_bound_row(status: str) -> bool:
    """Return whether it is a row of Ghent's that has a lower bound where the others have their makespan."""
    return role_of(status) is Role.LOWER_BOUND


def _has_faults(claim_cells: dict[Role, list[str]]) -> bool:
    return any(text.lower() not in ("", "none", "null", "nan", "na", "-") and values.truth_of(text) is not False
               for text in claim_cells[Role.FAULTS])  # fmt: skip


def _succeeded(claim_cells: dict[Role, list[str]], status: Status | None, has_schedule: bool) -> bool | None:
    for truth in map(values.truth_of, claim_cells[Role.FEASIBLE]):
        if truth is not None:
            return truth
    if status in ("optimal", "feasible"):
        return None
    has_failed = status == "unknown" and any(map(values.is_failure, claim_cells[Role.STATUS])) and not has_schedule
    return False if has_failed or _has_faults(claim_cells) else None


def _items(cell: Cell, line: int) -> Items | None:
    """Return a cell as a list, or None if it says that there is none."""
    items = cell if isinstance(cell, Items) else Items([cell or ""], [line])
    return None if all(map(values.is_no_result, items.values)) else items


def _cut(items: Items, span: slice) -> Items:
    return Items(items.values[span], items.lines[span])


def _run_together(one: Items, other: Items) -> bool:
    return one.block == other.block and len(one.values) == len(other.values)


def _numbers(items: Items, role: Role) -> _Times:
    if "..." in items.values:
        raise ValueError("the list is abridged with '...'. Print it whole.")
    return small_numbers(items.values) or [values.time_of(cell, role) for cell in items.values]


def _switched_on(listing: Listing, indicators: _Times) -> Listing:
    """Return the periods in which the binaries of a time-indexed model turn to 1, be they pulses or steps."""
    if fractions := [value for value in indicators if value not in (0, 1)]:
        raise ValueError(f"a binary variable is {excerpt(fractions[0] and float(fractions[0]))}. Solve it as a MIP.")
    ids, periods = listing.ids or (), listing.starts or listing.finishes or ()
    ones = {(id_, period) for id_, period, value in zip(ids, periods, indicators, strict=False) if value}
    rises = [at for at, value in enumerate(indicators) if value and (ids[at], (periods[at] or 0) - 1) not in ones]
    times = {at: periods[at] for at in rises}
    if len(rises) < len(ones):  # a step that never rises within its window does so right after it
        risen = {ids[at] for at in rises}
        lasts = {id_: at for at, id_ in enumerate(ids) if id_ not in risen}
        times |= {at: (periods[at] or 0) + 1 for at in lasts.values()}
    listed = list(times.values())
    return listing._replace(
        lines=[listing.lines[at] for at in times],
        ids=[ids[at] for at in times],
        starts=listing.starts and listed,
        finishes=listing.finishes and listed,
        modes=listing.modes and [listing.modes[at] for at in times],
    )
